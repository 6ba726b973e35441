//! Circuits compete for the planner's time. Each round improves those that are left, and the dearer ones drop out.
//!
//! They run as drafts, whose blocked legs are only guessed at. The winner gets its detours, and goes on as a tour.

use mgp_cspace::Random;

use super::agenda::Agenda;
use super::budget::RaceSize;
use super::candidates::Candidates;
use super::circuit::Circuit;
use super::context::{Context, Stream};
use super::experience::{Experience, Tried};
use super::reorder::{order, reorder};
use super::rescue::rescue;
use super::round::Round;
use super::splice::{best_of_both, spliced};
use super::spread::spread;
use super::stock::Stock;
use crate::{Progress, parallel};

/// The second tour may get dearer than the best by this factor.
const WANDERING: f64 = 1.06;
/// It does not take a stretch that is dearer than its own by this factor.
const WORST_STRETCH: f64 = 1.05;
/// Within this factor of the best, it is most likely the same tour, and is driven off some of its legs.
const CAUGHT_UP: f64 = 1.005;
const SHUNNED_LEGS: usize = 2;
/// The circuits whose stops are offered to every search, and for which new passages are made.
const LEADERS: usize = 2;
/// The retired circuits whose stops are offered to one search as well.
const RIVALS: usize = 5;
/// The circuits that are kept for their stops after they have dropped out.
const MOST_RETIRED: usize = 128;

pub(super) struct Race<'a> {
    context: Context<'a>,
    candidates: &'a Candidates<'a>,
    agenda: Agenda,
    experience: Experience,
    stock: Stock,
    /// The cheapest first.
    running: Vec<Circuit>,
    /// The last to drop out first.
    retired: Vec<Circuit>,
    /// The cheapest proved tour.
    best: Circuit,
    rounds: usize,
}

impl<'a> Race<'a> {
    pub fn new(context: Context<'a>, candidates: &'a Candidates<'a>, agenda: Agenda) -> Self {
        let experience = Experience::new(context.task.goals.count());
        let stock = Stock::new(context, candidates);
        let (running, retired, best) = Default::default();
        Self { context, candidates, agenda, experience, stock, running, retired, best, rounds: 0 }
    }

    /// Finds a proved tour, and returns the goals that it leaves out.
    pub fn find_first_tour(&mut self) -> Vec<usize> {
        self.race_drafts(self.context.budget.races[0]);
        let (mut tour, mut given_up) = (self.running.remove(0), Vec::new());
        self.confirm(&mut tour);
        self.round().plan_detours(&mut tour, &mut self.context.random(Stream::Round, 0, 0));
        if !tour.is_proved() {
            self.experience.learn([(&tour, Tried::Detours)], self.context.cost);
            (tour, given_up) = rescue(self.context, self.candidates, &tour);
        }
        self.agenda.remove(&given_up);
        // Stops on other branches only slow the rounds of a lone tour.
        self.retired.clear();
        self.experience.learn([(&tour, Tried::Detours)], self.context.cost);
        self.best = tour;
        given_up
    }

    /// Looks for a better tour for as long as that pays.
    pub fn finish(mut self) -> Circuit {
        let budget = self.context.budget;
        self.report(0.1);
        if self.agenda.is_trivial(self.context.task) {
            return self.best;
        }
        if budget.races[1].drafts > 0 && !self.context.monitor.should_stop() {
            self.race_drafts(budget.races[1]);
            self.report(0.3);
        }
        self.running.insert(0, self.best.clone());
        let mut gains = Gains::new(budget.least_gain);
        gains.note(self.best.cost_of_legs(), self.best.cost_of_passages());
        let is_worth_rounds =
            self.best.cost_of_legs() >= budget.negligible_legs * self.best.cost_of_passages();
        while is_worth_rounds && gains.idle < budget.idle_rounds && !self.context.monitor.should_stop() {
            self.run_round(Tried::Detours);
            gains.note(self.best.cost_of_legs(), self.best.cost_of_passages());
            self.report(0.95 - 0.65 * 8.0 / (8 + self.rounds) as f64);
        }
        let mut best = std::mem::take(&mut self.best);
        self.round().finish(&mut best, &mut self.context.random(Stream::Polish, 0, 0));
        self.best = best;
        self.report(1.0);
        self.best
    }

    /// Enters new drafts, and halves their number after each round until one is left and gains no more.
    fn race_drafts(&mut self, size: RaceSize) {
        self.rounds += 1;
        let context = self.context;
        let spreads = parallel::map(size.spreads, |index| {
            let random = &mut context.random(Stream::Round, self.rounds, index);
            let is_wanted = index == 0 || !context.monitor.should_stop();
            is_wanted.then(|| spread(context, self.candidates, &self.agenda, index.is_multiple_of(4), random))
        });
        let mut spreads = cheapest_first(spreads.into_iter().flatten().collect());
        self.stock.add(spreads.iter().flat_map(|spread| &spread.stops));
        let (others, round) = (spreads.split_off(size.drafts.min(spreads.len())), self.round());
        self.running = parallel::map(spreads.len(), |index| {
            let random = &mut context.random(Stream::Polish, self.rounds, index);
            let mut draft = order(round, &self.agenda, &spreads[index], random);
            round.try_straight(&mut draft);
            draft
        });
        self.experience.learn(self.running.iter().map(|draft| (draft, Tried::Lines)), context.cost);
        self.retire(others);
        let mut gains = Gains::new(context.budget.least_gain);
        while gains.idle < context.budget.idle_draft_rounds || self.running.len() > 1 {
            self.run_round(Tried::Lines);
            let losers = self.running.split_off(self.running.len().div_ceil(2));
            self.retire(losers);
            let leader = &self.running[0];
            gains.note(self.experience.expected_cost_of_legs(leader), leader.cost_of_passages());
        }
    }

