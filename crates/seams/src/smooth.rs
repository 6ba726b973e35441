//! Smooths a way on which the joints cannot accelerate enough to hold the seam's speed.
//!
//! Where the tool turns quickly, its speed is the small difference of large joint motions. It is then steady only
//! between close and even knots, so such *busy* stretches get those. Each knot that still asks too much of a joint is
//! moved inwards and its neighbours outwards. The tool keeps its places, and its orientation comes to lead or trail a
//! little. The proofs then decide whether that is within the tolerances.

use mgp_cspace::interpolate;
use mgp_kinematics::{DVec3, Target};

use crate::walker::Walker;
use crate::way::Knot;
use crate::{Pacer, Way};

/// The seconds between the knots of a busy stretch.
const STEP: f64 = 0.015;
/// The share of its acceleration that a joint may need at a knot.
const MOST_LOAD: f64 = 0.9;
/// A segment is busy if it needs this share, and so is what lies within so many seconds of it.
const BUSY_LOAD: f64 = 0.3;
const MARGIN: f64 = 0.15;
/// How often the tool's places are drawn towards their neighbours, which spreads a corner of its path over several.
const ROUNDINGS: usize = 2;
const MOST_SWEEPS: usize = 200;

impl Walker<'_> {
    /// `way` if it can be timed at the seam's speed, or else a smoother one between the same ends that can.
    pub fn timed(&mut self, way: Way) -> Option<Way> {
        let Some(speed) = self.task.seam.speed.filter(|_| self.task.limits.is_some()) else {
            return Some(way);
        };
        let knots = way.knots();
        let is_hopeful = knots.windows(3).all(|three| self.corner_load(three, speed) <= 1.0)
            && knots.windows(2).all(|ends| self.segment_load(ends, speed) <= 1.0);
        if is_hopeful && self.holds_speed(&way, speed) {
            return Some(way);
        }
        let knots = self.smooth(knots, speed)?;
        let way = self.outline(knots).ok()?;
        (self.checker.prove_path(&way.along) && self.holds_speed(&way, speed)).then_some(way)
    }

    fn holds_speed(&self, way: &Way, speed: f64) -> bool {
        let Ok(distances) = self.distances_as_stored(way) else { return false };
        let pacer = Pacer::new(self.task, &way.along, &distances);
        pacer.is_none_or(|pacer| pacer.motion(Some(speed)).is_ok())
    }

    fn smooth(&mut self, knots: Vec<Knot>, speed: f64) -> Option<Vec<Knot>> {
        self.confine(0.0, &[], 1.0);
        let (side, mut smooth) = ((knots[1].distance - knots[0].distance).signum(), Vec::new());
        let mut calm = knots.iter().peekable();
        for span in self.busy_spans(&knots, speed) {
            let stretch = self.even_knots(&knots, span, speed)?;
            let sliver = speed * STEP / 2.0;
            while let Some(knot) = calm.next_if(|knot| side * (knot.distance - span[1]) < sliver) {
                smooth.extend((side * (span[0] - knot.distance) > sliver).then(|| knot.clone()));
            }
            smooth.extend(stretch);
        }
        smooth.extend(calm.cloned());
        Some(smooth)
    }

    /// The distances between which `knots` are busy, in their order.
    fn busy_spans(&self, knots: &[Knot], speed: f64) -> Vec<[f64; 2]> {
        let [first, last] = [knots[0].distance, knots[knots.len() - 1].distance];
        let (side, mut spans) = ((last - first).signum(), Vec::<[f64; 2]>::new());
        let outwards = |distance: f64, sign: f64| {
            let moved = distance + sign * side * MARGIN * speed;
            let end = if sign < 0.0 { first } else { last };
            if sign * side * (end - moved) < MARGIN * speed { end } else { moved }
        };
        for (index, ends) in knots.windows(2).enumerate() {
            let corner = knots.get(index..index + 3).map_or(0.0, |three| self.corner_load(three, speed));
            let from = if self.segment_load(ends, speed) > BUSY_LOAD { &ends[0] } else { &ends[1] };
            if corner > BUSY_LOAD || from.distance != ends[1].distance {
                let span = [outwards(from.distance, -1.0), outwards(ends[1].distance, 1.0)];
                match spans.last_mut().filter(|known| side * (span[0] - known[1]) < MARGIN * speed) {
                    Some(known) => known[1] = span[1],
                    None => spans.push(span),
                }
            }
        }
        spans
    }

    /// The share of its acceleration that the busiest joint needs to round the middle knot.
    fn corner_load(&self, three: &[Knot], speed: f64) -> f64 {
        let seconds = [0, 1].map(|side| three[side].span_to(&three[side + 1]) / speed);
        self.load(|joint| {
            let rate =
                |side: usize| (three[side + 1].config[joint] - three[side].config[joint]) / seconds[side];
            (rate(1) - rate(0)) / seconds[0].min(seconds[1])
        })
    }

    /// The same to keep the tool's speed even on a segment, whose two halves may move it by different lengths.
    fn segment_load(&self, ends: &[Knot], speed: f64) -> f64 {
        let middle = interpolate(&ends[0].config, &ends[1].config, 0.5);
        let [from, middle, to] = [&ends[0].config, &middle, &ends[1].config].map(|config| self.place(config));
        let (length, seconds) = (ends[0].span_to(&ends[1]), ends[0].span_to(&ends[1]) / speed);
        let unevenness = 4.0 * (from + to - 2.0 * middle).length() / length;
        self.load(|joint| (ends[1].config[joint] - ends[0].config[joint]) * unevenness / (seconds * seconds))
    }

    fn load(&self, acceleration: impl Fn(usize) -> f64) -> f64 {
        let rates = self.task.rates.iter().enumerate();
        rates.map(|(joint, rate)| acceleration(joint).abs() / rate.acceleration).fold(0.0, f64::max)
    }

    fn place(&self, config: &[f64]) -> DVec3 {
        self.task.arm().tool_pose(config).translation
    }

    /// Knots over `span` that follow `knots`, put the tool at even distances, and ask little enough of the joints.
    fn even_knots(&mut self, knots: &[Knot], span: [f64; 2], speed: f64) -> Option<Vec<Knot>> {
        let places = self.even_places(span, speed * STEP);
        let mut knot_at = |&(distance, place): &(f64, DVec3)| {
            let next = knots.partition_point(|knot| (knot.distance - distance) * (span[1] - span[0]) < 0.0);
            let next = next.clamp(1, knots.len() - 1);
            if let Some(end) =
                [knots.first()?, knots.last()?].into_iter().find(|end| end.distance == distance)
            {
                return Some(end.clone());
            }
            let mut knot = knots[next - 1].towards(&knots[next], distance);
            let mut targets = [self.task.seam.target_at(distance), Target::Point(place)].into_iter();
            targets.all(|target| self.projector.project(&target, &[], &mut knot.config)).then_some(knot)
        };
        let mut even: Vec<Knot> = places.iter().map(&mut knot_at).collect::<Option<_>>()?;
        let (seconds, last) = (places[0].1.distance(places[1].1) / speed, even.len() - 1);
        let most: Vec<f64> =
            self.task.rates.iter().map(|rate| MOST_LOAD * rate.acceleration * seconds * seconds).collect();
        let mut has_moved = vec![false; even.len()];
        for _ in 0..MOST_SWEEPS {
            (2..last.saturating_sub(1)).for_each(|index| {
                if relieve(&mut even[index - 1..index + 2], &most) {
                    has_moved[index - 1..index + 2].fill(true);
                }
            });
            if !has_moved.contains(&true) {
                break;
            }
            for index in (0..=last).filter(|&index| std::mem::take(&mut has_moved[index])) {
                self.projector
                    .project(&Target::Point(places[index].1), &[], &mut even[index].config)
                    .then_some(())?;
            }
        }
        Some(even)
    }

    /// Places about `spacing` apart on the seam with its corners rounded, each with its distance along the seam.
    fn even_places(&self, [start, end]: [f64; 2], spacing: f64) -> Vec<(f64, DVec3)> {
        let count = ((end - start).abs() / spacing).round().max(2.0) as usize;
        let distance =
            |step: f64| if step < count as f64 { start + (end - start) * step / count as f64 } else { end };
        let mut places: Vec<DVec3> =
            (0..=count).map(|step| self.task.seam.target_at(distance(step as f64)).position()).collect();
        for _ in 0..ROUNDINGS {
            let inner = places.windows(3).map(|three| (three[0] + 2.0 * three[1] + three[2]) / 4.0);
            places = [places[0]].into_iter().chain(inner).chain([places[count]]).collect();
        }
        let mut behind = vec![0.0];
        places.windows(2).for_each(|ends| behind.push(behind[behind.len() - 1] + ends[0].distance(ends[1])));
        let even = |step: usize| {
            let wanted = behind[count] * (step as f64 / count as f64);
            let before = behind.partition_point(|&known| known <= wanted).clamp(1, count) - 1;
            let share =
                (wanted - behind[before]) / (behind[before + 1] - behind[before]).max(f64::MIN_POSITIVE);
            (distance(before as f64 + share), places[before].lerp(places[before + 1], share))
        };
        (0..=count).map(even).collect()
    }
}

/// Moves three even knots by as little as brings each joint's second difference well under its `most`, if one is over.
fn relieve(three: &mut [Knot], most: &[f64]) -> bool {
    let mut has_moved = false;
    for (joint, &most) in most.iter().enumerate() {
        let bend = three[0].config[joint] - 2.0 * three[1].config[joint] + three[2].config[joint];
        if bend.abs() > most {
            let excess = bend - 0.9 * most.copysign(bend);
            three
                .iter_mut()
                .zip([1.0, -2.0, 1.0])
                .for_each(|(knot, weight)| knot.config[joint] -= excess * weight / 6.0);
            has_moved = true;
        }
    }
    has_moved
}
