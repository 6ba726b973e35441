//! Decides whether one patch, swept between two placements, keeps a margin from a surface.
//!
//! A plane that parts the patch's hull from one triangle usually parts it from the triangle's
//! neighbours too, so each plane found is tried on eight boxes or triangles at a time.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use glam::{DAffine3, DVec3, Vec3A};

use crate::aabb::Aabb;
use crate::boundary::Culprits;
use crate::bvh::{Child, Node};
use crate::gjk::{self, Plane, furthest};
use crate::lanes::{LANES, Points8, Wide, WideBox, bits, lanes_of, take_least};
use crate::obstacle::Obstacle;
use crate::patch::{Hull, Patch};
use crate::primitive::Primitive;
use crate::surface::Surface;
use crate::sweep::Sweep;
use crate::triangles::TriangleBlock;

const KEPT_PLANES: usize = 6;
/// Obstacles that an exact search follows into a hull, before it calls the hull loose.
const DESCENTS: u32 = 8;

/// Something within the margin.
#[derive(Clone, Copy)]
pub(crate) struct Hit<'m> {
    /// The numbers of the moving body's name and of the other's.
    pub names: [u32; 2],
    /// In the surface's frame.
    pub point: DVec3,
    /// `None` if one body is inside the other.
    pub culprits: Option<Culprits<'m>>,
}

/// Why a search did not prove its patch free.
pub(crate) enum Finding<'m> {
    Hit(Hit<'m>),
    /// The patch's hull comes too near, and its parts would be better searched one by one.
    LooseHull,
}

/// One patch's search through one surface.
pub(crate) struct Search<'a, 'm> {
    surface: &'m Surface,
    sweep: &'a Sweep,
    patch: &'m Patch,
    /// Pairs of names to pass over.
    ignored: &'a [[u32; 2]],
    descents_left: u32,
    /// The gap to keep, with the sag.
    margin: f32,
    /// The swept patch and its margin lie within this box, this ball, and behind each of these planes.
    bounds: Aabb,
    centre: Vec3A,
    radius: f32,
    planes: [(Vec3A, f32); KEPT_PLANES],
    planes_found: usize,
    pub ticks: u32,
}

impl<'a, 'm> Search<'a, 'm> {
    #[inline(always)]
    pub fn new(
        surface: &'m Surface,
        sweep: &'a Sweep,
        patch: &'m Patch,
        ignored: &'a [[u32; 2]],
        exact: bool,
    ) -> Self {
        let margin = sweep.margin + sweep.sag_of(patch);
        let (centre, radius, bounds) = sweep.around(patch, margin);
        Self {
            surface,
            sweep,
            patch,
            ignored,
            descents_left: if exact { DESCENTS } else { 0 },
            margin,
            bounds,
            centre,
            radius,
            planes: [(Vec3A::ZERO, 0.0); KEPT_PLANES],
            planes_found: 0,
            ticks: 2,
        }
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S) -> Option<Finding<'m>> {
        let surface = self.surface;
        if surface.primitives.lanes != 0
            && let Some(hit) = among_primitives(simd, self, &surface.primitives)
        {
            return Some(hit);
        }
        among_triangles(simd, self, &surface.triangles)
    }

    #[inline(always)]
    fn planes(&self) -> &[(Vec3A, f32)] {
        &self.planes[..self.planes_found.min(KEPT_PLANES)]
    }

    /// The children of `node` that the swept patch may reach, and their squared distances from its centre.
    #[inline(always)]
    fn near_children<S: Simd, Leaf>(&mut self, simd: S, node: &Node<Leaf>) -> (u8, f32x8<S>) {
        self.ticks += 1;
        let boxes = node.boxes(simd);
        let distances = boxes.distance_squared(Wide::splat(simd, self.centre));
        let in_ball = bits(distances.simd_le(self.radius * self.radius));
        let lanes = node.lanes & in_ball & boxes.overlaps(WideBox::splat(simd, self.bounds));
        (if lanes == 0 { 0 } else { lanes & self.behind_planes(boxes) }, distances)
    }

    /// The boxes that no plane parts from the swept patch.
    #[inline(always)]
    fn behind_planes<S: Simd>(&self, boxes: WideBox<S>) -> u8 {
        let mut lanes = u8::MAX;
        for &(normal, offset) in self.planes() {
            lanes &= bits(boxes.least_along(normal).simd_le(offset));
        }
        lanes
    }

    #[inline(always)]
    fn name_of(&self, obstacle: Obstacle) -> u32 {
        match obstacle {
            Obstacle::Triangle(block, lane) => self.surface.name_of_triangle(block.ids[lane]),
            Obstacle::Solid(solid) => solid.name,
        }
    }

    #[inline(always)]
    fn ignores(&self, patch: &Patch, obstacle: Obstacle) -> bool {
        !self.ignored.is_empty()
            && patch.name.is_some_and(|name| self.ignored.contains(&[name, self.name_of(obstacle)]))
    }

    /// Tests the patch against one obstacle, and keeps the plane that parts them.
    #[inline(always)]
    fn against<S: Simd>(&mut self, simd: S, obstacle: Obstacle<'m>) -> Option<Finding<'m>> {
        if self.ignores(self.patch, obstacle) {
            return None;
        }
        match plane_between(simd, self, self.patch, obstacle) {
            Some(plane) => {
                self.planes[self.planes_found % KEPT_PLANES] =
                    (plane.normal.as_vec3a(), plane.offset as f32 + self.margin);
                self.planes_found += 1;
                None
            }
            None if self.descents_left == 0 && self.patch.sole_name().is_none() => Some(Finding::LooseHull),
            None => {
                self.descents_left = self.descents_left.saturating_sub(1);
                within_hull(simd, self, self.patch, obstacle)
            }
        }
    }
}

