//! Bounds on how a body moves, as seen from another frame, while the joints move in a straight line.

use glam::{DAffine3, DVec3};
use mgp_cspace::Interval;

use crate::{Arm, JointKind, rotation_about};

/// Bounds that hold for every point of one body, everywhere within the joint limits.
#[derive(Clone, Debug)]
pub struct MotionBound {
    /// The driven joints between the observer and the body, starting at the observer.
    levers: Vec<Lever>,
    centre: DVec3,
    radius: f64,
}

#[derive(Clone, Copy, Debug)]
struct Lever {
    variable: usize,
    /// The frame that the joint moves, and its axis there.
    frame: usize,
    axis: DVec3,
    /// Radians that the joint turns for each unit of the variable: 0 if it slides.
    turn: f64,
    /// Metres that a point of the body moves for each unit of the variable, at most.
    travel: f64,
}

impl MotionBound {
    /// The bounds for a body in frame `frame` that lies within the convex hull of `points`, as seen from
    /// frame `observer`. Only the joints between the two count.
    pub fn new(arm: &Arm, frame: usize, points: &[DVec3], observer: usize) -> Self {
        let (up, down) = arm.joints_between(frame, observer);
        let mut cloud = Cloud { points: points.to_vec(), padding: 0.0 };
        let mut levers = Vec::new();
        for &index in &up {
            levers.extend(cloud.sweep(arm, index, 1.0));
            cloud.transform(&arm.joints()[index].origin);
        }
        for &index in down.iter().rev() {
            cloud.transform(&arm.joints()[index].origin.inverse());
            levers.extend(cloud.sweep(arm, index, -1.0));
        }
        levers.reverse();
        let centre = cloud.middle();
        Self { levers, centre, radius: cloud.radius_about(centre) }
    }

    /// Whether the body never moves.
    pub fn is_still(&self) -> bool {
        self.levers.is_empty()
    }

    /// The centre and radius of a ball, in the observer's frame, that the body never leaves.
    pub fn envelope(&self) -> (DVec3, f64) {
        (self.centre, self.radius)
    }

    /// How far a point can travel while the configuration changes by `step`.
    #[inline]
    pub fn travel(&self, step: &[f64]) -> f64 {
        self.levers.iter().map(|lever| lever.travel * step[lever.variable].abs()).sum()
    }

    /// How far a point can stray from steady motion along its chord while the configuration changes
    /// by `step`. Half the step gives a quarter of this.
    #[inline]
    pub fn sag(&self, step: &[f64]) -> f64 {
        // A joint's share of the velocity is turned by the joints before it (Coriolis) and by itself
        // (centripetal). A curve with acceleration at most `a` strays at most `a / 8` in unit time.
        let (mut turn_before, mut acceleration) = (0.0, 0.0);
        for lever in &self.levers {
            let change = step[lever.variable].abs();
            acceleration += lever.travel * change * (2.0 * turn_before + lever.turn * change);
            turn_before += lever.turn * change;
        }
        acceleration / 8.0
    }

    /// How far a point can stray from its chord along the unit vector `direction`, while the configuration
    /// changes by `step` and each planned joint is up to `aside(joint)` off that line.
    ///
    /// `frames` are the arm's at the start, in the same coordinates as `direction`, which is fixed to the
    /// observer. A joint that turns about `direction` adds nothing.
    #[inline]
    pub fn stray_along(
        &self,
        direction: DVec3,
        frames: &[DAffine3],
        step: &[f64],
        aside: impl Fn(usize) -> f64,
    ) -> f64 {
        // As in `sag`, but a turn counts only by the sine between its axis and the direction. The turns
        // before it can change that angle by `tilt`.
        let (mut tilt, mut turn_before, mut acceleration, mut offset) = (0.0, 0.0, 0.0, 0.0);
        for lever in &self.levers {
            let (change, aside) = (step[lever.variable].abs(), aside(lever.variable));
            let axis = frames[lever.frame].transform_vector3(lever.axis);
            let share =
                if lever.turn == 0.0 { axis.dot(direction).abs() } else { axis.cross(direction).length() };
            let share = f64::min(share + tilt, 1.0);
            let turn = lever.turn * share;
            acceleration += lever.travel * change * (2.0 * turn_before + turn * change);
            offset += lever.travel * share * aside;
            turn_before += turn * change;
            tilt += turn * (change + aside);
        }
        acceleration / 8.0 + offset
    }

