//! Moves a smoothed curve out of the obstacles that it has cut into. Nothing is proved here.

use mgp_cspace::{Checker, Config, dot};

use crate::Limits;
use crate::spline::Spline;

/// The part of the way from a blocked place to a free one by which the curve is to clear a wall.
const STAND_OFF: f64 = 0.25;
/// A joint at its full acceleration still moves as if it had this share to spare.
const LEAST_SPARE: f64 = 0.2;
/// Clearing one wall may break another, so they are all gone through so many times.
const SWEEPS: usize = 6;

/// Planes that stand for the obstacles met so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Walls(Vec<Wall>);

/// After so many `steps` the curve must keep `normal · point >= height`, and is moved along `way` until it does.
#[derive(Clone, Debug)]
struct Wall {
    steps: f64,
    normal: Config,
    height: f64,
    way: Config,
}

impl Walls {
    /// Notes that `spline` is blocked after so many `steps`, near a place that is `free`.
    pub fn learn(
        &mut self,
        spline: &Spline,
        steps: f64,
        free: &[f64],
        limits: &Limits,
        checker: &mut dyn Checker,
    ) {
        let blocked = spline.at(steps);
        let back: Config = free.iter().zip(&blocked).map(|(free, blocked)| free - blocked).collect();
        let boundary = checker.boundary(free, &blocked).filter(|edge| dot(&edge.normal, &back) > 0.0);
        let (normal, edge) = boundary.map_or((back, f64::MAX), |edge| (edge.normal, edge.offset));
        let [low, high] = [&blocked, free].map(|config| dot(&normal, config));
        let height = edge.max(low).min(high) + STAND_OFF * (high - low);
        // Joints with acceleration to spare move most, and those that stand still not at all.
        let [_, bends, _] = spline.greatest(0..spline.spans());
        let way = limits.joints.iter().zip(bends).zip(&normal).map(|((joint, bend), part)| {
            let spare = (1.0 + LEAST_SPARE) / joint.per_acceleration - bend / spline.step.powi(2);
            if bend > 0.0 { part * spare * spare } else { 0.0 }
        });
        self.0.push(Wall { steps, way: way.collect(), normal, height });
    }

    /// Moves `spline` clear of them all, each time by less and less up to `reach` steps away.
    pub fn push(&self, spline: &mut Spline, reach: f64) {
        for Wall { steps, normal, height, way } in self.0.iter().cycle().take(SWEEPS * self.0.len()) {
            let share = (height - dot(normal, &spline.at(*steps))) / dot(normal, way);
            if share > 0.0 && share.is_finite() {
                spline.push(*steps, &way.iter().map(|part| share * part).collect::<Config>(), reach);
            }
        }
    }
}
