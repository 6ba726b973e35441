//! A plan in time: flowing from goal to goal, or stopping at every waypoint as a robot program does.

use std::collections::HashMap;

use mgp_cspace::{Config, FreeSpace, Length, MotionCost, Path, interpolate};
use mgp_kinematics::Target;
use mgp_trajectory::{LimitError, Limits, Motion, Pace, Trajectory, fewest_waypoints};
use rayon::prelude::*;

use crate::{Error, Leg, Plan, Workcell};

/// The longest time between two samples. The lines between samples cut the corners of an approach, by
/// an amount that grows with its square.
pub(crate) const PERIOD: f64 = 0.004;
/// How far a rounded approach may stray from its line, and turn, at the points that are looked at. The
/// promise to users is 0.1 mm and 1 mrad.
const APPROACH_STRAY: f64 = 9e-5;
const APPROACH_TURN: f64 = 9e-4;

/// A plan's trajectory, which rests at the goals and flows through the corners between them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// The cycle time in seconds.
    pub duration: f64,
    /// The part of it that is spent moving.
    pub motion: f64,
    /// The part of it that is spent waiting at goals.
    pub dwell: f64,
    /// The seconds of motion of each of the plan's legs.
    pub legs: Vec<f64>,
    trajectory: Option<Trajectory>,
}

impl Timing {
    /// Times and configurations at most 4 ms apart, with one at each arrival and departure. The straight
    /// lines between them keep the same clearance as the plan.
    pub fn samples(&self) -> impl Iterator<Item = (f64, Config)> {
        self.trajectory.iter().flat_map(|trajectory| trajectory.samples(PERIOD))
    }
}

/// A plan for a controller that moves in straight joint-space lines and stops at the end of each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExactStops {
    /// The places where the tour rests, from its start to its end.
    pub visits: Vec<Visit>,
    /// The cycle time with dwells and a stop at every waypoint, when the scene's limits allow timing.
    pub duration: Option<f64>,
}

/// An arrival at a goal or at home, or the start of the tour.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Visit {
    /// The goal's name, or `home`.
    pub name: String,
    /// The scene's goal that is worked on here. `None` at home, and on coming back to the first goal.
    pub goal: Option<usize>,
    /// The proved way here from the last visit, through as few of the plan's waypoints as can be. For the
    /// first visit it is one waypoint.
    pub path: Path,
    /// The seconds that the way takes, when the scene's limits allow timing.
    pub seconds: Option<f64>,
    /// How many of the path's first segments draw the tool straight out of the last goal.
    pub retract_segments: usize,
    /// How many of its last segments carry the tool straight into this one.
    pub approach_segments: usize,
}

impl Visit {
    /// The arrival by way of a retract, a free motion and an approach, which must meet.
    pub(crate) fn new(name: &str, goal: Option<usize>, parts: [Path; 3], limits: Option<&Limits>) -> Self {
        let [retract, free, approach] = parts;
        let (retract_segments, approach_segments) = (retract.segments().count(), approach.segments().count());
        let path = retract.followed_by(&free).followed_by(&approach);
        let seconds = limits.map(|limits| Motion::stopping(&path, limits).duration());
        Self { name: name.to_owned(), goal, path, seconds, retract_segments, approach_segments }
    }
}

impl Workcell {
    /// The joints' limits. The error names the field and the joint that lack one.
    pub fn limits(&self) -> Result<Limits, Error> {
        let (scene, robot) = (self.scene(), &self.scene().robot);
        let names = robot.arm.joint_names();
        let missing = |field: &str, whose: String| {
            let fix = format!(
                "give the robot `{field}: [...]`, with a value for each of its {} joints",
                names.len()
            );
            Error::file(&scene.path, format!("timing needs `{field}`{whose}; {fix}"))
        };
        let accelerations =
            robot.max_acceleration.as_ref().ok_or_else(|| missing("max_acceleration", String::new()))?;
        let velocities: Vec<f64> = robot.max_velocity.iter().map(|limit| limit.unwrap_or(0.0)).collect();
        let of_joint =
            |joint: usize| names.get(joint).map_or(String::new(), |name| format!(" for joint {name:?}"));
        Limits::new(&velocities, accelerations).map_err(|error| match error {
            LimitError::Velocity(joint) => missing("max_velocity", of_joint(joint)),
            LimitError::Acceleration(joint) => missing("max_acceleration", of_joint(joint)),
            other => Error::file(&scene.path, other),
        })
    }

