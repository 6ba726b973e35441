//! A cost that no tour beats.
//!
//! Held and Karp's bound, on groups, lets a tour enter a group at one vertex and leave it at another.
//! This one splits each link's cost into a *share* for each end, which depends on that end's vertex and
//! the other end's group, and a remainder. In any tour,
//!
//! - each group pays two shares of one vertex, towards two different groups: a *star*;
//! - the remainders are those of a 1-tree on the groups.
//!
//! So the cheapest stars plus the cheapest 1-tree are a bound, whatever the shares are. Subgradient steps
//! move the shares until the stars and the tree nearly agree. Precedence is ignored, which only lowers it.
//! So does giving a directed link the cost of its cheaper direction.

use rayon::prelude::*;

use super::exact;
use super::instance::{Instance, cheapest};
use super::problem::{TourError, TourProblem};

/// The most costs that a bound looks up before its first iteration.
const MOST_COSTS: usize = 100_000_000;
/// The most shares that are kept.
const MOST_SHARES: usize = 4_000_000;
/// The share of the last direction that the next one keeps, against zigzagging.
const MOMENTUM: f64 = 0.5;
/// Two groups are far apart if their least cost is this many times their greatest shares.
const FAR: f64 = 1.5;
/// Takes off more than rounding can have added.
const SAFETY: f64 = 1e-12;

pub(super) fn lower_bound(
    mut instance: Instance,
    known_cost: f64,
    iterations: usize,
) -> Result<f64, TourError> {
    let (problem, groups, vertices) = (instance.problem, instance.group_count(), instance.vertex_count());
    if problem.groups.len() < 2 {
        return Ok(instance.lone_tour().cost);
    }
    instance.tabulate_for(usize::MAX);
    let is_pair = problem.groups.len() == 2;
    let is_plain = !instance.is_directed() && problem.vertex_cost.is_none();
    let most_work = exact::MOST_WORK.min(iterations.saturating_mul(10_000));
    let links = if !(is_pair && is_plain) && exact::work(&instance) <= most_work {
        instance.cycle_cost(&exact::solve(&instance)) * (1.0 - SAFETY)
    } else if instance.is_directed() {
        let cost = &|a, b| (problem.cost)(a, b).min((problem.cost)(b, a));
        return lower_bound(
            Instance::new(TourProblem { cost, rows: None, twin: None, ..problem })?,
            known_cost,
            iterations,
        );
    } else if is_pair {
        let link =
            instance.vertices(0).map(|from| instance.nearest_vertex(from, 1).1).fold(f64::INFINITY, f64::min);
        if problem.open { link } else { 2.0 * link }
    } else if groups * vertices > MOST_SHARES || vertices * vertices > MOST_COSTS {
        stars_alone(&instance) * (1.0 - SAFETY)
    } else {
        Relaxation::new(&instance).ascend(known_cost - instance.least_vertex_costs, iterations)
    };
    Ok(links + instance.least_vertex_costs * (1.0 - SAFETY))
}

/// The bound with halves of links for shares, over as many groups as can be afforded. It needs no table.
fn stars_alone(instance: &Instance) -> f64 {
    let groups = instance.problem.groups.len();
    let affordable = |&group: &usize| instance.vertices(group).end * instance.vertex_count() <= MOST_COSTS;
    let star = |group: usize| {
        let at = |vertex: usize| {
            let others = (0..groups).filter(|&other| other != group);
            let [(_, a), (_, b)] =
                two_cheapest(others.map(|other| (other, instance.nearest_vertex(vertex, other).1)));
            (a + b) / 2.0
        };
        instance.vertices(group).map(at).fold(f64::INFINITY, f64::min)
    };
    let mut stars: Vec<f64> =
        (0..(0..groups).take_while(affordable).count()).into_par_iter().map(star).collect();
    stars.sort_unstable_by(f64::total_cmp);
    // The two ends of an open tour have no whole star.
    stars.iter().rev().skip(if instance.problem.open { 2 } else { 0 }).sum()
}

struct Relaxation<'a> {
    instance: &'a Instance<'a>,
    groups: usize,
    /// By vertex, then by the group at the other end.
    shares: Vec<f64>,
    /// The least remainder between two groups, and the vertex of the first group that has it.
    remainders: Vec<f64>,
    ends: Vec<usize>,
    /// Held and Karp's price on each link at a group.
    tolls: Vec<f64>,
    /// Each vertex's two cheapest shares.
    stars: Vec<[(usize, f64); 2]>,
    /// Scratch.
    row: Vec<f64>,
}

/// The direction of ascent, smoothed over the last iterations.
struct Direction {
    tolls: Vec<f64>,
    shares: Vec<f64>,
    /// The shares whose slope is not 0.
    moving: Vec<usize>,
}

