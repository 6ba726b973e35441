//! Turns knots into a proved way, with more knots wherever a straight segment will not do.

use mgp_cspace::Path;

use crate::walker::{ROOMS, Walker};
use crate::way::Knot;
use crate::{Curve, Fault, Gauge, Way};

/// How often a segment may be split.
const MOST_SPLITS: usize = 10;
/// The metres beyond the clearance that a segment should have, and how often it is split for those alone.
pub(crate) const SEGMENT_ROOM: f64 = 1e-4;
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
            self.join(&mut knots, next, 0)?;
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
            && self
                .gauge
                .prove_curves(&[Curve::line(&from.config, &to.config)], [from.distance, to.distance])
                .is_ok()
            && self.pushers[0].has_room(&from.config, &to.config, room)
    }

    fn join(&mut self, knots: &mut Vec<Knot>, next: &Knot, splits: usize) -> Result<(), f64> {
        let last = &knots[knots.len() - 1];
        if self.joins(last, next, if splits < SPLITS_FOR_ROOM { SEGMENT_ROOM } else { 0.0 }) {
            knots.push(next.clone());
            return Ok(());
        }
        let middle = f64::midpoint(last.distance, next.distance);
        let points = self.gauge.points_within([last.distance, next.distance]).into_iter();
        let inner = points.filter(|point| (point - middle).abs() < last.span_to(next) / 2.0 - 1e-6);
        let distance =
            inner.min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs())).unwrap_or(middle);
        self.confine(distance, &[last, next], HASTE);
        // It is pushed only if it must be, since that makes a kink.
        let rooms = &ROOMS[if splits <= SPLITS_FOR_ROOM { 1 } else { 2 }..];
        let between = (splits < MOST_SPLITS)
            .then(|| self.push_for(rooms, last.towards(next, distance), &mut Vec::new()));
        self.join(knots, &between.flatten().ok_or(distance)?, splits + 1)?;
        self.join(knots, next, splits + 1)
    }
}
