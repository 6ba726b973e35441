//! Puts a station to the planner that suits it: a tour for one arm, and a timetable for several.

use mgp_coordination::{Member, TeamError};
use mgp_cspace::{FreeSpace, GoalSet, Length};
use mgp_planner_core::{Failure, Monitor, PlanError, Stats, Task, Tour, Unreached, paper, tour};
use mgp_scene::TourKind;
use mgp_trajectory::fewest_waypoints;
use rayon::prelude::*;

use super::legs::Solution;
use super::team::ArmTeam;
use crate::model::ArmGoals;
use crate::{Control, Effort, Error, Objective, Options, Planner, Skipped, Station};

/// Puts into words why goals, as planners number them, were given up.
pub(crate) type Explain<'a> = &'a dyn Fn(&[(usize, Failure)]) -> Vec<Skipped>;

/// One run of a planner, with options that suit the station.
pub(crate) struct Search<'a> {
    pub station: &'a Station,
    /// Each arm's, among the others' homes.
    pub goals: &'a [ArmGoals<'a>],
    pub options: &'a Options,
    pub objective: Objective,
    pub control: Control<'a>,
    pub explain: Explain<'a>,
}

impl Search<'_> {
    pub fn run(&self) -> Result<(Solution, Vec<Skipped>, Stats), Error> {
        match self.goals {
            [goals] => self.tour(goals, &self.precedence()),
            _ => self.timetable(&self.precedence()),
        }
    }

    /// Between goals as planners number them.
    pub(super) fn precedence(&self) -> Vec<(usize, usize)> {
        let (first, scene) = (self.goals[0].first_scene_goal(), self.goals[0].cell.scene());
        scene.precedence.iter().map(|&(before, after)| (before + first, after + first)).collect()
    }

    fn tour(
        &self,
        goals: &ArmGoals,
        precedence: &[(usize, usize)],
    ) -> Result<(Solution, Vec<Skipped>, Stats), Error> {
        let (options, scene, mut control) = (self.options, goals.cell.scene(), self.control);
        let (mut task, cost) = (task(goals), goals.cost());
        (task.open, task.precedence) = (scene.tour == TourKind::Open, precedence);
        (task.skip_unreachable, task.seed) = (options.skip_unreachable, options.seed);
        if self.objective != Objective::Length {
            control.fixed_cost = (0..goals.count()).map(|goal| goals.dwell(goal)).sum();
        }
        let paper_plan = |algorithm| {
            let mut settings = paper::Options::default();
            (settings.algorithm, settings.alpha, settings.gamma) = (algorithm, options.alpha, options.gamma);
            settings.group_size = options.group_size.unwrap_or(settings.group_size);
            paper::plan(&task, &settings, &control)
        };
        let found = match options.planner {
            Planner::Naive => paper_plan(paper::Algorithm::Naive),
            Planner::Greedy => paper_plan(paper::Algorithm::Greedy),
            Planner::Greedy2 => paper_plan(paper::Algorithm::Greedy2),
            Planner::Tour => tour::plan(&task, cost, &settings(options.effort, options.group_size), &control),
        };
        let explain = |all: &[Unreached]| {
            (self.explain)(&Vec::from_iter(all.iter().map(|each| (each.goal, each.failure))))
        };
        let Tour { start, mut legs, skipped, stats, .. } = found.map_err(|error| match error {
            PlanError::Unreachable(unreached) => Error::Unreachable(explain(&unreached)),
            PlanError::Stopped => Error::Stopped,
            PlanError::Unsupported(rule) => Error::file(
                &scene.path,
                format!("the paper's planners cannot honour `{rule}`; use the `tour` planner, or remove it"),
            ),
            other => Error::Options(other.to_string()),
        })?;
        // Home alone makes no tour.
        legs.retain(|leg| leg.from.max(leg.to) >= goals.first_scene_goal());
        // A program would leave out what it can, and the plan's cost is to be the program's.
        legs.par_iter_mut().filter(|_| cost.stops_at_waypoints()).for_each(|leg| {
            leg.path = fewest_waypoints(&leg.path, cost, &mut *goals.cell.collision().checker());
        });
        let (first, mut solution) = (legs.first().map_or(0, |leg| leg.from), Solution::default());
        let later = legs.iter().filter(|leg| leg.to != first).map(|leg| (leg.to, leg.path.end()));
        let seams: Vec<_> = later
            .chain(legs.first().map(|_| (first, &start[..])))
            .filter(|stop| goals.is_seam(stop.0))
            .collect();
        seams
            .par_iter()
            .filter(|_| options.effort != Effort::Quick && !control.should_stop())
            .for_each(|&(goal, entry)| goals.polish(goal, entry));
        solution.add(
            goals,
            (first, &start),
            &Vec::from_iter(legs.iter().map(|leg| (leg.to, &leg.path))),
            &[],
        );
        Ok((solution, explain(&skipped), stats))
    }

    fn timetable(&self, precedence: &[(usize, usize)]) -> Result<(Solution, Vec<Skipped>, Stats), Error> {
        let team = ArmTeam { station: self.station, goals: self.goals, limits: self.station.limits()? };
        let members: Vec<Member> = self
            .goals
            .iter()
            .map(|goals| Member { space: goals.cell.collision(), goals, cost: goals.cost() })
            .collect();
        let (mut task, options) = (mgp_coordination::Task::new(&members, &team), self.options);
        (task.precedence, task.skip_unreachable) = (precedence, options.skip_unreachable);
        (task.effort, task.seed, task.group_size) = (options.effort, options.seed, options.group_size);
        task.steps_aside_anywhere = true;
        let teamwork = mgp_coordination::plan(&task, &self.control).map_err(|error| match error {
            TeamError::Unreachable(goals) => Error::Unreachable((self.explain)(&goals)),
            TeamError::Stopped => Error::Stopped,
            other => Error::Options(other.to_string()),
        })?;
        let mut solution = Solution::default();
        for (goals, route) in self.goals.iter().zip(&teamwork.routes) {
            let home = route.first().map_or(&[][..], |leg| leg.path.start());
            solution.add(
                goals,
                (0, home),
                &Vec::from_iter(route.iter().map(|leg| (leg.to, &leg.path))),
                &teamwork.interlocks,
            );
        }
        Ok((solution, (self.explain)(&teamwork.skipped), teamwork.stats))
    }
}

/// A tour through as many of one arm's goals as can be joined, in any order.
pub(crate) fn connect(goals: &ArmGoals, effort: Effort) -> Result<Tour, PlanError> {
    let mut task = task(goals);
    task.skip_unreachable = true;
    tour::plan(&task, &Length, &settings(effort, None), &Control::default())
}

fn task<'a>(goals: &'a ArmGoals) -> Task<'a> {
    let mut task = Task::new(goals.cell.collision(), goals);
    task.fixed_start = goals.first_scene_goal() > 0;
    task
}

fn settings(effort: Effort, group_size: Option<usize>) -> tour::Options {
    let mut settings = tour::Options::default();
    (settings.effort, settings.group_size) = (effort, group_size);
    settings
}
