//! Carries a configuration along a seam, from station to station.
//!
//! Each step moves the joints as little as it can. Where that dies, the march backs up, twice as far each time,
//! and comes again with a random drift through whatever the seam leaves free.

use mgp_cspace::{Config, Random};

use crate::walker::Walker;
use crate::way::Knot;

/// How often a step that fails is halved.
const HALVINGS: usize = 2;
const PLAIN_HALVINGS: usize = 1;
/// The most radians or metres that a joint drifts on the way back to where the march died.
const DRIFT: f64 = 1.5;
/// A trim is a whole number of these, in metres, unless it is all that the seam allows.
const TRIM_STEP: f64 = 5e-4;
/// Places that are tried for a trimmed end.
const TRIMMED_ENDS: usize = 16;

/// Where a march goes, and how hard it tries.
#[derive(Clone, Copy)]
pub(crate) struct March<'a> {
    /// Rising.
    pub stations: &'a [f64],
    pub end: f64,
    /// How often it may back up without getting further.
    pub patience: usize,
}

impl March<'_> {
    /// Lengthens `knots` to the end, with room for a retract there, or else as far as it can. Says if it arrived.
    pub fn run(&self, walker: &mut Walker, knots: &mut Vec<Knot>, random: &mut Random) -> bool {
        // The march so far is `knots[..shared]` and then `trial`, and `knots` is the best.
        let (mut shared, mut trial, mut failures) = (knots.len(), Vec::<Knot>::new(), 0);
        let mut drift: Option<(Config, f64)> = None;
        let left = |knot: &Knot| (self.end - knot.distance).abs();
        loop {
            let last = trial.last().unwrap_or(&knots[shared - 1]);
            let has_arrived = left(last) == 0.0;
            if !has_arrived && let Some(next) = self.step(walker, last, drift.as_ref()) {
                trial.push(next);
                continue;
            }
            let gain = left(&knots[knots.len() - 1]) - left(last);
            if gain > 0.0 || has_arrived {
                // Creeping on by less than a station is no reason for new patience.
                let passed = self.next_station(knots[knots.len() - 1].distance);
                failures *= usize::from((self.end - passed).abs() < left(last));
                knots.truncate(shared);
                knots.append(&mut trial);
            }
            if has_arrived || failures == self.patience {
                return has_arrived;
            }
            failures += 1;
            trial.clear();
            shared = knots.len().saturating_sub(1 << failures.min(20)).max(1);
            let (from, died) = (&knots[shared - 1], self.next_station(knots[knots.len() - 1].distance));
            let size = DRIFT * random.unit() / (died - from.distance).abs();
            let mut rates: Config = from.config.iter().map(|_| random.between(-size, size)).collect();
            walker.resting.iter().for_each(|&joint| rates[joint] = 0.0);
            drift = Some((rates, died));
        }
    }

    /// After a march that fell short: ends `knots` as near to the seam's end as the trim allows, if it can.
    pub fn trim(&self, walker: &mut Walker, knots: &mut Vec<Knot>) -> bool {
        let (most, side) = (walker.task.seam.trim, (self.end - knots[knots.len() - 1].distance).signum());
        let left = |knot: &Knot| (self.end - knot.distance).abs();
        let mut step =
            (self.next_station(knots[knots.len() - 1].distance) - knots[knots.len() - 1].distance).abs();
        if left(&knots[knots.len() - 1]) - step >= most {
            return false;
        }
        let solid = knots.len();
        while step > TRIM_STEP / 2.0 {
            step /= 2.0;
            let last = &knots[knots.len() - 1];
            let next = walker.settle(Knot { distance: last.distance + side * step, ..last.clone() }, &[last]);
            knots.extend(next);
        }
        let least = left(&knots[knots.len() - 1]);
        let spacing = ((most - least) / TRIMMED_ENDS as f64).max(0.0);
        for attempt in (0..=TRIMMED_ENDS).filter(|_| least <= most) {
            let trim = (((least + spacing * attempt as f64) / TRIM_STEP).ceil() * TRIM_STEP).min(most);
            let Some(beyond) = knots.iter().position(|knot| left(knot) <= trim).filter(|&place| place > 0)
            else {
                break;
            };
            let (guess, kept) =
                (knots[beyond - 1].towards(&knots[beyond], self.end - side * trim), beyond.min(solid));
            let last = &knots[kept - 1];
            if let Some(end) = walker.settle(guess, &[last]).and_then(|end| walker.as_end(end, &[last])) {
                knots.truncate(kept);
                knots.push(end);
                return true;
            }
        }
        knots.truncate(solid);
        false
    }

    pub fn next_station(&self, distance: f64) -> f64 {
        // A sliver of a step would be all rounding.
        let place = |beyond: f64| self.stations.partition_point(|&station| station < distance + beyond);
        if self.end > distance {
            self.stations
                .get(place(1e-6))
                .map_or(self.end, |&next| if next + 1e-6 < self.end { next } else { self.end })
        } else {
            let next = place(-1e-6).checked_sub(1).map(|place| self.stations[place]);
            next.filter(|next| next - 1e-6 > self.end).unwrap_or(self.end)
        }
    }

    /// `drift` is each joint's for each metre, and the distance until which it lasts.
    fn step(&self, walker: &mut Walker, last: &Knot, drift: Option<&(Config, f64)>) -> Option<Knot> {
        let left = (self.end - last.distance).abs();
        let drift = drift.filter(|(_, until)| (self.end - until).abs() < left);
        let station = self.next_station(last.distance);
        let spacing = self.spacing_at(f64::midpoint(last.distance, station));
        let halved =
            std::iter::successors(Some(station), |&further| Some(f64::midpoint(last.distance, further)));
        let is_worthwhile =
            |distance: &f64| *distance == station || (distance - last.distance).abs() > 0.1 * spacing;
        halved
            .take(if walker.is_plain { PLAIN_HALVINGS } else { HALVINGS } + 1)
            .filter(is_worthwhile)
            .find_map(|distance| {
                let (mut config, length) = (last.config.clone(), (distance - last.distance).abs());
                for (joint, value) in config.iter_mut().enumerate() {
                    *value += length * drift.map_or(0.0, |(drift, _)| drift[joint]);
                }
                let next = walker.settle(Knot { distance, config }, &[last])?;
                if distance == self.end { walker.as_end(next, &[last]) } else { Some(next) }
            })
    }

    fn spacing_at(&self, distance: f64) -> f64 {
        let next =
            self.stations.partition_point(|&station| station < distance).clamp(1, self.stations.len() - 1);
        self.stations[next] - self.stations[next - 1]
    }
}
