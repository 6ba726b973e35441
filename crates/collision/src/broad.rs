//! Tests a whole moving body against a surface: spheres and grids first, then the patches that remain.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use glam::DVec3;

use crate::cluster::Cluster;
use crate::enclosure::find_enclosed;
use crate::grid::Grid;
use crate::lanes::{LANES, Wide, WideBox, bits, lanes_of, take_least};
use crate::narrow::{Finding, Hit, Search};
use crate::patch::{Parts, Patch};
use crate::sweep::Sweep;

/// A bit for each patch two levels down in a body's tree: eight groups of eight.
pub(crate) type PatchSet = u64;
pub(crate) const ALL_PATCHES: PatchSet = u64::MAX;

/// A sweep is worth a search once the sag, and the distance moved, are under these multiples of the
/// patch's radius. Until then, halving the span is cheaper.
const SEARCH_SAG: f32 = 0.25;
const SEARCH_STEP: f32 = 4.0;
/// Under this multiple of the radius, a hull that comes too near is probably hollow, not sagging.
const EXACT_SAG: f32 = 0.01;

/// A moving body and what it must not touch.
pub(crate) struct Opponents<'a, 'm> {
    pub mover: &'m Cluster,
    pub other: &'m Cluster,
    /// Pairs of names to pass over.
    pub ignored: &'a [[u32; 2]],
    /// Counted work, in units of roughly 12 ns.
    pub ticks: &'a mut u64,
}

/// Something too near `patch`. Unless `exact`, too near its hull is enough, and the hit has no true names.
#[simd]
pub(crate) fn search<'m, S: Simd>(
    simd: S,
    pair: &mut Opponents<'_, 'm>,
    sweep: &Sweep,
    patch: &'m Patch,
    exact: bool,
) -> Option<Hit<'m>> {
    let mut whole = Search::new(&pair.other.surface, sweep, patch, pair.ignored, exact);
    let outcome = whole.run(simd);
    *pair.ticks += u64::from(whole.ticks);
    match outcome? {
        Finding::Hit(hit) => Some(hit),
        Finding::LooseHull if exact => {
            patch.parts().patches.iter().find_map(|part| search(simd, pair, sweep, part, true))
        }
        Finding::LooseHull => Some(Hit { names: [0; 2], point: DVec3::ZERO, culprits: None }),
    }
}

/// Something within the margin of one of `patches`, in the one placement of `sweep`.
#[simd]
pub(crate) fn find_hit<'m, S: Simd>(
    simd: S,
    pair: &mut Opponents<'_, 'm>,
    sweep: &Sweep,
    patches: PatchSet,
) -> Option<Hit<'m>> {
    let groups = pair.mover.patches.parts();
    let (mut near_groups, group_gaps) =
        near_lanes(simd, pair, &pair.other.coarse, groups, sweep, groups_of(patches));
    while let Some(group) = take_least(simd, group_gaps, &mut near_groups) {
        let parts = groups.patches[group].parts();
        let (mut near, gaps) =
            near_lanes(simd, pair, &pair.other.fine, parts, sweep, patches.to_le_bytes()[group]);

        while let Some(lane) = take_least(simd, gaps, &mut near) {
            let hit = search(simd, pair, sweep, &parts.patches[lane], true);
            if hit.is_some() {
                return hit;
            }
        }
    }
    None
}

/// Each patch that may be within the margin in the one placement of `sweep`, after the group that holds it.
#[inline(always)]
pub(crate) fn near_patches<'m, S: Simd>(
    simd: S,
    pair: &mut Opponents<'_, 'm>,
    sweep: &Sweep,
) -> Vec<(&'m Patch, &'m Patch)> {
    let (groups, mut near) = (pair.mover.patches.parts(), Vec::new());
    for group in lanes_of(near_lanes(simd, pair, &pair.other.coarse, groups, sweep, u8::MAX).0) {
        let (whole, parts) = (&groups.patches[group], groups.patches[group].parts());
        let lanes = near_lanes(simd, pair, &pair.other.fine, parts, sweep, u8::MAX).0;
        near.extend(lanes_of(lanes).map(|lane| (whole, &parts.patches[lane])));
    }
    near
}

/// The patches that a span does not prove free.
#[derive(Clone, Copy, Default)]
pub(crate) struct Unproved {
    pub all: PatchSet,
    /// Those that came too near something, as opposed to moving too far to be worth a search.
    pub suspects: PatchSet,
}