#[simd]
fn among_primitives<'m, S: Simd>(
    simd: S,
    search: &mut Search<'_, 'm>,
    node: &'m Node<Primitive>,
) -> Option<Finding<'m>> {
    for lane in lanes_of(search.near_children(simd, node).0) {
        let centre = search.centre.as_dvec3();
        let hit = match node.child(lane) {
            Child::Node(node) => among_primitives(simd, search, node),
            Child::Leaf(solid) if solid.closest_to(centre).distance(centre) > search.radius.into() => None,
            Child::Leaf(solid) => search.against(simd, Obstacle::Solid(solid)),
        };
        if hit.is_some() {
            return hit;
        }
    }
    None
}

#[simd]
fn among_triangles<'m, S: Simd>(
    simd: S,
    search: &mut Search<'_, 'm>,
    node: &'m Node<TriangleBlock>,
) -> Option<Finding<'m>> {
    // The nearest first: it is the likeliest to hit, and its planes clear the most of the rest.
    let (mut lanes, distances) = search.near_children(simd, node);
    while let Some(lane) = take_least(simd, distances, &mut lanes) {
        let known = search.planes_found;
        let hit = match node.child(lane) {
            Child::Node(node) => among_triangles(simd, search, node),
            Child::Leaf(block) => in_block(simd, search, block),
        };
        if hit.is_some() {
            return hit;
        }
        if search.planes_found > known {
            lanes &= search.behind_planes(node.boxes(simd));
        }
    }
    None
}

#[inline(always)]
fn in_block<'m, S: Simd>(
    simd: S,
    search: &mut Search<'_, 'm>,
    block: &'m TriangleBlock,
) -> Option<Finding<'m>> {
    search.ticks += 1;
    let triangles = block.load(simd);
    let mut lanes =
        block.lanes & triangles.bounds().overlaps(WideBox::splat(simd, search.bounds.grown(block.rounding)));
    for &(normal, offset) in search.planes() {
        lanes &= bits(triangles.least_along(normal).simd_le(offset + block.rounding));
    }
    if lanes == 0 {
        return None;
    }
    search.ticks += 2;
    let (distances, radius) =
        (triangles.distance_squared(Wide::splat(simd, search.centre)), search.radius + block.rounding);
    lanes &= bits(distances.simd_le(radius * radius));
    while let Some(lane) = take_least(simd, distances, &mut lanes) {
        let known = search.planes_found;
        if let Some(hit) = search.against(simd, Obstacle::Triangle(block, lane)) {
            return Some(hit);
        }
        if search.planes_found > known {
            let (normal, offset) = search.planes[known % KEPT_PLANES];
            lanes &= bits(triangles.least_along(normal).simd_le(offset + block.rounding));
        }
    }
    None
}

