//! A checked problem, with its vertices numbered group by group.
//!
//! An open tour is closed through one more group, the *gap*, whose only vertex costs nothing to reach.
//! So everything else deals with cycles alone. As a list of stops, such a cycle starts with the gap.
//!
//! What a vertex costs above the cheapest of its group is charged half to each of its links. So everything else
//! deals with links alone, too.

use std::ops::Range;

use rayon::prelude::*;

use super::problem::{GroupTour, TourError, TourProblem};

/// Stands in for an infinite cost, so that differences of costs stay numbers.
const HUGE_COST: f64 = 1e30;
/// A table of more vertices than this falls out of the processor's caches, and stops paying.
const MOST_TABULATED: usize = 1100;

pub(super) struct Instance<'a> {
    pub problem: TourProblem<'a>,
    /// The caller's id of each vertex but the gap's.
    ids: Vec<usize>,
    first_vertex: Vec<usize>,
    group_of: Vec<usize>,
    /// Each vertex's charge on each of its links. Empty if vertices cost nothing.
    charges: Vec<f64>,
    /// What every tour pays for its vertices beyond those charges.
    pub least_vertex_costs: f64,
    /// Empty unless the costs are directed.
    twins: Vec<Option<usize>>,
    /// A row for each [`side`](Self::side) of each vertex.
    table: Vec<f64>,
    predecessors: Vec<Vec<usize>>,
    successors: Vec<Vec<usize>>,
}

impl<'a> Instance<'a> {
    pub fn new(problem: TourProblem<'a>) -> Result<Self, TourError> {
        check_groups(&problem)?;
        let sizes = problem.groups.iter().map(Vec::len).chain(problem.open.then_some(1));
        let (mut first_vertex, mut group_of) = (vec![0], Vec::new());
        for (group, size) in sizes.enumerate() {
            group_of.resize(group_of.len() + size, group);
            first_vertex.push(group_of.len());
        }
        let mut predecessors = vec![Vec::new(); first_vertex.len() - 1];
        let mut successors = predecessors.clone();
        for &(before, after) in problem.precedence {
            predecessors[after].push(before);
            successors[before].push(after);
        }
        let ids = problem.groups.concat();
        let (charges, least_vertex_costs) = charges(&problem);
        let (twins, table) = (twins(&problem), Vec::new());
        let instance = Self {
            problem,
            ids,
            first_vertex,
            group_of,
            charges,
            least_vertex_costs,
            twins,
            table,
            predecessors,
            successors,
        };
        if instance.has_precedence() && !instance.precedence_is_possible() {
            return Err(TourError::ImpossiblePrecedence);
        }
        Ok(instance)
    }

    /// Tabulates the costs if that is cheaper than `expected_uses` calls of the caller's function.
    pub fn tabulate_for(&mut self, expected_uses: usize) {
        let count = self.vertex_count();
        let sides = self.sides();
        if count == 0 || count > MOST_TABULATED || sides * count * count > expected_uses {
            return;
        }
        let mut table = vec![0.0; sides * count * count];
        table.par_chunks_mut(sides * count).enumerate().with_min_len(128).for_each(|(a, rows)| {
            for (side, row) in rows.chunks_mut(count).enumerate() {
                for group in 0..self.group_of[a] {
                    self.write_row(a, group, side == 0, &mut row[self.vertices(group)]);
                }
            }
        });
        for a in 0..count {
            for &forward in &[true, false][..sides] {
                for b in 0..a {
                    table[self.side(b, !forward) * count + a] = table[self.side(a, forward) * count + b];
                }
            }
        }
        self.table = table;
    }

    /// The costs, row by row, if they are tabulated.
    pub fn table(&self) -> &[f64] {
        &self.table
    }

    pub fn is_tabulated(&self) -> bool {
        !self.table.is_empty()
    }

    #[inline]
    pub fn is_directed(&self) -> bool {
        self.problem.twin.is_some()
    }

    /// How many sides of a vertex have costs of their own.
    #[inline]
    pub fn sides(&self) -> usize {
        1 + usize::from(self.is_directed())
    }

    /// A number for the exit of the `index`th of anything, or if not `forward` for its entry.
    #[inline]
    pub fn side(&self, index: usize, forward: bool) -> usize {
        if self.is_directed() { 2 * index + usize::from(!forward) } else { index }
    }

