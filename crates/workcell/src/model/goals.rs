//! A scene's goals as the planners see them.

use std::collections::BTreeMap;
use std::sync::Arc;

use mgp_cspace::{Checker, Config, GoalSet, Length, MotionCost, Passage, Path, Random};
use mgp_kinematics::{DAffine3, DVec3};
use mgp_scene::Goal;
use mgp_seams::{Finding, Way};
use rayon::prelude::*;

use super::point::Point;
use super::seam::Ways;
use super::tool_line;
use crate::{Effort, Leg, Workcell};

/// A way out is tried in so many steps, each of this part of the arm's length.
const RETREAT_STEPS: usize = 12;
const RETREAT_STEP: f64 = 0.012;
/// The parts of the arm's length by which each lift goes further.
const LIFTS: [f64; 5] = [0.015, 0.03, 0.05, 0.07, 0.07];

/// Home, if there is one, and then the scene's goals.
///
/// Planners know a passage by its entry, where its approach begins. [`work`](Self::work) gives the rest.
pub(crate) struct ArmGoals<'a> {
    pub cell: &'a Workcell,
    cost: Box<dyn MotionCost + Send>,
    kinds: Vec<Kind<'a>>,
    has_seam: bool,
}

enum Kind<'a> {
    Point(Point<'a>),
    Seam(Box<Ways<'a>>),
}

/// The proved motion of one passage. A line that the goal does not ask for is a single waypoint.
pub(crate) struct Work {
    pub approach: Path,
    /// The way along a seam, and the cost of that part.
    pub seam: Option<(Way, f64)>,
    pub retract: Path,
}

impl Workcell {
    /// The goals as planners see them: home first, if there is one, then the scene's goals in order. A
    /// goal with an approach is met where that approach begins.
    pub fn goal_set(&self) -> impl GoalSet + '_ {
        ArmGoals::new(self)
    }
}

impl<'a> ArmGoals<'a> {
    pub fn new(cell: &'a Workcell) -> Self {
        let (scene, mut samplers) = (cell.scene(), BTreeMap::new());
        let tool_of = |goal: &'a Goal| (&goal.tcp, goal.approach.to_bits());
        for goal in scene.goals.iter().filter(|goal| goal.target.tool_targets().next().is_some()) {
            let (own, longer) = (cell.equipped(goal), DAffine3::from_translation(DVec3::Z * goal.approach));
            samplers
                .entry(tool_of(goal))
                .or_insert_with(|| Arc::new(own.sampler().with_tcp(own.arm().tcp() * longer)));
        }
        let kind = |goal: &'a Goal| match cell.seam_task(goal) {
            Some(task) => Kind::Seam(Box::new(Ways::new(task))),
            None => Kind::Point(Point::new(cell.equipped(goal), goal, samplers.get(&tool_of(goal)).cloned())),
        };
        let mut kinds =
            Vec::from_iter(scene.robot.home.iter().map(|home| Kind::Point(Point::home(cell, home))));
        kinds.par_extend(scene.goals.par_iter().map(kind));
        Self {
            cell,
            cost: Box::new(Length),
            kinds,
            has_seam: scene.goals.iter().any(|goal| goal.seam().is_some()),
        }
    }

    /// The same goals, whose passages have their `cost` in place of their length.
    pub fn priced(self, cost: Box<dyn MotionCost + Send>) -> Self {
        Self { cost, ..self }
    }

    /// The same goals, for a search with this `effort`.
    pub fn spending(mut self, effort: Effort) -> Self {
        for kind in &mut self.kinds {
            if let (Kind::Seam(ways), Effort::Quick) = (kind, effort) {
                ways.hasten();
            }
        }
        self
    }

    pub fn cost(&self) -> &dyn MotionCost {
        &*self.cost
    }

    /// A configuration in which the arm works on `goal`, if a tour may stop for it. A seam says why not.
    pub fn witness(&self, goal: usize) -> Result<Config, Option<&Finding>> {
        match &self.kinds[goal] {
            Kind::Point(point) => {
                point.witness().and_then(|stop| Some(point.approach(stop)?.end().to_vec())).ok_or(None)
            }
            Kind::Seam(ways) => ways.witness().map(<[f64]>::to_vec),
        }
    }

    /// The scene's goal with this number, or `None` for home.
    pub fn scene_goal(&self, goal: usize) -> Option<&'a Goal> {
        goal.checked_sub(self.first_scene_goal()).map(|index| &self.cell.scene().goals[index])
    }

    /// Whether the scene lets this arm visit `goal`.
    pub fn is_allowed(&self, goal: usize) -> bool {
        self.scene_goal(goal).is_none_or(|goal| goal.allows(&self.cell.scene().robot.name))
    }

    pub fn first_scene_goal(&self) -> usize {
        usize::from(self.cell.scene().robot.home.is_some())
    }

    pub fn name(&self, goal: usize) -> &'a str {
        self.scene_goal(goal).map_or("home", |goal| &goal.name)
    }

    /// The seconds for which the arm rests in a passage of `goal`.
    pub fn dwell(&self, goal: usize) -> f64 {
        self.scene_goal(goal).map_or(0.0, |own| own.dwell * if self.is_seam(goal) { 2.0 } else { 1.0 })
    }

    /// About what a `leg` along a seam costs.
    pub fn cost_on_seam(&self, leg: &Leg) -> f64 {
        self.cell.held_seconds(leg).unwrap_or_else(|| self.cost.estimate(&leg.waypoints))
    }

    /// The passage from `entry`. It is proved if the goal admits that.
    pub fn work(&self, goal: usize, entry: &[f64]) -> Option<Work> {
        Some(match &self.kinds[goal] {
            Kind::Point(point) => {
                // An arm may step aside to any place, which counts as a stop at home.
                let is_aside = self.scene_goal(goal).is_none();
                let approach =
                    if is_aside { Path::new(vec![entry.to_vec()]) } else { point.approach(entry)? };
                Work { retract: approach.reversed(), approach, seam: None }
            }
            Kind::Seam(ways) => {
                let way = ways.way(entry)?;
                let (approach, retract) = (way.approach.clone(), way.retract.clone());
                let cost = ways.cost_along(&way, self.cost());
                Work { approach, retract, seam: Some((way, cost)) }
            }
        })
    }

    /// Spends more on the passage from `entry`, now that it is chosen. Its ends stay where they are.
    pub fn polish(&self, goal: usize, entry: &[f64]) {
        if let Kind::Seam(ways) = &self.kinds[goal] {
            ways.polish(entry);
        }
    }
}

