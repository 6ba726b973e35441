//! Chooses a configuration for every goal by spreading one sample from goal to neighbouring goal.
//!
//! IK from a neighbour's configuration stays on its branch and turn. The cheapest step is always taken first,
//! as in Prim's spanning tree, so the spread goes round singularities and obstacles instead of through them.
//! A step to a seam is priced by its samples, and only the one that is taken gets a passage made.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use mgp_cspace::{Checker, Config, Random, distance};

use super::agenda::Agenda;
use super::candidates::Candidates;
use super::circuit::Circuit;
use super::context::Context;
use super::stop::Stop;

/// The nearest goals that each goal offers a step to.
const STEPS: usize = 4;

struct Spread<'a> {
    context: Context<'a>,
    candidates: &'a Candidates<'a>,
    chosen: Vec<Option<Stop>>,
    steps: Vec<Step>,
    /// The cost and number of each step that is on offer. The bits of such a cost sort as it does.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

struct Step {
    from: Config,
    goal: usize,
    config: Config,
    /// Whether the goal is known to admit it.
    is_admitted: bool,
}

/// A guess at the cost of a tour, and a stop for each goal on the agenda, in no order and without legs.
pub(super) fn spread(
    context: Context,
    candidates: &Candidates,
    agenda: &Agenda,
    near_the_start: bool,
    random: &mut Random,
) -> (f64, Circuit) {
    let (goals, checker) = (agenda.goals(), &mut *context.task.space.checker());
    let chosen = vec![None; context.task.goals.count()];
    let mut spread = Spread { context, candidates, chosen, steps: Vec::new(), queue: BinaryHeap::new() };
    let first = goals[random.below(goals.len())];
    let (start, samples) = (&candidates.of(goals[0])[0], candidates.of(first));
    let sample = if near_the_start { start } else { &samples[random.below(samples.len())] };
    let (mut last, mut total) = (candidates.turned_towards(sample, start), 0.0);
    for seed in [first].into_iter().chain(goals.iter().copied()) {
        let beside = agenda.neighbours(seed).iter().find_map(|&other| spread.chosen[other].as_ref());
        let from = beside.map_or(&last, |stop| spread.end_towards(stop, seed)).clone();
        spread.offer(&from, seed, checker);
        while let Some((stop, cost)) = spread.take_cheapest(checker, random) {
            for &other in agenda.neighbours(stop.goal).iter().take(STEPS) {
                spread.offer(spread.end_towards(&stop, other), other, checker);
            }
            total += stop.cost + if stop.goal == first || stop.goal == goals[0] { 0.0 } else { cost };
            last.clone_from(stop.exit());
        }
    }
    let start = spread.chosen[goals[0]].as_ref().map_or(start, Stop::exit);
    let from_start =
        spread.chosen.iter().flatten().skip(1).map(|stop| context.cost.straight(start, &stop.entry));
    total += 2.0 * from_start.fold(f64::INFINITY, f64::min);
    (total, Circuit { stops: spread.chosen.into_iter().flatten().collect(), legs: Vec::new() })
}

impl Spread<'_> {
    /// The end of `stop` that is nearer to `goal`.
    fn end_towards<'s>(&self, stop: &'s Stop, goal: usize) -> &'s Config {
        if !stop.ends_elsewhere() {
            return &stop.entry;
        }
        let place = |config: &[f64]| self.context.task.goals.place(config);
        let gap = |end: &Config| distance(&place(end), &place(&self.candidates.of(goal)[0]));
        if gap(&stop.entry) < gap(stop.exit()) { &stop.entry } else { stop.exit() }
    }

    fn offer(&mut self, from: &[f64], goal: usize, checker: &mut dyn Checker) {
        if self.chosen[goal].is_none() {
            match (!self.candidates.is_seam(goal)).then(|| self.candidates.near(goal, from)).flatten() {
                Some(config) => self.push(Step { from: from.to_vec(), goal, config, is_admitted: false }),
                None => self.push_free(from.to_vec(), goal, None, checker),
            }
        }
    }

    /// Offers the admitted `config`, or without one the nearest sample.
    fn push_free(&mut self, from: Config, goal: usize, config: Option<Config>, checker: &mut dyn Checker) {
        let config = config.or_else(|| self.candidates.nearest(goal, &from, 1, checker).pop());
        self.push(Step { from, goal, config: config.expect("every goal has a sample"), is_admitted: true });
    }

    fn push(&mut self, step: Step) {
        self.queue.push(Reverse((
            self.context.cost.straight(&step.from, &step.config).to_bits(),
            self.steps.len(),
        )));
        self.steps.push(step);
    }

    /// Takes the cheapest step to a new goal that admits it, and returns its stop and the cost.
    fn take_cheapest(&mut self, checker: &mut dyn Checker, random: &mut Random) -> Option<(Stop, f64)> {
        loop {
            let Reverse((cost, index)) = self.queue.pop()?;
            let step = &mut self.steps[index];
            let (goal, from, config) =
                (step.goal, std::mem::take(&mut step.from), std::mem::take(&mut step.config));
            if self.chosen[goal].is_some() {
                continue;
            }
            let free = if step.is_admitted {
                Some(config.clone())
            } else {
                self.candidates.admitted(goal, config.clone(), checker, random)
            };
            if free.as_ref() == Some(&config) {
                let mut taken = (self.context.stop(goal, config), f64::from_bits(cost));
                let is_wanted = self.candidates.is_seam(goal) && !self.context.monitor.should_stop();
                if let Some(made) =
                    is_wanted.then(|| self.candidates.make(goal, &from, None, false)).flatten()
                {
                    let cost = self.context.cost.straight(&from, &made.entry);
                    taken = if cost + made.cost < taken.1 + taken.0.cost { (made, cost) } else { taken };
                }
                self.chosen[goal] = Some(taken.0.clone());
                return Some(taken);
            }
            self.push_free(from, goal, free, checker);
        }
    }
}
