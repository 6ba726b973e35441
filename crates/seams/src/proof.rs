//! Proves that a motion runs along a seam, in order and from end to end.
//!
//! The motion is cut into arcs, and each of the seam's points is matched with the moment at which the tool first
//! passes it. Between two such moments the seam is straight. There an arc keeps a rule if its ends do so with
//! room for its sag, and otherwise it is halved. The matching is only a search: a poor one can lose a proof,
//! but cannot make a false one.

use mgp_cspace::Config;
use mgp_kinematics::DAffine3;

use crate::gauge::{Misses, least, nearest_fraction};
use crate::{Curve, Gauge, Rule};

/// An arc may sag by about this share of the tolerance, so that its chord shows where the tool passes a point.
const ARC_SAG: f64 = 0.25;
const MOST_ARCS: f64 = 4096.0;
const MOST_HALVINGS: usize = 12;
/// Metres that a trim may exceed the seam's, for rounding.
const ROUNDING: f64 = 1e-9;

/// Why a motion is not proved to run along a seam.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// There is no motion, a value is missing or not finite, or two curves do not meet.
    #[error("the motion is malformed")]
    Malformed,
    /// It is run backwards, and is not reversible.
    #[error("the seam is not reversible")]
    Reversed,
    /// More is left undone than may be, or less than nothing.
    #[error("more is trimmed than the seam allows")]
    Trimmed,
    /// The tool breaks a rule, or comes too near to breaking it for a proof.
    #[error("the tool leaves the seam {distance} m from its first point")]
    #[non_exhaustive]
    Strays {
        /// What it breaks.
        rule: Rule,
        /// Which segment or curve.
        segment: usize,
        /// How far along that.
        fraction: f64,
        /// How far from the seam's first point.
        distance: f64,
        /// False if the proof only gave up.
        is_certain: bool,
    },
}

/// A moment of the motion.
#[derive(Clone, Copy)]
struct Moment {
    curve: usize,
    fraction: f64,
    tool: DAffine3,
}

/// A moment, matched with a place on the seam.
struct Match {
    moment: Moment,
    distance: f64,
    misses: Misses,
}

impl Gauge<'_> {
    /// Proves that the straight segments between `waypoints` run the whole seam, but for what is `trimmed` at its
    /// first and last point. Returns how far from the first point each waypoint is.
    pub fn prove(&self, waypoints: &[Config], reversed: bool, trimmed: [f64; 2]) -> Result<Vec<f64>, Fault> {
        let span = [trimmed[0], self.seam.length() - trimmed[1]];
        if reversed && !self.seam.reversible {
            return Err(Fault::Reversed);
        }
        if !(trimmed.iter().all(|trim| (0.0..=self.seam.trim + ROUNDING).contains(trim)) && span[0] < span[1])
        {
            return Err(Fault::Trimmed);
        }
        let lines: Vec<_> = waypoints.windows(2).map(|ends| Curve::line(&ends[0], &ends[1])).collect();
        self.prove_curves(&lines, if reversed { [span[1], span[0]] } else { span })
    }

    /// Proves that `curves`, end to end, run from the first distance of `span` to the second, which may be less.
    /// Returns the distances at which they start, and at which the last ends.
    ///
    /// Proofs whose spans meet add up. [`locate`](Self::locate) gives the span of a rounded corner.
    pub fn prove_curves(&self, curves: &[Curve], span: [f64; 2]) -> Result<Vec<f64>, Fault> {
        let is_sound = curves.iter().all(|curve| curve.is_sound(self.arm.dof()))
            && curves.windows(2).all(|pair| pair[0].to == pair[1].from)
            && span.iter().all(|distance| distance.is_finite());
        if curves.is_empty() || !is_sound {
            return Err(Fault::Malformed);
        }
        let sags = curves.iter().map(|curve| self.sags(curve)).collect();
        Proof { gauge: self, curves, sags, allowed: self.allowed() }.run(span)
    }
}

struct Proof<'a> {
    gauge: &'a Gauge<'a>,
    curves: &'a [Curve<'a>],
    sags: Vec<[Misses; 2]>,
    allowed: Misses,
}

