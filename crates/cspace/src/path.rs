//! Polygonal lines in configuration space.

use crate::{Config, distance, interpolate};

/// Straight segments through one or more waypoints.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    waypoints: Vec<Config>,
}

impl Path {
    /// The path through `waypoints`.
    ///
    /// # Panics
    /// If there are none.
    pub fn new(waypoints: Vec<Config>) -> Self {
        assert!(!waypoints.is_empty(), "a path needs a waypoint");
        Self { waypoints }
    }

    /// The single segment from `from` to `to`.
    pub fn straight(from: &[f64], to: &[f64]) -> Self {
        Self { waypoints: vec![from.to_vec(), to.to_vec()] }
    }

    /// The waypoints, both ends included.
    pub fn waypoints(&self) -> &[Config] {
        &self.waypoints
    }

    /// Gives up the waypoints.
    pub fn into_waypoints(self) -> Vec<Config> {
        self.waypoints
    }

    /// The first waypoint.
    pub fn start(&self) -> &[f64] {
        &self.waypoints[0]
    }

    /// The last waypoint.
    pub fn end(&self) -> &[f64] {
        &self.waypoints[self.waypoints.len() - 1]
    }

    /// The ends of each segment, in order.
    pub fn segments(&self) -> impl Iterator<Item = (&[f64], &[f64])> {
        self.waypoints.windows(2).map(|pair| (pair[0].as_slice(), pair[1].as_slice()))
    }

    /// The sum of the segments' Euclidean lengths.
    pub fn length(&self) -> f64 {
        self.segments().fold(0.0, |sum, (from, to)| sum + distance(from, to))
    }

    /// The point that has `along` segments behind it, which must be no more than there are.
    #[doc(hidden)]
    pub fn point_at(&self, along: f64) -> Config {
        let waypoints = &self.waypoints[along as usize..];
        match along.fract() {
            0.0 => waypoints[0].clone(),
            fraction => interpolate(&waypoints[0], &waypoints[1], fraction),
        }
    }

    /// The same line, from end to start.
    pub fn reversed(&self) -> Self {
        Self { waypoints: self.waypoints.iter().rev().cloned().collect() }
    }

    /// This path and then `next`.
    ///
    /// # Panics
    /// If `next` does not start where this path ends: the step between them would be unproved.
    pub fn followed_by(mut self, next: &Path) -> Self {
        assert_eq!(self.end(), next.start(), "joined paths must meet");
        self.waypoints.extend_from_slice(&next.waypoints[1..]);
        self
    }
}
