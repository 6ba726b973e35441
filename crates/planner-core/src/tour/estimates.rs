//! The costs that one tour search sees: real ones for known legs, and guesses for the rest.
//!
//! A vertex is an end of a passage, so a leg costs the same both ways. The search knows a passage by its entry.

use std::ops::Range;

use mgp_cspace::{MotionCost, Random, distance};

use super::experience::{Experience, Pair, ends};
use super::lines::Lines;
use super::stop::Stop;

/// A leg is priced half like a known one whose ends are this far from its own.
const HALF_ALIKE: f64 = 0.7;
/// A pair of goals needs no table if detours are expected to add less than this part of a leg.
const NEGLIGIBLE: f64 = 0.02;
/// What a shunned leg is charged on top, in typical legs.
const SHUNNING: f64 = 2.0;

pub(super) struct Estimates<'a> {
    lines: Lines<'a>,
    vertices: Vec<Vertex>,
    /// The passage that each vertex is an end of, and whether it is the exit, which comes right after the entry.
    owners: Vec<(&'a Stop, bool)>,
    /// For each goal, its vertices.
    groups: Vec<Range<usize>>,
    /// For each goal, the higher goals that it has a table with, and where in `tables` each begins.
    partners: Vec<Vec<(usize, usize)>>,
    tables: Vec<f64>,
    /// The part of its expected detour that an unknown leg is charged. At the full price, nothing new is tried.
    caution: f64,
    /// The factor on known legs, whose stops have already slid to suit them.
    handicap: f64,
}

struct Vertex {
    goal: usize,
    /// A bit for each partner's number modulo 64, which spares most searches of `partners`.
    filter: u64,
    /// Its share of what an unknown leg costs beyond the straight line.
    surcharge: f64,
}

