//! A line that the tool must follow.

use std::f64::consts::PI;

use glam::{DAffine3, DMat3, DVec3};

use crate::{Target, rotation_about};

/// Points that are nearer than this many metres are at one place.
const SAME_PLACE: f64 = 1e-6;
/// Within this many radians of half a turn, rounding would choose which way the tool turns.
const NEARLY_OPPOSITE: f64 = 1e-3;

/// Why points do not make a seam. A number is the index of the point at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SeamError {
    #[error("a seam needs two or more points")]
    TooFewPoints,
    #[error("point {} has a zero direction, or a number that is not finite", .0 + 1)]
    Geometry(usize),
    #[error("point {} is unlike the first: all have a direction, or all an orientation, or all neither", .0 + 1)]
    MixedKinds(usize),
    #[error("point {} is at the same place as the one before it", .0 + 1)]
    RepeatedPoint(usize),
    #[error("point {} is turned by half a turn from the one before it: add a point between them", .0 + 1)]
    OppositeDirections(usize),
}

/// A line for the tool centre point, in the [part frame](crate::Arm::part_frame). From one point to the next
/// the position moves straight and the orientation turns evenly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Seam {
    /// How far the tool centre point may be from the line, in metres.
    pub tolerance: f64,
    /// How far the tool's z axis may lean, in radians, if the points have directions.
    pub tilt: f64,
    /// The tool's speed as the part sees it. `None` is as quick as the limits allow.
    pub speed: Option<f64>,
    /// Whether it may be run from its last point to its first.
    pub reversible: bool,
    /// How much may be left undone at each end, where the tool cannot get there.
    pub trim: f64,
    points: Vec<Target>,
    distances: Vec<f64>,
    /// The axis and the angle from each point's orientation to the next one's.
    turns: Vec<(DVec3, f64)>,
}

impl Seam {
    /// The tolerance of a new seam.
    pub const DEFAULT_TOLERANCE: f64 = 2e-4;
    /// By how many radians any orientation may be off, beyond the tilt.
    pub const ANGLE_TOLERANCE: f64 = 0.5 * PI / 180.0;

    /// The seam through `points`, which are targets of one kind. Their own tilts are dropped, and their
    /// directions are scaled to unit length.
    pub fn new(mut points: Vec<Target>) -> Result<Self, SeamError> {
        if points.len() < 2 {
            return Err(SeamError::TooFewPoints);
        }
        let mut distances = vec![0.0];
        for index in 0..points.len() {
            let is_sound = match &mut points[index] {
                Target::Point(position) => position.is_finite(),
                Target::Axis { position, direction, tilt } => {
                    (*direction, *tilt) = (direction.normalize_or_zero(), 0.0);
                    position.is_finite() && *direction != DVec3::ZERO
                }
                Target::Pose(pose) => pose.is_finite(),
            };
            if !is_sound {
                return Err(SeamError::Geometry(index));
            }
            let Some([from, to]) = points[..=index].last_chunk() else { continue };
            let length = from.position().distance(to.position());
            if std::mem::discriminant(from) != std::mem::discriminant(to) {
                return Err(SeamError::MixedKinds(index));
            } else if length < SAME_PLACE {
                return Err(SeamError::RepeatedPoint(index));
            } else if turn_between(from, to).length() > PI - NEARLY_OPPOSITE {
                return Err(SeamError::OppositeDirections(index));
            }
            distances.push(distances[index - 1] + length);
        }
        let tolerance = Self::DEFAULT_TOLERANCE;
        let turns = turns(&points);
        Ok(Self { tolerance, tilt: 0.0, speed: None, reversible: false, trim: 0.0, points, distances, turns })
    }

    /// Its points, without the tilt.
    pub fn points(&self) -> &[Target] {
        &self.points
    }

    /// How far along it each point is.
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// Its length in metres.
    pub fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    /// The angle by which the orientation turns from point `index` to the next.
    pub fn turn_after(&self, index: usize) -> f64 {
        self.turns[index].1
    }

    /// Where the tool must be at `distance` from the first point, with the tilt. Beyond an end, it is that end.
    pub fn target_at(&self, distance: f64) -> Target {
        let next = self.distances.partition_point(|&known| known <= distance).clamp(1, self.points.len() - 1);
        let (from, to, start) = (&self.points[next - 1], &self.points[next], self.distances[next - 1]);
        let fraction = ((distance - start) / (self.distances[next] - start)).clamp(0.0, 1.0);
        let position = from.position().lerp(to.position(), fraction);
        let (axis, angle) = self.turns[next - 1];
        let turn =
            if angle * fraction == 0.0 { DMat3::IDENTITY } else { rotation_about(axis, angle * fraction) };
        match *from {
            Target::Point(_) => Target::Point(position),
            Target::Axis { direction, .. } => {
                Target::Axis { position, direction: turn * direction, tilt: self.tilt }
            }
            Target::Pose(pose) => {
                Target::Pose(DAffine3::from_mat3_translation(turn * pose.matrix3, position))
            }
        }
    }

    /// The same seam after the rigid motion `motion`.
    pub fn transformed(&self, motion: &DAffine3) -> Self {
        let points: Vec<_> = self.points.iter().map(|point| point.transformed(motion)).collect();
        Self { turns: turns(&points), points, distances: self.distances.clone(), ..*self }
    }
}

fn turns(points: &[Target]) -> Vec<(DVec3, f64)> {
    points.windows(2).map(|ends| turn_between(&ends[0], &ends[1]).normalize_and_length()).collect()
}

/// The least rotation, as a scaled axis, from the orientation of `from` to that of `to`.
fn turn_between(from: &Target, to: &Target) -> DVec3 {
    match *from {
        Target::Point(_) => DVec3::ZERO,
        Target::Axis { direction, .. } => {
            let (x, y) = direction.any_orthonormal_pair();
            to.turn_from(&DAffine3::from_cols(x, y, direction, DVec3::ZERO))
        }
        Target::Pose(pose) => to.turn_from(&pose),
    }
}
