//! What a planner minimises.

use crate::{Checker, Config, Path, distance};

/// The price of moving from rest to rest. It is the same in both directions, or nearly so.
pub trait MotionCost: Sync {
    /// The cost of the straight move.
    fn straight(&self, from: &[f64], to: &[f64]) -> f64;

    /// A cost that no motion between the two can beat.
    fn lower_bound(&self, from: &[f64], to: &[f64]) -> f64;

    /// The cost of following `waypoints` if no obstacle hinders the way that they are followed. Quick.
    fn estimate(&self, waypoints: &[Config]) -> f64;

    /// The real cost of following `path` among obstacles.
    fn price(&self, path: &Path, _checker: &mut dyn Checker) -> f64 {
        self.estimate(path.waypoints())
    }

    /// Whether a path costs the sum of its straight moves.
    fn is_additive(&self) -> bool;

    /// Whether a straight move costs its Euclidean length. A planner may then work that out itself.
    fn is_length(&self) -> bool {
        false
    }

    /// Whether each waypoint costs a stop, so that a path with fewer of them is cheaper even if it is longer.
    fn stops_at_waypoints(&self) -> bool {
        false
    }

    /// Each coordinate's limits, if the cost is the time that motions take under them. A planner may then
    /// work out straight moves itself, and optimise paths for time instead of length.
    fn rates(&self) -> Option<Vec<Rate>> {
        None
    }

    /// If the cost also caps the speed of some point: where `config` puts it, divided by that speed. No motion takes
    /// fewer seconds than this point travels.
    fn cruise_place(&self, _config: &[f64]) -> Option<[f64; 3]> {
        None
    }
}

/// How fast one coordinate may change.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rate {
    /// The greatest speed.
    pub velocity: f64,
    /// The greatest acceleration.
    pub acceleration: f64,
}

impl Rate {
    /// Limits with the given fields, which must be positive.
    pub fn new(velocity: f64, acceleration: f64) -> Self {
        Self { velocity, acceleration }
    }

    /// The least time in which the coordinate covers `travel` from rest to rest.
    pub fn seconds(self, travel: f64) -> f64 {
        let top_speed = self.velocity.min((travel * self.acceleration).sqrt());
        if top_speed > 0.0 { travel / top_speed + top_speed / self.acceleration } else { 0.0 }
    }
}

/// Euclidean length in configuration space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Length;

impl MotionCost for Length {
    fn straight(&self, from: &[f64], to: &[f64]) -> f64 {
        distance(from, to)
    }

    fn lower_bound(&self, from: &[f64], to: &[f64]) -> f64 {
        distance(from, to)
    }

    fn estimate(&self, waypoints: &[Config]) -> f64 {
        waypoints.windows(2).fold(0.0, |sum, pair| sum + distance(&pair[0], &pair[1]))
    }

    fn is_additive(&self) -> bool {
        true
    }

    fn is_length(&self) -> bool {
        true
    }
}
