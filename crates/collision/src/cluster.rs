//! Bodies made ready to be tested as one, and pairs of them.

use glam::DVec3;
use mgp_kinematics::{Arm, MotionBound};

use crate::aabb::Aabb;
use crate::grid::Grid;
use crate::patch::Patch;
use crate::primitive::Primitive;
use crate::surface::Surface;
use crate::{Body, Shape};

/// Cells along the longest side of the coarse and of the fine grid.
const OBSTACLE_GRIDS: [u32; 2] = [32, 64];
const LINK_GRIDS: [u32; 2] = [12, 28];
/// Obstacles that are split up by their rules share the memory of this many full grids.
const FULL_OBSTACLE_GRIDS: usize = 8;
/// Patches are cut down to this part of the arm's length.
pub(crate) const FINEST_PATCH: f32 = 0.035;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Robot,
    /// A body of the robot that stands still and counts as an obstacle.
    Fixture,
    Obstacle,
}

/// A cluster before its hierarchies are built.
pub(crate) struct Group<'a> {
    pub role: Role,
    pub frame: usize,
    pub moves: bool,
    /// With the numbers of their names.
    pub bodies: Vec<(&'a Body, u32)>,
    /// Points whose convex hull holds the bodies, if they can be a pair's mover.
    pub outline: Vec<DVec3>,
}

impl<'a> Group<'a> {
    pub fn new(arm: &Arm, role: Role, bodies: Vec<(&'a Body, u32)>) -> Self {
        let frame = bodies[0].0.frame;
        let mut group = Self { role, frame, moves: moves(arm, frame), bodies, outline: Vec::new() };
        if group.can_be_mover() {
            group.outline = group.bodies.iter().flat_map(|&(body, _)| outline_of(body)).collect();
        }
        group
    }

    pub fn can_be_mover(&self) -> bool {
        self.role == Role::Robot || self.moves
    }
}

pub(crate) fn moves(arm: &Arm, frame: usize) -> bool {
    !MotionBound::new(arm, frame, &[DVec3::ZERO], 0).is_still()
}

pub(crate) fn outline_of(body: &Body) -> Vec<DVec3> {
    match &body.shape {
        Shape::Mesh(mesh) => {
            mesh.vertices().iter().map(|&vertex| body.pose.transform_point3(vertex)).collect()
        }
        _ => Primitive::of(body, 0).iter().flat_map(Primitive::corners).collect(),
    }
}

/// How finely the clusters of one model are cut up.
pub(crate) struct Resolution {
    /// Around every place that a mover can get to.
    envelope: Aabb,
    finest: f32,
    crowded: bool,
}

impl Resolution {
    pub fn new<'g, 'a: 'g>(arm: &Arm, groups: impl Iterator<Item = &'g Group<'a>> + Clone) -> Self {
        let envelope = groups.clone().filter(|group| group.can_be_mover()).fold(Aabb::EMPTY, |all, group| {
            let (centre, radius) = MotionBound::new(arm, group.frame, &group.outline, 0).envelope();
            all.union(Aabb::point(centre.as_vec3a()).grown(radius as f32))
        });
        let crowded = groups.filter(|group| group.role != Role::Robot).count() > FULL_OBSTACLE_GRIDS;
        Self { envelope, finest: FINEST_PATCH * arm.length() as f32, crowded }
    }
}

/// Bodies that share a frame and their rules, and so can be tested as one.
pub(crate) struct Cluster {
    pub frame: usize,
    pub is_obstacle: bool,
    /// The number of its first body's name.
    pub name: u32,
    pub has_one_name: bool,
    /// Empty for obstacles that never move.
    pub patches: Patch,
    pub surface: Surface,
    pub coarse: Grid,
    pub fine: Grid,
    /// The bodies' greatest distance from the frame's origin.
    pub extent: f32,
}

impl Cluster {
    pub fn new(group: &Group, &Resolution { envelope, finest, crowded }: &Resolution) -> Self {
        let (is_obstacle, name) = (group.role != Role::Robot, group.bodies[0].1);
        let surface = Surface::new(&group.bodies);
        let surroundings = surface.bounds.grown(0.3 * surface.bounds.size().max_element());
        let region =
            if is_obstacle && group.frame == 0 { surroundings.intersection(envelope) } else { surroundings };
        let [coarse, fine] = if is_obstacle && !crowded { OBSTACLE_GRIDS } else { LINK_GRIDS };
        Self {
            frame: group.frame,
            is_obstacle,
            name,
            has_one_name: group.bodies.iter().all(|&(_, other)| other == name),
            patches: Patch::root(
                if group.can_be_mover() { &group.bodies } else { &[] },
                &group.outline,
                finest,
            ),
            surface,
            coarse: Grid::new(region, coarse),
            fine: Grid::new(region, fine),
            extent: group.outline.iter().map(|point| point.length_squared()).fold(0.0, f64::max).sqrt()
                as f32,
        }
    }
}

/// What a pair must keep to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms {
    /// Between the meshes, so it includes `tolerance`.
    pub clearance: f64,
    /// By how much the true surfaces may be nearer.
    pub tolerance: f64,
    /// Whether it counts as the robot against an obstacle when the smallest gap is measured.
    pub is_measured: bool,
    pub is_work_contact: bool,
}

/// Two clusters that may not touch.
#[derive(Clone)]
pub(crate) struct Pair {
    pub mover: usize,
    pub other: usize,
    pub terms: Terms,
    /// Of the mover, as the other sees it.
    pub motion: MotionBound,
    /// Likewise of the origin of the mover's frame.
    pub origin_motion: MotionBound,
}

impl Pair {
    /// `clusters` are the numbers of those that are built from the two groups.
    pub fn new(arm: &Arm, clusters: [usize; 2], [mover, other]: [&Group; 2], terms: Terms) -> Self {
        Self {
            mover: clusters[0],
            other: clusters[1],
            terms,
            motion: MotionBound::new(arm, mover.frame, &mover.outline, other.frame),
            origin_motion: MotionBound::new(arm, mover.frame, &[DVec3::ZERO], other.frame),
        }
    }
}
