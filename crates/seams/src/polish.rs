//! Shortens a way's joint travel, and drops the waypoints that it does not need.
//!
//! All knots slide at once, through whatever the seam leaves free. The slides that shorten the path most, to
//! second order, come from conjugate gradients. A knot that an obstacle, a limit or a cone pushes back loses that
//! direction for the next round.

use mgp_cspace::{Config, distance, dot, interpolate};
use mgp_kinematics::IkSolver;

use crate::Way;
use crate::basis::{add_scaled, extend, remove};
use crate::walker::Walker;
use crate::way::Knot;

const MOST_ROUNDS: usize = 24;
const MOST_ITERATIONS: usize = 200;
/// Polishing ends after so many rounds in a row that gain less than this share of the travel.
const IDLE_ROUNDS: usize = 3;
const LEAST_GAIN: f64 = 1e-3;
/// Every way is polished while a round gains so many radians, unless that is more than this share of its travel.
const WORTH_A_ROUND: f64 = 0.2;
const LIKELY_GAIN: f64 = 0.1;
/// That polish ends sooner.
const BRIEF_IDLE_ROUNDS: usize = 2;
const BRIEF_GAIN: f64 = 0.01;
/// The radians or metres that a knot may slide in the first round.
const FIRST_SLIDE: f64 = 0.3;
/// The most waypoints in a row that are dropped, which keeps the work in proportion to their number.
const MOST_DROPPED: usize = 16;

impl Walker<'_> {
    /// Coarse `knots` with much less joint travel, if a few rounds give that.
    pub fn untwisted(&mut self, knots: &[Knot]) -> Option<Vec<Knot>> {
        let least_gain =
            if self.is_even { BRIEF_GAIN } else { (WORTH_A_ROUND / travel(knots)).max(BRIEF_GAIN) };
        (least_gain < LIKELY_GAIN)
            .then(|| self.shortened(knots.to_vec(), least_gain, BRIEF_IDLE_ROUNDS).split_off(1).pop())?
    }

    /// `knots`, and what each round made of them, until so many `idle_rounds` in a row gain too little.
    fn shortened(&mut self, knots: Vec<Knot>, least_gain: f64, idle_rounds: usize) -> Vec<Vec<Knot>> {
        let (mut blocked, mut most, mut idle) = (vec![None; knots.len()], FIRST_SLIDE, 0);
        let mut history = vec![knots];
        for _ in 0..MOST_ROUNDS {
            let knots = &history[history.len() - 1];
            let slides = self.best_slides(knots, &blocked, most);
            let slid = self.slide(knots, &slides, &mut blocked);
            let gain = 1.0 - self.toil(&slid) / self.toil(knots);
            if gain > 0.0 {
                history.push(slid);
            } else {
                most /= 3.0;
            }
            idle = if gain > least_gain { 0 } else { idle + 1 };
            if idle == idle_rounds {
                break;
            }
        }
        history
    }

    pub fn polish(&mut self, way: &Way) -> Way {
        let history = self.shortened(way.knots(), LEAST_GAIN, IDLE_ROUNDS);
        let mut rounds =
            std::iter::successors(Some(history.len() - 1), |&round| (round > 0).then_some(round / 2));
        let polished = rounds.find_map(|round| {
            let knots = self.refine(&history[round]).ok()?;
            let thinned = self.thin(knots);
            let polished = self.way_through(thinned).ok()?;
            self.timed(polished).filter(|polished| polished.along.length() <= way.along.length())
        });
        polished.unwrap_or_else(|| way.clone())
    }

    /// What polishing lessens. An even way is to turn the tool evenly, so quick stretches count for more there.
    fn toil(&self, knots: &[Knot]) -> f64 {
        let square =
            |ends: &[Knot]| distance(&ends[0].config, &ends[1].config).powi(2) / ends[0].span_to(&ends[1]);
        if self.is_even { knots.windows(2).map(square).sum::<f64>().sqrt() } else { travel(knots) }
    }

    /// Moves each knot that can move, and notes in `blocked` which way it was pushed back.
    fn slide(&mut self, knots: &[Knot], slides: &[Config], blocked: &mut [Option<Config>]) -> Vec<Knot> {
        let mut slid: Vec<Knot> = Vec::new();
        for (index, (knot, slide)) in knots.iter().zip(slides).enumerate() {
            let mut guess = knot.clone();
            add_scaled(&mut guess.config, slide, 1.0);
            self.resting.iter().for_each(|&joint| guess.config[joint] = knot.config[joint]);
            let next = (dot(slide, slide) > 1e-12).then(|| {
                // A knot that stayed behind would be a spike.
                self.settle(guess.clone(), &[]).or_else(|| {
                    let halfway = interpolate(&knot.config, &guess.config, 0.5);
                    self.settle(Knot { config: halfway, ..*knot }, &[])
                })
            });
            slid.push(next.flatten().unwrap_or_else(|| knot.clone()));
            add_scaled(&mut guess.config, &slid[index].config, -1.0);
            // What was blocked stays so for a while, or the knot would rattle.
            let lost = (dot(&guess.config, slide) > 0.2 * dot(slide, slide)).then_some(guess.config);
            blocked[index] = lost.or(blocked[index].take());
        }
        slid
    }

    /// Each knot's slide, of which none is longer than `most`.
    fn best_slides(&self, knots: &[Knot], blocked: &[Option<Config>], most: f64) -> Vec<Config> {
        let (dof, last) = (self.task.arm().dof(), knots.len() - 1);
        // A spring whose stiffness is the inverse of its length pulls as the length does.
        let typical = travel(knots) / knots[0].span_to(&knots[last]);
        let spring = |ends: &[Knot]| {
            if self.is_even {
                return (typical * ends[0].span_to(&ends[1])).max(1e-9).recip();
            }
            distance(&ends[0].config, &ends[1].config)
                .max(0.3 * typical * ends[0].span_to(&ends[1]))
                .max(1e-9)
                .recip()
        };
        let springs: Vec<f64> = knots.windows(2).map(spring).collect();
        let pull = |places: &[f64]| {
            let mut forces = vec![0.0; places.len()];
            for at in 0..last * dof {
                let force = springs[at / dof] * (places[at + dof] - places[at]);
                forces[at] += force;
                forces[at + dof] -= force;
            }
            forces
        };
        let forces = pull(&knots.iter().flat_map(|knot| knot.config.clone()).collect::<Vec<_>>());
        let mut solver = IkSolver::new(self.task.arm());
        let mut free_at = |index: usize| {
            let Knot { distance, config } = &knots[index];
            let is_held = index == 0 || index == last;
            let slides = if is_held {
                Vec::new()
            } else {
                solver.slides(&self.task.seam.target_at(*distance), config)
            };
            let mut basis = Vec::new();
            if let Some(blocked) = &blocked[index] {
                extend(&mut basis, within(&slides, blocked));
                basis.retain(|blocked| dot(blocked, &forces[index * dof..]) > 0.0);
            }
            for &joint in &self.resting {
                extend(
                    &mut basis,
                    within(&slides, &Vec::from_iter((0..dof).map(|other| f64::from(other == joint)))),
                );
            }
            let (lost, mut free) = (basis, Vec::new());
            for mut slide in slides {
                remove(&lost, &mut slide);
                extend(&mut free, slide);
            }
            free
        };
        let bases: Vec<Vec<Config>> = (0..=last).map(&mut free_at).collect();
        let allowed = |vector: &[f64]| -> Vec<f64> {
            let mut kept = vec![0.0; vector.len()];
            for ((kept, vector), basis) in kept.chunks_mut(dof).zip(vector.chunks(dof)).zip(&bases) {
                basis.iter().for_each(|slide| add_scaled(kept, slide, dot(slide, vector)));
            }
            kept
        };
        let slides = conjugate_gradients(allowed(&forces), most, |slides| allowed(&pull(slides)));
        slides.chunks(dof).map(<[f64]>::to_vec).collect()
    }

    fn thin(&mut self, knots: Vec<Knot>) -> Vec<Knot> {
        let (mut kept, mut dropped) = (vec![knots[0].clone()], 0);
        for pair in knots[1..].windows(2) {
            dropped += 1;
            if dropped > MOST_DROPPED || !self.joins(&kept[kept.len() - 1], &pair[1], self.segment_room()) {
                kept.push(pair[0].clone());
                dropped = 0;
            }
        }
        kept.push(knots[knots.len() - 1].clone());
        kept
    }
}

