//! Where a body is during a span of a segment.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{Affine3A, DAffine3, Vec3A};

use crate::aabb::Aabb;
use crate::cluster::Pair;
use crate::patch::{Parts, Patch};

/// How far a curve strays from the parabola through its ends and its middle, for each unit of its third
/// derivative, if each half takes unit time. It is 1 / (9 √3), rounded up.
const STRAY_PER_JERK: f64 = 0.0642;

/// A body's two placements in a surface's frame. Between them, it stays within its sag of their hull.
pub(crate) struct Sweep {
    pub ends: [DAffine3; 2],
    pub rounded_ends: [Affine3A; 2],
    pub moving: bool,
    /// Two more placements that the hull takes in, if two joints move independently.
    pub across: Option<[DAffine3; 2]>,
    /// The gap to keep. It allows for the rounding of the body's points.
    pub margin: f32,
    sag: Sag,
    /// A closer bound, if the span is half of a longer one.
    pub bow: Option<Bow>,
}

impl Sweep {
    /// `extent` bounds the body's distance from its own origin.
    #[inline(always)]
    pub fn new(from: DAffine3, to: DAffine3, margin: f64, sag: Sag, extent: f32) -> Self {
        let rounded_ends = [rounded(&from), rounded(&to)];
        let places = Aabb::around([rounded_ends[0].translation, rounded_ends[1].translation]).grown(extent);
        Self {
            ends: [from, to],
            rounded_ends,
            moving: true,
            across: None,
            margin: margin as f32 + places.rounding(),
            sag,
            bow: None,
        }
    }

    /// Over the hull of four placements.
    pub fn cell([a, b, c, d]: [DAffine3; 4], margin: f64, sag: Sag, extent: f32) -> Self {
        let (first, second) = (Self::new(a, b, margin, sag, extent), Self::new(c, d, margin, sag, extent));
        Self { across: Some([c, d]), margin: first.margin.max(second.margin), ..first }
    }

    /// How far the points of `patch` can stray from their chords.
    #[inline(always)]
    pub fn sag_of(&self, patch: &Patch) -> f32 {
        let sag = self.sag.at(patch.extent);
        let Some(bow) = &self.bow else { return sag };
        let of_centre = bow.height.transform_point3a(patch.centre).length();
        sag.min(of_centre + bow.per_metre * patch.radius + bow.beyond.at(patch.extent))
    }

    #[inline(always)]
    pub fn sags_of<S: Simd>(&self, simd: S, parts: &Parts) -> f32x8<S> {
        let extents = f32x8::load_array_ref(simd, &parts.extents);
        let sags = self.sag.at_each(extents);
        let Some(bow) = &self.bow else { return sags };
        let of_centres = parts.centres.load(simd).transformed(&bow.height).length_squared().sqrt();
        let radii = f32x8::load_array_ref(simd, &parts.radii);
        sags.min(of_centres + radii * bow.per_metre + bow.beyond.at_each(extents))
    }

    /// A ball and a box around the hull of the placements of `patch`, and `margin` beyond it.
    #[inline(always)]
    pub fn around(&self, patch: &Patch, margin: f32) -> (Vec3A, f32, Aabb) {
        let placed = |pose: &Affine3A| {
            let centre = pose.transform_point3a(patch.centre);
            let half = (pose.matrix3.abs() * patch.half).min(Vec3A::splat(patch.radius)) + margin;
            (centre, Aabb { min: centre - half, max: centre + half })
        };
        let ((a, first), (b, second)) = (placed(&self.rounded_ends[0]), placed(&self.rounded_ends[1]));
        let Some(across) = &self.across else {
            return ((a + b) * 0.5, patch.radius + margin + 0.5 * a.distance(b), first.union(second));
        };
        let ((c, third), (d, fourth)) = (placed(&across[0].as_affine3a()), placed(&across[1].as_affine3a()));
        let centre = (a + b + c + d) * 0.25;
        let spread = [a, b, c, d].map(|corner| corner.distance(centre)).into_iter().fold(0.0, f32::max);
        (centre, patch.radius + margin + spread, first.union(second).union(third).union(fourth))
    }

