//! Several arms share one set of goals: who takes which, in what order, and where one waits for another.
//!
//! [`plan`] anneals whole timetables, so that it sees where arms are in each other's way, and plans only the legs
//! that its best timetables use. It then proves which motions could meet, and orders each such pair with an interlock.
//! The interlocks form no ring, so the plan is safe at any speeds, and no delay can cause a deadlock.
//!
//! The crate knows no geometry: a [`Team`] answers for that. [`Order`] and [`Schedule`] say what any set of
//! interlocks allows, and how long it takes.
//!
//! ```
//! use mgp_coordination::{Interlock, Mark, Order, Schedule, Step};
//!
//! // Two arms make two moves each, and the second may not begin until the first has made one.
//! let wait = [Interlock { hold: Mark { arm: 1, index: 0 }, until: Mark { arm: 0, index: 1 } }];
//! let order = Order::new(&[2, 2], &wait)?;
//! assert_eq!(order.meanwhile(0, 1, 1), 0..=0);
//!
//! let moves = vec![Step { seconds: 1.5, from_rest: true }; 2];
//! assert_eq!(Schedule::earliest(&[moves.clone(), moves], &wait).unwrap().duration(), 4.5);
//! # Ok::<(), mgp_coordination::Deadlock>(())
//! ```

mod annealing;
mod booking;
mod budget;
mod clashes;
mod courtesy;
mod dodge;
mod energy;
mod favourite;
mod first_plan;
mod interlocking;
mod lay_by;
mod legs;
mod links;
mod motion;
mod moves;
mod network;
mod node;
mod offers;
mod order;
mod overlaps;
mod precedence;
mod prices;
mod proof;
mod round;
mod route;
mod schedule;
mod scope;
mod search;
mod share;
mod slide;
mod state;
mod task;
mod timer;
mod timetable;
mod track;
mod traffic;
mod waits;

#[doc(hidden)]
pub use interlocking::fewest;
pub use order::{Deadlock, Interlock, Mark, Order};
pub use schedule::{Schedule, Step};
pub use search::plan;
pub use task::{Leg, Member, Slice, Spot, Sweep, Task, Team, TeamError, Teamwork};