    /// Times `plan`. One that does not fit this cell, or collides in it, is refused.
    pub fn timing(&self, plan: &Plan) -> Result<Timing, Error> {
        let limits = self.limits()?;
        self.verify_plan(plan)?;
        Ok(self.time_legs(plan.legs(), &limits))
    }

    /// `plan` with as few stops as can be proved. One that does not fit this cell, or collides in it, is refused.
    pub fn exact_stops(&self, plan: &Plan) -> Result<ExactStops, Error> {
        self.verify_plan(plan)?;
        let (legs, limits) = (plan.legs(), self.limits().ok());
        let cost: &dyn MotionCost = limits.as_ref().map_or(&Length, |limits| limits);
        let thin = |leg: &Leg| {
            let [retract, free, approach] = parts(leg);
            [retract, fewest_waypoints(&free, cost, &mut *self.collision().checker()), approach]
        };
        let standing = |leg: &Leg| [(); 3].map(|()| Path::new(leg.waypoints[..1].to_vec()));
        let ways =
            legs.first().map(standing).into_iter().chain(legs.par_iter().map(thin).collect::<Vec<_>>());
        let names = legs.first().map(|leg| &leg.from).into_iter().chain(legs.iter().map(|leg| &leg.to));
        let visit = |((name, goal), parts): ((&String, _), _)| Visit::new(name, goal, parts, limits.as_ref());
        Ok(self.stops_of(names.zip(self.work_done(legs)).zip(ways).map(visit).collect()))
    }

    /// `visits`, with their time and their dwells added up if the scene has limits.
    pub(crate) fn stops_of(&self, visits: Vec<Visit>) -> ExactStops {
        let seconds = |visit: &Visit| visit.seconds.unwrap_or(0.0) + self.dwell(visit.goal);
        let duration = self.limits().ok().map(|_| visits.iter().fold(0.0, |sum, visit| sum + seconds(visit)));
        ExactStops { visits, duration }
    }

    /// The pace of one linear move of the tool along `waypoints`, which are those of an approach or a retract.
    pub fn linear_pace(&self, waypoints: &[Config], limits: &Limits) -> Pace {
        let arm = &self.scene().robot.arm;
        let places: Vec<_> = waypoints.iter().map(|config| arm.tool_pose(config).translation).collect();
        let steps: Vec<f64> = places.windows(2).map(|ends| ends[0].distance(ends[1])).collect();
        let length: f64 = steps.iter().sum();
        let share = |step: &f64| if length > 0.0 { step / length } else { 1.0 / steps.len() as f64 };
        limits.pace(waypoints, &steps.iter().map(share).collect::<Vec<_>>())
    }

    /// The seconds of motion of `leg` in a program: a stop at each waypoint, and linear moves in and out.
    pub(crate) fn program_seconds(&self, leg: &Leg, limits: &Limits) -> f64 {
        let [retract, free, approach] = parts(leg);
        let linear = [retract, approach].map(|path| self.linear_pace(path.waypoints(), limits).seconds());
        free.segments().fold(linear[0] + linear[1], |sum, (from, to)| sum + limits.straight(from, to))
    }

