//! Planning from end to end: a search, the proof of what it found, and the plan's figures.

use std::time::Instant;

use mgp_cspace::MotionCost;
use mgp_planner_core::{Failure, Monitor};
use rayon::prelude::*;

use crate::itinerary::file::{SEAM_VERSION, STATION_VERSION, VERSION, length};
use crate::model::ArmGoals;
use crate::solve::{Explain, Search, Solution, Standbys, lower_bound};
use crate::time::{self, Lines, StationTiming};
use crate::{
    Control, Effort, Error, Interlock, Objective, Options, Place, Plan, Planner, RobotPlan, Skipped, Station,
    Stats, StopPlace, TeamProof,
};

type Timed = (Plan, Option<StationTiming>);

/// One run, from its start to a proved plan.
pub(crate) struct Planning<'a> {
    station: &'a Station,
    options: &'a Options,
    objective: Objective,
    control: Control<'a>,
    goals: Vec<ArmGoals<'a>>,
    start: Instant,
}

impl<'a> Planning<'a> {
    pub fn new(station: &'a Station, options: &'a Options, mut control: Control<'a>) -> Result<Self, Error> {
        let start = Instant::now();
        let time_left = options.time_limit.map(|limit| limit.saturating_sub(station.setup_time));
        control.deadline = control.deadline.or(time_left.and_then(|left| start.checked_add(left)));
        let objective = station.objective(options)?;
        station.require_free_homes()?;
        let goals_of = |arm| {
            let goals = ArmGoals::new(station.among_homes(arm)).spending(options.effort);
            Ok(goals.priced(station.arms()[arm].motion_cost(objective)?))
        };
        let goals = (0..station.arms().len()).into_par_iter().map(goals_of).collect::<Result<_, Error>>()?;
        Ok(Self { station, options, objective, control, goals, start })
    }

    pub fn explain(&self, unreached: &[(usize, Failure)]) -> Vec<Skipped> {
        self.station.explain(&self.goals, unreached)
    }

    pub fn search<'b>(&'b self, explain: Explain<'b>) -> Search<'b> {
        let &Self { station, options, objective, control, .. } = self;
        Search { station, goals: &self.goals, options, objective, control, explain }
    }

    /// A plan that starts from nothing.
    pub fn fresh(&self) -> Result<Plan, Error> {
        Ok(self.fresh_and_timed()?.0)
    }

    fn fresh_and_timed(&self) -> Result<Timed, Error> {
        let run = |planning: &Planning| planning.search(&|unreached| planning.explain(unreached)).run();
        let missed = |found: &Result<(Solution, Vec<Skipped>, _), Error>| match found {
            Ok((_, missed, _)) | Err(Error::Unreachable(missed)) => {
                missed.iter().filter_map(|missed| self.station.arms()[0].goal_index(&missed.goal)).collect()
            }
            Err(_) => Vec::new(),
        };
        let attempt = |standbys: &Standbys| {
            let planning = Planning::new(&standbys.station, self.options, self.control).ok()?;
            let found = run(&planning).map(|found| (standbys.between_homes(found.0), found.1, found.2));
            matches!(found, Ok(_) | Err(Error::Unreachable(_))).then_some(found)
        };
        let (solution, skipped, counts) = self.station.with_standbys(run(self), missed, attempt)?;
        self.timed_plan(solution, skipped, counts)
    }

    /// Proves `solution`, and makes a plan of it.
    pub fn plan(
        &self,
        solution: Solution,
        skipped: Vec<Skipped>,
        counts: mgp_planner_core::Stats,
    ) -> Result<Plan, Error> {
        Ok(self.timed_plan(solution, skipped, counts)?.0)
    }

