//! From a model to each arm's legs, and the holds between arms.

mod bound;
mod legs;
mod planners;
mod repair;
mod standby;
mod team;

pub(crate) use bound::lower_bound;
pub(crate) use legs::Solution;
pub(crate) use planners::{Explain, Search, connect};
pub(crate) use repair::Repair;
pub(crate) use standby::Standbys;