fn travel(knots: &[Knot]) -> f64 {
    knots.windows(2).map(|ends| distance(&ends[0].config, &ends[1].config)).sum()
}

/// The part of `vector` that lies along `basis`.
fn within(basis: &[Config], vector: &[f64]) -> Config {
    let mut part = vec![0.0; vector.len()];
    basis.iter().for_each(|known| add_scaled(&mut part, known, dot(known, vector)));
    part
}

/// The moves at which the change in the forces, which `pull` gives, cancels `forces`. It stops short where a value
/// would pass `most`, as in Steihaug's method.
fn conjugate_gradients(mut forces: Vec<f64>, most: f64, pull: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    let (mut moves, mut direction, first) = (vec![0.0; forces.len()], forces.clone(), dot(&forces, &forces));
    let mut size = first;
    for _ in (0..MOST_ITERATIONS).take_while(|_| first > 1e-18) {
        let change = pull(&direction);
        let step = size / (-dot(&direction, &change)).max(1e-30);
        let room = moves
            .iter()
            .zip(&direction)
            .map(|(moved, rate): (&f64, &f64)| (most - moved * rate.signum()) / rate.abs());
        let room = room.fold(f64::INFINITY, f64::min);
        add_scaled(&mut moves, &direction, step.min(room));
        add_scaled(&mut forces, &change, step);
        let before = std::mem::replace(&mut size, dot(&forces, &forces));
        if room < step || size < 1e-8 * first {
            break;
        }
        direction.iter_mut().zip(&forces).for_each(|(rate, force)| *rate = force + *rate * size / before);
    }
    moves
}