    /// How much [`sag`](Self::sag) can grow for each metre that a point lies outside the body.
    #[inline]
    pub fn sag_per_metre(&self, step: &[f64]) -> f64 {
        self.levers.iter().map(|lever| lever.turn * step[lever.variable].abs()).sum::<f64>().powi(2) / 8.0
    }

    /// A bound on the third derivative of a point's place, while the configuration changes by `step` in unit
    /// time, and how much that can grow for each metre that a point lies outside the body.
    #[inline]
    pub fn jerk(&self, step: &[f64]) -> (f64, f64) {
        // Each ordered triple of joints adds the travel of its last, turned by the other two.
        let (mut before, mut jerk) = (0.0, 0.0);
        for lever in &self.levers {
            let change = step[lever.variable].abs();
            let turn = lever.turn * change;
            jerk += lever.travel * change * (3.0 * before * (before + turn) + turn * turn);
            before += turn;
        }
        (jerk, before * before * before)
    }
}

impl Arm {
    /// A distance from the part frame's origin that the tool centre point never exceeds.
    pub fn reach(&self) -> f64 {
        let tool = MotionBound::new(self, self.tool_frame(), &[self.tcp().translation], self.part_frame());
        let (centre, radius) = tool.envelope();
        centre.length() + radius
    }
}

/// The convex hull of some points, grown by a ball.
struct Cloud {
    points: Vec<DVec3>,
    padding: f64,
}

impl Cloud {
    fn transform(&mut self, pose: &DAffine3) {
        self.points.iter_mut().for_each(|point| *point = pose.transform_point3(*point));
    }

    fn middle(&self) -> DVec3 {
        let min = self.points.iter().fold(DVec3::INFINITY, |min, &point| min.min(point));
        let max = self.points.iter().fold(DVec3::NEG_INFINITY, |max, &point| max.max(point));
        (min + max) / 2.0
    }

    fn radius_about(&self, centre: DVec3) -> f64 {
        self.points.iter().map(|point| point.distance_squared(centre)).fold(0.0, f64::max).sqrt()
            + self.padding
    }

    /// Grows to cover every place that the joint `index`, run in the direction `sign`, can carry it to.
    fn sweep(&mut self, arm: &Arm, index: usize, sign: f64) -> Option<Lever> {
        let joint = &arm.joints()[index];
        let (frame, axis, drive) = (index + 1, joint.axis, joint.drive);
        let Some(variable) = drive.variable.filter(|_| drive.gain != 0.0) else {
            self.transform(&match joint.kind {
                JointKind::Revolute => DAffine3::from_mat3(rotation_about(axis, sign * drive.offset)),
                JointKind::Prismatic => DAffine3::from_translation(axis * sign * drive.offset),
            });
            return None;
        };
        let gain = drive.gain.abs();
        match joint.kind {
            JointKind::Revolute => {
                let off_axis = self.points.iter().map(|point| point.cross(axis).length_squared());
                let lever = off_axis.fold(0.0, f64::max).sqrt() + self.padding;
                let centre = axis * axis.dot(self.middle());
                *self = Self { padding: self.radius_about(centre), points: vec![centre] };
                Some(Lever { variable, frame, axis, turn: gain, travel: gain * lever })
            }
            JointKind::Prismatic => {
                let Interval { lower, upper } = arm.limits()[variable];
                let middle = drive.gain * (lower + upper) / 2.0 + drive.offset;
                self.transform(&DAffine3::from_translation(axis * sign * middle));
                self.padding += gain * (upper - lower) / 2.0;
                Some(Lever { variable, frame, axis, turn: 0.0, travel: gain })
            }
        }
    }
}
