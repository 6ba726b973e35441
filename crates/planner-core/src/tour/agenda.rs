//! The goals that are still to be visited, and the search for their order.

use mgp_cspace::Random;
use mgp_graph_algos::{TourProblem, TourSearch};

use super::candidates::Candidates;
use super::context::Context;
use super::estimates::Estimates;
use super::neighbours;
use crate::{PlanError, Task};

/// Near goals that the tour search tries next to each goal.
const NEIGHBOURS: usize = 12;
/// With no more goals than this, every goal is a neighbour of every other.
const FEW_GOALS: usize = 48;
/// Listed configurations lie far apart, so each needs many goals to find its own near ones among.
const LISTED_NEIGHBOURS: usize = 64;

/// A goal and one of its vertices.
pub(super) type Visit = (usize, usize);

#[derive(Clone)]
pub(super) struct Agenda {
    goals: Vec<usize>,
    /// For each goal of the task, the goals nearest to it.
    neighbours: Vec<Vec<usize>>,
    precedence: Vec<(usize, usize)>,
    /// Whether a tour may begin with any goal, and not only with the first.
    starts_anywhere: bool,
    pub open: bool,
}

impl Agenda {
    pub fn new(task: &Task) -> Result<Self, PlanError> {
        let count = task.goals.count();
        let agenda = Self {
            goals: (0..count).collect(),
            neighbours: vec![Vec::new(); count],
            precedence: task.precedence.to_vec(),
            starts_anywhere: !task.fixed_start && (task.open || !task.precedence.is_empty()),
            open: task.open,
        };
        if !task.precedence.is_empty() {
            let groups: Vec<_> = (0..count).map(|goal| vec![goal]).collect();
            let problem = agenda.problem(&groups, &|_, _| 0.0, &agenda.precedence, &agenda.neighbours);
            problem.search(&TourSearch::new(0)).map_err(|error| PlanError::Invalid(error.to_string()))?;
        }
        Ok(agenda)
    }

    /// In rising order.
    pub fn goals(&self) -> &[usize] {
        &self.goals
    }

    /// Whether there is no leg to plan.
    pub fn is_trivial(&self, task: &Task) -> bool {
        self.goals.len() < 2 && self.goals.iter().all(|&goal| self.open || !task.goals.is_seam(goal))
    }

    pub fn neighbours(&self, goal: usize) -> &[usize] {
        &self.neighbours[goal]
    }

    /// A near goal, the nearer the likelier.
    pub fn some_neighbour(&self, goal: usize, random: &mut Random) -> Option<usize> {
        let near = &self.neighbours[goal];
        near.get((random.unit().powi(2) * near.len() as f64) as usize).copied()
    }

    /// Drops goals. Whatever had to come before one of them still comes before whatever had to follow it.
    pub fn remove(&mut self, goals: &[usize]) {
        for &goal in goals {
            let (touching, mut kept): (Vec<(usize, usize)>, Vec<_>) =
                self.precedence.iter().partition(|&&(a, b)| a == goal || b == goal);
            for &(before, _) in touching.iter().filter(|pair| pair.1 == goal) {
                kept.extend(touching.iter().filter(|pair| pair.0 == goal).map(|&(_, after)| (before, after)));
            }
            kept.sort_unstable();
            kept.dedup();
            self.precedence = kept;
        }
        let dropped: hashbrown::HashSet<usize> = goals.iter().copied().collect();
        // A tour that has lost its first goal begins with whichever came next.
        self.starts_anywhere |= self.goals.first().is_some_and(|first| dropped.contains(first));
        self.goals.retain(|goal| !dropped.contains(goal));
        self.neighbours.iter_mut().for_each(|list| list.retain(|goal| !dropped.contains(goal)));
    }

    pub fn find_neighbours(&mut self, context: Context, candidates: &Candidates) {
        let is_wide = self.goals.len() <= FEW_GOALS || candidates.all_listed();
        let count = if is_wide { LISTED_NEIGHBOURS.min(self.goals.len() - 1) } else { NEIGHBOURS };
        let lists = neighbours::nearest_goals(context, candidates, &self.goals, count);
        for (&goal, list) in self.goals.iter().zip(lists) {
            self.neighbours[goal] = list;
        }
    }

    /// A cheap tour through one vertex of each goal, which starts from `warm` if that is not empty.
    pub fn search(&self, estimates: &Estimates, warm: &[Visit], settings: TourSearch) -> Vec<Visit> {
        let mut group_of = vec![usize::MAX; self.neighbours.len()];
        self.goals.iter().enumerate().for_each(|(group, &goal)| group_of[goal] = group);
        let groups: Vec<_> = self.goals.iter().map(|&goal| estimates.entries(goal).collect()).collect();
        let precedence: Vec<_> = self.precedence.iter().map(|&(a, b)| (group_of[a], group_of[b])).collect();
        let count =
            if settings.near_vertices > 0 && !estimates.is_directed() { usize::MAX } else { NEIGHBOURS };
        let near =
            |&goal: &usize| self.neighbours[goal].iter().take(count).map(|&other| group_of[other]).collect();
        let neighbours: Vec<Vec<usize>> = self.goals.iter().map(near).collect();
        let (order, stops): (Vec<_>, Vec<_>) =
            warm.iter().map(|&(goal, vertex)| (group_of[goal], vertex)).unzip();
        let settings = if warm.is_empty() { settings } else { settings.starting_from(&order, &stops) };
        let (between, onward) =
            (|a, b| estimates.between(a, b), |a, b| estimates.between(estimates.exit(a), b));
        let (own, twin) = (|entry| estimates.own_cost(entry), |entry| estimates.twin(entry));
        let problem = |cost| self.problem(&groups, cost, &precedence, &neighbours);
        let rows = |from, group: usize, costs: &mut [f64]| estimates.row(from, self.goals[group], costs);
        let problem = if estimates.is_directed() {
            problem(&onward).directed(&twin)
        } else {
            problem(&between).with_rows(&rows)
        };
        let problem = if estimates.has_own_costs() { problem.with_vertex_costs(&own) } else { problem };
        let tour =
            problem.search(&settings).expect("the rules were checked, and no goal is left without a vertex");
        tour.order.iter().map(|&group| self.goals[group]).zip(tour.vertices).collect()
    }

    fn problem<'a>(
        &self,
        groups: &'a [Vec<usize>],
        cost: &'a (dyn Fn(usize, usize) -> f64 + Sync),
        precedence: &'a [(usize, usize)],
        neighbours: &'a [Vec<usize>],
    ) -> TourProblem<'a> {
        let problem = TourProblem::new(groups, cost).open(self.open).with_precedence(precedence);
        let problem = if groups.len() > FEW_GOALS { problem.with_neighbours(neighbours) } else { problem };
        if self.starts_anywhere { problem } else { problem.starting_at(0) }
    }
}
