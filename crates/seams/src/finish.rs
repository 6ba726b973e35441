//! Turns knots into a proved way, with more knots wherever a straight segment will not do.

use mgp_cspace::Path;

use crate::walker::{ROOMS, Walker};
use crate::way::Knot;
use crate::{Curve, Fault, Gauge, Way};

/// How often a segment may be split.
const MOST_SPLITS: usize = 10;
/// The metres beyond the clearance that a segment should have, and how often it is split for those alone on a way
/// that is not plain.
const SEGMENT_ROOM: f64 = 1.5e-4;
const SPLITS_FOR_ROOM: usize = 3;
/// The share of the joints' velocities that a new knot may use.
const HASTE: f64 = 0.995;

impl Walker<'_> {
    /// The way through `coarse`, or the distance at which there is none.
    pub fn finish(&mut self, coarse: &[Knot]) -> Result<Way, f64> {
        let knots = self.untwisted(coarse).and_then(|knots| self.refine(&knots).ok());
        let knots = knots.map_or_else(|| self.refine(coarse), Ok)?;
        self.way_through(knots)
    }

    /// `coarse`, with more knots wherever two are not [joined](Self::joins).
    pub fn refine(&mut self, coarse: &[Knot]) -> Result<Vec<Knot>, f64> {
        let mut knots = vec![coarse[0].clone()];
        for next in &coarse[1..] {
            self.join(&mut knots, next, 0, 1.0)?;
        }
        Ok(knots)
    }

    /// For knots that are [joined](Self::joins) already.
    pub fn way_through(&mut self, knots: Vec<Knot>) -> Result<Way, f64> {
        let way = self.outline(knots)?;
        self.distances_as_stored(&way).map(|_| way)
    }

    /// A stored way comes without its distances, and must be proved even so.
    pub fn distances_as_stored(&self, way: &Way) -> Result<Vec<f64>, f64> {
        let lines: Vec<_> = way.along.segments().map(|(from, to)| Curve::line(from, to)).collect();
        let span = [way.distances[0], way.distances[way.distances.len() - 1]];
        let proof = Gauge::new(self.task.arm(), self.task.seam, self.task.levels).prove_curves(&lines, span);
        proof.map_err(|fault| if let Fault::Strays { distance, .. } = fault { distance } else { span[0] })
    }

    /// `knots` with a proved approach and retract. Nothing between them is proved.
    pub fn outline(&mut self, knots: Vec<Knot>) -> Result<Way, f64> {
        let [first, last] = [&knots[0], &knots[knots.len() - 1]];
        let approach = self.retract(&first.config).map_err(|_| first.distance)?.reversed();
        let retract = self.retract(&last.config).map_err(|_| last.distance)?;
        let (span, seam) = ([first.distance, last.distance], self.task.seam);
        let trimmed =
            [span[0].min(span[1]), seam.length() - span[0].max(span[1])].map(|trim| trim.min(seam.trim));
        let (distances, configs) = knots.into_iter().map(|knot| (knot.distance, knot.config)).unzip();
        Ok(Way { approach, along: Path::new(configs), retract, distances, trimmed })
    }

    /// Whether the straight segment is proved to keep to the seam and to be free with `room`, and the joints are quick enough.
    pub fn joins(&mut self, from: &Knot, to: &Knot, room: f64) -> bool {
        let is_quick = |joint: usize| {
            (to.config[joint] - from.config[joint]).abs() <= self.task.stride(joint, from.span_to(to))
        };
        (0..from.config.len()).all(is_quick)
            && !self.passes_singularity(&from.config, &to.config)
            && self
                .gauge
                .prove_curves(&[Curve::line(&from.config, &to.config)], [from.distance, to.distance])
                .is_ok()
            && self.pushers[0].has_room(&from.config, &to.config, room)
    }

    pub fn segment_room(&self) -> f64 {
        SEGMENT_ROOM + self.spare / 2.0
    }

    /// Each kink halves the `leeway` of those beside it, or they would add up.
    fn join(
        &mut self,
        knots: &mut Vec<Knot>,
        next: &Knot,
        splits: usize,
        mut leeway: f64,
    ) -> Result<(), f64> {
        let last = &knots[knots.len() - 1];
        let wants_room = self.is_plain || splits < SPLITS_FOR_ROOM;
        if self.joins(last, next, if wants_room { self.segment_room() } else { 0.0 }) {
            knots.push(next.clone());
            return Ok(());
        }
        let middle = f64::midpoint(last.distance, next.distance);
        let points = self.gauge.points_within([last.distance, next.distance]).into_iter();
        let inner = points.filter(|point| (point - middle).abs() < last.span_to(next) / 2.0 - 1e-6);
        let distance =
            inner.min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs())).unwrap_or(middle);
        self.confine(distance, &[last, next], HASTE);
        let between =
            (splits < MOST_SPLITS).then(|| self.between([last, next], distance, wants_room, &mut leeway));
        self.join(knots, &between.flatten().ok_or(distance)?, splits + 1, leeway)?;
        self.join(knots, next, splits + 1, leeway)
    }

    /// A new knot at `distance`. It is pushed only as far as it must be, since that makes a kink.
    fn between(
        &mut self,
        [last, next]: [&Knot; 2],
        distance: f64,
        wants_room: bool,
        leeway: &mut f64,
    ) -> Option<Knot> {
        let (mut guess, fences) = (last.towards(next, distance), &mut Vec::new());
        if !self.is_plain {
            return self.push_for(&ROOMS[if wants_room { 1 } else { 2 }..], guess, fences);
        }
        self.projector.project(&self.task.seam.target_at(distance), &[], &mut guess.config).then_some(())?;
        (!self.is_nearly_singular(&guess.config)).then_some(())?;
        let room = ROOMS[1] + self.spare / 2.0;
        if self.pushers[0].fences(&guess.config, room).is_none() {
            return Some(guess);
        }
        let knot = self.hurrying(|walker| {
            walker.confine(distance, &[last, next], HASTE);
            walker.push_for(&[room], guess.clone(), fences)
        });
        let span = *leeway * last.span_to(&guess).min(next.span_to(&guess));
        *leeway /= 2.0;
        knot.filter(|knot| self.task.is_slight_kink(&guess.config, &knot.config, span))
    }
}