impl GoalSet for ArmGoals<'_> {
    fn count(&self) -> usize {
        self.kinds.len()
    }

    fn sample(
        &self,
        goal: usize,
        attempts: usize,
        random: &mut Random,
        checker: &mut dyn Checker,
    ) -> Vec<Config> {
        match &self.kinds[goal] {
            Kind::Point(point) => point.sample(attempts, random, checker),
            Kind::Seam(ways) => ways.sample(attempts, random, self.cost()),
        }
    }

    fn passage(&self, goal: usize, entry: &[f64]) -> Passage {
        match &self.kinds[goal] {
            Kind::Point(point) => Passage::in_place(entry, point.cost(entry, self.cost())),
            Kind::Seam(ways) => ways.passage(entry).unwrap_or_else(|| Passage::in_place(entry, 0.0)),
        }
    }

    fn is_listed(&self, goal: usize) -> bool {
        matches!(&self.kinds[goal], Kind::Point(point) if point.is_listed())
    }

    fn is_seam(&self, goal: usize) -> bool {
        matches!(self.kinds[goal], Kind::Seam(_))
    }

    fn near(&self, goal: usize, config: &[f64]) -> Option<Config> {
        match &self.kinds[goal] {
            Kind::Point(point) => point.near(config),
            Kind::Seam(ways) => ways.near(config, false, None, self.cost()),
        }
    }

    fn near_exit(&self, goal: usize, config: &[f64]) -> Option<Config> {
        match &self.kinds[goal] {
            Kind::Point(point) => point.near(config),
            Kind::Seam(ways) => ways.near(config, true, None, self.cost()),
        }
    }

    fn between(&self, goal: usize, [before, after]: [&[f64]; 2], at_exit: bool) -> Option<Config> {
        let (config, beyond) = if at_exit { (after, before) } else { (before, after) };
        match &self.kinds[goal] {
            Kind::Point(point) => point.near(config),
            Kind::Seam(ways) => ways.near(config, at_exit, Some(beyond), self.cost()),
        }
    }

    fn admits(&self, goal: usize, config: &[f64], checker: &mut dyn Checker) -> bool {
        match &self.kinds[goal] {
            Kind::Point(point) => point.admits(config, checker),
            Kind::Seam(ways) => ways.admits(config),
        }
    }

    fn slides(&self, goal: usize, config: &[f64]) -> Vec<Config> {
        if let Kind::Point(point) = &self.kinds[goal] { point.slides(config) } else { Vec::new() }
    }

    fn place(&self, config: &[f64]) -> Vec<f64> {
        self.cell.arm().tool_pose(config).translation.to_array().to_vec()
    }

    fn period(&self, coordinate: usize) -> Option<f64> {
        self.cell.arm().period(coordinate)
    }

    /// A seam's ends lie in its corners, which the tool leaves best along its own axis.
    fn lifts(&self, config: &[f64]) -> Vec<Config> {
        let (arm, mut lifts) = (self.cell.arm(), Vec::<Config>::new());
        let backwards = -arm.tool_pose(config).matrix3.z_axis * arm.length();
        for share in LIFTS.iter().filter(|_| self.has_seam) {
            let from = lifts.last().map_or(config, Vec::as_slice);
            let Some(next) = tool_line::steps(arm, from, backwards * *share).next() else { break };
            lifts.push(next);
        }
        lifts
    }

    /// Straight moves of the tool: backwards, and sideways in the four directions of its own frame.
    fn ways_out(&self, config: &[f64], _: &mut Random, checker: &mut dyn Checker) -> Vec<Path> {
        let (arm, frame) = (self.cell.arm(), self.cell.arm().tool_pose(config).matrix3);
        let step = RETREAT_STEP * arm.length();
        let retreat = |direction: DVec3| {
            let mut waypoints = vec![config.to_vec()];
            for next in tool_line::steps(arm, config, direction * step).take(RETREAT_STEPS) {
                if !(checker.is_free(&next) && checker.prove(&waypoints[waypoints.len() - 1], &next)) {
                    break;
                }
                waypoints.push(next);
            }
            (waypoints.len() > 1).then(|| Path::new(waypoints))
        };
        [-frame.z_axis, frame.x_axis, -frame.x_axis, frame.y_axis, -frame.y_axis]
            .into_iter()
            .filter_map(retreat)
            .collect()
    }
}