    fn timed_plan(
        &self,
        solution: Solution,
        skipped: Vec<Skipped>,
        counts: mgp_planner_core::Stats,
    ) -> Result<Timed, Error> {
        let &Self { station, objective, control, start, .. } = self;
        let has_seam = solution.legs.iter().flatten().any(|leg| leg.seam.is_some());
        let robots = station.scene().arms.iter().zip(solution.legs).map(|(scene, legs)| {
            let (name, joints) = (scene.robot.name.clone(), scene.robot.arm.joint_names().to_vec());
            RobotPlan { name, joints, length: length(&legs), duration: None, legs }
        });
        let place = |(arm, leg, waypoint): StopPlace| Place {
            robot: station.scene().arms[arm].robot.name.clone(),
            leg,
            waypoint,
        };
        let interlocks =
            solution.holds.iter().map(|&[hold, until]| Interlock { hold: place(hold), until: place(until) });
        let mut plan = Plan {
            version: match (has_seam, station.is_team()) {
                (true, _) => SEAM_VERSION,
                (_, true) => STATION_VERSION,
                _ => VERSION,
            },
            objective,
            cost: 0.0,
            duration: None,
            lower_bound: None,
            robots: robots.collect(),
            interlocks: interlocks.collect(),
            skipped,
            stats: Stats::default(),
        };
        let timing = station.add_figures(
            &mut plan,
            self.goals[0].cost(),
            if control.should_stop() { Effort::Quick } else { self.options.effort },
        )?;
        let mgp_planner_core::Stats { path_calls, path_seconds, tour_calls, tour_seconds, .. } = counts;
        let seconds = (station.setup_time + start.elapsed()).as_secs_f64();
        plan.stats = Stats { seconds, path_calls, path_seconds, tour_calls, tour_seconds };
        Ok((plan, timing))
    }
}

impl Station {
    /// Shares out the goals, and plans each arm's tour and the waits between them.
    pub fn plan(&self, options: &Options) -> Result<Plan, Error> {
        self.plan_with(options, Control::default())
    }

    /// [`plan`](Self::plan), with progress reports or cancellation.
    pub fn plan_with(&self, options: &Options, control: Control) -> Result<Plan, Error> {
        Planning::new(self, options, control)?.fresh()
    }

    /// [`plan_with`](Self::plan_with), and the [`timing`](Self::timing) that gave the plan its cycle, if there are limits.
    #[doc(hidden)]
    pub fn plan_and_time(&self, options: &Options, control: Control) -> Result<Timed, Error> {
        Planning::new(self, options, control)?.fresh_and_timed()
    }

    /// Proves `plan` as it is written, by the same code as one that is stored, and works out what it costs.
    fn add_figures(
        &self,
        plan: &mut Plan,
        cost: &dyn MotionCost,
        effort: Effort,
    ) -> Result<Option<StationTiming>, Error> {
        let (TeamProof { itinerary, mut tracks }, mut dwell) = (self.proved(plan)?, 0.0);
        plan.cost = plan.robots[0].length;
        let timing = self.limits().is_ok().then(|| time::timing(&itinerary, &mut tracks)).transpose()?;
        if let Some(timing) = &timing {
            plan.robots
                .iter_mut()
                .zip(&timing.arms)
                .for_each(|(robot, arm)| robot.duration = Some(arm.finish - arm.waiting));
            plan.duration = self.is_team().then_some(timing.duration);
            if plan.objective != Objective::Length {
                (plan.cost, dwell) = (timing.duration, timing.arms[0].dwell);
            }
        }
        if plan.objective == Objective::Program {
            plan.cost = time::stops(&itinerary, &mut tracks)
                .cycle(self, Lines::Linear)
                .map_or(plan.cost, |cycle| cycle.0);
        }
        if let [scene] = self.scene().arms.as_slice() {
            // A linear move is a curve in joint space, and may beat the straight move that bounds stops.
            let has_lines =
                plan.objective == Objective::Program && scene.goals.iter().any(|goal| goal.approach != 0.0);
            let flowing = self.arms()[0].limits().ok().filter(|_| has_lines);
            let bound = lower_bound(
                scene,
                plan.legs(),
                flowing.as_ref().map_or(cost, |limits| limits),
                plan.cost - dwell,
                effort,
            );
            plan.lower_bound = bound.map(|bound| (bound + dwell).min(plan.cost));
        }
        Ok(timing)
    }

    /// What a run with `options` minimises in this station. For several arms it is a cycle time.
    pub fn objective(&self, options: &Options) -> Result<Objective, Error> {
        let refusal = match (options.planner, options.objective, self.is_team()) {
            (Planner::Tour, Some(Objective::Length), true) => {
                "several arms are planned for the least cycle time; leave out the objective `length`"
            }
            (Planner::Tour, objective, true) => {
                return self.limits().map(|_| objective.unwrap_or(Objective::Time));
            }
            (_, _, true) => "the paper's planners plan for one arm; use the `tour` planner for several",
            (Planner::Tour, None, _) if self.scene().arms[0].robot.max_acceleration.is_some() => {
                return Ok(Objective::Time);
            }
            (Planner::Tour, Some(objective), _) => return Ok(objective),
            (_, None | Some(Objective::Length), _) => return Ok(Objective::Length),
            _ => {
                "the paper's planners minimise length; use the `tour` planner for the objectives `time` and `program`"
            }
        };
        Err(Error::Options(refusal.to_owned()))
    }
}
