//! A rule that keeps what the arm carries from leaning.

use std::f64::consts::PI;

use glam::DVec3;

use crate::{Arm, Target};

/// An axis of what the arm carries, which must stay near a direction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// A unit vector in the frame of the tool centre point, or in the [part frame](Arm::part_frame) if the
    /// arm [carries the part](Arm::carries_part).
    pub axis: DVec3,
    /// A unit vector in the base frame.
    pub direction: DVec3,
    /// The greatest angle between the two, in radians.
    pub within: f64,
}

impl Level {
    /// A rule with the given fields.
    pub fn new(axis: DVec3, direction: DVec3, within: f64) -> Self {
        Self { axis, direction, within }
    }

    /// The frame of `arm` that carries the axis, and the axis in that frame.
    pub fn carrier(&self, arm: &Arm) -> (usize, DVec3) {
        if arm.carries_part() {
            (arm.part_frame(), self.axis)
        } else {
            (arm.tool_frame(), arm.tcp().matrix3 * self.axis)
        }
    }

    /// The angle between the axis and the direction in `config`.
    pub fn lean(&self, arm: &Arm, config: &[f64]) -> f64 {
        let (frame, axis) = self.carrier(arm);
        turn_onto(arm.carried(frame, axis, |variable| config[variable]), self.direction).1
    }

    /// Whether `config` keeps it, as nearly as a goal's orientation must be met.
    pub fn is_kept(&self, arm: &Arm, config: &[f64]) -> bool {
        self.lean(arm, config) <= self.within + Target::TOLERANCE.1 / 2.0
    }

    /// The same with a little less room, which leaves some for the motion between configurations that keep it.
    pub fn tightened(&self) -> Self {
        Self { within: self.within - (0.1 * self.within).min(0.25 * PI / 180.0), ..*self }
    }
}

/// The axis and the angle of the least rotation that takes one unit vector to another.
pub(crate) fn turn_onto(from: DVec3, to: DVec3) -> (DVec3, f64) {
    let normal = from.cross(to);
    let axis = normal.try_normalize().unwrap_or_else(|| from.any_orthonormal_vector());
    (axis, libm::atan2(normal.length(), from.dot(to)))
}

/// How far a turn by `angle` can move the tip of a unit vector. From half a turn on, anything goes.
pub fn chord(angle: f64) -> f64 {
    2.0 * libm::sin(angle.min(PI) / 2.0) + (angle - PI).max(0.0)
}
