//! Pushes an arm out of contact while its tool stays on a target. A push only steers: nothing is proved by it.

use fearless_simd::dispatch;
use mgp_cspace::Checker;
use mgp_kinematics::{Fence, Projector, Target};

use crate::CollisionModel;
use crate::broad::Opponents;
use crate::checker::{ArmChecker, Margins, TICKS_PER_WORK};
use crate::gaps::gaps_within;
use crate::sweep::rigid_inverse;

const MOST_ROUNDS: usize = 12;
/// A push aims so many metres further than it must, since a fence is only near the truth.
const OVERSHOOT: f64 = 1e-4;
/// The newest fences that are heeded.
const MOST_FENCES: usize = 24;

/// Finds narrow windows of spin, tilt and spare axes that sampling would miss. It belongs to one thread.
pub struct Pusher<'m> {
    model: &'m CollisionModel,
    checker: ArmChecker<'m>,
    ticks: u64,
    /// How often one push may look for contacts.
    pub most_rounds: usize,
}

impl CollisionModel {
    /// Fresh scratch memory for pushing the arm out of contact.
    pub fn pusher(&self) -> Pusher<'_> {
        Pusher {
            model: self,
            checker: ArmChecker::new(self, Margins::PLANNING),
            ticks: 0,
            most_rounds: MOST_ROUNDS,
        }
    }
}

impl Pusher<'_> {
    /// Moves `config` until it meets `target` and is free with `room` metres to spare, and says whether it does.
    ///
    /// Each contact becomes a fence for `projector`. `fences` are those known already, and gets the new ones.
    pub fn push_out(
        &mut self,
        projector: &mut Projector,
        target: &Target,
        room: f64,
        fences: &mut Vec<Fence>,
        config: &mut [f64],
    ) -> bool {
        for _ in 0..self.most_rounds {
            if !projector.project(target, fences, config) {
                return false;
            }
            let Some(found) = self.fences(config, room) else { return true };
            if found.is_empty() {
                return false;
            }
            fences.extend(found);
            fences.drain(..fences.len().saturating_sub(MOST_FENCES));
        }
        false
    }

    /// `None` if `config` is free with `room` to spare. Otherwise fences that would part two bodies that are too
    /// near, with the most broken one last. There are none if one body is wholly inside the other.
    pub fn fences(&mut self, config: &[f64], room: f64) -> Option<Vec<Fence>> {
        self.ask_for(room);
        let pair = &self.model.pairs[self.checker.check_config(config).err()?.pair];
        let [mover, other] = [pair.mover, pair.other].map(|cluster| &*self.model.clusters[cluster]);
        let frames = self.model.arm.frames(config);
        let pose = rigid_inverse(&frames[other.frame]) * frames[mover.frame];
        let margin = pair.terms.clearance + self.checker.margins.sample + OVERSHOOT + 0.25 * room;
        let mut opponents = Opponents { mover, other, ignored: &[], ticks: &mut self.ticks };
        let mut gaps = dispatch!(self.model.level, simd => gaps_within(simd, &mut opponents, &pose, margin));
        gaps.sort_by(|a, b| b.width.total_cmp(&a.width));
        let fences = gaps.iter().map(|gap| {
            let (point, offset) = (
                rigid_inverse(&pose).transform_point3(gap.point),
                gap.away.dot(gap.point) - gap.width + margin,
            );
            Fence::new([mover.frame, other.frame], point, gap.away, offset)
        });
        Some(fences.collect())
    }

    /// Whether the segment is proved free, and has `room` to spare between bodies that many joints move.
    pub fn has_room(&mut self, from: &[f64], to: &[f64], room: f64) -> bool {
        self.ask_for(room);
        self.checker.prove(from, to)
    }

    fn ask_for(&mut self, room: f64) {
        let Margins { proof, sample, .. } = Margins::PLANNING;
        self.checker.margins = Margins { proof: proof + room, sample: sample + room, ..Margins::PLANNING };
        self.checker.room = room;
    }

    /// The work of its collision queries, as [`Checker::work`] counts it.
    pub fn work(&self) -> u64 {
        self.checker.work() + self.ticks / TICKS_PER_WORK
    }
}
