//! Configurations, paths, and the traits that keep robots out of the planners.
//!
//! A planner sees a [`FreeSpace`], a [`GoalSet`] and a [`MotionCost`]. [`Maze`] and [`ListedGoals`]
//! implement the first two for a point among rectangles, which is enough to run any of them.
//!
//! ```
//! use mgp_cspace::{FreeSpace, Maze, Path};
//!
//! let maze = Maze::new(10.0, 10.0).with_wall([4.0, 0.0], [6.0, 7.0]);
//! let mut checker = maze.checker();
//! assert!(!checker.prove(&[1.0, 1.0], &[9.0, 1.0]));
//!
//! let detour = Path::new(vec![vec![1.0, 1.0], vec![3.0, 8.0], vec![7.0, 8.0], vec![9.0, 1.0]]);
//! assert!(checker.prove_path(&detour));
//! ```

mod config;
mod cost;
mod free_space;
mod goal_set;
mod maze;
mod passage;
mod path;
mod path_search;
mod random;

pub use config::{Config, Interval, distance, dot, interpolate, interpolate_into};
pub use cost::{Length, MotionCost, Rate};
pub use free_space::{Boundary, Checker, FreeSpace, Probe};
pub use goal_set::{GoalSet, ListedGoals};
pub use maze::Maze;
pub use passage::Passage;
pub use path::Path;
pub use path_search::PathSearch;
pub use random::Random;
