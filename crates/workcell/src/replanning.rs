//! Planning from an old plan: what of it holds, its repair, and a fresh plan where there is none.

use mgp_planner_core::Failure;

use crate::itinerary::read_holds;
use crate::planning::Planning;
use crate::solve::{Repair, Solution};
use crate::time::run::Run;
use crate::verify::across_skipped;
use crate::{Control, Error, Leg, Objective, Options, Plan, Planner, Station, Workcell};

/// A plan that was made from an old one, and how the two differ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Revision {
    /// It is proved like any other.
    pub plan: Plan,
    /// The arm and the index of each leg that the old plan does not have, waypoint for waypoint.
    pub changed: Vec<(usize, usize)>,
    /// How many of the plan's interlocks are new. They come last.
    pub new_interlocks: usize,
    /// Why the old plan could not be repaired, if this is a fresh one instead.
    pub afresh: Option<String>,
}

impl Station {
    /// Plans only what has to change for `old` to hold in this station.
    ///
    /// Each leg that holds is kept, and so is the order of the goals, unless a precedence now forbids it. A new goal goes
    /// where it costs least. Without an objective in `options`, the old plan's is used.
    pub fn replan(&self, old: &Plan, options: &Options) -> Result<Revision, Error> {
        self.replan_with(old, options, Control::default())
    }

    /// [`replan`](Self::replan), with progress reports or cancellation.
    pub fn replan_with(&self, old: &Plan, options: &Options, control: Control) -> Result<Revision, Error> {
        if options.planner != Planner::Tour || options.group_size.is_some() {
            let message = "only the `tour` planner starts from an old plan, and it takes no group size";
            return Err(Error::Options(message.to_owned()));
        }
        let old_holds = read_holds(self, old, false).map_err(|faults| {
            Error::Options(format!(
                "the old plan is of no use in this scene: {}; plan without it",
                faults[0].message
            ))
        })?;
        let suits = |&objective: &Objective| {
            if objective == Objective::Length { !self.is_team() } else { self.limits().is_ok() }
        };
        let options =
            Options { objective: options.objective.or(Some(old.objective).filter(suits)), ..options.clone() };
        let planning = Planning::new(self, &options, control)?;
        let old_legs: Vec<&[Leg]> = old.robots.iter().map(|robot| &robot.legs[..]).collect();
        let revision = |plan: Plan, new_interlocks, afresh: Option<&str>| {
            let legs = plan
                .robots
                .iter()
                .enumerate()
                .flat_map(|(arm, robot)| robot.legs.iter().enumerate().map(move |leg| (arm, leg)));
            let changed = legs
                .filter(|(arm, (_, leg))| !old_legs[*arm].contains(leg))
                .map(|(arm, (index, _))| (arm, index));
            Revision { changed: changed.collect(), new_interlocks, afresh: afresh.map(str::to_owned), plan }
        };
        let afresh = |plan: Plan, why: &str| Ok(revision(plan.clone(), plan.interlocks.len(), Some(why)));

        let explain = |unreached: &[_]| planning.explain(unreached);
        let search = planning.search(&explain);
        let repair = search.repair(&old_legs, &|goals, leg| holds(goals.cell, leg))?;
        let Some(Repair { legs, left_out, stats }) = repair else {
            return afresh(planning.fresh()?, "no way was found between two of its stops");
        };
        let missed =
            left_out.iter().filter_map(|goal| goal.0.checked_sub(search.goals[0].first_scene_goal()));
        if self.standbys(&Vec::from_iter(missed)).is_some() {
            return afresh(planning.fresh()?, "one of its goals lies under another arm's home");
        }
        let has_no_config =
            Vec::from_iter(left_out.iter().copied().filter(|goal| goal.1 == Failure::NoConfiguration));
        if !options.skip_unreachable && !has_no_config.is_empty() {
            return Err(Error::Unreachable(explain(&has_no_config)));
        }
        // A goal may be out of reach from the old stops alone.
        let is_excused = |&(goal, failure): &(usize, Failure), plan: &Plan| {
            failure == Failure::NoConfiguration
                || plan.skipped.iter().any(|skipped| skipped.goal == search.goals[0].name(goal))
        };
        if !left_out.iter().all(|goal| options.skip_unreachable && is_excused(goal, old)) {
            let fresh = planning.fresh()?;
            if !left_out.iter().all(|goal| is_excused(goal, &fresh)) {
                return afresh(fresh, "no way was found from its stops to one of the goals");
            }
        }

        let is_same = legs.iter().map(Vec::as_slice).eq(old_legs.iter().copied());
        let as_it_was = || Solution { legs: legs.clone(), holds: old_holds.clone() };
        let skipped = explain(&left_out);
        if is_same && let Ok(plan) = planning.plan(as_it_was(), skipped.clone(), stats) {
            return Ok(revision(plan, 0, None));
        }
        let (scene, first) = (&self.scene().arms[0], search.goals[0].first_scene_goal());
        let is_left_out = (0..scene.goals.len()).map(|goal| left_out.iter().any(|out| out.0 == goal + first));
        let precedence = across_skipped(&scene.precedence, &Vec::from_iter(is_left_out));
        let Some((solution, new_interlocks)) =
            search.interlock(legs, (&old_legs, &old_holds), &precedence)?
        else {
            return afresh(planning.fresh()?, "no interlocks were found that keep its arms apart");
        };
        match planning.plan(solution, skipped, stats) {
            Err(Error::PlanFaults(faults)) => {
                afresh(planning.fresh()?, &format!("its repair does not hold ({})", faults[0].message))
            }
            plan => Ok(revision(plan?, new_interlocks, None)),
        }
    }
}

/// Whether the motion of `leg` is sound. On a seam, the joints must also be able to hold the speed.
fn holds(cell: &Workcell, leg: &Leg) -> bool {
    let timed_seam = leg.seam.and_then(|_| cell.goal(&leg.to)).filter(|_| cell.limits().is_ok());
    cell.motion_holds(leg)
        && timed_seam.is_none_or(|goal| Run::along_seam(cell, goal, leg, f64::INFINITY).is_ok())
}

impl Workcell {
    /// Plans only what has to change for `old` to hold in this cell, as [`Station::replan`] does.
    pub fn replan(&self, old: &Plan, options: &Options) -> Result<Revision, Error> {
        Station::from(self.clone()).replan(old, options)
    }
}
