//! Rules that all of an arm's motion keeps beside its joints' limits: a level tool, and coupled ranges.

use glam::DVec3;
use mgp_cspace::{Boundary, Config, Interval, dot, interpolate};

use crate::level::{chord, turn_onto};
use crate::{Arm, JointKind, Level, rotation_about};

/// What a weighted sum may be off by rounding alone.
const ROUNDING: f64 = 1e-10;
/// The radians by which a proof may exceed what it asks of samples, so that halving comes to an end.
const PROOF_ROOM: f64 = 2e-5;
const MOST_STEPS: usize = 12;
const BOUNDARY_HALVINGS: usize = 8;

/// A bound on a weighted sum of the planned joints, such as the third axis of an arm with a rod.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CoupledRange {
    /// One for each planned joint.
    pub weights: Config,
    /// Where the sum must stay.
    pub range: Interval,
}

impl CoupledRange {
    /// A rule with the given fields.
    pub fn new(weights: Config, range: Interval) -> Self {
        Self { weights, range }
    }

    /// The weighted sum of `config`.
    pub fn sum(&self, config: &[f64]) -> f64 {
        dot(&self.weights, config)
    }

    /// Whether the sum is in range everywhere within `radii` of `config`. No radii count as 0.
    pub fn holds(&self, config: &[f64], radii: &[f64]) -> bool {
        let room: f64 = self.weights.iter().zip(radii).map(|(weight, radius)| (weight * radius).abs()).sum();
        let sum = self.sum(config);
        self.range.lower - ROUNDING <= sum - room && sum + room <= self.range.upper + ROUNDING
    }
}

impl Arm {
    /// Whether it has a [level](Self::level) or a [coupled range](Self::coupled_ranges).
    pub fn has_rules(&self) -> bool {
        self.level().is_some() || !self.coupled_ranges().is_empty()
    }

    /// The first coupled range that `config` leaves.
    pub fn broken_range(&self, config: &[f64]) -> Option<&CoupledRange> {
        self.coupled_ranges().iter().find(|coupled| !coupled.holds(config, &[]))
    }

    /// A fraction of the way at which the segment, or the tube of `radii` around it, leans more than `slack`
    /// radians beyond the [level](Self::level). With `None`, it is proved to lean at most 0.02 mrad more than that.
    ///
    /// `looks` counts the configurations that this took.
    pub fn leans_at(
        &self,
        [from, to]: [&[f64]; 2],
        radii: &[f64],
        slack: f64,
        looks: &mut u64,
    ) -> Option<f64> {
        let level = self.level()?;
        let (frame, axis) = level.carrier(self);
        let turn = |step: &dyn Fn(usize) -> f64| -> f64 {
            self.turning_above(frame).map(|(variable, gain)| (gain * step(variable)).abs()).sum()
        };
        // The tip of the axis strays from its chord by at most `sag`, and along a chord its distance from the tip
        // of the direction is convex.
        let sag = turn(&|variable| to[variable] - from[variable]).powi(2) / 8.0;
        let tube = turn(&|variable| radii.get(variable).copied().unwrap_or(0.0));
        let [allowed, proved] = [0.0, PROOF_ROOM].map(|room| chord(level.within + slack + room) - tube);
        let mut miss = |fraction: f64| {
            *looks += 1;
            let value = |variable: usize| from[variable] + (to[variable] - from[variable]) * fraction;
            let miss = self.carried(frame, axis, value).distance(level.direction);
            if miss <= allowed { Ok(miss) } else { Err(fraction) }
        };
        let mut prove = || {
            let start = miss(0.0)?;
            let mut open = if sag > 0.0 { vec![([0.0, 1.0], [start, miss(1.0)?])] } else { Vec::new() };
            while let Some(([early, late], [first, last])) = open.pop() {
                let (middle, width): (f64, f64) = (f64::midpoint(early, late), late - early);
                if first.max(last) + sag * width * width > proved {
                    // Near half a turn the chord stops growing, and leaves a proof no room.
                    let between = if width > 1e-6 { miss(middle)? } else { return Err(middle) };
                    open.extend([([middle, late], [between, last]), ([early, middle], [first, between])]);
                }
            }
            Ok(())
        };
        prove().err()
    }

    /// Moves `config` a short way, until it keeps the coupled ranges and leans by at most `share` of what the level
    /// allows. Says whether it had to. Where the limits forbid, it ends at a compromise.
    pub fn comply(&self, config: &mut [f64], share: f64) -> bool {
        let mut has_moved = false;
        for _ in 0..MOST_STEPS {
            let Some(step) = self.step_into_range(config).or_else(|| self.step_to_level(config, share))
            else {
                break;
            };
            for ((value, step), limits) in config.iter_mut().zip(step).zip(self.limits()) {
                *value = limits.clamp(*value + step);
            }
            has_moved = true;
        }
        has_moved
    }

