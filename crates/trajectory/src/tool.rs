//! A limit on the speed of a tool.

use mgp_kinematics::{Arm, DVec3, MotionBound};

/// The share of a tool's speed that may be given up to its [bulge](Tool::bulge).
pub(crate) const SLACK: f64 = 0.002;
/// The share by which a held speed may be missed for that reason, either way.
pub(crate) const HELD_SLACK: f64 = 0.01;

/// Lengths are divided by the speed, so they are seconds, and a rate of 1 is the limit.
#[derive(Clone, Debug)]
pub(crate) struct Tool {
    arm: Arm,
    bound: MotionBound,
    per_speed: f64,
    /// Whether the speed is to be reached as well.
    pub is_held: bool,
}

impl Tool {
    pub fn new(arm: &Arm, speed: f64, is_held: bool) -> Self {
        assert!(speed > 0.0, "a tool's speed must be positive");
        let bound = MotionBound::new(arm, arm.tool_frame(), &[arm.tcp().translation], arm.part_frame());
        Self { arm: arm.clone(), bound, per_speed: 1.0 / speed, is_held }
    }

    pub fn place(&self, config: &[f64]) -> DVec3 {
        self.arm.tool_pose(config).translation * self.per_speed
    }

    /// The tool's rate in `config`, where the joints have these `rates`, and its heading as a vector of any length.
    pub fn rate(&self, config: &[f64], rates: &[f64]) -> (f64, DVec3) {
        let parts = self.arm.jacobian(config).into_iter().zip(rates);
        let velocity: DVec3 = parts.map(|(twist, rate)| twist.linear * *rate).sum();
        (velocity.length() * self.per_speed, velocity)
    }

    /// How far that rate can rise above the line between its values at two moments one unit apart, given each
    /// joint's greatest first, second and third derivative. Half the time gives a quarter of this.
    pub fn bulge(&self, [rates, bends, jerks]: [&[f64]; 3]) -> f64 {
        // A bound on the third derivative of the position. Each turn that acts on a joint's travel keeps its length.
        let (bound, turn) = (&self.bound, |step| (8.0 * self.bound.sag_per_metre(step)).sqrt());
        let mixed = bound.travel(rates) * turn(bends) + bound.travel(bends) * turn(rates);
        (12.0 * turn(rates) * bound.sag(rates) + 3.0 * mixed + bound.travel(jerks)) * self.per_speed / 8.0
    }
}

impl PartialEq for Tool {
    fn eq(&self, other: &Self) -> bool {
        let key = |Self { arm, per_speed, is_held, .. }: &Self| {
            (arm.tcp(), arm.tool_frame(), arm.part_frame(), *per_speed, *is_held)
        };
        key(self) == key(other) && self.arm.joints() == other.arm.joints()
    }
}
