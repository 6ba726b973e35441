//! All that the search knows, and how a timetable becomes its best.

use std::time::Instant;

use mgp_cspace::Random;
use mgp_planner_core::{Monitor, Stats};
use rayon::prelude::*;

use crate::annealing::{Chain, Spell};
use crate::budget::Budget;
use crate::clashes::Clashes;
use crate::favourite::Favourite;
use crate::network::Network;
use crate::proof::Proofs;
use crate::route::Outlook;
use crate::schedule::INSTANT;
use crate::scope::Scope;
use crate::timer::Timer;
use crate::timetable::{Rules, Timetable};
use crate::traffic::Site;

/// The spells that a timetable with faults gets, as long as each seems to mend it.
const RESCUES: usize = 3;

pub(crate) struct Search<'a> {
    pub network: Network<'a>,
    pub rules: Rules,
    pub scope: Scope,
    pub clashes: Clashes,
    pub proofs: Proofs,
    /// Its legs are proved, and so is all that it has arms do at once.
    pub best: Timetable,
    pub favourite: Favourite,
    pub monitor: &'a dyn Monitor,
    pub stats: Stats,
    /// What an untried leg costs beyond its estimate, in typical legs.
    pub surcharge: f64,
}

impl<'a> Search<'a> {
    /// In the `first` timetable the arms take turns. They are let overlap where they can.
    pub fn new(
        network: Network<'a>,
        rules: Rules,
        mut first: Timetable,
        monitor: &'a dyn Monitor,
        stats: Stats,
    ) -> Self {
        let scope = Scope::new(&network, &rules, &first);
        first.drop_waits((0..network.arms()).filter(|arm| !scope.arms.contains(arm)));
        let (clashes, proofs, best) = (Clashes::new(), Proofs::default(), first.clone());
        let surcharge = Budget::new(network.task.effort).surcharge;
        let favourite = Favourite::new(&best);
        let mut search =
            Self { network, rules, scope, clashes, proofs, best, favourite, monitor, stats, surcharge };
        search.offer_retimed(&first);
        search
    }

    pub fn cycle(&self) -> f64 {
        self.scope.cycle(&self.best)
    }

    pub fn site(&self) -> Site<'_> {
        Site { network: &self.network, rules: &self.rules, clashes: &self.clashes }
    }

    /// Tries to rid timetables that would beat the best of their last faults.
    pub fn rescue(&mut self, mut tables: Vec<Timetable>, spell: Spell, random: &mut Random) {
        for _ in 0..RESCUES {
            tables.retain(|table| self.scope.cycle(table) < 0.99 * self.cycle());
            tables.truncate(2);
            let mut chains =
                Vec::from_iter(tables.into_iter().map(|table| Chain::new(table, Random::new(random.bits()))));
            tables = self.anneal(&mut chains, Spell { work: spell.work / 2, ..spell.strict() });
            chains
                .iter()
                .filter(|chain| chain.fault > 0.0)
                .for_each(|chain| self.offer_retimed(&chain.table));
        }
    }

    /// Returns the timetables that looked sound and quicker than the best, and failed their proof.
    pub fn anneal(&mut self, chains: &mut [Chain], spell: Spell) -> Vec<Timetable> {
        let start = Instant::now();
        let run = |chain: &mut Chain| spell.run(self.site(), &self.scope, chain, self.cycle(), self.monitor);
        let mut found: Vec<Timetable> = chains.par_iter_mut().filter_map(run).collect();
        self.stats.tour_calls += chains.len() as u64;
        self.stats.tour_seconds += start.elapsed().as_secs_f64();
        found.sort_by(|a, b| self.scope.cycle(a).total_cmp(&self.scope.cycle(b)));
        found.iter().for_each(|table| self.offer(table.clone(), self.cycle()));
        found.retain(|table| self.scope.cycle(table) < self.cycle());
        found
    }

    /// Takes out of the best timetable each stop of no goal that shortens nothing.
    pub fn drop_needless_stops(&mut self) {
        for arm in self.scope.arms.clone() {
            let asides =
                self.best.routes()[arm].stops().into_iter().map(|stop| self.network.node(stop).goal == 0);
            for index in Vec::from_iter(asides.enumerate().filter(|aside| aside.1).map(|aside| aside.0))
                .into_iter()
                .rev()
            {
                let mut stops = self.best.routes()[arm].stops();
                if index < stops.len() && !self.monitor.should_stop() {
                    stops.remove(index);
                    let mut table = self.best.clone();
                    let route = table.routes()[arm].rerouted(&self.network, &Outlook::PROVED, arm, &stops);
                    table.replace(&self.network, arm, route);
                    if let Some(table) = Timer::new(self.site()).retimed(&table, &[arm]) {
                        self.offer(table, self.cycle() + INSTANT);
                    }
                }
            }
        }
    }

    /// Offers the routes of `table` with true waits.
    fn offer_retimed(&mut self, table: &Timetable) {
        if let Some(table) = Timer::new(self.site()).retimed(table, &self.scope.arms) {
            self.offer(table, self.cycle());
        }
    }

    /// Makes `table` the best, if its cycle is still under `bar` once all that its arms do at once is proved apart.
    fn offer(&mut self, mut table: Timetable, bar: f64) {
        while table.is_proved() && self.scope.cycle(&table) < bar {
            let at_fault = self.proofs.arms_at_fault(&self.network, &self.rules, &table, &mut self.clashes);
            if at_fault.is_empty() {
                self.best = table;
                return;
            }
            let Some(retimed) = Timer::new(self.site()).retimed(&table, &at_fault) else { return };
            table = retimed;
        }
    }
}
