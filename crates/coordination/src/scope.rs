//! The arms and the goals that the search works on.

use mgp_cspace::distance;
use rayon::prelude::*;

use crate::network::Network;
use crate::node::{Node, NodeId};
use crate::timetable::{Rules, Timetable};

/// Near goals that the moves look among.
const NEAREST: usize = 12;

/// What the moves choose from.
pub(crate) struct Scope {
    /// The arms whose routes may change.
    pub arms: Vec<usize>,
    /// Their goals.
    pub goals: Vec<usize>,
    /// For each goal, the nearest others.
    pub nearest: Vec<Vec<usize>>,
}

impl Scope {
    /// The arms that have to do with another, by sharing a goal, a space or a precedence, and their goals. The
    /// others have their best tours already.
    pub fn new(network: &Network, rules: &Rules, table: &Timetable) -> Self {
        let able =
            |goal: usize| (0..network.arms()).filter(move |&arm| !network.choices[goal][arm].is_empty());
        let mut works = vec![false; network.arms()];
        let mut involved = works.clone();
        for goal in 1..network.choices.len() {
            let tied = || [goal].into_iter().chain(rules.after[goal].iter().copied()).flat_map(able);
            able(goal).for_each(|arm| works[arm] = true);
            if tied().min() != tied().max() {
                tied().for_each(|arm| involved[arm] = true);
            }
        }
        let is_involved = |&arm: &usize| {
            involved[arm] || works[arm] && rules.neighbours[arm].iter().any(|&other| works[other])
        };
        let arms: Vec<usize> = (0..network.arms()).filter(is_involved).collect();
        let stops: Vec<NodeId> = arms.iter().flat_map(|&arm| table.routes()[arm].stops()).collect();
        let nodes = stops.iter().map(|&stop| network.node(stop)).filter(|node| node.goal != 0);
        let place = |node: &Node| network.task.team.place(node.arm, &node.config);
        let ends = |node: &Node| [Some(place(node)), node.is_seam.then(|| place(network.node(node.exit)))];
        let places: Vec<(usize, Vec<Vec<f64>>)> =
            nodes.map(|node| (node.goal, ends(node).into_iter().flatten().collect())).collect();
        let nearest_to = |(goal, ours): &(usize, Vec<Vec<f64>>)| {
            let gap = |theirs: &[Vec<f64>]| {
                ours.iter().flat_map(|a| theirs.iter().map(|b| distance(a, b))).fold(f64::INFINITY, f64::min)
            };
            let others = places.iter().filter(|other| other.0 != *goal);
            let mut others: Vec<(f64, usize)> = others.map(|other| (gap(&other.1), other.0)).collect();
            let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            if others.len() > NEAREST {
                others.select_nth_unstable_by(NEAREST, order);
                others.truncate(NEAREST);
            }
            others.sort_by(order);
            (*goal, others.iter().map(|other| other.1).collect())
        };
        let mut nearest = vec![Vec::new(); network.choices.len()];
        places
            .par_iter()
            .map(nearest_to)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|(goal, near)| nearest[goal] = near);
        Self { arms, goals: places.iter().map(|place| place.0).collect(), nearest }
    }

    /// When the last of these arms is home.
    pub fn cycle(&self, table: &Timetable) -> f64 {
        table.cycle(self.arms.iter().copied())
    }
}
