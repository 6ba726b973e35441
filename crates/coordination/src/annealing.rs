//! Simulated annealing on whole timetables, in which arms may overlap at a price for each second.
//!
//! With true waits, one clash can put off the whole rest of a route, and no single move mends two clashes. A price
//! rewards each on its own, and is far quicker to work out. So an arm mostly waits only where a move has told it to.

use mgp_cspace::Random;
use mgp_planner_core::Monitor;

use crate::energy::Energy;
use crate::moves::Mover;
use crate::node::NodeId;
use crate::overlaps::{Grudges, Overlaps};
use crate::prices::Prices;
use crate::route::{Outlook, Route};
use crate::scope::Scope;
use crate::timer::Timer;
use crate::timetable::Timetable;
use crate::traffic::Site;
use crate::waits;

/// What drawing a move counts for, and pricing it.
const MOVE_WORK: u64 = 20;
/// The most typical legs by which a move misjudges a choice on purpose.
const MOST_NOISE: f64 = 0.5;
/// The shares of the moves that change no stops, and of the others that begin where an arm is in the way.
const WAITING: f64 = 0.15;
const FOCUSED: f64 = 0.4;
/// In typical legs: what a meeting counts for beyond its seconds, since even a brief one can be hard to get round.
const TOLL: f64 = 0.05;
/// So many moves in a row begin at one arm, which keeps its legs and rooms in the cache.
const RUN: u32 = 64;
/// A spell has so many stages. After each, the meetings that are left grow dearer by a factor.
const STAGES: u64 = 6;
const RESENTMENT: f64 = 1.3;
/// The part of a grudge that is left in the next spell.
const MEMORY: f64 = 0.8;

/// One line of the search. There are as many on any machine, so that the plan is the same.
pub(crate) struct Chain {
    pub table: Timetable,
    pub random: Random,
    pub grudges: Grudges,
    /// The seconds for which its arms overlap or break a precedence, with the tolls and the grudges.
    pub fault: f64,
    /// The rounds in a row that have left it far behind the favourite.
    pub rounds_behind: u32,
}

impl Chain {
    pub fn new(table: Timetable, random: Random) -> Self {
        Self { table, random, grudges: Grudges::default(), fault: 0.0, rounds_behind: 0 }
    }
}

/// One spell of annealing.
#[derive(Clone, Copy)]
pub(crate) struct Spell {
    pub outlook: Outlook,
    /// The seconds of a typical leg, and of a typical wait for another arm.
    pub leg: f64,
    pub wait: f64,
    /// In seconds, at the start. It falls to a sixth.
    pub temperature: f64,
    /// What a second of overlap costs at the start. It doubles.
    pub price: f64,
    /// The share of the moves after which an arm is given true waits.
    pub timed: f64,
    pub work: u64,
}

/// New routes for some arms.
type Change = Vec<(usize, Route)>;

struct Annealer<'a> {
    site: Site<'a>,
    scope: &'a Scope,
    spell: Spell,
    energy: Energy,
    table: &'a mut Timetable,
    random: &'a mut Random,
    overlaps: Overlaps<'a>,
    prices: Prices,
    /// What a second more costs each arm.
    weights: Vec<f64>,
    haste: f64,
    /// The arm at which moves begin for now.
    arm: usize,
    moves_left: u32,
}

impl Spell {
    /// A shorter, cooler and stricter spell that takes no untried leg.
    pub fn on_proved_legs(self) -> Self {
        Self {
            outlook: Outlook::PROVED,
            temperature: self.temperature / 2.0,
            price: 2.0 * self.price,
            work: self.work / 2,
            ..self
        }
    }

    /// One that hardly stands any overlap.
    pub fn strict(self) -> Self {
        Self { price: 8.0 * self.price, timed: 0.4, ..self }
    }

    /// Anneals `chain`. Of the timetables on its way with proved legs and no fault, it returns the quickest, if that
    /// beats the cycle `bar`.
    pub fn run(
        self,
        site: Site,
        scope: &Scope,
        chain: &mut Chain,
        mut bar: f64,
        monitor: &dyn Monitor,
    ) -> Option<Timetable> {
        let Chain { table, random, grudges, fault, .. } = chain;
        table.reprice(site.network, &self.outlook, &scope.arms);
        grudges.fade(MEMORY);
        let (energy, haste) = (Energy { cycle: scope.cycle(table) }, table.haste(site.rules));
        let overlaps = Overlaps::new(site, table, grudges, TOLL * self.leg);
        let (weights, prices) = (energy.weights(table), Prices::default());
        let mut annealer = Annealer {
            site,
            scope,
            spell: self,
            energy,
            table,
            random,
            overlaps,
            prices,
            weights,
            haste,
            arm: 0,
            moves_left: 0,
        };
        let (mut best, mut change, mut is_new) = (None, Change::new(), true);
        for stage in 0..STAGES {
            let passed = stage as f64 / (STAGES - 1) as f64;
            let (temperature, price) =
                (self.temperature * (1.0 - passed * 5.0 / 6.0), self.price * (1.0 + passed));
            while annealer.overlaps.work * STAGES < (stage + 1) * self.work && !monitor.should_stop() {
                let table = &*annealer.table;
                if is_new && annealer.is_sound() && scope.cycle(table) < bar && table.is_proved() {
                    (bar, best) = (scope.cycle(table), Some(table.clone()));
                }
                annealer.propose(&mut change);
                is_new = annealer.attempt(&mut change, temperature, price);
            }
            *fault = annealer.haste + annealer.overlaps.total();
            annealer.overlaps.resent(RESENTMENT);
        }
        best
    }
}

