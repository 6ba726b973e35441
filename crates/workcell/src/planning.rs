//! Runs a planner on a cell, and turns its tour into a plan.

use std::time::Instant;

use mgp_cspace::{Config, FreeSpace, Length, MotionCost, Path};
use mgp_graph_algos::TourProblem;
use mgp_planner_core::{Monitor, PlanError, Task, Tour, paper, tour};
use mgp_scene::{GoalTarget, TourKind};
use mgp_trajectory::{Stopping, fewest_waypoints};
use rayon::prelude::*;

use crate::goals::ArmGoals;
use crate::plan::VERSION;
use crate::{Control, Effort, Error, Leg, Objective, Options, Plan, Planner, RobotPlan, Stats, Workcell};

impl Workcell {
    /// Plans a tour through the goals.
    pub fn plan(&self, options: &Options) -> Result<Plan, Error> {
        self.plan_with(options, Control::default())
    }

    /// [`plan`](Self::plan), with progress reports or cancellation.
    pub fn plan_with(&self, options: &Options, mut control: Control) -> Result<Plan, Error> {
        let start = Instant::now();
        let time_left = options.time_limit.map(|limit| limit.saturating_sub(self.setup_time));
        control.deadline = time_left.and_then(|left| start.checked_add(left));
        let (objective, limits) = (self.objective(options)?, self.limits());
        let timed = objective != Objective::Length;
        let limits = if timed { Some(limits?) } else { limits.ok() };
        let cost = &*self.motion_cost(objective)?;
        control.fixed_cost = if timed { self.scene().goals.iter().map(|goal| goal.dwell).sum() } else { 0.0 };
        let goals = ArmGoals::new(self);
        let mut tour = self.find_tour(&goals, options, cost, &control)?;
        if objective == Objective::Program {
            // The program would leave out what it can, and the plan's cost is to be the program's.
            tour.legs.par_iter_mut().for_each(|leg| {
                leg.path = fewest_waypoints(&leg.path, cost, &mut *self.collision().checker());
            });
        }
        let robot = &self.scene().robot;
        let legs = legs_of(&goals, &tour);
        let length = legs.iter().fold(0.0, |sum, leg| sum + Length.estimate(&leg.waypoints));
        let timing = limits.as_ref().map(|limits| self.time_legs(&legs, limits));
        let duration = timing.as_ref().map(|timing| timing.duration);
        let (moving, dwell, total) = match (objective, timing.zip(limits.as_ref())) {
            (Objective::Time, Some((timing, _))) => (timing.motion, timing.dwell, timing.duration),
            (Objective::Program, Some((timing, limits))) => {
                let moving = legs.iter().fold(0.0, |sum, leg| sum + self.program_seconds(leg, limits));
                (moving, timing.dwell, moving + timing.dwell)
            }
            _ => (length, 0.0, length),
        };
        let joints = robot.arm.joint_names().to_vec();
        let mut plan = Plan {
            version: VERSION,
            objective,
            cost: total,
            duration: None,
            lower_bound: None,
            robots: vec![RobotPlan { name: robot.name.clone(), joints, length, duration, legs }],
            interlocks: Vec::new(),
            skipped: self.explain(&goals, &tour.skipped),
            stats: Stats::default(),
        };
        let effort = if control.should_stop() { Effort::Quick } else { options.effort };
        // A linear move is a curve in joint space, and may beat the straight move that bounds stops.
        let has_approaches = self.scene().goals.iter().any(|goal| goal.approach != 0.0);
        let bounding = limits.as_ref().filter(|_| timed && has_approaches).map_or(cost, |limits| limits);
        plan.lower_bound = self
            .lower_bound(&goals, &tour, bounding, moving, effort)
            .map(|bound| (bound + dwell).min(plan.cost));
        plan.stats = Stats::new(tour.stats, (self.setup_time + start.elapsed()).as_secs_f64());
        Ok(plan)
    }

    /// What a run with `options` minimises in this cell.
    pub fn objective(&self, options: &Options) -> Result<Objective, Error> {
        let has_accelerations = self.scene().robot.max_acceleration.is_some();
        match (options.planner, options.objective) {
            (Planner::Tour, None) if has_accelerations => Ok(Objective::Time),
            (Planner::Tour, Some(objective)) => Ok(objective),
            (_, Some(Objective::Time | Objective::Program)) => Err(Error::Options(
                "the paper's planners minimise length; use the `tour` planner for the objectives `time` and \
                 `program`"
                    .to_owned(),
            )),
            _ => Ok(Objective::Length),
        }
    }

    /// The price that planners put on a motion, for `objective`.
    pub(crate) fn motion_cost(&self, objective: Objective) -> Result<Box<dyn MotionCost>, Error> {
        Ok(match objective {
            Objective::Length => Box::new(Length),
            Objective::Time => Box::new(self.limits()?),
            Objective::Program => Box::new(Stopping::new(self.limits()?)),
        })
    }