#[simd]
pub(crate) fn unproved<'m, S: Simd>(
    simd: S,
    pair: &mut Opponents<'_, 'm>,
    sweep: &Sweep,
    patches: PatchSet,
) -> Unproved {
    let groups = pair.mover.patches.parts();
    let mut left = Unproved::default();
    for group in lanes_of(near_lanes(simd, pair, &pair.other.coarse, groups, sweep, groups_of(patches)).0) {
        let (whole, wanted) = (&groups.patches[group], patches.to_le_bytes()[group]);
        if sweep.sag_of(whole) > SEARCH_SAG * whole.radius {
            left.all |= PatchSet::from(wanted) << (LANES * group);
            continue;
        }
        let parts = whole.parts();
        for lane in lanes_of(near_lanes(simd, pair, &pair.other.fine, parts, sweep, wanted).0) {
            let (patch, bit) = (&parts.patches[lane], 1 << (LANES * group + lane));
            let size = patch.radius.max(0.25 * whole.radius).max(1e-3);
            let sag = sweep.sag_of(patch);
            if sag >= SEARCH_SAG * size || travel(sweep, patch) >= SEARCH_STEP * size {
                left.all |= bit;
            } else if search(simd, pair, sweep, patch, sag < EXACT_SAG * size).is_some() {
                left.all |= bit;
                left.suspects |= bit;
            }
        }
    }
    left
}

/// The patches that are not proved free over a sweep of four placements. If there are none, neither body is
/// inside the other.
#[simd]
pub(crate) fn unproved_in_cell<'m, S: Simd>(
    simd: S,
    pair: &mut Opponents<'_, 'm>,
    sweep: &Sweep,
) -> PatchSet {
    let (mover, other, mut left) = (pair.mover, pair.other, 0 as PatchSet);
    let is_near = |patch: &Patch| {
        let (centre, radius, bounds) = sweep.around(patch, sweep.margin + sweep.sag_of(patch));
        let tolerance = 0.01 * radius;
        bounds.overlaps(other.surface.bounds)
            && other.surface.distance_bound(simd, centre, tolerance, 1.1 * radius) <= radius
    };
    if is_near(&mover.patches) {
        for (group, whole) in
            mover.patches.parts().patches.iter().enumerate().filter(|(_, whole)| is_near(whole))
        {
            for (lane, patch) in whole.parts().patches.iter().enumerate() {
                left |= PatchSet::from(search(simd, pair, sweep, patch, false).is_some())
                    << (LANES * group + lane);
            }
        }
    }
    if left == 0 && find_enclosed(simd, [mover, other], &sweep.ends[0], &[]).is_some() {
        return ALL_PATCHES;
    }
    left
}

#[inline(always)]
fn travel(sweep: &Sweep, patch: &Patch) -> f32 {
    let [from, to] = &sweep.rounded_ends;
    from.transform_point3a(patch.centre).distance(to.transform_point3a(patch.centre))
}

#[inline(always)]
fn groups_of(patches: PatchSet) -> u8 {
    patches.to_le_bytes().iter().rev().fold(0, |groups, &group| groups << 1 | u8::from(group != 0))
}

/// The `wanted` spheres of `parts` that `grid` does not prove clear, and each one's gap at the start.
#[inline(always)]
fn near_lanes<'m, S: Simd>(
    simd: S,
    pair: &mut Opponents<'_, 'm>,
    grid: &Grid,
    parts: &Parts,
    sweep: &Sweep,
    wanted: u8,
) -> (u8, f32x8<S>) {
    *pair.ticks += 2;
    let surface = &pair.other.surface;
    let sags = sweep.sags_of(simd, parts);
    let reach = f32x8::load_array_ref(simd, &parts.radii) + sags + sweep.margin;
    let bounds = WideBox::splat(simd, surface.bounds);
    let from = parts.centres.load(simd).transformed(&sweep.rounded_ends[0]);
    let mut lanes = wanted & parts.lanes;
    if !sweep.moving {
        lanes &= bits(bounds.distance_squared(from).simd_le(reach * reach));
        if lanes == 0 {
            return (0, reach);
        }
        *pair.ticks += 2;
        let gaps = grid.distances(simd, surface, from, lanes) - reach;
        return (lanes & bits(gaps.simd_le(0.0)), gaps);
    }
    let to = parts.centres.load(simd).transformed(&sweep.rounded_ends[1]);
    let padding = Wide { x: reach, y: reach, z: reach };
    lanes &= bounds.overlaps(WideBox { min: from.min(to) - padding, max: from.max(to) + padding });
    if lanes == 0 {
        return (0, reach);
    }
    *pair.ticks += 5;
    let at_start = grid.distances(simd, surface, from, lanes).max(bounds.distance_squared(from).sqrt());
    let at_end = grid.distances(simd, surface, to, lanes).max(bounds.distance_squared(to).sqrt());
    // An empty ball at each end covers the capsule between them as far as the ball is wider than it.
    let (start_squared, end_squared) = (at_start * at_start - reach * reach, at_end * at_end - reach * reach);
    let covered = start_squared.max(0.0).sqrt() + end_squared.max(0.0).sqrt();
    let clear = bits(at_start.min(at_end).simd_gt(reach))
        & bits(covered.simd_gt((to - from).length_squared().sqrt()));
    (lanes & !clear, at_start - reach)
}
