//! Measures how nearly a configuration meets a seam, and bounds how that can change along a curve.

use mgp_kinematics::{Arm, DAffine3, DVec3, Level, MotionBound, Seam, Target, chord};

use crate::Curve;

/// A search for the best match ends at one that uses less than this share of the tolerances.
const GOOD_MATCH: f64 = 0.75;
const SECTIONS: usize = 16;

/// What a seam asks of the tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// To stay within the tolerance of the line.
    Position,
    /// To keep the orientation, within the tilt.
    Orientation,
    /// To keep the [`Level`] with this index.
    Level(usize),
}

/// Proves that motions keep to a seam. It says nothing of collisions or joint limits.
#[derive(Clone, Debug)]
pub struct Gauge<'a> {
    pub(crate) arm: &'a Arm,
    pub(crate) seam: &'a Seam,
    pub(crate) tolerance: f64,
    /// The angle that the orientation may be off, beyond the tilt.
    angle: f64,
    tool: MotionBound,
    levels: Vec<(Level, MotionBound)>,
}

/// For each rule, a distance: in metres for the position, and otherwise between the tips of unit vectors. A
/// distance is convex along chords, so it is bounded by its ends and the sags.
pub(crate) type Misses = Vec<f64>;

impl<'a> Gauge<'a> {
    /// The gauge for `arm` on `seam`, along which it must keep `levels`.
    pub fn new(arm: &'a Arm, seam: &'a Seam, levels: &[Level]) -> Self {
        let tool = MotionBound::new(arm, arm.tool_frame(), &[arm.tcp().translation], arm.part_frame());
        let bounded =
            |level: &Level| (*level, MotionBound::new(arm, level.carrier(arm).0, &[DVec3::ZERO], 0));
        let levels = levels.iter().map(bounded).collect();
        Self { arm, seam, tolerance: seam.tolerance, angle: Seam::ANGLE_TOLERANCE, tool, levels }
    }

    /// The same with only a `share` of the tolerances of position and orientation.
    pub fn narrowed(self, share: f64) -> Self {
        Self { tolerance: self.tolerance * share, angle: self.angle * share, ..self }
    }

    /// The same for a motion that the tool may miss by `distance` and `angle`, and whose levels may be off by `lean`,
    /// if that leaves any tolerance.
    pub fn leaving_room(&self, distance: f64, angle: f64, lean: f64) -> Option<Self> {
        let mut gauge =
            Self { tolerance: self.tolerance - distance, angle: self.angle - angle, ..self.clone() };
        gauge.levels.iter_mut().for_each(|(level, _)| level.within -= lean);
        (gauge.tolerance > 0.0 && gauge.angle > 0.0).then_some(gauge)
    }

    /// Whether a turn about the tool's own axis leaves it on the seam.
    pub fn leaves_spin_free(&self) -> bool {
        !matches!(self.seam.points()[0], Target::Pose(_))
    }

    /// The distance along the seam, within `span`, that `config` meets best.
    pub fn locate(&self, config: &[f64], span: [f64; 2]) -> f64 {
        let (tool, low, high) = (self.arm.tool_pose(config), span[0].min(span[1]), span[0].max(span[1]));
        let mut knots = vec![low];
        knots.extend(self.points_within([low, high]));
        knots.push(high);
        let matches = knots.windows(2).map(|ends| self.best_match(&tool, [ends[0], ends[1]]));
        let rated = matches.map(|distance| (self.strain(&tool, distance), distance));
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(low, |best| best.1)
    }

    /// The distances of the seam's points that lie strictly within `span`, in its order.
    pub(crate) fn points_within(&self, [start, end]: [f64; 2]) -> Vec<f64> {
        let all = self.seam.distances();
        let first = all.partition_point(|&known| known <= start.min(end));
        let mut within = all[first..first.max(all.partition_point(|&known| known < start.max(end)))].to_vec();
        if end < start {
            within.reverse();
        }
        within
    }

    /// The distance that `tool` meets best, within a `span` in which the seam is straight.
    pub(crate) fn best_match(&self, tool: &DAffine3, [start, end]: [f64; 2]) -> f64 {
        let [from, to] = [start, end].map(|distance| self.seam.target_at(distance).position());
        let guess = start + (end - start) * nearest_fraction(from, to, tool.translation);
        let (off, turned) = self.seam.target_at(guess).miss(tool);
        if off / self.tolerance >= turned / self.angle {
            return guess;
        }
        let around =
            [-1.0, 1.0].map(|side| (guess + side * self.tolerance).clamp(start.min(end), start.max(end)));
        least(|distance| self.strain(tool, distance), guess, around).0
    }