    /// The timing of `legs`, which must be proved free already.
    pub(crate) fn time_legs(&self, legs: &[Leg], limits: &Limits) -> Timing {
        let motions: Vec<[Motion; 3]> = legs.par_iter().map(|leg| self.motions(leg, limits)).collect();
        let seconds: Vec<f64> =
            motions.iter().map(|parts| parts.iter().map(Motion::duration).sum()).collect();
        let dwells: Vec<f64> = self.work_done(legs).map(|goal| self.dwell(goal)).collect();
        let start = legs.first().map(|leg| &leg.waypoints[0]).or(self.scene().robot.home.as_ref());
        let trajectory = start.map(|start| {
            let mut trajectory = Trajectory::new(start);
            trajectory.wait(dwells.first().copied().unwrap_or(0.0));
            for (parts, &dwell) in motions.into_iter().zip(dwells.iter().skip(1)) {
                parts.into_iter().for_each(|motion| trajectory.follow(motion));
                trajectory.wait(dwell);
            }
            trajectory
        });
        let total = |times: &[f64]| times.iter().fold(0.0, |sum, time| sum + time);
        let duration = trajectory.as_ref().map_or(0.0, Trajectory::duration);
        Timing { duration, motion: total(&seconds), dwell: total(&dwells), legs: seconds, trajectory }
    }

    /// The goal that is worked on at the start, and at the end of each leg. Each has its turn once.
    pub(crate) fn work_done(&self, legs: &[Leg]) -> impl Iterator<Item = Option<usize>> {
        let goals = self.scene().goals.iter().enumerate();
        let mut waiting: HashMap<&str, usize> =
            goals.map(|(index, goal)| (goal.name.as_str(), index)).collect();
        let names = legs.first().map(|leg| &leg.from).into_iter().chain(legs.iter().map(|leg| &leg.to));
        names.map(move |name| waiting.remove(name.as_str()))
    }

    fn dwell(&self, goal: Option<usize>) -> f64 {
        goal.map_or(0.0, |goal| self.scene().goals[goal].dwell)
    }

    /// The arm stops where the free motion meets a retract or an approach, so no rounding bends their lines.
    fn motions(&self, leg: &Leg, limits: &Limits) -> [Motion; 3] {
        let [retract, approach] = self.line_motions(leg, limits);
        [retract, Motion::flowing(&parts(leg)[1], limits, &mut *self.collision().checker()), approach]
    }

    /// The retract and the approach of `leg`.
    pub(crate) fn line_motions(&self, leg: &Leg, limits: &Limits) -> [Motion; 2] {
        let [retract, _, approach] = parts(leg);
        let spaces = self.line_spaces(leg);
        [(&retract, retract.start(), spaces[0]), (&approach, approach.end(), spaces[1])].map(
            |(path, goal, space)| {
                let flowing = Motion::flowing(path, limits, &mut *space.checker());
                let is_straight = path.waypoints().len() <= 2 || self.stays_on_tool_axis(&flowing, goal);
                if is_straight { flowing } else { Motion::stopping(path, limits) }
            },
        )
    }

    /// Whether `motion`, and the lines between its samples, keep the tool on its axis at `goal`.
    fn stays_on_tool_axis(&self, motion: &Motion, goal: &[f64]) -> bool {
        let arm = &self.scene().robot.arm;
        let line = arm.tool_pose(goal);
        let is_on_line = |config: &[f64]| {
            let tool = arm.tool_pose(config);
            (tool.translation - line.translation).cross(line.matrix3.z_axis).length() <= APPROACH_STRAY
                && Target::Pose(line).miss(&tool).1 <= APPROACH_TURN
        };
        let mut alone = Trajectory::new(&motion.at(0.0));
        alone.follow(motion.clone());
        let samples: Vec<(f64, Config)> = alone.samples(PERIOD).collect();
        samples.windows(2).all(|pair| {
            let ((early, from), (late, to)) = (&pair[0], &pair[1]);
            is_on_line(to)
                && is_on_line(&interpolate(from, to, 0.5))
                && is_on_line(&motion.at(early.midpoint(*late)))
        })
    }
}

/// A leg's retract, free motion and approach.
pub(crate) fn parts(leg: &Leg) -> [Path; 3] {
    let last = leg.waypoints.len() - 1;
    let retract_end = leg.retract_segments.min(last);
    let approach_start = last.saturating_sub(leg.approach_segments).max(retract_end);
    [0..=retract_end, retract_end..=approach_start, approach_start..=last]
        .map(|range| Path::new(leg.waypoints[range].to_vec()))
}