    fn find_tour(
        &self,
        goals: &ArmGoals,
        options: &Options,
        cost: &dyn MotionCost,
        control: &Control,
    ) -> Result<Tour, Error> {
        let (scene, first) = (self.scene(), goals.first_scene_goal());
        let precedence: Vec<_> =
            scene.precedence.iter().map(|&(before, after)| (before + first, after + first)).collect();
        let mut task = Task::new(self.collision(), goals);
        task.fixed_start = scene.robot.home.is_some();
        task.open = scene.tour == TourKind::Open;
        task.precedence = &precedence;
        task.skip_unreachable = options.skip_unreachable;
        task.seed = options.seed;
        let paper_plan = |algorithm| {
            let mut settings = paper::Options::default();
            settings.algorithm = algorithm;
            settings.group_size = options.group_size.unwrap_or(settings.group_size);
            (settings.alpha, settings.gamma) = (options.alpha, options.gamma);
            paper::plan(&task, &settings, control)
        };
        let found = match options.planner {
            Planner::Naive => paper_plan(paper::Algorithm::Naive),
            Planner::Greedy => paper_plan(paper::Algorithm::Greedy),
            Planner::Greedy2 => paper_plan(paper::Algorithm::Greedy2),
            Planner::Tour => {
                let mut settings = tour::Options::default();
                (settings.effort, settings.group_size) = (options.effort, options.group_size);
                tour::plan(&task, cost, &settings, control)
            }
        };
        let mut tour = found.map_err(|error| match error {
            PlanError::Unreachable(unreached) => Error::Unreachable(self.explain(goals, &unreached)),
            PlanError::Stopped => Error::Stopped,
            PlanError::Unsupported(rule) => Error::file(
                &scene.path,
                format!("the paper's planners cannot honour `{rule}`; use the `tour` planner, or remove it"),
            ),
            other => Error::Options(other.to_string()),
        })?;
        // Home alone makes no tour.
        tour.legs.retain(|leg| leg.from >= first || leg.to >= first);
        Ok(tour)
    }

    /// A bound on the cost of moving through the goals that `tour` visits, if all of them are `Joints`.
    /// It takes every listed configuration into account, and no obstacle.
    fn lower_bound(
        &self,
        goals: &ArmGoals,
        tour: &Tour,
        cost: &dyn MotionCost,
        known: f64,
        effort: Effort,
    ) -> Option<f64> {
        let scene = self.scene();
        let mut visited: Vec<usize> = tour.legs.iter().flat_map(|leg| [leg.from, leg.to]).collect();
        visited.sort_unstable();
        visited.dedup();
        let (mut configs, mut groups) = (Vec::<&Config>::new(), Vec::<Vec<usize>>::new());
        for goal in visited {
            let listed = match goals.scene_goal(goal).map(|goal| &goal.target) {
                None => scene.robot.home.as_slice(),
                Some(GoalTarget::Joints(listed)) => listed,
                Some(_) => return None,
            };
            groups.push((configs.len()..configs.len() + listed.len()).collect());
            configs.extend(listed);
        }
        if groups.len() < 2 {
            return Some(0.0);
        }
        let between = |a: usize, b: usize| cost.lower_bound(configs[a], configs[b]);
        let problem = TourProblem::new(&groups, &between).open(scene.tour == TourKind::Open);
        let problem = if scene.robot.home.is_some() { problem.starting_at(0) } else { problem };
        let iterations = match effort {
            Effort::Quick => 20,
            Effort::Normal => 100,
            _ => 1000,
        };
        problem.lower_bound(known, iterations).ok()
    }
}

/// The tour's legs, each with the retract before it and the approach after it.
fn legs_of(goals: &ArmGoals, tour: &Tour) -> Vec<Leg> {
    let approach =
        |goal, stop: &[f64]| goals.approach(goal, stop).expect("planners stop only where the goal admits it");
    let whole = |leg: &mgp_planner_core::Leg| {
        let (from, to) = (goals.name(leg.from).to_owned(), goals.name(leg.to).to_owned());
        let (retract, approach) =
            (approach(leg.from, leg.path.start()).reversed(), approach(leg.to, leg.path.end()));
        if leg.from == leg.to {
            let waypoints = Path::straight(approach.end(), approach.end()).into_waypoints();
            return Leg { from, to, waypoints, retract_segments: 0, approach_segments: 0 };
        }
        let (retract_segments, approach_segments) = (retract.segments().count(), approach.segments().count());
        let waypoints = retract.followed_by(&leg.path).followed_by(&approach).into_waypoints();
        Leg { from, to, waypoints, retract_segments, approach_segments }
    };
    tour.legs.iter().map(whole).collect()
}
