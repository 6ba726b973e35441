//! What makes a way *plain*: a controller's linear moves can follow it.
//!
//! Its knots have room around them and keep away from limits and singularities, and a positioner rests all along it. A seam
//! gets other ways only if no plain one is found.

use mgp_cspace::{Config, distance, interpolate};
use mgp_kinematics::{Arm, JointKind, Target};

use crate::Task;
use crate::basis::add_scaled;
use crate::walker::Walker;
use crate::way::Knot;

/// How far a plain way's knots keep from the joints' limits, in radians or metres.
pub(crate) const INSET: f64 = 0.003;
/// The least [`dexterity`] of its stations.
const LEAST_DEXTERITY: f64 = 0.06;
/// What may be left of that between them, and the radians between the places at which it is looked at.
const DEXTERITY_BETWEEN: f64 = 0.045;
const LOOK_STEP: f64 = 0.08;
/// The radians by which a knot may be pushed aside, for each metre to its nearer neighbour.
const KINK: f64 = 8.0;
/// The range of the most that a joint may move for each metre of the seam. A turn of the seam counts as length too.
const SLOPES: [f64; 2] = [2.5, 16.0];
const METRES_PER_TURN: f64 = 0.3;
/// The share of the tilt that a positioner's place may use up. The rest is for getting round obstacles.
const TILT_SHARE: f64 = 0.8;

/// The metres that an ample way keeps beyond the usual room, and the radians by which its seam turns at least.
pub(crate) const AMPLE_ROOM: f64 = 1e-3;
const WINDING: f64 = 1.5;

/// What a walk asks of its ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standard {
    /// Plain, with more room. Controllers differ most where the tool turns.
    Ample,
    Plain,
    Any,
}

impl Task<'_> {
    /// How far each joint may move between two distances along a plain way, if linear moves are to blend there.
    pub(crate) fn gentle_strides(&self, [from, to]: [f64; 2]) -> impl Fn(usize) -> f64 {
        let (all, [from, to]) = (self.seam.distances(), [from.min(to), from.max(to)]);
        let first = all.partition_point(|&known| known <= from).max(1) - 1;
        let pieces = (first..all.len() - 1).take_while(|&piece| all[piece] < to);
        let turn = |piece: usize| {
            self.seam.turn_after(piece) * (to.min(all[piece + 1]) - from.max(all[piece]))
                / (all[piece + 1] - all[piece])
        };
        let length = to - from + METRES_PER_TURN * pieces.map(turn).sum::<f64>();
        let length = if self.arm().carries_part() { f64::INFINITY } else { length };
        move |joint| length * self.roundable_kink(joint).clamp(SLOPES[0], SLOPES[1])
    }

    /// The change in how far `joint` moves for each metre of the seam that it can round within half the tolerance.
    fn roundable_kink(&self, joint: usize) -> f64 {
        let limits = self.rates.get(joint).zip(self.seam.speed);
        limits.map_or(f64::INFINITY, |(rate, speed)| {
            rate.acceleration * self.seam.tolerance / (2.0 * speed * speed)
        })
    }

    /// Whether the tool turns so much that a way should be ample, and even.
    pub(crate) fn winds(&self) -> bool {
        let turns = (1..self.seam.points().len()).map(|point| self.seam.turn_after(point - 1));
        !self.arm().carries_part() && turns.sum::<f64>() > WINDING
    }

    /// Whether a knot may be pushed `from` its place `to` another, if its nearer neighbour is `span` away.
    pub(crate) fn is_slight_kink(&self, from: &[f64], to: &[f64], span: f64) -> bool {
        let blends = |joint: usize| (to[joint] - from[joint]).abs() <= self.roundable_kink(joint) * span;
        distance(from, to) <= KINK * span && (0..from.len()).all(blends)
    }

    /// The joints that move the part alone.
    pub(crate) fn positioner(&self) -> Vec<usize> {
        let arm = self.arm();
        let mut joints = arm.variables_between(arm.part_frame(), 0);
        let others = arm.variables_between(arm.tool_frame(), 0);
        joints.retain(|joint| !arm.carries_part() && !others.contains(joint));
        joints
    }
}

