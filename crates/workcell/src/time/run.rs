//! A motion from rest to rest, and when it passes the waypoints that it rounds off.

use mgp_collision::Stroke;
use mgp_cspace::{Config, FreeSpace, MotionCost, Path, distance, interpolate};
use mgp_kinematics::{Arm, Target};
use mgp_trajectory::{Limits, Motion, Trajectory};

/// The longest time between two samples. The lines between samples cut the corners of an approach, by
/// an amount that grows with its square.
pub(crate) const PERIOD: f64 = mgp_seams::Pacer::PERIOD;
/// How far a rounded approach may stray from its line, and turn, at the points that are looked at. The
/// promise to users is 0.1 mm and 1 mrad.
const APPROACH_STRAY: f64 = 9e-5;
const APPROACH_TURN: f64 = 9e-4;
/// A waypoint this near to the line between its neighbours is no corner.
const STRAIGHT: f64 = 1e-9;

pub(crate) struct Run {
    pub motion: Motion,
    /// For each waypoint, the number of the motion's segments behind it.
    pub(super) places: Vec<f64>,
}

impl Run {
    /// Rounds every waypoint.
    pub fn flowing(space: &dyn FreeSpace, limits: &Limits, waypoints: &[Config]) -> Self {
        Self::of(Motion::flowing(&Path::new(waypoints.to_vec()), limits, &mut *space.checker()), waypoints)
    }

    /// A `motion` through all of `waypoints`.
    fn of(motion: Motion, waypoints: &[Config]) -> Self {
        Self { motion, places: (0..waypoints.len()).map(|place| place as f64).collect() }
    }

    /// Rounds those at which the way turns. The others only carry interlocks, and change nothing.
    pub fn through_corners(space: &dyn FreeSpace, limits: &Limits, waypoints: &[Config]) -> Self {
        let (mut corners, mut places) = (vec![waypoints[0].clone()], vec![0.0]);
        for (index, waypoint) in waypoints.iter().enumerate().skip(1) {
            let (behind, from) = (corners.len() - 1, &corners[corners.len() - 1]);
            if waypoints
                .get(index + 1)
                .is_none_or(|next| nearest_on_segment(from, next, waypoint).1 > STRAIGHT)
            {
                let passed = waypoints[places.len()..index].iter();
                places
                    .extend(passed.map(|point| behind as f64 + nearest_on_segment(from, waypoint, point).0));
                places.push(corners.len() as f64);
                corners.push(waypoint.clone());
            }
        }
        Self { places, ..Self::flowing(space, limits, &corners) }
    }

    /// Flows along an approach or a retract, unless that takes the tool off its line.
    pub fn on_line(space: &dyn FreeSpace, limits: &Limits, arm: &Arm, waypoints: &[Config]) -> Option<Self> {
        let (path, line) = (Path::new(waypoints.to_vec()), arm.tool_pose(&waypoints[0]));
        let is_on_line = |config: &[f64]| {
            let tool = arm.tool_pose(config);
            (tool.translation - line.translation).cross(line.matrix3.z_axis).length() <= APPROACH_STRAY
                && Target::Pose(line).miss(&tool).1 <= APPROACH_TURN
        };
        let keeps_line = |motion: &Motion| {
            let mut alone = Trajectory::new(&waypoints[0]);
            alone.follow(motion.clone());
            let is_straight = |((early, from), (late, to)): ((f64, Config), (f64, Config))| {
                is_on_line(&to)
                    && is_on_line(&interpolate(&from, &to, 0.5))
                    && is_on_line(&motion.at(early.midpoint(late)))
            };
            waypoints.len() <= 2 || alone.samples(PERIOD).zip(alone.samples(PERIOD).skip(1)).all(is_straight)
        };
        let motion = Motion::tracking(&path, limits, &mut *space.checker(), &|_, _| true, &keeps_line)?;
        Some(Self::of(motion, waypoints))
    }

    /// Whether it may leave its segments.
    pub fn is_rounded(&self) -> bool {
        self.places[self.places.len() - 1] > 1.0
    }

    /// When it counts as having reached the point that has `along` of the waypoints' segments behind it.
    pub fn time_at(&self, along: f64) -> f64 {
        let [before, after] = [along.floor(), along.ceil()].map(|waypoint| self.places[waypoint as usize]);
        self.motion.time_passing(before + (after - before) * along.fract())
    }

    /// Where a rounded motion is between two times, with room for the lines between the table's samples.
    pub fn curves(&self, limits: &Limits, start: f64, end: f64) -> Vec<Stroke> {
        let rates = limits.rates().into_iter().flatten();
        let radii: Config = rates.map(|rate| rate.acceleration * PERIOD * PERIOD / 8.0).collect();
        let stroke = |(from, corner, to, own): (Config, Option<Config>, Config, Config)| match corner {
            Some(corner) => Stroke::parabola(&from, &corner, &to).widened(&radii),
            None if own.iter().any(|&radius| radius > 0.0) => Stroke::line(&from, &to).widened(&own),
            None => Stroke::line(&from, &to),
        };
        let tubes = if self.is_rounded() { self.motion.tubes(start, end, PERIOD) } else { Vec::new() };
        tubes.into_iter().map(stroke).collect()
    }
}

/// The fraction of the way from `from` to `to` that is nearest to `point`, and the distance there.
pub(crate) fn nearest_on_segment(from: &[f64], to: &[f64], point: &[f64]) -> (f64, f64) {
    let lead: f64 =
        from.iter().zip(to).zip(point).map(|((from, to), point)| (to - from) * (point - from)).sum();
    let fraction = (lead / distance(from, to).powi(2).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (fraction, distance(&interpolate(from, to, fraction), point))
}