    /// The same passage backwards, if it may be run so.
    #[inline]
    pub fn twin(&self, vertex: usize) -> Option<usize> {
        self.twins.get(vertex).copied().unwrap_or(Some(vertex))
    }

    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.step_cost(from, to, true)
    }

    /// The cost of the link if `b` comes after `a`, or if not `forward` before it.
    #[inline]
    pub fn step_cost(&self, a: usize, b: usize, forward: bool) -> f64 {
        if self.is_tabulated() {
            return self.table[self.side(a, forward) * self.vertex_count() + b];
        }
        let (a, b) = if forward || !self.is_directed() { (a, b) } else { (b, a) };
        let cost = match (self.ids.get(a), self.ids.get(b)) {
            (Some(&from), Some(&to)) if a != b => {
                let cost = (self.problem.cost)(from, to);
                if cost < HUGE_COST { cost } else { HUGE_COST }
            }
            _ => 0.0,
        };
        if self.charges.is_empty() { cost } else { cost + (self.charges[a] + self.charges[b]) }
    }

    /// The [`step_cost`](Self::step_cost) from `from` to each vertex of `group`.
    #[inline]
    pub fn write_row(&self, from: usize, group: usize, forward: bool, costs: &mut [f64]) {
        let (vertices, is_real) = (self.vertices(group), from < self.ids.len() && Some(group) != self.gap());
        match self.problem.rows {
            _ if self.is_tabulated() => {
                costs
                    .copy_from_slice(&self.table[self.side(from, forward) * self.vertex_count()..][vertices]);
            }
            Some(rows) if is_real && !self.is_directed() && self.group_of[from] != group => {
                rows(self.ids[from], group, costs);
                if let Some(own) = self.charges.get(from) {
                    costs
                        .iter_mut()
                        .zip(&self.charges[vertices])
                        .for_each(|(cost, other)| *cost += own + other);
                }
            }
            _ => costs
                .iter_mut()
                .zip(vertices)
                .for_each(|(cost, to)| *cost = self.step_cost(from, to, forward)),
        }
    }

    /// The vertex of `group` that is cheapest to reach from `from`, and that cost.
    #[inline]
    pub fn nearest_vertex(&self, from: usize, group: usize) -> (usize, f64) {
        cheapest(self.vertices(group).map(|vertex| (vertex, self.cost(from, vertex))))
    }

    /// The number of groups, with the gap.
    pub fn group_count(&self) -> usize {
        self.first_vertex.len() - 1
    }

    pub fn vertex_count(&self) -> usize {
        self.group_of.len()
    }

    pub fn vertices(&self, group: usize) -> Range<usize> {
        self.first_vertex[group]..self.first_vertex[group + 1]
    }

    pub fn group_of(&self, vertex: usize) -> usize {
        self.group_of[vertex]
    }

    pub fn gap(&self) -> Option<usize> {
        self.problem.open.then_some(self.problem.groups.len())
    }

    pub fn has_precedence(&self) -> bool {
        !self.problem.precedence.is_empty()
    }

    pub fn predecessors(&self, group: usize) -> &[usize] {
        &self.predecessors[group]
    }

    pub fn successors(&self, group: usize) -> &[usize] {
        &self.successors[group]
    }

    /// Whether a cycle is as good from any stop, and may be turned round.
    pub fn is_plain_cycle(&self) -> bool {
        !self.problem.open && !self.has_precedence()
    }

    /// The groups that must lead the list of stops, in order.
    pub fn leaders(&self) -> impl Iterator<Item = usize> + use<> {
        self.gap().into_iter().chain(self.problem.start)
    }

    pub fn cycle_cost(&self, stops: &[usize]) -> f64 {
        self.link_costs(stops).sum()
    }

    pub fn link_costs(&self, stops: &[usize]) -> impl Iterator<Item = f64> {
        stops.iter().zip(stops.iter().cycle().skip(1)).map(|(&a, &b)| self.cost(a, b))
    }

    /// Whether `stops`, which hold no group twice, are a whole tour that keeps the rules.
    pub fn allows(&self, stops: &[usize]) -> bool {
        let mut place = vec![usize::MAX; self.group_count()];
        for (index, &stop) in stops.iter().enumerate() {
            place[self.group_of(stop)] = index;
        }
        !place.contains(&usize::MAX)
            && self.leaders().enumerate().all(|(index, group)| place[group] == index)
            && self.problem.precedence.iter().all(|&(before, after)| place[before] < place[after])
    }

    /// The caller's tour as stops. Where `ids` has no vertex of a stop's group, the nearest is taken.
    pub fn stops_of(&self, order: &[usize], ids: &[usize]) -> Result<Vec<usize>, TourError> {
        let groups = self.problem.groups;
        if order.len() != groups.len() || order.iter().any(|&group| group >= groups.len()) {
            return Err(TourError::InvalidOrder);
        }
        let mut stops: Vec<usize> = self.gap().iter().map(|&gap| self.first_vertex[gap]).collect();
        for (index, &group) in order.iter().enumerate() {
            let given = ids.get(index).and_then(|id| groups[group].iter().position(|other| other == id));
            stops.push(match (given, stops.last()) {
                (None, Some(&last)) if self.group_of(last) != group => self.nearest_vertex(last, group).0,
                _ => self.first_vertex[group] + given.unwrap_or(0),
            });
        }
        if self.allows(&stops) { Ok(stops) } else { Err(TourError::InvalidOrder) }
    }

    /// `stops` in the caller's terms.
    pub fn tour_of(&self, stops: &[usize]) -> GroupTour {
        let real = &stops[usize::from(self.problem.open)..];
        let vertices: Vec<usize> = real.iter().map(|&stop| self.ids[stop]).collect();
        let has_way_back = !self.problem.open && (real.len() > 1 || self.is_directed());
        let links = real.len().saturating_sub(usize::from(!has_way_back));
        let link_cost =
            |index: usize| (self.problem.cost)(vertices[index], vertices[(index + 1) % real.len()]);
        let own = self.problem.vertex_cost.map_or(0.0, |cost| vertices.iter().map(|&id| cost(id)).sum());
        let cost = (0..links).fold(own, |sum, index| sum + link_cost(index));
        GroupTour { order: real.iter().map(|&stop| self.group_of(stop)).collect(), vertices, cost }
    }

    /// The cheapest tour, if there is no more than one group.
    pub fn lone_tour(&self) -> GroupTour {
        let tour = |vertex: usize| {
            let gap = self.gap().map(|gap| self.first_vertex[gap]);
            self.tour_of(&Vec::from_iter(gap.into_iter().chain([vertex])))
        };
        (0..self.ids.len()).map(tour).min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or_default()
    }

    fn precedence_is_possible(&self) -> bool {
        let mut waiting: Vec<usize> = self.predecessors.iter().map(Vec::len).collect();
        let mut ready: Vec<usize> = (0..waiting.len()).filter(|&group| waiting[group] == 0).collect();
        while let Some(group) = ready.pop() {
            for &successor in self.successors(group) {
                waiting[successor] -= 1;
                if waiting[successor] == 0 {
                    ready.push(successor);
                }
            }
        }
        waiting.iter().all(|&count| count == 0)
            && self.leaders().all(|group| self.predecessors(group).is_empty())
    }
}