impl Walker<'_> {
    /// Whether `config` is too near a singularity for this walk.
    pub fn is_too_singular(&self, config: &[f64]) -> bool {
        self.is_less_dexterous(config, LEAST_DEXTERITY)
    }

    /// Whether the segment between two stations is too near one.
    pub fn passes_singularity(&self, from: &[f64], to: &[f64]) -> bool {
        let steps = (distance(from, to) / LOOK_STEP).ceil();
        (1..steps as u32).any(|step| self.is_nearly_singular(&interpolate(from, to, f64::from(step) / steps)))
    }

    /// Whether `config` is too near one even between stations.
    pub fn is_nearly_singular(&self, config: &[f64]) -> bool {
        self.is_less_dexterous(config, DEXTERITY_BETWEEN)
    }

    /// A carried part gets no linear moves anyway.
    fn is_less_dexterous(&self, config: &[f64], least: f64) -> bool {
        self.is_plain && !self.task.arm().carries_part() && dexterity(self.task.arm(), config) < least
    }

    /// `knot`, with a resting positioner moved to where the whole seam is in reach and level. Obstacles are left out.
    pub fn presented(&mut self, mut knot: Knot) -> Option<Knot> {
        if self.resting.is_empty() {
            return Some(knot);
        }
        let (task, mut free) = (self.task, self.projector_with(&[]));
        self.confine(knot.distance, &[], 1.0);
        let own = task.seam.target_at(knot.distance);
        let mut at_rest = knot.config.clone();
        if self.projector.project(&own, &[], &mut at_rest) {
            knot.config = at_rest;
        } else if !free.project(&own, &[], &mut knot.config) {
            return None;
        }
        let mut meet = |distance: f64, config: &mut Config| {
            let (mut target, before) = (task.seam.target_at(distance), config.clone());
            if let Target::Axis { tilt, .. } = &mut target {
                *tilt *= TILT_SHARE;
            }
            self.projector.project(&target, &[], config) || {
                *config = before;
                free.project(&target, &[], config)
            }
        };
        let (stations, mut walked) = (task.stations(), knot.config.clone());
        let (behind, ahead) = stations.split_at(stations.partition_point(|&station| station < knot.distance));
        let back =
            behind.iter().rev().chain(behind.iter().skip(1).filter(|_| knot.distance < task.seam.length()));
        // What a trim takes off need not be met.
        let mut places = back.chain(ahead.iter().filter(|_| knot.distance < task.seam.length()));
        let is_spare = |place: f64| place < task.seam.trim || place > task.seam.length() - task.seam.trim;
        places.all(|&place| meet(place, &mut walked) || is_spare(place)).then_some(())?;
        self.resting.iter().for_each(|&joint| knot.config[joint] = walked[joint]);
        self.projector.project(&own, &[], &mut knot.config).then_some(knot)
    }
}

/// About the least singular value of the Jacobian of the turning joints that carry the tool or the part: 0 at a
/// singularity, and 0.2 far from one. A rail would hide a stretched arm.
pub(crate) fn dexterity(arm: &Arm, config: &[f64]) -> f64 {
    let carried = if arm.carries_part() { arm.part_frame() } else { arm.tool_frame() };
    let (twists, mut joints) = (arm.jacobian(config), arm.variables_between(carried, 0));
    joints.retain(|&joint| arm.kind(joint) == JointKind::Revolute);
    if joints.len() < 6 {
        return 1.0;
    }
    let lever = joints.iter().map(|&joint| twists[joint].linear.length()).fold(1e-9, f64::max);
    let mut products = [[0.0; 6]; 6];
    for &joint in &joints {
        let (linear, angular) = (twists[joint].linear / lever, twists[joint].angular);
        let column = [linear.x, linear.y, linear.z, angular.x, angular.y, angular.z];
        for (row, value) in products.iter_mut().zip(column) {
            add_scaled(row, &column, value);
        }
    }
    // Gauss-Jordan elimination leaves the inverse in its place.
    for index in 0..6 {
        let pivot = std::mem::replace(&mut products[index][index], 1.0);
        if pivot < 1e-12 {
            return 0.0;
        }
        let lead = products[index].map(|value| value / pivot);
        for row in &mut products {
            let factor = std::mem::take(&mut row[index]);
            add_scaled(row, &lead, -factor);
        }
        products[index] = lead;
    }
    (0..6).map(|index| products[index][index]).sum::<f64>().sqrt().recip()
}
