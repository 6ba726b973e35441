//! The limits of the joints and of the tool.

use mgp_kinematics::{Arm, DVec3};

use crate::straight::Straight;
use crate::tool::Tool;

/// The greatest speed and acceleration of each joint, and perhaps its jerk and the speed of the tool. As a
/// [`MotionCost`](mgp_cspace::MotionCost), it prices motions in seconds.
#[derive(Clone, Debug, PartialEq)]
pub struct Limits {
    pub(crate) joints: Vec<JointLimits>,
    /// Empty if jerk has no limit.
    pub(crate) per_jerks: Vec<f64>,
    pub(crate) tools: Vec<Tool>,
}

/// Kept as inverses, because planners ask for millions of times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct JointLimits {
    pub per_velocity: f64,
    pub per_acceleration: f64,
    /// The seconds from rest to full speed.
    pub run_up: f64,
}

/// Why numbers are not [`Limits`]. Joints count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LimitError {
    /// A velocity is missing, or is not a positive number.
    #[error("joint {0} needs a positive velocity limit")]
    Velocity(usize),
    /// An acceleration is missing, or is not a positive number.
    #[error("joint {0} needs a positive acceleration limit")]
    Acceleration(usize),
}

impl Limits {
    /// Limits from one velocity and one acceleration for each joint.
    pub fn new(velocities: &[f64], accelerations: &[f64]) -> Result<Self, LimitError> {
        let usable = |limit: Option<&f64>| limit.copied().filter(|limit| limit.is_normal() && *limit > 0.0);
        let joint = |joint: usize| {
            let velocity = usable(velocities.get(joint)).ok_or(LimitError::Velocity(joint))?;
            let acceleration = usable(accelerations.get(joint)).ok_or(LimitError::Acceleration(joint))?;
            Ok(JointLimits {
                per_velocity: 1.0 / velocity,
                per_acceleration: 1.0 / acceleration,
                run_up: velocity / acceleration,
            })
        };
        Ok(Self {
            joints: (0..velocities.len().max(accelerations.len())).map(joint).collect::<Result<_, _>>()?,
            per_jerks: Vec::new(),
            tools: Vec::new(),
        })
    }

    /// The same, with a cap on the speed at which `arm` moves its [tool](Arm::tool_pose).
    ///
    /// # Panics
    /// Unless `speed` is positive.
    pub fn with_tool_speed(mut self, arm: &Arm, speed: f64) -> Self {
        self.tools.push(Tool::new(arm, speed, false));
        self
    }

    /// Like [`with_tool_speed`](Self::with_tool_speed), for a speed that is to be held as well, as on a seam.
    /// [`Motion::lag`](crate::Motion::lag) says where it is not. It may be passed by 1%, and under a limit on jerk by 3%.
    pub fn holding_speed(mut self, arm: &Arm, speed: f64) -> Self {
        self.tools.retain(|tool| !tool.is_held);
        self.tools.push(Tool::new(arm, speed, true));
        self
    }

    /// The same, with a limit on each joint's jerk.
    ///
    /// # Panics
    /// Unless each joint has one, which is positive and finite.
    pub fn with_jerk(self, jerks: &[f64]) -> Self {
        let is_sound =
            jerks.len() == self.joints.len() && jerks.iter().all(|jerk| jerk.is_normal() && *jerk > 0.0);
        assert!(is_sound, "each joint needs a positive jerk limit");
        Self { per_jerks: jerks.iter().map(|jerk| 1.0 / jerk).collect(), ..self }
    }

    /// Whether jerk is limited.
    pub fn has_jerk(&self) -> bool {
        !self.per_jerks.is_empty()
    }

    /// Whether only the joints' speed and acceleration are limited.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        !self.has_jerk() && self.tools.is_empty()
    }

    pub(crate) fn held(&self) -> Option<&Tool> {
        self.tools.iter().find(|tool| tool.is_held)
    }

    /// Whether a speed is held, and no tool's is capped.
    pub(crate) fn only_holds(&self) -> bool {
        matches!(self.tools.as_slice(), [tool] if tool.is_held)
    }

    /// The most seconds that a joint needs to reach full acceleration.
    pub(crate) fn longest_ramp(&self) -> f64 {
        let ramps = self.joints.iter().zip(&self.per_jerks);
        ramps.fold(0.0, |most, (joint, per_jerk)| larger(most, per_jerk / joint.per_acceleration))
    }

    /// The same with no more acceleration than full jerk gives in `seconds`.
    pub(crate) fn reached_within(&self, seconds: f64) -> Self {
        let mut gentle = self.clone();
        for (joint, per_jerk) in gentle.joints.iter_mut().zip(&self.per_jerks) {
            joint.per_acceleration = larger(joint.per_acceleration, (1.0 - 1e-9) * per_jerk / seconds);
            joint.run_up = joint.per_acceleration / joint.per_velocity;
        }
        gentle
    }

    /// The greatest [rate](Tool::rate) of the tools, and that one's heading.
    pub(crate) fn tool_rate(&self, config: &[f64], rates: &[f64]) -> (f64, DVec3) {
        let each = self.tools.iter().map(|tool| tool.rate(config, rates));
        each.fold((0.0, DVec3::ZERO), |most, own| if most.0 > own.0 { most } else { own })
    }

    /// Their greatest [bulge](Tool::bulge).
    pub(crate) fn tool_bulge(&self, derivatives: [&[f64]; 3]) -> f64 {
        self.tools.iter().fold(0.0, |most, tool| larger(most, tool.bulge(derivatives)))
    }

    /// What the joints allow on a segment.
    #[inline]
    pub(crate) fn joint_move(&self, from: &[f64], to: &[f64]) -> Straight {
        let (per_speed, per_acceleration) = self.along(from, to);
        Straight { per_speed, per_acceleration, per_jerk: self.per_jerk(from, to) }
    }

    /// The inverse of the greatest jerk along a segment whose length counts as 1.
    #[inline]
    pub(crate) fn per_jerk(&self, from: &[f64], to: &[f64]) -> f64 {
        let parts = self.per_jerks.iter().zip(from.iter().zip(to));
        parts.fold(0.0, |most, (per_jerk, (from, to))| larger(most, (to - from).abs() * per_jerk))
    }

    /// The inverses of the greatest speed and acceleration along a segment whose length counts as 1.
    #[inline]
    pub(crate) fn along(&self, from: &[f64], to: &[f64]) -> (f64, f64) {
        self.travels(from, to).fold((0.0, 0.0), |(per_speed, per_acceleration), (joint, travel)| {
            (
                larger(per_speed, travel * joint.per_velocity),
                larger(per_acceleration, travel * joint.per_acceleration),
            )
        })
    }

    #[inline]
    pub(crate) fn travels(&self, from: &[f64], to: &[f64]) -> impl Iterator<Item = (&JointLimits, f64)> {
        self.joints.iter().zip(from.iter().zip(to).map(|(from, to)| (to - from).abs()))
    }
}

/// `f64::max` without its care for NaN, which costs as much again.
#[inline]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
