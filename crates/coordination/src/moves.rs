//! Random changes to who visits what, in which order and in which configuration.

use mgp_cspace::Random;

use crate::network::Network;
use crate::node::{Node, NodeId};
use crate::prices::Prices;
use crate::route::Outlook;
use crate::scope::Scope;
use crate::timetable::Timetable;

/// Places that are compared for each goal that is put back.
const PLACES_TRIED: usize = 4;

/// New stops for some arms.
pub(crate) type Change = Vec<(usize, Vec<NodeId>)>;

pub(crate) struct Mover<'a> {
    pub network: &'a Network<'a>,
    pub scope: &'a Scope,
    pub outlook: &'a Outlook,
    pub prices: &'a mut Prices,
    pub table: &'a Timetable,
    pub random: &'a mut Random,
    /// What a second more costs each arm, as a share of what it costs the slowest.
    pub weights: &'a [f64],
    /// The seconds by which a choice may be misjudged on purpose.
    pub noise: f64,
    pub change: Change,
}

impl Mover<'_> {
    /// A change around `goal`, or `None` if the dice gave nothing that makes sense.
    pub fn propose(mut self, goal: usize) -> Option<Change> {
        match self.random.below(19) {
            0..=7 => self.reinsert(goal)?,
            8..=11 => self.reconfigure(goal)?,
            12..=14 => self.reverse(goal)?,
            15..=16 => self.shift(goal)?,
            17 => self.start_elsewhere(goal)?,
            _ => self.step_aside(goal)?,
        }
        for (_, stops) in &mut self.change {
            // Stepping aside makes sense only once a goal is done, and once is enough.
            let mut is_at_goal = false;
            stops.retain(|&stop| {
                let is_goal = self.network.node(stop).goal != 0;
                std::mem::replace(&mut is_at_goal, is_goal) || is_goal
            });
        }
        Some(self.change)
    }

    /// A goal near `goal`, the nearer the likelier.
    fn near(&mut self, goal: usize) -> usize {
        let nearest = &self.scope.nearest[goal];
        nearest.get((self.random.unit().powi(2) * nearest.len() as f64) as usize).copied().unwrap_or(goal)
    }

    /// The stops of `arm`, to be changed.
    fn stops(&mut self, arm: usize) -> &mut Vec<NodeId> {
        let index = self.change.iter().position(|changed| changed.0 == arm).unwrap_or_else(|| {
            self.change.push((arm, self.table.routes()[arm].stops()));
            self.change.len() - 1
        });
        &mut self.change[index].1
    }

    /// Where `goal` is, with the change so far.
    fn locate(&self, goal: usize) -> Option<(usize, usize)> {
        let among = |(arm, stops): &(usize, Vec<NodeId>)| {
            Some((*arm, stops.iter().position(|&node| self.network.node(node).goal == goal)?))
        };
        let unchanged = |&(arm, _): &(usize, usize)| self.change.iter().all(|changed| changed.0 != arm);
        self.table.place_of(goal).filter(unchanged).or_else(|| self.change.iter().find_map(among))
    }

    fn count(&self, arm: usize) -> usize {
        let changed = self.change.iter().find(|changed| changed.0 == arm);
        changed.map_or(self.table.routes()[arm].visits.len().saturating_sub(1), |changed| changed.1.len())
    }

    /// Stop `index` of `arm` with the change so far, or home beyond either end.
    fn stop(&self, arm: usize, index: usize) -> NodeId {
        let stop = match self.change.iter().find(|changed| changed.0 == arm) {
            Some((_, stops)) => stops.get(index).copied(),
            None => self.table.routes()[arm].visits.get(index).map(|visit| visit.node),
        };
        stop.unwrap_or(arm as NodeId)
    }

    /// About the best node of `goal` to put before stop `index` of `arm`, and the seconds that it adds.
    fn best_node(&mut self, goal: usize, arm: usize, index: usize) -> Option<(NodeId, f64)> {
        let (network, outlook) = (self.network, self.outlook);
        let (before, after) = (self.stop(arm, index.wrapping_sub(1)), self.stop(arm, index));
        let (mut best, mut least) = (None, f64::INFINITY);
        let [there, onwards] = self.prices.between(network, outlook, goal, [before, after]);
        for ((&node, there), onwards) in network.choices[goal][arm].iter().zip(there).zip(onwards) {
            // Noise only adds, so most choices need no dice.
            let plain = f64::from(there + onwards);
            if plain < least
                && let seconds = plain + self.noise * self.random.unit()
                && seconds < least
            {
                (best, least) = (Some((node, seconds)), seconds);
            }
        }
        best.map(|(node, seconds)| {
            let Node { cost, work, .. } = network.node(node);
            (node, seconds - cost + work - outlook.between_ends(network, network.node(before).exit, after))
        })
    }

    /// Takes out a few goals that lie together, and puts each back in the best of a few places.
    fn reinsert(&mut self, goal: usize) -> Option<()> {
        let mut goals = vec![goal];
        for _ in 0..self.random.below(3) {
            let other = match (self.random.below(2), self.table.place_of(goal)?) {
                (0, (arm, index)) => self.network.node(self.stop(arm, index + goals.len())).goal,
                _ => self.near(goal),
            };
            if other != 0 && !goals.contains(&other) {
                goals.push(other);
            }
        }
        for &goal in &goals {
            let (arm, index) = self.locate(goal)?;
            self.stops(arm).remove(index);
        }
        while !goals.is_empty() {
            let goal = goals.swap_remove(self.random.below(goals.len()));
            let mut best = None::<(f64, usize, usize, NodeId)>;
            for _ in 0..PLACES_TRIED {
                let (arm, index) = self.place_for(goal)?;
                let (node, seconds) = self.best_node(goal, arm, index)?;
                let price = seconds * self.weights[arm].max(0.3);
                best = best.filter(|best| best.0 <= price).or(Some((price, arm, index, node)));
            }
            let (_, arm, index, node) = best?;
            self.stops(arm).insert(index, node);
        }
        Some(())
    }

    /// Mostly beside a near goal of an arm that can take `goal`, and otherwise anywhere on such an arm's route.
    fn place_for(&mut self, goal: usize) -> Option<(usize, usize)> {
        let (choices, neighbour) = (&self.network.choices[goal], self.near(goal));
        match self.locate(neighbour).filter(|&(arm, _)| !choices[arm].is_empty() && self.random.below(4) > 0)
        {
            Some((arm, index)) => Some((arm, index + self.random.below(2))),
            None => {
                let mut able = self.scope.arms.iter().filter(|&&arm| !choices[arm].is_empty());
                let &arm = able.nth(self.random.below(able.clone().count().max(1)))?;
                Some((arm, self.random.below(self.count(arm) + 1)))
            }
        }
    }

    /// Gives a goal any configuration, and lets the goals on each side follow it.
    fn reconfigure(&mut self, goal: usize) -> Option<()> {
        let (arm, index) = self.table.place_of(goal)?;
        let choices = &self.network.choices[goal][arm];
        let node = *choices.get(self.random.below(choices.len().max(1)))?;
        self.stops(arm)[index] = node;
        for side in [index.wrapping_sub(1), index + 1] {
            if self.random.below(2) == 0 {
                self.refit(arm, side);
            }
        }
        Some(())
    }

    /// Chooses the configuration of a stop anew, between its neighbours.
    fn refit(&mut self, arm: usize, index: usize) {
        let old = self.stop(arm, index);
        let goal = self.network.node(old).goal;
        if goal != 0 {
            self.stops(arm).remove(index);
            let node = self.best_node(goal, arm, index).map_or(old, |best| best.0);
            self.stops(arm).insert(index, node);
        }
    }

    /// Another stop of the same arm: that of a near goal if there is one.
    fn partner(&mut self, goal: usize, arm: usize) -> usize {
        let neighbour = self.near(goal);
        let near = self.table.place_of(neighbour).filter(|place| place.0 == arm && self.random.below(4) > 0);
        near.map_or_else(|| self.random.below(self.count(arm)), |place| place.1)
    }

    /// Makes two stops neighbours by reversing what lies between them: a 2-opt move.
    fn reverse(&mut self, goal: usize) -> Option<()> {
        let (arm, index) = self.table.place_of(goal)?;
        let partner = self.partner(goal, arm);
        let (low, high) = (index.min(partner), index.max(partner));
        let range = match self.random.below(8) {
            0 => 0..self.count(arm),
            1 => 0..index + 1,
            2 => index..self.count(arm),
            3..=5 => low..high,
            _ => low + 1..high + 1,
        };
        (range.len() > 1).then(|| self.network.turn_round(&mut self.stops(arm)[range.clone()]))?;
        if self.random.below(2) == 0 {
            self.refit(arm, range.start);
            self.refit(arm, range.end - 1);
        }
        Some(())
    }

    /// Moves a run of stops beside another stop: an Or-opt move.
    fn shift(&mut self, goal: usize) -> Option<()> {
        let (arm, index) = self.table.place_of(goal)?;
        let length = 1 + (self.random.unit().powi(2) * (self.count(arm) - index) as f64) as usize;
        let partner = self.partner(goal, arm);
        if (index..index + length).contains(&partner) {
            return None;
        }
        let (network, backwards) = (self.network, self.random.below(2) == 0);
        let stops = self.stops(arm);
        let mut run: Vec<NodeId> = stops.drain(index..index + length).collect();
        if backwards {
            network.turn_round(&mut run);
        }
        let at = if partner > index { partner - length } else { partner } + usize::from(!backwards);
        stops.splice(at..at, run);
        Some(())
    }

    /// Goes round the same ring of goals from another one, which moves all its times against the other arms'.
    fn start_elsewhere(&mut self, goal: usize) -> Option<()> {
        let (arm, index) = self.table.place_of(goal)?;
        self.stops(arm).rotate_left(index);
        if self.random.below(2) == 0 {
            self.network.turn_round(self.stops(arm));
        }
        Some(())
    }

    /// Goes home or to a lay-by after a goal, to wait there, or goes elsewhere, or no longer does.
    fn step_aside(&mut self, goal: usize) -> Option<()> {
        let (arm, index) = self.table.place_of(goal)?;
        let (network, wants_home) = (self.network, self.random.below(3) == 0);
        let exit = network.node(self.stop(arm, index)).exit;
        let mut lay_bys = network
            .proved_from(exit)
            .map(|leg| leg.0)
            .filter(|&node| network.node(node).goal == 0 && node as usize != arm);
        let place = lay_bys.nth(self.random.below(lay_bys.clone().count().max(1))).filter(|_| !wants_home);
        let (home, stops) = (arm as NodeId, self.stops(arm));
        if stops.get(index + 1).is_some_and(|&next| network.node(next).goal == 0) {
            stops.splice(index + 1..index + 2, place);
        } else if let Some(place) = place.or((index + 1 < stops.len()).then_some(home)) {
            stops.insert(index + 1, place);
        }
        Some(())
    }
}