impl Annealer<'_> {
    fn is_sound(&self) -> bool {
        self.haste == 0.0 && self.overlaps.is_clear()
    }

    /// Slow arms come up more often, and so do those that are in the way.
    fn pick_arm(&mut self) -> usize {
        let goals = [(); 2].map(|()| self.scope.goals[self.random.below(self.scope.goals.len())]);
        let [first, second] = goals.map(|goal| self.table.place_of(goal).map_or(0, |place| place.0));
        let need = |arm: usize| self.weights[arm] + self.overlaps.of_arm(arm) / self.spell.leg;
        if need(second) > need(first) { second } else { first }
    }

    /// Leaves `change` empty if the dice give nothing that makes sense.
    fn propose(&mut self, change: &mut Change) {
        self.overlaps.work += MOVE_WORK;
        change.clear();
        if self.moves_left == 0 {
            (self.arm, self.moves_left) = (self.pick_arm(), RUN);
        }
        self.moves_left -= 1;
        let (network, Spell { outlook, leg, wait, .. }) = (self.site.network, &self.spell);
        let (kind, arm) = (self.random.unit(), self.arm);
        let (route, random) = (&self.table.routes()[arm], &mut *self.random);
        let time = (kind < WAITING + FOCUSED).then(|| self.overlaps.time_in_the_way(arm, random)).flatten();
        let in_the_way = time.map(|time| route.visit_at(time));
        if kind < WAITING {
            return change
                .extend(waits::changed(network, route, in_the_way, *wait, random).map(|route| (arm, route)));
        }
        let stops = route.visits.len().saturating_sub(1);
        let near_the_way = in_the_way.map(|visit| visit.saturating_sub(random.below(2)));
        let visit = route.visits.get(near_the_way.unwrap_or_else(|| random.below(stops.max(1))));
        let Some(goal) = visit.map(|visit| network.node(visit.node).goal).filter(|&goal| goal != 0) else {
            return;
        };
        let noise = MOST_NOISE * leg * random.unit().powi(2);
        let (scope, table, prices, weights) = (self.scope, &*self.table, &mut self.prices, &self.weights[..]);
        let mover =
            Mover { network, scope, outlook, prices, table, random, weights, noise, change: Vec::new() };
        for (arm, stops) in mover.propose(goal).into_iter().flatten() {
            self.overlaps.work += stops.len() as u64 / 4;
            let old = &table.routes()[arm];
            if !old.visits.iter().map(|visit| visit.node).eq(stops.iter().copied().chain([arm as NodeId])) {
                let mut route = old.rerouted(network, outlook, arm, &stops);
                waits::keep(network, old, &mut route, self.random.below(2) == 0);
                change.push((arm, route));
            }
        }
    }

    /// Makes `change`, if the dice allow. They come first, so that pricing can stop once a refusal is sure.
    fn attempt(&mut self, change: &mut Change, temperature: f64, price: f64) -> bool {
        if change.is_empty() {
            return false;
        }
        let heat = -temperature * libm::log(1.0 - self.random.unit());
        let hope = price * change.iter().fold(self.haste, |hope, (arm, _)| hope + self.overlaps.of_arm(*arm));
        let allowance = heat - self.rise(change);
        let is_worth_pricing = if self.random.unit() < self.spell.timed {
            allowance + hope > 0.0 && self.give_true_waits(change, allowance + hope)
        } else {
            // Few moves remove much of the overlap, so most of those that would need to are not looked at.
            allowance + hope * self.random.unit().powi(3) > 0.0
        };
        if !is_worth_pricing {
            return false;
        }
        let mut haste = 0.0;
        if !self.site.rules.pairs.is_empty() {
            self.swap(change);
            haste = self.table.haste(self.site.rules);
            self.swap(change);
            self.overlaps.work += self.site.rules.pairs.len() as u64 / 4;
        }
        self.overlaps.work += MOVE_WORK;
        let most = (heat - self.rise(change)) / price - (haste - self.haste);
        let is_taken = self.overlaps.change(change.iter().map(|(arm, route)| (*arm, route)), most);
        if is_taken {
            change.iter().for_each(|(arm, route)| self.weights[*arm] = self.energy.weight(route.finish()));
            self.swap(change);
            self.haste = haste;
        }
        is_taken
    }

    /// Times one arm of `change` around the others, unless its waits would add over `most` to the energy.
    fn give_true_waits(&mut self, change: &mut Change, most: f64) -> bool {
        let index = self.random.below(change.len());
        let (arm, mut route) = change[index].clone();
        let latest =
            self.energy.latest(most + self.energy.of_times(route.finish(), route.busy()), route.busy());
        let mut timer = Timer::new(self.site);
        self.swap(change);
        let is_timed = timer.time(self.table, arm, &mut route, latest);
        self.swap(change);
        self.overlaps.work += timer.work;
        change[index].1 = route;
        is_timed
    }

    fn rise(&self, change: &Change) -> f64 {
        let rise = |(arm, route): &(usize, Route)| {
            self.energy.of_route(route) - self.energy.of_route(&self.table.routes()[*arm])
        };
        change.iter().map(rise).sum()
    }

    fn swap(&mut self, change: &mut Change) {
        for (arm, route) in change {
            *route = self.table.replace(self.site.network, *arm, std::mem::take(route));
        }
    }
}