/// Half of what each vertex costs above the cheapest of its group, and the sum of those cheapest.
fn charges(problem: &TourProblem) -> (Vec<f64>, f64) {
    let Some(cost) = problem.vertex_cost else { return (Vec::new(), 0.0) };
    let (mut charges, mut total) = (Vec::new(), 0.0);
    for group in problem.groups {
        let least = group.iter().map(|&id| cost(id)).fold(HUGE_COST, f64::min);
        charges.extend(group.iter().map(|&id| (cost(id).min(HUGE_COST) - least) / 2.0));
        total += least;
    }
    charges.extend(problem.open.then_some(0.0));
    (charges, total)
}

fn twins(problem: &TourProblem) -> Vec<Option<usize>> {
    let Some(twin) = problem.twin else { return Vec::new() };
    let mut twins = Vec::new();
    for group in problem.groups {
        let first = twins.len();
        let vertex = |id: usize| Some(first + group.iter().position(|&other| other == id)?);
        twins.extend(group.iter().map(|&id| twin(id).and_then(vertex)));
    }
    twins
}

fn check_groups(problem: &TourProblem) -> Result<(), TourError> {
    if let Some(group) = problem.groups.iter().position(Vec::is_empty) {
        return Err(TourError::EmptyGroup(group));
    }
    if problem.neighbours.is_some_and(|lists| lists.len() != problem.groups.len()) {
        return Err(TourError::NeighbourCount);
    }
    let ordered = problem.precedence.iter().flat_map(|&(before, after)| [before, after]);
    let listed = problem.neighbours.into_iter().flatten().flatten().copied();
    match ordered.chain(listed).chain(problem.start).find(|&group| group >= problem.groups.len()) {
        Some(group) => Err(TourError::UnknownGroup(group)),
        None => Ok(()),
    }
}

/// The first of the cheapest options.
#[inline]
pub(super) fn cheapest(options: impl Iterator<Item = (usize, f64)>) -> (usize, f64) {
    options.fold((0, f64::INFINITY), |best, option| {
        std::hint::select_unpredictable(option.1 < best.1, option, best)
    })
}