/// Follows an obstacle that is too near the hull of `patch` down to the patch's real pieces.
#[simd]
fn within_hull<'m, S: Simd>(
    simd: S,
    search: &mut Search<'_, 'm>,
    patch: &'m Patch,
    obstacle: Obstacle<'m>,
) -> Option<Finding<'m>> {
    let sweep = search.sweep;
    if let Some(name) = patch.sole_name() {
        let point = obstacle.closest_to(sweep.ends[0].transform_point3(patch.centre.as_dvec3()));
        return Some(Finding::Hit(Hit {
            names: [name, search.name_of(obstacle)],
            point,
            culprits: Some(Culprits { piece: patch, obstacle }),
        }));
    }
    search.ticks += 3;
    let parts = patch.parts();
    let from = parts.centres.load(simd).transformed(&sweep.rounded_ends[0]);
    let half_step =
        (parts.centres.load(simd).transformed(&sweep.rounded_ends[1]) - from) * f32x8::splat(simd, 0.5);
    let middles = from + half_step;
    let distances = match obstacle {
        Obstacle::Triangle(block, lane) => block.splat(simd, lane).distance_squared(middles).sqrt(),
        Obstacle::Solid(solid) => f32x8::from_fn(simd, |lane| {
            let middle = Vec3A::new(middles.x[lane], middles.y[lane], middles.z[lane]).as_dvec3();
            solid.closest_to(middle).distance(middle) as f32
        }),
    };
    let gaps = distances - f32x8::load_array_ref(simd, &parts.radii) - half_step.length_squared().sqrt();
    // The spheres know only the first two placements.
    let near = bits(gaps.simd_le(search.margin + obstacle.rounding()));
    let mut lanes = parts.lanes & if sweep.across.is_some() { u8::MAX } else { near };
    while let Some(lane) = take_least(simd, gaps, &mut lanes) {
        let part = &parts.patches[lane];
        if !search.ignores(part, obstacle)
            && plane_between(simd, search, part, obstacle).is_none()
            && let Some(hit) = within_hull(simd, search, part, obstacle)
        {
            return Some(hit);
        }
    }
    None
}

#[simd]
fn plane_between<'m, S: Simd>(
    simd: S,
    search: &mut Search<'_, 'm>,
    patch: &'m Patch,
    obstacle: Obstacle<'m>,
) -> Option<Plane> {
    let (sweep, hull) = (search.sweep, patch.hull());
    let local_centre = patch.centre.as_dvec3();
    let centre =
        (sweep.ends[0].transform_point3(local_centre) + sweep.ends[1].transform_point3(local_centre)) / 2.0;
    search.ticks += 2;
    gjk::separate(
        obstacle.closest_to(centre) - centre,
        f64::from(search.margin + obstacle.rounding()),
        #[inline(always)]
        |normal| {
            search.ticks += 3;
            let mut ours = hull_support(simd, hull, &sweep.ends[0], normal);
            if sweep.moving {
                ours = furthest(normal, ours, hull_support(simd, hull, &sweep.ends[1], normal));
            }
            if let Some([third, fourth]) = &sweep.across {
                ours = furthest(normal, ours, hull_support(simd, hull, third, normal));
                ours = furthest(normal, ours, hull_support(simd, hull, fourth, normal));
            }
            (ours, obstacle.support(-normal))
        },
    )
}

#[inline(always)]
pub(crate) fn hull_support<S: Simd>(simd: S, hull: &Hull, pose: &DAffine3, direction: DVec3) -> DVec3 {
    let local = pose.matrix3.transpose() * direction;
    pose.transform_point3(match hull {
        Hull::Solid(solid) => solid.support(local),
        Hull::Points(blocks) => points_support(simd, blocks, local.as_vec3a()).as_dvec3(),
    })
}

#[inline(always)]
fn points_support<S: Simd>(simd: S, blocks: &[Points8], direction: Vec3A) -> Vec3A {
    let mut best = blocks[0].load(simd).along(direction);
    let (mut best_block, mut block) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
    for points in &blocks[1..] {
        let heights = points.load(simd).along(direction);
        block += 1.0;
        best_block = heights.simd_gt(best).select(block, best_block);
        best = best.max(heights);
    }
    let lane = bits(best.simd_ge(best.reduce_max())).trailing_zeros() as usize % LANES;
    blocks[best_block[lane] as usize].get(lane)
}