    #[inline(always)]
    pub fn still(pose: DAffine3, margin: f64, extent: f32) -> Self {
        Self { moving: false, ..Self::new(pose, pose, margin, Sag::default(), extent) }
    }
}

/// The parabolas that a body's points follow through three evenly spaced placements. A [`Sag`] allows for the worst
/// pose of the arm, but these are measured, and only what they leave out is bounded.
pub(crate) struct Bow {
    /// Takes a point to the greatest offset of its parabola from the chord of either half.
    height: Affine3A,
    /// The most that this differs between two points a metre apart.
    per_metre: f32,
    beyond: Sag,
}

impl Bow {
    /// `beyond` is how far points can stray from those parabolas.
    #[inline(always)]
    pub fn new([first, middle, last]: [&DAffine3; 3], beyond: Sag) -> Self {
        let matrix3 = (middle.matrix3 - (first.matrix3 + last.matrix3) * 0.5) * 0.25;
        let translation = (middle.translation - (first.translation + last.translation) * 0.5) * 0.25;
        let height = rounded(&DAffine3 { matrix3, translation });
        let [x, y, z] = [height.x_axis, height.y_axis, height.z_axis];
        Self { height, per_metre: (x * x + y * y + z * z).element_sum().sqrt(), beyond }
    }
}

/// How far a body's points can stray from their chords. Those near its origin stray less, which matters
/// for a wrist that carries a large tool.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sag {
    pub most: f32,
    at_origin: f32,
    per_metre: f32,
}

impl Sag {
    /// Over a whole segment along which the configuration changes by `step`.
    pub fn new(pair: &Pair, step: &[f64]) -> Self {
        Self {
            most: rounded_up(pair.motion.sag(step)),
            at_origin: rounded_up(pair.origin_motion.sag(step)),
            per_metre: rounded_up(pair.origin_motion.sag_per_metre(step)),
        }
    }

    /// From the parabolas of a [`Bow`], if the configuration changes by `step` in each half.
    pub fn beyond_bow(pair: &Pair, step: &[f64]) -> Self {
        let ((most, _), (at_origin, per_metre)) = (pair.motion.jerk(step), pair.origin_motion.jerk(step));
        let [most, at_origin, per_metre] = [most, at_origin, per_metre].map(|jerk| STRAY_PER_JERK * jerk);
        Self { most: rounded_up(most), at_origin: rounded_up(at_origin), per_metre: rounded_up(per_metre) }
    }

    /// Of two joints that move independently.
    pub fn plus(self, other: Self) -> Self {
        Self {
            most: self.most + other.most,
            at_origin: self.at_origin + other.at_origin,
            per_metre: self.per_metre + other.per_metre,
        }
    }

    #[inline(always)]
    pub fn times(self, scale: f64) -> Self {
        let scale = scale as f32;
        Self { most: self.most * scale, at_origin: self.at_origin * scale, per_metre: self.per_metre * scale }
    }

    /// Of points within `extent` of the origin.
    #[inline(always)]
    fn at(self, extent: f32) -> f32 {
        self.most.min(self.at_origin + self.per_metre * extent)
    }

    #[inline(always)]
    fn at_each<S: Simd>(self, extents: f32x8<S>) -> f32x8<S> {
        (extents * self.per_metre + self.at_origin).min(self.most)
    }
}

/// glam's own conversion goes through memory, and stalls there.
#[inline(always)]
fn rounded(pose: &DAffine3) -> Affine3A {
    let DAffine3 { matrix3: axes, translation } = pose;
    Affine3A::from_cols(
        axes.x_axis.as_vec3a(),
        axes.y_axis.as_vec3a(),
        axes.z_axis.as_vec3a(),
        translation.as_vec3a(),
    )
}

fn rounded_up(sag: f64) -> f32 {
    (sag * (1.0 + 1e-6)) as f32
}

/// The inverse of a rotation and a translation.
#[inline(always)]
pub(crate) fn rigid_inverse(pose: &DAffine3) -> DAffine3 {
    let matrix3 = pose.matrix3.transpose();
    DAffine3 { matrix3, translation: -(matrix3 * pose.translation) }
}
