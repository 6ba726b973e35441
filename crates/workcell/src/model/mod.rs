//! Arms, goals and rules, ready to be asked.

mod arm;
pub(crate) mod fit;
mod goals;
mod homes;
mod point;
mod seam;
mod station;
mod tool_line;
mod witness;

pub use arm::Workcell;
pub(crate) use goals::{ArmGoals, Work};
pub(crate) use seam::bits;
pub use station::Station;
pub(crate) use witness::Aim;
