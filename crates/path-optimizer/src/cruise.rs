//! How long a straight move takes a point whose speed is capped, and how that changes with the move's ends.

use mgp_cspace::{Config, MotionCost, distance, dot, interpolate};

/// The step of the finite differences, in radians or metres.
const NUDGE: f64 = 1e-6;

type Place = [f64; 3];

/// The travel of a cost's [`cruise_place`](MotionCost::cruise_place) on one segment.
pub(crate) struct Cruise {
    pub seconds: f64,
    /// How they grow with each joint of the two ends.
    pub slopes: [Config; 2],
    /// For each axis of space, how those joints move the chord's end sideways against its start.
    pub sideways: [[Config; 2]; 3],
}

impl Cruise {
    pub fn new(cost: &dyn MotionCost, from: &[f64], to: &[f64]) -> Option<Self> {
        let (start, at_start) = place_and_velocities(cost, from)?;
        let (middle, at_middle) = place_and_velocities(cost, &interpolate(from, to, 0.5))?;
        let (end, at_end) = place_and_velocities(cost, to)?;
        let [(first, early), (second, late), (chord, along)] =
            [(start, middle), (middle, end), (start, end)].map(|(from, to)| length_and_direction(from, to));
        // An arc is longer than its two half chords by about a third of what they are longer than the whole one.
        let slope = |own: &Place, shared: &Place, half: &Place, sign: f64| {
            let by_middle = (dot(&early, shared) - dot(&late, shared)) / 2.0;
            (4.0 * (by_middle + sign * dot(half, own)) - sign * dot(&along, own)) / 3.0
        };
        let slopes = [(&at_start, early, -1.0), (&at_end, late, 1.0)].map(|(own, half, sign)| {
            own.iter().zip(&at_middle).map(|(own, shared)| slope(own, shared, &half, sign)).collect()
        });
        let sideways = [0, 1, 2].map(|axis| {
            [(&at_start, -1.0), (&at_end, 1.0)].map(|(velocities, sign)| {
                velocities.iter().map(|it| sign * (it[axis] - along[axis] * dot(&along, it))).collect()
            })
        });
        Some(Self { seconds: (4.0 * (first + second) - chord) / 3.0, slopes, sideways })
    }
}

fn place_and_velocities(cost: &dyn MotionCost, config: &[f64]) -> Option<(Place, Vec<Place>)> {
    let place = cost.cruise_place(config)?;
    let velocity = |joint: usize| {
        let mut nudged = config.to_vec();
        nudged[joint] += NUDGE;
        cost.cruise_place(&nudged).map(|moved| [0, 1, 2].map(|axis| (moved[axis] - place[axis]) / NUDGE))
    };
    Some((place, (0..config.len()).map(velocity).collect::<Option<_>>()?))
}

fn length_and_direction(from: Place, to: Place) -> (f64, Place) {
    let length = distance(&from, &to);
    (length, [0, 1, 2].map(|axis| (to[axis] - from[axis]) / length.max(1e-12)))
}
