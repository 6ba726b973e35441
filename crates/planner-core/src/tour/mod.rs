//! The `tour` planner: it searches for the tour itself, and plans only the legs that matter.
//!
//! 1. **Candidates.** Each goal offers configurations. Those behind a wall that cuts a joint's range in
//!    two are set aside.
//! 2. **Spreads.** One configuration spreads by IK to every goal, which gives a set of stops on one branch.
//! 3. **Drafts.** The best spreads are ordered, and race. A draft's blocked legs are only guessed at.
//! 4. **Tours.** The best draft gets its detours, and goes on until that gains no more.
//!
//! Each round is the same for both: a group tour search on what is known so far, and learning from the legs
//! that came of it. A tour's stops then slide along their freedom. A seam cannot slide, so it gets new passages
//! near its neighbours' ends instead.

mod agenda;
mod bend;
mod budget;
mod candidates;
mod circuit;
mod connect;
mod context;
mod estimates;
mod experience;
mod leg;
mod lift;
mod lines;
mod neighbours;
mod polish;
mod race;
mod region;
mod reorder;
mod rescue;
mod round;
mod single;
mod splice;
mod spread;
mod stock;
mod stop;
mod tool_travel;
mod tree;

use std::sync::Mutex;

use mgp_cspace::MotionCost;

use crate::{Failure, Monitor, PlanError, Task, Tour, Unreached};
use agenda::Agenda;
use budget::Budget;
pub use budget::Effort;
use candidates::Candidates;
use circuit::Circuit;
use context::Context;
use race::Race;
#[doc(hidden)]
pub use single::groups;
pub use single::{candidates, plan_leg};

/// The settings of the planner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How hard it tries.
    pub effort: Effort,
    /// Keeps only this many far-apart configurations of each goal, instead of all that meet it.
    pub group_size: Option<usize>,
}

/// A proved tour of low `cost` through the goals of `task`.
pub fn plan(
    task: &Task,
    cost: &dyn MotionCost,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Tour, PlanError> {
    if options.group_size == Some(0) {
        return Err(PlanError::Invalid("the group size must be at least 1".to_owned()));
    }
    let count = task.goals.count();
    let seams = (0..count).filter(|&goal| task.goals.is_seam(goal)).count();
    let (budget, stats) = (Budget::new(options.effort, count).sparing(seams, count), Mutex::default());
    let context = Context { task, cost, monitor, budget, stats: &stats };
    let mut agenda = Agenda::new(task)?;
    let candidates = Candidates::new(context, options.group_size)?;
    let empty = candidates.empty_goals();
    let mut skipped: Vec<_> =
        empty.iter().map(|&goal| Unreached { goal, failure: Failure::NoConfiguration }).collect();
    if !empty.is_empty() && (!task.skip_unreachable || (task.fixed_start && empty[0] == 0)) {
        return Err(PlanError::Unreachable(skipped));
    }
    agenda.remove(&empty);
    if agenda.is_trivial(task) {
        let cheapest = |&goal: &usize| candidates.stops(goal).min_by(|a, b| a.cost.total_cmp(&b.cost));
        let stops = agenda.goals().iter().filter_map(cheapest).collect();
        return Ok(Tour { skipped, ..Circuit::straight(stops, true, cost).to_tour() });
    }
    agenda.find_neighbours(context, &candidates);

    let mut race = Race::new(context, &candidates, agenda);
    let given_up = race.find_first_tour();
    if !given_up.is_empty() && monitor.should_stop() {
        return Err(PlanError::Stopped);
    }
    skipped.extend(given_up.iter().map(|&goal| Unreached { goal, failure: Failure::Disconnected }));
    skipped.sort_by_key(|unreached| unreached.goal);
    if !skipped.is_empty() && (!task.skip_unreachable || (task.fixed_start && skipped[0].goal == 0)) {
        return Err(PlanError::Unreachable(skipped));
    }
    let tour = race.finish().to_tour();
    Ok(Tour { skipped, stats: *context.stats(), ..tour })
}
