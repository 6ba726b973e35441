//! A seam, an arm and its surroundings.

use mgp_collision::CollisionModel;
use mgp_cspace::Rate;
use mgp_kinematics::{Arm, Level, Seam, TargetSampler};

use mgp_trajectory::Limits;

use crate::way::Knot;

/// Neighbouring stations are about this part of the arm's length apart, or this many radians.
const STATION_LENGTH: f64 = 0.025;
const STATION_TURN: f64 = 0.2;

/// What ways are wanted for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Task<'a> {
    /// The seam.
    pub seam: &'a Seam,
    /// The arm, with the tool centre point that follows the seam.
    pub sampler: &'a TargetSampler,
    /// What holds at a way's entry and exit.
    pub in_air: &'a CollisionModel,
    /// What holds along the seam, its approach and its retract. By default, the same.
    pub at_work: &'a CollisionModel,
    /// What must hold along the seam. By default, nothing.
    pub levels: &'a [Level],
    /// The length of the approach and of the retract. By default, 0.
    pub approach: f64,
    /// Each joint's limits, of which any may be infinite. By default there are none, and any speed can be held.
    pub rates: &'a [Rate],
    /// The same in full, if motions can be timed. Only ways that hold the seam's speed within them are then found.
    pub limits: Option<&'a Limits>,
    /// A configuration near which the first way is looked for. By default there is none.
    pub home: Option<&'a [f64]>,
}

impl<'a> Task<'a> {
    /// The task with the given fields, and defaults for the rest.
    pub fn new(seam: &'a Seam, sampler: &'a TargetSampler, in_air: &'a CollisionModel) -> Self {
        Self {
            seam,
            sampler,
            in_air,
            at_work: in_air,
            levels: &[],
            approach: 0.0,
            rates: &[],
            limits: None,
            home: None,
        }
    }

    pub(crate) fn arm(&self) -> &'a Arm {
        self.sampler.arm()
    }

    /// The rising distances at which a search looks at the seam. They are its points where those are sparse.
    pub(crate) fn stations(&self) -> Vec<f64> {
        let (mut stations, mut passed) = (vec![0.0], 0.0);
        for (index, ends) in self.seam.distances().windows(2).enumerate() {
            let size = ((ends[1] - ends[0]) / (STATION_LENGTH * self.arm().length()))
                .max(self.seam.turn_after(index) / STATION_TURN);
            if passed > 0.0 && passed + size > 1.0 {
                stations.push(ends[0]);
                passed = 0.0;
            }
            // No arm follows a straight piece that needs so many.
            let count = size.ceil().min(1e4);
            stations
                .extend((1..count as usize).map(|step| ends[0] + (ends[1] - ends[0]) * step as f64 / count));
            passed += size;
        }
        stations.push(self.seam.length());
        stations
    }

    /// How far `joint` can move while the tool goes `length` along the seam.
    pub(crate) fn stride(&self, joint: usize, length: f64) -> f64 {
        let limits = self.seam.speed.zip(self.rates.get(joint));
        limits.map_or(f64::INFINITY, |(speed, rate)| rate.velocity * length / speed)
    }

    /// What holds the tool's speed down most on the segments between `knots`, if anything does.
    pub(crate) fn bottleneck(&self, knots: &[Knot]) -> Option<Bottleneck> {
        let joints = knots.windows(2).enumerate().flat_map(|(segment, ends)| {
            self.rates.iter().enumerate().map(move |(joint, rate)| {
                let change = (ends[1].config[joint] - ends[0].config[joint]).abs();
                Bottleneck { segment, joint, speed: rate.velocity * ends[0].span_to(&ends[1]) / change }
            })
        });
        joints.min_by(|a, b| a.speed.total_cmp(&b.speed))
    }

    /// Roughly the seconds of a straight move, or its length if there are no rates.
    pub(crate) fn air_time(&self, from: &[f64], to: &[f64]) -> f64 {
        let seconds = |joint: usize| {
            let travel = (to[joint] - from[joint]).abs();
            self.rate(joint).map_or(travel, |rate| rate.seconds(travel))
        };
        // A smooth maximum, so that a joint that is nearly the slowest counts too.
        (0..from.len()).map(|joint| seconds(joint).powi(4)).sum::<f64>().sqrt().sqrt()
    }

    /// How far each joint gets in a short move, as a share of the quickest one's way.
    pub(crate) fn mobility(&self) -> Vec<f64> {
        let reach =
            |joint| self.rate(joint).map_or(1.0, |rate| rate.velocity.min(rate.acceleration / 4.0).min(1.0));
        (0..self.arm().dof()).map(|joint| reach(joint).max(0.05)).collect()
    }

    fn rate(&self, joint: usize) -> Option<&Rate> {
        self.rates.get(joint).filter(|rate| rate.velocity.is_finite())
    }
}

/// The joint that reaches its velocity limit first, where, and at what speed of the tool.
#[derive(Clone, Copy)]
pub(crate) struct Bottleneck {
    pub segment: usize,
    pub joint: usize,
    pub speed: f64,
}