impl<'a> Estimates<'a> {
    /// The vertices are the ends of `choices`, numbered goal by goal. `shunned` are pairs of goals that have had
    /// a leg, the lower first.
    pub fn new(
        cost: &'a dyn MotionCost,
        choices: &'a [Vec<Stop>],
        experience: &Experience,
        stops_slide: bool,
        shunned: &[[usize; 2]],
        random: &mut Random,
    ) -> Self {
        let caution = random.between(0.1, 0.7);
        let handicap = if stops_slide { random.between(1.0, 1.04) } else { 1.0 };
        let (mut vertices, mut owners, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        for (goal, stops) in choices.iter().enumerate() {
            let (chance, extra) = experience.expected_at(goal);
            owners.extend(
                stops.iter().flat_map(|stop| stop.ends().zip([false, true]).map(move |end| (stop, end.1))),
            );
            groups.push(vertices.len()..owners.len());
            let surcharge = caution * chance * extra / 2.0;
            vertices.resize_with(owners.len(), || Vertex { goal, filter: 0, surcharge });
        }
        let configs = choices.iter().flatten().flat_map(Stop::ends).map(Vec::as_slice).collect();
        let (lines, partners) = (Lines::new(cost, configs), vec![Vec::new(); choices.len()]);
        let mut estimates =
            Self { lines, vertices, owners, groups, partners, tables: Vec::new(), caution, handicap };
        for pair in &experience.pairs {
            let (start, is_shunned) = (estimates.tables.len(), shunned.contains(&pair.goals));
            if is_shunned || estimates.needs_table(pair, experience) {
                estimates.tabulate(pair, experience);
            }
            if is_shunned {
                estimates.tables[start..]
                    .iter_mut()
                    .for_each(|price| *price += SHUNNING * experience.typical);
            }
        }
        estimates
    }

    pub fn group(&self, goal: usize) -> Range<usize> {
        self.groups[goal].clone()
    }

    pub fn entries(&self, goal: usize) -> impl Iterator<Item = usize> {
        self.group(goal).filter(|&vertex| !self.owners[vertex].1 || self.owners[vertex].0.is_two_way)
    }

    #[inline]
    pub fn exit(&self, entry: usize) -> usize {
        match self.owners[entry] {
            (_, true) => entry - 1,
            (stop, false) => entry + usize::from(stop.ends_elsewhere()),
        }
    }

    pub fn twin(&self, entry: usize) -> Option<usize> {
        self.owners[entry].0.is_two_way.then(|| self.exit(entry))
    }

    pub fn own_cost(&self, entry: usize) -> f64 {
        self.owners[entry].0.cost
    }

    pub fn stop(&self, entry: usize) -> Stop {
        let (stop, is_exit) = self.owners[entry];
        if is_exit { stop.clone().reversed() } else { stop.clone() }
    }

    pub fn is_directed(&self) -> bool {
        self.owners.iter().any(|owner| owner.1)
    }

    pub fn has_own_costs(&self) -> bool {
        self.owners.iter().any(|owner| owner.0.cost != 0.0)
    }

    #[inline]
    pub fn between(&self, a: usize, b: usize) -> f64 {
        let (first, second) = (&self.vertices[a], &self.vertices[b]);
        match self.table(first, second.goal) {
            Some(start) => self.tables[self.place(start, a.min(b), a.max(b))],
            None => self.lines.between(a, b) + (first.surcharge + second.surcharge),
        }
    }

    /// Writes what [`between`](Self::between) gives for `from` and each vertex of another goal.
    #[inline]
    pub fn row(&self, from: usize, goal: usize, costs: &mut [f64]) {
        let (first, others) = (&self.vertices[from], self.group(goal));
        if let Some(start) = self.table(first, goal) {
            let stride = if first.goal < goal { 1 } else { self.groups[first.goal].len() };
            let known = &self.tables[self.place(start, from.min(others.start), from.max(others.start))..];
            costs.iter_mut().enumerate().for_each(|(index, cost)| *cost = known[index * stride]);
        } else {
            let surcharge = first.surcharge + self.vertices[others.start].surcharge;
            self.lines.row(from, others, costs);
            costs.iter_mut().for_each(|cost| *cost += surcharge);
        }
    }

    /// Where the table between the goal of `vertex` and `goal` begins, if they have one.
    #[inline]
    fn table(&self, vertex: &Vertex, goal: usize) -> Option<usize> {
        if vertex.filter >> (goal % 64) & 1 == 0 {
            return None;
        }
        let (lower, higher) = (vertex.goal.min(goal), vertex.goal.max(goal));
        self.partners[lower].iter().find(|partner| partner.0 == higher).map(|partner| partner.1)
    }

    #[inline]
    fn place(&self, start: usize, lower: usize, higher: usize) -> usize {
        let [rows, columns] = [lower, higher].map(|vertex| &self.groups[self.vertices[vertex].goal]);
        start + (lower - rows.start) * columns.len() + (higher - columns.start)
    }

    fn needs_table(&self, pair: &Pair, experience: &Experience) -> bool {
        let (chance, extra) = experience.expected(pair.goals);
        let usual: f64 =
            pair.goals.map(|goal| experience.expected_at(goal)).iter().map(|at| at.0 * at.1 / 2.0).sum();
        (chance * extra).max(usual) > NEGLIGIBLE * experience.typical
            || pair.legs.iter().any(|leg| leg.1 != 0.0)
    }

    /// Prices the legs between two goals: each as the known leg that is most like it, as far as it is alike.
    fn tabulate(&mut self, pair: &Pair, experience: &Experience) {
        let ([rows, columns], (chance, extra)) =
            (pair.goals.map(|goal| self.group(goal)), experience.expected(pair.goals));
        self.partners[pair.goals[0]].push((pair.goals[1], self.tables.len()));
        for (own, other) in [(&rows, pair.goals[1]), (&columns, pair.goals[0])] {
            self.vertices[own.clone()].iter_mut().for_each(|vertex| vertex.filter |= 1 << (other % 64));
        }
        let gaps = |vertex: usize, end: usize| {
            let config = self.lines.config(vertex);
            pair.legs.iter().map(move |(leg, _)| distance(config, ends(leg)[end]))
        };
        let end_gaps: Vec<f64> = columns.clone().flat_map(|column| gaps(column, 1)).collect();
        let (mut start_gaps, surcharge) = (Vec::new(), self.caution * chance * extra);
        for row in rows {
            let start = self.tables.len();
            self.tables.resize(start + columns.len(), 0.0);
            let prices = &mut self.tables[start..];
            self.lines.row(row, columns.clone(), prices);
            if pair.legs.is_empty() {
                prices.iter_mut().for_each(|price| *price += surcharge);
                continue;
            }
            start_gaps.clear();
            start_gaps.extend(gaps(row, 0));
            for (price, end_gaps) in prices.iter_mut().zip(end_gaps.chunks_exact(start_gaps.len())) {
                let gaps = start_gaps.iter().zip(end_gaps).map(|(start, end)| start + end).enumerate();
                let (nearest, gap) =
                    gaps.fold((0, f64::INFINITY), |least, next| if next.1 < least.1 { next } else { least });
                let ((leg, extra), unknown) = (&pair.legs[nearest], *price + surcharge);
                // A detour's stops have slid to its best, so moving them gains less than the straight line says.
                let alike = (*price + extra).max(if leg.is_detour() { leg.cost() } else { 0.0 });
                *price = unknown + (alike * self.handicap - unknown) / (1.0 + (gap / HALF_ALIKE).powi(2));
            }
        }
    }
}