    /// The edge of the rule that `blocked` breaks, where the way from `free` crosses it.
    pub fn rule_boundary(&self, free: &[f64], blocked: &[f64]) -> Option<Boundary> {
        if let Some(coupled) = self.broken_range(blocked) {
            let edge = coupled.range.clamp(coupled.sum(blocked));
            return plane(&coupled.weights, edge, (edge - coupled.sum(blocked)).signum());
        }
        let level = self.level().filter(|level| level.lean(self, blocked) > level.within)?;
        let (mut inside, mut outside) = (0.0, 1.0);
        for _ in 0..BOUNDARY_HALVINGS {
            let middle = f64::midpoint(inside, outside);
            let is_level = level.lean(self, &interpolate(free, blocked, middle)) <= level.within;
            *(if is_level { &mut inside } else { &mut outside }) = middle;
        }
        let config = interpolate(free, blocked, outside);
        let (lean, [righting, _]) = self.righting(level, &config);
        plane(&righting, dot(&righting, &config) + lean - level.within, 1.0)
    }

    fn step_into_range(&self, config: &[f64]) -> Option<Config> {
        let coupled @ CoupledRange { weights, range } = self.broken_range(config)?;
        let need = (range.clamp(coupled.sum(config)) - coupled.sum(config)) / dot(weights, weights);
        Some(weights.iter().map(|weight| weight * need).collect())
    }

    /// The least step that, to first order, turns the axis straight towards its direction.
    fn step_to_level(&self, config: &[f64], share: f64) -> Option<Config> {
        let level = self.level().filter(|level| level.lean(self, config) > share * level.within)?;
        let (lean, [righting, sideways]) = self.righting(level, config);
        let shared = dot(&righting, &sideways) / (dot(&sideways, &sideways) + 0.01);
        let step: Config =
            righting.iter().zip(&sideways).map(|(ours, other)| ours - shared * other).collect();
        let need = (lean - 0.95 * share * level.within).min(0.7) / (dot(&step, &righting) + 0.01);
        Some(step.iter().map(|part| part * need).collect())
    }

    /// The lean, how fast each joint lessens it, and how fast each moves the axis across that way.
    fn righting(&self, level: &Level, config: &[f64]) -> (f64, [Config; 2]) {
        let ((frame, axis), frames) = (level.carrier(self), self.frames(config));
        let axis = frames[frame].matrix3 * axis;
        let (normal, lean) = turn_onto(axis, level.direction);
        let rates = [normal, normal.cross(axis)].map(|about| {
            let mut rates = vec![0.0; config.len()];
            for (variable, twist) in self.twists_at(&frames, frame, DVec3::ZERO) {
                rates[variable] +=
                    about.dot(twist.angular) * f64::from(self.limits()[variable].width() > 0.0);
            }
            rates
        });
        (lean, rates)
    }

    /// The coordinate and the gain of each driven joint that turns `frame`.
    fn turning_above(&self, frame: usize) -> impl Iterator<Item = (usize, f64)> {
        self.joints_above(frame).filter_map(|index| {
            let joint = Some(&self.joints()[index]).filter(|joint| joint.kind == JointKind::Revolute)?;
            Some((joint.drive.variable?, joint.drive.gain))
        })
    }

    /// The `vector` of `frame` in the base frame, where each coordinate has its `value`.
    pub(crate) fn carried(&self, frame: usize, vector: DVec3, value: impl Fn(usize) -> f64) -> DVec3 {
        self.joints_above(frame).map(|index| &self.joints()[index]).fold(vector, |vector, joint| {
            let angle = joint.drive.offset + joint.drive.gain * joint.drive.variable.map_or(0.0, &value);
            let turns = joint.kind == JointKind::Revolute;
            joint.origin.matrix3 * if turns { rotation_about(joint.axis, angle) * vector } else { vector }
        })
    }
}

/// The plane `gradient · config = height`, free on the `side` 1 or -1.
fn plane(gradient: &[f64], height: f64, side: f64) -> Option<Boundary> {
    let scale = Some(side / dot(gradient, gradient).sqrt()).filter(|scale| scale.abs() < 1e9)?;
    Some(Boundary::new(gradient.iter().map(|slope| slope * scale).collect(), height * scale))
}
