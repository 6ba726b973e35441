//! Which configurations keep out of the other arms' way.
//!
//! An arm that plans alone takes the quickest configurations, even if its elbow then lies across a neighbour's
//! goals. No small change mends that, since all its stops must turn together.

use rayon::prelude::*;

use crate::Sweep;
use crate::network::Network;
use crate::node::NodeId;
use crate::timetable::{Rules, Timetable};

/// The stops of each arm that stand for it.
const SAMPLED_STOPS: usize = 24;
/// How far a configuration may be from the best that is known for its goal towards the worst.
const LENIENCE: f64 = 0.1;
/// The share of the goals that a staggered tour must take early, and the share that it must take late.
const STAGGERED: f64 = 0.3;

/// For one arm, a test that passes the configurations that meet few of the other arms' stops.
pub(crate) struct Courtesy<'a> {
    network: &'a Network<'a>,
    arm: usize,
    others: Vec<&'a Sweep>,
    /// For each goal, how many of those a configuration may meet.
    most: Vec<usize>,
    /// So many of `others` belong to arms with lower numbers.
    earlier: usize,
    pub is_staggered: bool,
}

impl<'a> Courtesy<'a> {
    /// One for each arm.
    pub fn of_arms(
        network: &'a Network<'a>,
        rules: &Rules,
        table: &Timetable,
        is_staggered: bool,
    ) -> Vec<Self> {
        let stops = |arm: usize| {
            let stops = table.routes()[arm].stops();
            stops.iter().copied().step_by(stops.len().div_ceil(SAMPLED_STOPS).max(1)).collect()
        };
        let against = |samples: &[Vec<NodeId>], arm: usize| {
            let others = rules.neighbours[arm].iter().flat_map(|&other| &samples[other]);
            Self {
                network,
                arm,
                others: others.map(|&node| network.room(node)).collect(),
                most: vec![usize::MAX; network.choices.len()],
                is_staggered,
                earlier: rules.neighbours[arm]
                    .iter()
                    .filter(|&&other| other < arm)
                    .map(|&other| samples[other].len())
                    .sum(),
            }
        };
        // Each arm expects the others to be as courteous as they can.
        let mut samples: Vec<Vec<NodeId>> = (0..network.arms()).map(stops).collect();
        for arm in 0..network.arms() {
            let judge = against(&samples, arm);
            for node in &mut samples[arm] {
                *node = judge.counts(network.node(*node).goal).min().map_or(*node, |least| least.1);
            }
        }
        let courtesy = |arm: usize| {
            let mut judge = against(&samples, arm);
            for goal in table.routes()[arm].stops().into_iter().map(|node| network.node(node).goal) {
                let counts: Vec<usize> = judge.counts(goal).map(|count| count.0).collect();
                let (least, most) = (counts.iter().min().unwrap_or(&0), counts.iter().max().unwrap_or(&0));
                judge.most[goal] = least + ((most - least) as f64 * LENIENCE).ceil() as usize;
            }
            judge
        };
        (0..network.arms()).into_par_iter().map(courtesy).collect()
    }

    /// Each choice of `goal`, after the number of stops that it meets.
    fn counts(&self, goal: usize) -> impl Iterator<Item = (usize, NodeId)> {
        self.network.choices[goal][self.arm]
            .iter()
            .map(move |&node| (self.count(goal, &self.network.node(node).config), node))
    }

    /// A passage is judged by its ends.
    fn count(&self, goal: usize, entry: &[f64]) -> usize {
        let team = self.network.task.team;
        let at = |config: &[f64]| {
            let room = team.line(self.arm, config, config);
            self.others.iter().filter(|other| team.may_meet(&room, other)).count()
        };
        let exit = self.network.task.members[self.arm].goals.passage(goal, entry).exit;
        at(entry) + if exit == entry { 0 } else { at(&exit) }
    }

    /// Pairs of positions in `goals` that make a tour begin near the arms with lower numbers, and end near the others.
    /// Two neighbours then pass their common ground at different times.
    pub fn staggering(&self, goals: &[usize]) -> Vec<(usize, usize)> {
        let lateness = |position: usize| {
            let nodes = self.network.choices[goals[position]][self.arm].iter();
            let meets = |node: NodeId, others: &[&Sweep]| {
                others
                    .iter()
                    .filter(|other| self.network.task.team.may_meet(self.network.pose(node), other))
                    .count() as f64
            };
            let (earlier, later) = self.others.split_at(self.earlier);
            let sum: f64 = nodes.clone().map(|&node| meets(node, later) - meets(node, earlier)).sum();
            (sum / nodes.count().max(1) as f64, position)
        };
        let mut ranked: Vec<(f64, usize)> = (1..goals.len()).map(lateness).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(&(middle, pivot)) = ranked.get(ranked.len() / 2) else { return Vec::new() };
        let count = (ranked.len() as f64 * STAGGERED) as usize;
        let early = ranked[..count].iter().filter(|goal| goal.0 < middle).map(|goal| (goal.1, pivot));
        let late = ranked.iter().rev().take(count).filter(|goal| goal.0 > middle).map(|goal| (pivot, goal.1));
        early.chain(late).collect()
    }

    pub fn passes(&self, goal: usize, config: &[f64]) -> bool {
        self.most[goal] == usize::MAX || self.count(goal, config) <= self.most[goal]
    }
}
