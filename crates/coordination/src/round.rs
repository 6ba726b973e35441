//! One round of the search: anneal on estimates, plan the legs that were chosen, and anneal on proved legs.

use mgp_cspace::Random;
use mgp_planner_core::tour::Effort;

use crate::annealing::{Chain, Spell};
use crate::favourite::Favourite;
use crate::links::Link;
use crate::node::NodeId;
use crate::overlaps::{Grudges, Overlaps};
use crate::route::Outlook;
use crate::state::Search;
use crate::timetable::Timetable;
use crate::traffic::Traffic;
use crate::{dodge, lay_by, legs, offers, slide};

// Each pair runs from the first round to the last.
/// The temperature at the start of a round, in typical legs.
const TEMPERATURES: [f64; 2] = [0.45, 0.1];
/// What a second of overlap costs.
const PRICES: [f64; 2] = [1.5, 3.0];
/// The share of a timetable's legs that should be untried. Many spoil it, and with none the search learns nothing.
const UNTRIED_SHARES: [f64; 2] = [0.5, 0.08];

// The parts of the search after which its ways change.
/// Legs are planned. Before that, the stops are still too rough to be worth it.
const PLANNING: f64 = 0.1;
/// Chains that fall behind are called back to the favourite.
const CALLING: f64 = 0.18;
/// Each round ends with a spell on proved legs alone.
const MENDING: f64 = 0.3;
/// Stops slide, and may be kin to others that have legs.
const SLIDING: f64 = 0.6;
/// A chain goes on from what that spell made of it, however bad. Earlier, that would lose too many good ideas.
const SETTLING: f64 = 0.72;

/// The configurations without a leg that are kept for one arm at one goal.
const UNTRIED_CHOICES: usize = 14;
/// In typical waits: what a leg that was not found costs.
const FAILED_LEG: f64 = 20.0;
/// The share of the moves after which an arm is given true waits.
const TIMED: f64 = 0.08;
/// Before the chains settle, and after: how much longer a cycle seems for the share of the arms' time in overlap, and
/// the rounds for which a chain may be behind.
const EARLY_CALL: (f64, u32) = (2.0, 2);
const SETTLED_CALL: (f64, u32) = (10.0, 1);
/// An arm with more goals has a long route, which takes no more untried legs than a short one, and less heat.
const SHORT_ROUTE: usize = 14;