impl Proof<'_> {
    fn run(&self, span: [f64; 2]) -> Result<Vec<f64>, Fault> {
        let arc_ends = self.arc_ends();
        let (mut last, mut next) = (self.matched(self.moment(0, 0.0), span[0])?, 0);
        let mut distances = vec![span[0]];
        for point in self.gauge.points_within(span).into_iter().map(Some).chain([None]) {
            let end = point.unwrap_or(span[1]);
            let passing = point.and_then(|point| self.passing(last.moment, &arc_ends[next..], point));
            let (count, moment) =
                passing.unwrap_or((arc_ends.len() - next - 1, arc_ends[arc_ends.len() - 1]));
            for &moment in &arc_ends[next..next + count] {
                let matched =
                    self.matched(moment, self.gauge.best_match(&moment.tool, [last.distance, end]))?;
                self.prove_between(&last, &matched, 0)?;
                distances.extend((moment.fraction == 1.0).then_some(matched.distance));
                last = matched;
            }
            let matched = self.matched(moment, end)?;
            self.prove_between(&last, &matched, 0)?;
            (last, next) = (matched, next + count);
        }
        distances.push(span[1]);
        Ok(distances)
    }

    fn moment(&self, curve: usize, fraction: f64) -> Moment {
        Moment { curve, fraction, tool: self.gauge.arm.tool_pose(&self.curves[curve].at(fraction)) }
    }

    fn arc_ends(&self) -> Vec<Moment> {
        let of_curve = |curve: usize| {
            let sag = self.sags[curve][0][0] / (ARC_SAG * self.gauge.tolerance);
            let count = sag.sqrt().ceil().clamp(1.0, MOST_ARCS);
            (1..=count as usize).map(move |arc| self.moment(curve, arc as f64 / count))
        };
        (0..self.curves.len()).flat_map(of_curve).collect()
    }

    /// When the tool, from `now` on, first passes the point at `distance`, and how many `arc_ends` come before.
    fn passing(&self, mut now: Moment, arc_ends: &[Moment], distance: f64) -> Option<(usize, Moment)> {
        let target = self.gauge.seam.target_at(distance);
        let (point, mut best) = (target.position(), None::<(f64, usize, f64)>);
        for (count, end) in arc_ends.iter().enumerate() {
            let (from, to, start) = (now.tool.translation, end.tool.translation, start_of(&now, end));
            let nearest = nearest_fraction(from, to, point);
            let is_near = from.lerp(to, nearest).distance(point) < (1.0 + ARC_SAG) * self.gauge.tolerance;
            if is_near && from.distance(to) < self.gauge.tolerance {
                // Over such short arcs the strain is convex, so their ends show which need no search.
                let [before, after] = [&now, end].map(|moment| self.gauge.strain_on(&target, &moment.tool));
                let next = arc_ends
                    .get(count + 1)
                    .filter(|next| next.tool.translation.distance(to) < self.gauge.tolerance);
                if best.is_some_and(|(least, ..)| least <= before && before < after) {
                    break;
                } else if after <= before
                    && next.is_some_and(|next| self.gauge.strain_on(&target, &next.tool) < after)
                {
                    now = *end;
                    continue;
                }
            }
            let strain = |fraction| self.gauge.strain_on(&target, &self.moment(end.curve, fraction).tool);
            let guess = start + (end.fraction - start) * nearest;
            let (fraction, strain) =
                if is_near { least(strain, guess, [start, end.fraction]) } else { (0.0, 2.0) };
            match best {
                Some((least, ..)) if strain >= least => break,
                _ if strain <= 1.0 => best = Some((strain, count, fraction)),
                _ => {}
            }
            now = *end;
        }
        best.map(|(_, count, fraction)| (count, self.moment(arc_ends[count].curve, fraction)))
    }

    fn matched(&self, moment: Moment, distance: f64) -> Result<Match, Fault> {
        let config = self.curves[moment.curve].at(moment.fraction);
        let found = Match { moment, distance, misses: self.gauge.misses(&config, &moment.tool, distance) };
        match self.first_broken(|rule| found.misses[rule]) {
            Some(rule) => Err(found.fault(rule, true)),
            None => Ok(found),
        }
    }

    fn first_broken(&self, miss: impl Fn(usize) -> f64) -> Option<usize> {
        let is_kept = |rule: usize| miss(rule) <= self.allowed[rule];
        (0..self.allowed.len()).find(|&rule| !is_kept(rule))
    }

    /// For two matches on one curve, between which the seam is straight.
    fn prove_between(&self, from: &Match, to: &Match, halvings: usize) -> Result<(), Fault> {
        let (start, span) = (start_of(&from.moment, &to.moment), [from.distance, to.distance]);
        let ([sags, tube], share) = (&self.sags[to.moment.curve], to.moment.fraction - start);
        let own_sag =
            |rule| if Gauge::rule(rule) == Rule::Orientation { self.gauge.own_sag(span) } else { 0.0 };
        let at_ends = |rule: usize| from.misses[rule].max(to.misses[rule]) + tube[rule];
        let Some(rule) = self.first_broken(|rule| at_ends(rule) + sags[rule] * share * share + own_sag(rule))
        else {
            return Ok(());
        };
        if halvings == MOST_HALVINGS || self.first_broken(at_ends).is_some() {
            return Err(to.fault(rule, false));
        }
        let middle = self.moment(to.moment.curve, start + share / 2.0);
        // A match that stays near the middle makes the seam's own sag shrink too.
        let inner = [0.25, 0.75].map(|part| span[0] + (span[1] - span[0]) * part);
        let middle = (self.matched(middle, self.gauge.best_match(&middle.tool, inner)))
            .or_else(|_| self.matched(middle, self.gauge.best_match(&middle.tool, span)))?;
        self.prove_between(from, &middle, halvings + 1)?;
        self.prove_between(&middle, to, halvings + 1)
    }
}

impl Match {
    fn fault(&self, rule: usize, is_certain: bool) -> Fault {
        let (Moment { curve: segment, fraction, .. }, distance) = (self.moment, self.distance);
        Fault::Strays { rule: Gauge::rule(rule), segment, fraction, distance, is_certain }
    }
}

/// The fraction of the curve of `to` at which `from` is. If `from` is on the curve before, it is that one's end.
fn start_of(from: &Moment, to: &Moment) -> f64 {
    if from.curve == to.curve { from.fraction } else { 0.0 }
}
