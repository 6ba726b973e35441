//! Shortens collision-free paths while keeping them proved free.
//!
//! [`optimize`] and [`tighten`] lower length, and [`quicken`] any cost, by trial and error. A [`Relaxation`]
//! lowers time or length along a chain of legs, and slides the stops between them as well. Where the
//! checker has rules, such as a level tool, [`bend`] and [`settle`] put lines and paths into them.
//!
//! ```
//! use mgp_cspace::{FreeSpace, Maze, Path, Random};
//!
//! let maze = Maze::new(10.0, 10.0).with_wall([4.0, 0.0], [6.0, 5.0]);
//! let detour = Path::new(vec![vec![1.0, 1.0], vec![1.0, 9.0], vec![9.0, 9.0], vec![9.0, 1.0]]);
//! let short = mgp_path_optimizer::optimize(&detour, 50, &mut *maze.checker(), &mut Random::new(0));
//! assert!(short.length() < 13.0);
//! ```

mod band;
mod cruise;
mod deflect;
mod elastic;
mod optimize;
mod quadratic_program;
mod quicken;
mod relax;
mod rules;
mod step;
mod straighten;
mod tighten;

#[doc(hidden)]
pub use deflect::deflect;
pub use elastic::Elastic;
pub use optimize::optimize;
pub use quicken::quicken;
pub use relax::Relaxation;
pub use rules::{Blockage, bend, settle, strains_rules};
pub use straighten::straighten;
pub use tighten::tighten;
