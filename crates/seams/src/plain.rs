//! What makes a way *plain*: a controller's linear moves can follow it.
//!
//! Its knots have room around them and keep away from limits and singularities, and a positioner rests all along it. A seam
//! gets other ways only if no plain one is found.

use mgp_cspace::Config;
use mgp_kinematics::{Arm, JointKind, Target};

use crate::Task;
use crate::walker::Walker;
use crate::way::Knot;

/// How far a plain way's knots keep from the joints' limits, in radians or metres.
pub(crate) const INSET: f64 = 0.003;
/// The least [`dexterity`] of its stations.
const LEAST_DEXTERITY: f64 = 0.08;
/// The share of the tilt that a positioner's place may use up. The rest is for getting round obstacles.
const TILT_SHARE: f64 = 0.5;

impl Task<'_> {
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
        let arm = self.task.arm();
        self.is_plain && !arm.carries_part() && dexterity(arm, config) < LEAST_DEXTERITY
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

/// 0 at a singularity of the turning joints that carry the tool or the part, and about 0.5 far from one. A rail
/// would hide a stretched arm.
pub(crate) fn dexterity(arm: &Arm, config: &[f64]) -> f64 {
    let carried = if arm.carries_part() { arm.part_frame() } else { arm.tool_frame() };
    let (twists, per_length) = (arm.jacobian(config), 3.0 / arm.length());
    let mut joints = arm.variables_between(carried, 0);
    joints.retain(|&joint| arm.kind(joint) == JointKind::Revolute);
    if joints.len() < 6 {
        return 1.0;
    }
    let (mut basis, mut least) = (Vec::<Config>::new(), f64::INFINITY);
    for row in 0..6 {
        let entry = |&joint: &usize| {
            if row < 3 { twists[joint].angular[row] } else { twists[joint].linear[row - 3] * per_length }
        };
        least = least.min(crate::basis::extend(&mut basis, joints.iter().map(entry).collect()));
    }
    least
}
