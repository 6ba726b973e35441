//! A quick guess at how long a move takes a tool whose speed is capped.

use mgp_cspace::MotionCost;

/// The most joints whose moves are timed here, side by side in single precision, instead of by the cost.
pub(super) const LANES: usize = 8;
/// The part of the bow in a tool's path that is charged, where a leg can be bent to take it out.
const BOW_LEFT: f32 = 0.5;
const NUDGE: f64 = 1e-6;

/// A configuration's [`cruise_place`](MotionCost::cruise_place), and how the joints move it.
pub(super) struct ToolEnd {
    config: [f32; LANES],
    place: [f32; 3],
    /// For each axis.
    velocities: [[f32; LANES]; 3],
    bow_left: f32,
}

impl ToolEnd {
    pub fn new(cost: &dyn MotionCost, config: &[f64]) -> Option<Self> {
        let place = cost.cruise_place(config)?;
        let bow_left = if cost.is_additive() { 1.0 } else { BOW_LEFT };
        let mut end = Self {
            config: [0.0; LANES],
            place: place.map(|x| x as f32),
            velocities: [[0.0; LANES]; 3],
            bow_left,
        };
        for joint in 0..config.len().min(LANES) {
            let mut nudged = config.to_vec();
            nudged[joint] += NUDGE;
            let moved = cost.cruise_place(&nudged)?;
            end.config[joint] = config[joint] as f32;
            (0..3)
                .for_each(|axis| end.velocities[axis][joint] = ((moved[axis] - place[axis]) / NUDGE) as f32);
        }
        Some(end)
    }

    /// By Simpson's rule, on the cubic that has the tool's place and velocity at both ends.
    pub fn seconds_to(&self, other: &Self) -> f32 {
        let step: [f32; LANES] = std::array::from_fn(|joint| other.config[joint] - self.config[joint]);
        let tangent =
            |end: &Self| end.velocities.map(|row| row.iter().zip(&step).map(|(a, b)| a * b).sum::<f32>());
        let (early, late) = (tangent(self), tangent(other));
        let chord = [0, 1, 2].map(|axis| other.place[axis] - self.place[axis]);
        let middle = [0, 1, 2].map(|axis| 1.5 * chord[axis] - (early[axis] + late[axis]) / 4.0);
        let length = |[x, y, z]: [f32; 3]| (x * x + y * y + z * z).sqrt();
        let (chord, arc) = (length(chord), (length(early) + 4.0 * length(middle) + length(late)) / 6.0);
        chord + self.bow_left * (arc - chord)
    }
}
