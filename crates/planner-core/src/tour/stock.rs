//! The passages of seams. They are dear to make, so each is kept, and no place is asked about twice.
//!
//! Admitting one is dearer still, so drafts take them on trust. Only those of a tour are put to their goals.

use std::sync::{Mutex, PoisonError};

use mgp_cspace::{Config, MotionCost, distance};

use super::agenda::Agenda;
use super::candidates::Candidates;
use super::circuit::Circuit;
use super::context::{Context, Stream};
use super::stop::Stop;
use crate::parallel;

/// Anchors nearer than this would give much the same passage.
const SAME_ANCHOR: f64 = 0.1;

pub(super) struct Stock {
    /// For each goal. Those of other goals than seams stay empty.
    shelves: Vec<Shelf>,
    /// Those that were refused in this round. No circuit hears of them before the next.
    newly_refused: Mutex<Vec<Stop>>,
}

#[derive(Default)]
struct Shelf {
    stops: Vec<Stop>,
    /// So many of the first are samples.
    samples: usize,
    refused: Vec<Stop>,
    asked: Vec<Anchor>,
}

/// The configurations before and after a passage, end to end, and whether its exit matters most.
type Anchor = (Config, bool);

impl Stock {
    pub fn new(context: Context, candidates: &Candidates) -> Self {
        let shelf = |goal: usize| {
            let stops: Vec<_> =
                if candidates.is_seam(goal) { candidates.stops(goal).collect() } else { Vec::new() };
            Shelf { samples: stops.len(), stops, ..Shelf::default() }
        };
        Self {
            shelves: (0..context.task.goals.count()).map(shelf).collect(),
            newly_refused: Mutex::default(),
        }
    }

    /// Keeps those of `stops` that are new passages of seams.
    pub fn add<'a>(&mut self, stops: impl IntoIterator<Item = &'a Stop>) {
        for stop in stops {
            let known = &mut self.shelves[stop.goal].stops;
            if !known.is_empty() && !known.iter().any(|known| known.is_same_passage(stop)) {
                known.push(stop.clone());
            }
        }
    }

    /// Makes passages that suit `circuit`: for each seam, two between its neighbours, and one near the stop of a
    /// near goal.
    pub fn replenish(
        &mut self,
        context: Context,
        candidates: &Candidates,
        agenda: &Agenda,
        circuit: &Circuit,
        round: usize,
    ) {
        for stop in std::mem::take(self.newly_refused.get_mut().unwrap_or_else(PoisonError::into_inner)) {
            self.shelves[stop.goal].refused.push(stop);
        }
        let (stops, positions, mut wishes) = (&circuit.stops, circuit.positions(), Vec::new());
        for (position, &Stop { goal, .. }) in
            stops.iter().enumerate().filter(|stop| candidates.is_seam(stop.1.goal))
        {
            let random = &mut context.random(Stream::Stock, round, goal);
            let [before, after] = circuit.beside(position);
            let other = agenda.some_neighbour(goal, random).map(|other| stops[positions[other]].exit());
            let asked = &mut self.shelves[goal].asked;
            let own = [false, true].map(|at_exit| (before, Some(&after[..]), at_exit));
            for (before, after, at_exit) in own.into_iter().chain(other.map(|other| (other, None, false))) {
                let anchor = [before, after.unwrap_or(before)].concat();
                if !asked.iter().any(|old| old.1 == at_exit && distance(&old.0, &anchor) < SAME_ANCHOR) {
                    asked.push((anchor, at_exit));
                    wishes.push((goal, before, after, at_exit));
                }
            }
        }
        let made = parallel::map(wishes.len(), |index| {
            let (goal, before, after, at_exit) = wishes[index];
            (!context.monitor.should_stop()).then(|| candidates.make(goal, before, after, at_exit))?
        });
        self.add(made.iter().flatten());
    }

    pub fn is_refused(&self, stop: &Stop) -> bool {
        self.shelves[stop.goal].refused.iter().any(|refused| refused.is_same_passage(stop))
    }

    /// Puts the passages of `circuit` to their goals. Each that is refused gives way to the best that is not, with
    /// straight and unproved legs. Says whether any did.
    pub fn confirm(&self, context: Context, circuit: &mut Circuit) -> bool {
        let (goals, cost) = (context.task.goals, context.cost);
        let seams: Vec<usize> =
            (0..circuit.stops.len()).filter(|&at| goals.is_seam(circuit.stops[at].goal)).collect();
        let substitutes = context.check_each(seams.len(), 1, &|checker, index| {
            let (own, beside) =
                (&circuit.stops[seams[index]], circuit.beside(seams[index]).map(Vec::as_slice));
            let mut is_admitted = |stop: &Stop| {
                // A sample was admitted from the start.
                let shelf = &self.shelves[stop.goal];
                let verdict = shelf.stops[..shelf.samples].iter().any(|sample| sample.is_same_passage(stop))
                    || goals.admits(stop.goal, &stop.entry, checker);
                self.newly_refused
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .extend((!verdict).then(|| stop.clone()));
                verdict
            };
            if is_admitted(own) {
                return None;
            }
            let best = self.between(own.goal, beside, usize::MAX, cost).find(|stop| is_admitted(stop))?;
            let turned = best.is_two_way.then(|| best.clone().reversed());
            let price =
                |stop: &Stop| cost.straight(beside[0], &stop.entry) + cost.straight(stop.exit(), beside[1]);
            turned.filter(|turned| price(turned) < price(best)).or_else(|| Some(best.clone()))
        });
        let changes =
            seams.into_iter().zip(substitutes).filter_map(|(position, stop)| Some((position, stop?)));
        changes.map(|(position, stop)| circuit.replace(position, stop, cost)).count() > 0
    }

    /// Up to `count` passages of a seam, those first that are cheapest on the way from `before` to `after`.
    pub fn between(
        &self,
        goal: usize,
        [before, after]: [&[f64]; 2],
        count: usize,
        cost: &dyn MotionCost,
    ) -> impl Iterator<Item = &Stop> {
        let price = |stop: &Stop| {
            let legs =
                stop.ways().map(|[entry, exit]| cost.straight(before, entry) + cost.straight(exit, after));
            stop.cost + legs.fold(f64::INFINITY, f64::min)
        };
        let stops = self.shelves[goal].stops.iter().filter(|stop| !self.is_refused(stop));
        let mut stops: Vec<_> = stops.map(|stop| (price(stop), stop)).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        stops.into_iter().take(count).map(|(_, stop)| stop)
    }
}