impl<'a> Relaxation<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        let (groups, vertices) = (instance.group_count(), instance.vertex_count());
        let mut shares = vec![f64::INFINITY; vertices * groups];
        let (mut remainders, mut ends) = (vec![f64::INFINITY; groups * groups], vec![0; groups * groups]);
        let mut costs = vec![0.0; vertices];
        for a in 0..groups {
            // The least cost from any of its vertices to each earlier one, and which that is.
            let mut least = vec![(0, f64::INFINITY); instance.vertices(a).start];
            for from in instance.vertices(a) {
                for b in 0..a {
                    let row = &mut costs[instance.vertices(b)];
                    instance.write_row(from, b, true, row);
                    shares[from * groups + b] = cheapest(row.iter().copied().enumerate()).1 / 2.0;
                }
                for (least, &cost) in least.iter_mut().zip(&costs) {
                    *least = std::hint::select_unpredictable(cost < least.1, (from, cost), *least);
                }
            }
            least.iter().enumerate().for_each(|(to, least)| shares[to * groups + a] = least.1 / 2.0);
            for b in 0..a {
                let (to, cost) = cheapest(instance.vertices(b).map(|to| (to, least[to].1)));
                (remainders[a * groups + b], ends[a * groups + b], ends[b * groups + a]) =
                    (cost, least[to].0, to);
            }
        }
        for (vertex, row) in shares.chunks_mut(groups).enumerate() {
            instance.gap().into_iter().for_each(|gap| row[gap] = f64::INFINITY);
            // What a share has above the vertex's second cheapest adds nothing to its star, but can to the tree.
            let [_, (_, second)] = two_cheapest(row.iter().copied().enumerate());
            row.iter_mut().for_each(|share| *share = share.min(second));
            row[instance.group_of(vertex)] = f64::INFINITY;
        }
        let mut relaxation = Self {
            instance,
            groups,
            shares,
            remainders,
            ends,
            tolls: vec![0.0; groups],
            stars: vec![[(0, 0.0); 2]; vertices],
            row: Vec::new(),
        };
        (0..groups).for_each(|a| (0..a).for_each(|b| relaxation.start_remainder(a, b)));
        (0..vertices).for_each(|vertex| relaxation.update_star(vertex));
        relaxation
    }

    fn ascend(mut self, known_cost: f64, iterations: usize) -> f64 {
        let mut direction = Direction {
            tolls: vec![0.0; self.groups],
            shares: vec![0.0; self.shares.len()],
            moving: Vec::new(),
        };
        let mut best: f64 = 0.0;
        for iteration in 0..=iterations {
            direction.fade(MOMENTUM);
            let value = self.cheapest_stars(&mut direction) + self.cheapest_tree(&mut direction);
            best = best.max(value);
            let norm = direction.squared_norm();
            let target = known_cost.min(2.0 * best);
            if norm == 0.0 || target <= best * (1.0 + 1e-9) {
                break;
            }
            let left = 1.0 - iteration as f64 / (iterations + 1) as f64;
            let pace = 2.0 * left * left.sqrt();
            self.step(&direction, pace * (target - best) / norm);
        }
        best
    }

    fn cheapest_stars(&self, direction: &mut Direction) -> f64 {
        let star = |group: usize| {
            let cost = |vertex: usize| (vertex, self.stars[vertex][0].1 + self.stars[vertex][1].1);
            let (vertex, cost) = cheapest(self.instance.vertices(group).map(cost));
            self.stars[vertex]
                .iter()
                .for_each(|&(other, _)| direction.push(vertex * self.groups + other, 1.0));
            cost - cost.abs() * SAFETY
        };
        (0..self.groups).map(star).sum()
    }

    /// A spanning tree of all groups but the last, which is the gap if there is one, and two links to that.
    fn cheapest_tree(&self, direction: &mut Direction) -> f64 {
        let last = self.groups - 1;
        let weight =
            |a: usize, b: usize| self.remainders[a * self.groups + b] + self.tolls[a] + self.tolls[b];
        let mut total = -2.0 * self.tolls.iter().sum::<f64>();
        direction.tolls.iter_mut().for_each(|slope| *slope -= 2.0);
        let mut take = |a: usize, b: usize| {
            total += weight(a, b) - weight(a, b).abs() * SAFETY;
            for (from, to) in [(a, b), (b, a)] {
                direction.tolls[from] += 1.0;
                direction.push(self.ends[from * self.groups + to] * self.groups + to, -1.0);
            }
        };
        let mut outside: Vec<(usize, usize, f64)> =
            (1..last).map(|group| (group, 0, f64::INFINITY)).collect();
        let mut newest = 0;
        while !outside.is_empty() {
            let (nearest, _) =
                cheapest(outside.iter_mut().enumerate().map(|(index, (group, parent, least))| {
                    let offer = weight(newest, *group);
                    (*parent, *least) = if offer < *least { (newest, offer) } else { (*parent, *least) };
                    (index, *least)
                }));
            let (group, parent, _) = outside.swap_remove(nearest);
            take(group, parent);
            newest = group;
        }
        let forced = self.instance.gap().and(self.instance.problem.start);
        let offer =
            |group: usize| (group, if Some(group) == forced { f64::MIN } else { weight(last, group) });
        two_cheapest((0..last).map(offer)).iter().for_each(|&(group, _)| take(last, group));
        total
    }

    fn step(&mut self, direction: &Direction, size: f64) {
        self.tolls.iter_mut().zip(&direction.tolls).for_each(|(toll, slope)| *toll += size * slope);
        let (mut vertices, mut pairs) = (Vec::new(), Vec::new());
        for &index in &direction.moving {
            self.shares[index] += size * direction.shares[index];
            let (vertex, other) = (index / self.groups, index % self.groups);
            let own = self.instance.group_of(vertex);
            let [(first, _), (second, limit)] = self.stars[vertex];
            if other == first || other == second || self.shares[index] < limit {
                vertices.push(vertex);
            }
            pairs.push(own.min(other) * self.groups + own.max(other));
        }
        for list in [&mut vertices, &mut pairs] {
            list.sort_unstable();
            list.dedup();
        }
        vertices.into_iter().for_each(|vertex| self.update_star(vertex));
        pairs.into_iter().for_each(|pair| self.update_remainder(pair / self.groups, pair % self.groups));
    }

    fn update_star(&mut self, vertex: usize) {
        self.stars[vertex] =
            two_cheapest(self.shares[vertex * self.groups..][..self.groups].iter().copied().enumerate());
    }

    /// Takes the shares off the least cost between two groups. A tree seldom joins far ones, so there a lower
    /// bound will do until it does.
    fn start_remainder(&mut self, a: usize, b: usize) {
        let greatest = |own: usize, other: usize| {
            self.instance
                .vertices(own)
                .map(|vertex| self.shares[vertex * self.groups + other])
                .fold(0.0, f64::max)
        };
        let (cost, shares) = (self.remainders[a * self.groups + b], greatest(a, b) + greatest(b, a));
        if cost <= FAR * shares {
            return self.update_remainder(a, b);
        }
        for index in [a * self.groups + b, b * self.groups + a] {
            self.remainders[index] = cost * (1.0 - SAFETY) - shares;
        }
    }

    fn update_remainder(&mut self, a: usize, b: usize) {
        let (mut least, mut ends) = (f64::INFINITY, (0, 0));
        self.row.resize(self.instance.vertices(b).len(), 0.0);
        for from in self.instance.vertices(a) {
            let share = self.shares[from * self.groups + b];
            self.instance.write_row(from, b, true, &mut self.row);
            for (to, cost) in self.instance.vertices(b).zip(&self.row) {
                let remainder = cost * (1.0 - SAFETY) - share - self.shares[to * self.groups + a];
                if remainder < least {
                    (least, ends) = (remainder, (from, to));
                }
            }
        }
        for (index, end) in [(a * self.groups + b, ends.0), (b * self.groups + a, ends.1)] {
            (self.remainders[index], self.ends[index]) = (least, end);
        }
    }
}

impl Direction {
    fn push(&mut self, share: usize, slope: f64) {
        if self.shares[share] == 0.0 {
            self.moving.push(share);
        }
        self.shares[share] += slope;
    }

    fn fade(&mut self, factor: f64) {
        self.tolls.iter_mut().for_each(|slope| *slope *= factor);
        self.moving.retain(|&index| {
            let slope = &mut self.shares[index];
            *slope = if slope.abs() < 0.2 { 0.0 } else { *slope * factor };
            *slope != 0.0
        });
    }

    fn squared_norm(&mut self) -> f64 {
        self.moving.sort_unstable();
        self.moving.dedup();
        self.moving.retain(|&index| self.shares[index] != 0.0);
        self.moving
            .iter()
            .map(|&index| &self.shares[index])
            .chain(&self.tolls)
            .map(|slope| slope * slope)
            .sum()
    }
}

fn two_cheapest(options: impl Iterator<Item = (usize, f64)>) -> [(usize, f64); 2] {
    let mut best = [(0, f64::INFINITY); 2];
    for option in options {
        if option.1 < best[1].1 {
            best = if option.1 < best[0].1 { [option, best[0]] } else { [best[0], option] };
        }
    }
    best
}