    /// The share of the tolerances that `tool` needs to meet the seam at `distance`.
    pub(crate) fn strain(&self, tool: &DAffine3, distance: f64) -> f64 {
        self.strain_on(&self.seam.target_at(distance), tool)
    }

    pub(crate) fn strain_on(&self, target: &Target, tool: &DAffine3) -> f64 {
        let (off, turned) = target.miss(tool);
        (off / self.tolerance).max(turned / self.angle)
    }

    pub(crate) fn rule(index: usize) -> Rule {
        [Rule::Position, Rule::Orientation].get(index).copied().unwrap_or_else(|| Rule::Level(index - 2))
    }

    pub(crate) fn allowed(&self) -> Misses {
        let levels = self.levels.iter().map(|(level, _)| chord(level.within));
        [self.tolerance, chord(self.tilt() + self.angle)].into_iter().chain(levels).collect()
    }

    /// `tool` is the pose of `config`.
    pub(crate) fn misses(&self, config: &[f64], tool: &DAffine3, distance: f64) -> Misses {
        let target = self.seam.target_at(distance);
        let off = target.position().distance(tool.translation);
        let lean = match target {
            Target::Axis { direction, .. } => direction.distance(tool.matrix3.z_axis),
            _ => chord(target.miss(tool).1),
        };
        let levels = self.levels.iter().map(|(level, _)| chord(level.lean(self.arm, config)));
        [off, lean].into_iter().chain(levels).collect()
    }

    /// How far the tool can stray from its chords over all of `curve`, and what its tube adds. A part of the
    /// curve strays by the square of its share of the first.
    pub(crate) fn sags(&self, curve: &Curve) -> [Misses; 2] {
        let [rates, bends] = curve.rates();
        let turn = |bound: &MotionBound, step: &[f64]| (8.0 * bound.sag_per_metre(step)).sqrt();
        let turning = || std::iter::once(&self.tool).chain(self.levels.iter().map(|(_, bound)| bound));
        let is_turned = |index: usize| f64::from(index > 0 || self.has_orientation());
        let mut sags = vec![self.tool.sag(&rates) + self.tool.travel(&bends) / 8.0];
        let turned = turning().map(|bound| bound.sag_per_metre(&rates) + turn(bound, &bends) / 8.0);
        sags.extend(turned.enumerate().map(|(index, sag)| sag * is_turned(index)));
        let mut tube = vec![0.0; sags.len()];
        if !curve.radii.is_empty() {
            tube = vec![self.tool.travel(curve.radii)];
            tube.extend(
                turning().enumerate().map(|(index, bound)| turn(bound, curve.radii) * is_turned(index)),
            );
        }
        [sags, tube]
    }

    /// How far the seam's own orientation strays from its chord, over a `span` in which the seam is straight.
    pub(crate) fn own_sag(&self, [start, end]: [f64; 2]) -> f64 {
        let all = self.seam.distances();
        let index = all.partition_point(|&known| known <= start.min(end)).clamp(1, all.len() - 1) - 1;
        (self.seam.turn_after(index) * (end - start) / (all[index + 1] - all[index])).powi(2) / 8.0
    }

    fn has_orientation(&self) -> bool {
        !matches!(self.seam.points()[0], Target::Point(_))
    }

    fn tilt(&self) -> f64 {
        if matches!(self.seam.points()[0], Target::Axis { .. }) { self.seam.tilt } else { 0.0 }
    }
}

/// How far from `from` to `to` the point is that is nearest to `point`.
pub(crate) fn nearest_fraction(from: DVec3, to: DVec3, point: DVec3) -> f64 {
    ((point - from).dot(to - from) / from.distance_squared(to).max(1e-30)).clamp(0.0, 1.0)
}

/// Where a convex `strain` is least within `range`, and its value there, or else the first good match from `guess` on.
pub(crate) fn least(strain: impl Fn(f64) -> f64, guess: f64, [mut low, mut high]: [f64; 2]) -> (f64, f64) {
    let mut best = (guess, strain(guess));
    for _ in 0..SECTIONS {
        if best.1 < GOOD_MATCH {
            break;
        }
        let is_below = best.0 - low > high - best.0;
        let place = best.0 + 0.382 * (if is_below { low } else { high } - best.0);
        let value = strain(place);
        if value < best.1 {
            *(if is_below { &mut high } else { &mut low }) = best.0;
            best = (place, value);
        } else {
            *(if is_below { &mut low } else { &mut high }) = place;
        }
    }
    best
}