impl Search<'_> {
    /// Makes the round that comes after `progress` of the search. If it plans legs, it returns the *surprise*: the
    /// share of the arms' time for which the real legs make them overlap.
    pub fn round(&mut self, chains: &mut [Chain], progress: f64, work: u64) -> Option<f64> {
        let spell = self.spell(progress, work);
        for chain in chains.iter_mut() {
            offers::around(
                &mut self.network,
                &self.rules,
                &self.scope,
                &chain.table,
                spell.leg,
                &mut chain.random,
            );
        }
        self.network.forget_old_choices(UNTRIED_CHOICES, (PLANNING..SLIDING).contains(&progress));
        self.network.update_estimates(2.0 * spell.leg);
        self.anneal(chains, spell);
        if progress < PLANNING {
            return None;
        }
        let routes = chains.iter().flat_map(|chain| chain.table.routes());
        let used: Vec<_> = routes.flat_map(|route| route.legs(&self.network)).collect();
        let untried = self.plan_legs(&used, u32::from(progress > SLIDING)) as f64;
        let wanted = between(UNTRIED_SHARES, progress)
            * used.len().min(SHORT_ROUTE * self.scope.arms.len() * chains.len()) as f64;
        self.surcharge = (self.surcharge * ((untried + 1.0) / (wanted + 1.0)).clamp(0.5, 2.5)).max(0.005);
        for chain in chains.iter_mut() {
            chain.table.reprice(&self.network, &spell.outlook, &self.scope.arms);
        }
        let surprise =
            chains.iter().map(|chain| self.overlap_share(&chain.table)).sum::<f64>() / chains.len() as f64;
        if progress < MENDING {
            let tables = chains.iter().map(|chain| chain.table.clone()).collect();
            self.rescue(tables, spell.on_proved_legs(), &mut Random::new(work));
        } else {
            chains.iter_mut().for_each(|chain| self.reshape(chain, progress >= SLIDING, spell.leg));
            self.mend(chains, spell.on_proved_legs(), progress > SETTLING);
        }
        if progress > CALLING {
            self.call_back(chains, progress > SETTLING);
        }
        Some(surprise)
    }

    fn overlap_share(&self, table: &Timetable) -> f64 {
        let seconds = Overlaps::new(self.site(), table, &mut Grudges::default(), 0.0).total();
        seconds / (self.scope.cycle(table) * self.scope.arms.len() as f64)
    }

    /// Anneals the best timetable once more, coolly and with true waits.
    pub fn finish(&mut self, chains: &mut [Chain], work: u64) {
        let spell = self.spell(1.0, work).on_proved_legs();
        chains.iter_mut().for_each(|chain| chain.table = self.best.clone());
        let refuted = self.anneal(chains, spell.strict());
        self.rescue(refuted, spell, &mut chains[0].random);
        self.drop_needless_stops();
    }

    fn spell(&self, progress: f64, work: u64) -> Spell {
        let (leg, wait) = (self.typical_leg(), self.typical_wait());
        // A brief meeting beside a seam may take the whole seam to wait out.
        let stakes = wait / leg;
        // Long routes get too few moves for each goal to recover from heat.
        let shortness = (SHORT_ROUTE * self.scope.arms.len()) as f64 / self.scope.goals.len() as f64;
        Spell {
            outlook: Outlook {
                untried: leg * self.surcharge,
                like: leg * self.surcharge / 2.0,
                failed: wait * FAILED_LEG,
            },
            leg,
            wait,
            temperature: stakes.sqrt()
                * leg
                * between(TEMPERATURES, progress)
                * libm::pow(shortness.min(1.0), 1.7),
            price: stakes * between(PRICES, progress),
            timed: TIMED,
            work,
        }
    }

    /// Gives the network motions and stops that suit the timetable of `chain`.
    fn reshape(&mut self, Chain { table, random, fault, .. }: &mut Chain, slides: bool, leg: f64) {
        let cycle = self.scope.cycle(table);
        let slow = self
            .scope
            .arms
            .iter()
            .copied()
            .filter(|&arm| slides && table.routes()[arm].finish() > 0.85 * cycle);
        let slow = Vec::from_iter(slow);
        slide::relax(&mut self.network, table, &slow, random);
        let has_lay_bys = self.network.task.steps_aside_anywhere;
        // A chain that overlaps may have no waits to show where lay-bys are needed, but the best timetable has.
        let tables = [Some(&*table), Some(&self.best).filter(|_| *fault > 0.0)];
        for route in tables.into_iter().flatten().flat_map(Timetable::routes).filter(|_| has_lay_bys) {
            lay_by::offer(&mut self.network, route, leg / 2.0, random);
        }
        let traffic = Traffic { network: &self.network, rules: &self.rules, table };
        for ([from, to], motions) in dodge::legs(traffic, &self.scope.arms, random) {
            self.network.learn(from, to, Some(motions), true);
        }
    }

    /// The real legs differ from their guesses, so a `spell` on proved legs alone mends the timetables.
    fn mend(&mut self, chains: &mut [Chain], spell: Spell, is_settling: bool) {
        let unmended = Vec::from_iter(chains.iter().map(|chain| chain.table.clone()));
        let mut hopeful = self.anneal(chains, spell);
        hopeful.extend(chains.iter().filter(|chain| chain.fault > 0.0).map(|chain| chain.table.clone()));
        self.rescue(hopeful, spell, &mut chains[0].random);
        for (chain, unmended) in chains.iter_mut().zip(unmended) {
            if !is_settling
                && (chain.fault > 0.0 || self.scope.cycle(&chain.table) > 1.03 * self.scope.cycle(&unmended))
            {
                chain.table = unmended;
            }
        }
    }

    /// Plans those of `used` that are untried, and counts them. Detours get up to so many `refinements`.
    fn plan_legs(&mut self, used: &[(NodeId, NodeId)], refinements: u32) -> usize {
        let network = &self.network;
        let is_rough = |&(from, to): &(NodeId, NodeId)| {
            let Link::Proved(motion) = network.link(from, to) else { return false };
            let motion = network.motion(motion);
            motion.refinements < refinements && motion.seconds() > 1.02 * network.straight(from, to)
        };
        let rough = used.iter().copied().filter(is_rough).collect();
        let untried: Vec<_> =
            used.iter().copied().filter(|&(from, to)| network.link(from, to) == Link::Untried).collect();
        let count = untried.len();
        legs::search(&mut self.network, untried, Effort::Quick, self.monitor, &mut self.stats);
        legs::search(&mut self.network, rough, Effort::Normal, self.monitor, &mut self.stats);
        count
    }

    /// Sends the chains that have fallen behind back to the favourite. Once they settle, that is a timetable of this
    /// round or the best.
    fn call_back(&mut self, chains: &mut [Chain], is_settling: bool) {
        let (dearness, rounds) = if is_settling { SETTLED_CALL } else { EARLY_CALL };
        let promise =
            |table: &Timetable| self.scope.cycle(table) * (1.0 + dearness * self.overlap_share(table));
        let promises = Vec::from_iter(chains.iter().map(|chain| promise(&chain.table)));
        if is_settling {
            self.favourite = Favourite::new(&self.best);
        }
        self.favourite.consider(&self.best, self.cycle());
        for (chain, &seconds) in chains.iter().zip(&promises) {
            self.favourite.consider(&chain.table, seconds);
        }
        for (chain, seconds) in chains.iter_mut().zip(promises) {
            self.favourite.call_back(chain, seconds, rounds);
        }
    }

    /// The mean seconds of a leg, which is the scale of a move's gain or loss.
    fn typical_leg(&self) -> f64 {
        let visits = || self.scope.arms.iter().flat_map(|&arm| &self.best.routes()[arm].visits);
        visits().map(|visit| visit.leg.seconds).sum::<f64>() / visits().count().max(1) as f64
    }

    /// The scale of the seconds that one arm waits for another. Two seams that clash must wait each other out.
    fn typical_wait(&self) -> f64 {
        let visits = || self.scope.arms.iter().flat_map(|&arm| &self.best.routes()[arm].visits);
        let seams = visits().filter(|visit| visit.is_seam).map(|visit| visit.work);
        self.typical_leg() + 2.0 * seams.sum::<f64>() / visits().count().max(1) as f64
    }
}

/// On a logarithmic scale.
fn between([first, last]: [f64; 2], progress: f64) -> f64 {
    first * libm::pow(last / first, progress)
}
