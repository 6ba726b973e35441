//! A guess at whether two arms meet, from the balls around their patches, and from their hulls where the balls only graze.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f32x8};
use fearless_simd_macros::simd;
use glam::{Affine3A, DVec3};

use super::capsule::Capsule;
use super::link::{Gaps, Member};
use super::swept::Swept;
use crate::gjk::{furthest, separate};
use crate::lanes::{bits, take_least};
use crate::narrow::hull_support;
use crate::patch::Patch;

/// The levels of each link's tree of patches that are looked at.
const LEVELS: u8 = 2;
/// Balls that overlap by this part of their radii hold patches that meet, with hardly an exception.
const DEEP: f32 = 0.7;

#[derive(Clone, Copy)]
struct Side<'a> {
    patch: &'a Patch,
    ends: &'a [Affine3A; 2],
    levels_left: u8,
}

impl Side<'_> {
    /// The radius that dividing it would reduce.
    #[inline(always)]
    fn looseness(&self) -> f32 {
        if self.levels_left == 0 || self.patch.sole_name().is_some() && self.levels_left < LEVELS {
            0.0
        } else {
            self.patch.radius
        }
    }

    #[inline(always)]
    fn middle(&self) -> DVec3 {
        let capsule = Capsule::around(self.patch, self.ends);
        capsule.from.midpoint(capsule.to).as_dvec3()
    }

    #[inline(always)]
    fn support<S: Simd>(&self, simd: S, direction: DVec3) -> DVec3 {
        let at_start = hull_support(simd, self.patch.hull(), &self.ends[0].as_daffine3(), direction);
        if self.ends[0] == self.ends[1] {
            return at_start;
        }
        furthest(
            direction,
            at_start,
            hull_support(simd, self.patch.hull(), &self.ends[1].as_daffine3(), direction),
        )
    }
}

#[simd]
pub(super) fn may_meet<S: Simd>(simd: S, members: [&Member; 2], gaps: &Gaps, [a, b]: [&Swept; 2]) -> bool {
    for ours in &a.strokes {
        for theirs in b.strokes.iter().filter(|theirs| ours.bounds.grown(gaps.widest).overlaps(theirs.bounds))
        {
            // The tools' ends meet most often.
            for (first, our_link) in ours.links.iter().enumerate().rev() {
                let reach = our_link.bounds.grown(gaps.widest);
                if !reach.overlaps(theirs.bounds) {
                    continue;
                }
                for (second, their_link) in theirs.links.iter().enumerate().rev() {
                    if reach.overlaps(their_link.bounds)
                        && let Some(gap) = gaps.of_links[first][second]
                    {
                        let side = |arm: usize, link: usize, ends| Side {
                            patch: &members[arm].links[link].patches,
                            ends,
                            levels_left: LEVELS,
                        };
                        if touch(
                            simd,
                            side(0, first, &our_link.ends),
                            side(1, second, &their_link.ends),
                            gap as f32,
                        ) {
                            return true;
                        }
                    }
                }
            }
        }
    }
    false
}

#[simd]
fn touch<'a, S: Simd>(simd: S, first: Side<'a>, second: Side<'a>, gap: f32) -> bool {
    let (divided, whole) =
        if first.looseness() >= second.looseness() { (first, second) } else { (second, first) };
    let parts = divided.patch.parts();
    let gaps: f32x8<S> = Capsule::around(whole.patch, whole.ends).gaps(simd, parts, divided.ends);
    let (mut near, mut is_tested) = (parts.lanes & bits(gaps.simd_le(gap)), false);
    while let Some(lane) = take_least(simd, gaps, &mut near) {
        let part = Side { patch: &parts.patches[lane], levels_left: divided.levels_left - 1, ..divided };
        let touches = if part.looseness().max(whole.looseness()) > 0.0 {
            touch(simd, part, whole, gap)
        } else {
            let depth = (gap - gaps[lane]) / (part.patch.radius + whole.patch.radius);
            depth > DEEP || !are_parted(simd, &part, &whole, gap)
        };
        if touches {
            return true;
        }
        // After a false alarm, one plane may spare all the others.
        if near != 0 && !is_tested && whole.levels_left < LEVELS && divided.levels_left < LEVELS {
            is_tested = true;
            if are_parted(simd, &divided, &whole, gap) {
                break;
            }
        }
    }
    false
}

#[inline(always)]
fn are_parted<S: Simd>(simd: S, first: &Side, second: &Side, gap: f32) -> bool {
    let plane = separate(
        second.middle() - first.middle(),
        gap.into(),
        #[inline(always)]
        |normal| (first.support(simd, normal), second.support(simd, -normal)),
    );
    plane.is_some()
}