    /// Gives each circuit one try at another, which goes as far as `depth`.
    fn run_round(&mut self, depth: Tried) {
        if self.context.monitor.should_stop() {
            return;
        }
        self.rounds += 1;
        for circuit in self.running.iter().take(LEADERS) {
            self.stock.replenish(self.context, self.candidates, &self.agenda, circuit, self.rounds);
        }
        let results = parallel::map(self.running.len(), |rank| self.improve(rank, depth));
        let new = results.iter().flat_map(|(kept, failed)| failed.iter().chain([kept]));
        self.experience.learn(new.map(|circuit| (circuit, depth)), self.context.cost);
        let (kept, failed): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        self.retire(failed.into_iter().flatten().collect());
        let expected = |kept: &Circuit| self.experience.expected_cost_of_legs(kept) + kept.cost_of_passages();
        self.running = cheapest_first(kept.into_iter().map(|kept| (expected(&kept), kept)).collect());
        if let Some(tour) =
            self.running.iter().find(|tour| tour.is_proved() && tour.cost() < self.best.cost())
        {
            let mut tour = tour.clone();
            self.stock.confirm(self.context, &mut tour);
            if tour.is_proved() {
                self.best = tour;
            }
        }
    }

    /// Leaves `circuit` with no passage that its goal refuses.
    fn confirm(&self, circuit: &mut Circuit) {
        if self.stock.confirm(self.context, circuit) {
            self.round().try_straight(circuit);
        }
    }

    /// The circuit that goes on in the place of the one at `rank`, and the new one if that is not it.
    fn improve(&self, rank: usize, depth: Tried) -> (Circuit, Option<Circuit>) {
        let (round, old) = (self.round(), &self.running[rank]);
        let random = &mut self.context.random(Stream::Round, self.rounds, rank);
        let is_wanderer = rank > 0 && depth == Tried::Detours && old.is_proved();
        let has_caught_up = is_wanderer && old.cost() < self.best.cost_with_legs_times(CAUGHT_UP);
        let shunned =
            Vec::from_iter((0..SHUNNED_LEGS).filter(|_| has_caught_up).map(|_| dear_pair(old, random)));
        let mut new = reorder(round, &self.agenda, old, &self.rivals(random), &shunned, random);
        round.try_straight(&mut new);
        if depth == Tried::Lines {
            return (new, None);
        }
        self.confirm(&mut new);
        round.plan_detours(&mut new, random);
        let (planned, may_turn) = (new.clone(), self.context.task.precedence.is_empty());
        if rank == 0 {
            new = best_of_both(new, old, may_turn);
        } else if !has_caught_up {
            new = spliced(new, old, WORST_STRETCH, may_turn);
        }
        // Only the leader must improve. The other tour finds more by wandering.
        let limit =
            if rank == 0 { old.cost() } else { old.cost().max(self.best.cost_with_legs_times(WANDERING)) };
        let is_taken = !old.is_proved() || (new.is_proved() && new.cost() < limit);
        let mut kept = if is_taken { new } else { old.clone() };
        let failed = (!is_taken || planned.stops != kept.stops).then_some(planned);
        if kept.is_proved() {
            if old.is_proved() && kept.cost() > old.cost_with_legs_times(1.0 - self.context.budget.least_gain)
            {
                round.retry_detours(&mut kept, random);
            }
            round.polish(&mut kept, random);
        }
        (kept, failed)
    }

    /// Circuits whose stops may suit another.
    fn rivals(&self, random: &mut Random) -> Vec<&Circuit> {
        let drawn = (0..RIVALS).filter_map(|_| self.retired.get(random.below(self.retired.len().max(1))));
        self.running.iter().take(LEADERS).chain(drawn).collect()
    }

    fn retire(&mut self, circuits: Vec<Circuit>) {
        self.retired.splice(..0, circuits.into_iter().map(|circuit| Circuit { legs: Vec::new(), ..circuit }));
        self.retired.truncate(MOST_RETIRED);
    }

    fn round(&self) -> Round<'_> {
        Round {
            context: self.context,
            candidates: self.candidates,
            experience: &self.experience,
            stock: &self.stock,
        }
    }

    fn report(&self, fraction: f64) {
        self.context.monitor.progress(Progress { fraction, best_cost: Some(self.best.cost()) });
    }
}

/// Counts the rounds since a circuit's cost last fell by a part of that of its legs.
struct Gains {
    /// The cost to beat.
    bar: f64,
    least: f64,
    idle: usize,
}

impl Gains {
    fn new(least: f64) -> Self {
        Self { bar: f64::INFINITY, least, idle: 0 }
    }

    fn note(&mut self, legs: f64, passages: f64) {
        (self.bar, self.idle) = if legs + passages < self.bar {
            (legs * (1.0 - self.least) + passages, 0)
        } else {
            (self.bar, self.idle + 1)
        };
    }
}

/// The goals of the dearest of three random legs, the lower first.
fn dear_pair(tour: &Circuit, random: &mut Random) -> [usize; 2] {
    let drawn = [(); 3].map(|()| random.below(tour.legs.len()));
    let dearest =
        drawn.into_iter().max_by(|&a, &b| tour.legs[a].shape.cost().total_cmp(&tour.legs[b].shape.cost()));
    let [from, to] = tour.goals_of(dearest.unwrap_or(0));
    [from.min(to), from.max(to)]
}

fn cheapest_first(mut circuits: Vec<(f64, Circuit)>) -> Vec<Circuit> {
    circuits.sort_by(|a, b| a.0.total_cmp(&b.0));
    circuits.into_iter().map(|(_, circuit)| circuit).collect()
}
