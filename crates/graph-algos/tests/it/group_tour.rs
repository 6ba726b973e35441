//! The group tour search and its bound, against brute force.

use std::sync::atomic::{AtomicUsize, Ordering};

use mgp_graph_algos::{GroupTour, TourError, TourProblem, TourSearch};
use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::{Rng, SeedableRng};

struct Case {
    groups: Vec<Vec<usize>>,
    costs: Vec<Vec<f64>>,
    /// Each vertex's own cost and its twin, if they are passages.
    passages: Vec<(f64, Option<usize>)>,
    open: bool,
    start: Option<usize>,
    precedence: Vec<(usize, usize)>,
}

impl Case {
    /// The seed's low bits choose the rules, and whether some links carry a penalty.
    fn random(seed: u64, count: usize, most_vertices: usize) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let mut below = |count: usize| random.next_u64() as usize % count;
        let mut groups = vec![Vec::new(); count];
        let mut places = Vec::new();
        for round in 0..most_vertices {
            for group in &mut groups {
                if round == 0 || below(3) > 0 {
                    group.push(places.len());
                    places.push([below(1000) as f64, below(1000) as f64]);
                }
            }
        }
        let mut costs = vec![vec![0.0; places.len()]; places.len()];
        for (a, b) in (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let penalty = if seed & 8 != 0 && below(5) == 0 { 1e7 } else { 0.0 };
            costs[a][b] = (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]) + penalty;
            costs[b][a] = costs[a][b];
        }
        let first = below(count);
        let pairs = (0..if seed & 4 != 0 { count } else { 0 }).map(|_| (below(count), below(count)));
        let precedence =
            pairs.filter(|(a, b)| a < b).map(|(a, b)| ((a + first) % count, (b + first) % count)).collect();
        Self {
            groups,
            costs,
            passages: Vec::new(),
            open: seed & 1 != 0,
            start: (seed & 2 != 0).then_some(first),
            precedence,
        }
    }

    /// The same rules over points, one-way passages and pairs of twins, each with a cost of its own.
    fn of_passages(seed: u64, count: usize, most_passages: usize) -> Self {
        let (mut case, mut random) =
            (Self::random(seed, count, most_passages), Pcg64Mcg::seed_from_u64(!seed));
        let mut below = |count: usize| random.next_u64() as usize % count;
        let mut ends = Vec::new();
        for group in &mut case.groups {
            let (kind, base) = ([below(3), below(3), 1, 2][seed as usize / 16 % 4], below(2000));
            for _ in std::mem::take(group) {
                let [entry, exit] = [(); 2].map(|()| [below(1000) as f64, below(1000) as f64]);
                let (id, cost) = (ends.len(), (base + below(300)) as f64);
                let ways = match kind {
                    0 => vec![([entry, entry], Some(id))],
                    1 => vec![([entry, exit], None)],
                    _ => vec![([entry, exit], Some(id + 1)), ([exit, entry], Some(id))],
                };
                for (way, twin) in ways {
                    group.push(ends.len());
                    ends.push(way);
                    case.passages.push((cost, twin));
                }
            }
        }
        let row =
            |[_, a]: &[[f64; 2]; 2]| ends.iter().map(|[b, _]| (a[0] - b[0]).hypot(a[1] - b[1])).collect();
        Self { costs: ends.iter().map(row).collect(), ..case }
    }

    fn ask<T>(&self, question: impl FnOnce(TourProblem) -> Result<T, TourError>) -> T {
        let cost = |a: usize, b: usize| self.costs[a][b];
        let problem = TourProblem::new(&self.groups, &cost).open(self.open).with_precedence(&self.precedence);
        let (own, twin) = (|vertex: usize| self.passages[vertex].0, |vertex: usize| self.passages[vertex].1);
        let rows = |from: usize, group: usize, costs: &mut [f64]| {
            costs.iter_mut().zip(&self.groups[group]).for_each(|(cost, &to)| *cost = self.costs[from][to]);
        };
        // Both ways to the costs get their share of the cases.
        let problem = if self.costs.len().is_multiple_of(2) { problem.with_rows(&rows) } else { problem };
        let problem =
            if self.passages.is_empty() { problem } else { problem.with_vertex_costs(&own).directed(&twin) };
        question(self.start.map_or(problem, |start| problem.starting_at(start))).unwrap()
    }

    fn search(&self, settings: TourSearch) -> GroupTour {
        let tour = self.ask(|problem| problem.search(&settings));
        let mut visited = tour.order.clone();
        visited.sort_unstable();
        assert!(visited.into_iter().eq(0..self.groups.len()));
        assert!(self.allows(&tour.order), "{tour:?}");
        assert!(
            tour.order.iter().zip(&tour.vertices).all(|(&group, vertex)| self.groups[group].contains(vertex))
        );
        assert_close(tour.cost, self.cost_of(&tour.vertices));
        tour
    }

    fn allows(&self, order: &[usize]) -> bool {
        let place = |group: usize| order.iter().position(|&other| other == group);
        self.start.is_none_or(|start| order[0] == start)
            && self.precedence.iter().all(|&(a, b)| place(a) < place(b))
    }

    fn cost_of(&self, vertices: &[usize]) -> f64 {
        let back = if self.open { 0.0 } else { self.costs[vertices[vertices.len() - 1]][vertices[0]] };
        let own: f64 = vertices.iter().filter_map(|&vertex| Some(self.passages.get(vertex)?.0)).sum();
        vertices.windows(2).map(|pair| self.costs[pair[0]][pair[1]]).sum::<f64>() + back + own
    }

    /// The least cost over every choice of vertices that continues `vertices`.
    fn brute_vertices(&self, order: &[usize], vertices: &mut Vec<usize>) -> f64 {
        let Some(&group) = order.get(vertices.len()) else { return self.cost_of(vertices) };
        self.groups[group].iter().fold(f64::INFINITY, |least, &vertex| {
            vertices.push(vertex);
            let cost = self.brute_vertices(order, vertices);
            vertices.pop();
            least.min(cost)
        })
    }

    /// The least cost over every tour that continues `order`.
    fn brute_force(&self, order: &mut Vec<usize>) -> f64 {
        if order.len() == self.groups.len() && self.allows(order) {
            return self.brute_vertices(order, &mut Vec::new());
        }
        let mut least = f64::INFINITY;
        for group in 0..self.groups.len() {
            if !order.contains(&group) {
                order.push(group);
                least = least.min(self.brute_force(order));
                order.pop();
            }
        }
        least
    }
}

#[track_caller]
fn assert_close(a: f64, b: f64) {
    assert!((a - b).abs() <= 1e-9 * b.abs(), "{a} is not {b}");
}

#[test]
fn search_and_bound_match_brute_force_on_few_groups() {
    for seed in 0..224 {
        let case = Case::random(seed, 1 + seed as usize / 16 % 7, 3);
        let best = case.brute_force(&mut Vec::new());
        assert_close(case.search(TourSearch::normal(case.groups.len())).cost, best);
        assert_close(case.ask(|problem| problem.lower_bound(best, 100)), best);
        for iterations in 0..3 {
            assert!(case.search(TourSearch::new(iterations)).cost >= best * (1.0 - 1e-12));
            assert!(case.ask(|problem| problem.lower_bound(best, iterations)) <= best * (1.0 + 1e-14));
        }
    }
}

/// A budget below the exact program's work makes the search anneal, and the bound relax.
#[test]
fn annealing_finds_the_optimum_and_the_relaxation_stays_below_it() {
    let (mut misses, mut ratios) = (0, 0.0);
    for seed in 0..96 {
        let case = Case::random(seed, 12, 2);
        let best = case.search(TourSearch::new(1 << 20)).cost;
        let mut settings = TourSearch::new(400);
        settings.runs = 2;
        let found = case.search(settings).cost;
        assert!(found >= best * (1.0 - 1e-12));
        misses += usize::from(found > best * (1.0 + 1e-9));
        for known_cost in [f64::INFINITY, f64::NAN, 0.0, best] {
            assert!(case.ask(|problem| problem.lower_bound(known_cost, 10)) <= best, "seed {seed}");
        }
        ratios += case.ask(|problem| problem.lower_bound(best, 10)) / best;
    }
    assert!(misses <= 6, "{misses} misses");
    assert!(ratios / 96.0 > 0.5, "{}", ratios / 96.0);
}

#[test]
fn a_long_ascent_nears_the_best_tour_from_below() {
    for seed in (0..64).filter(|seed| seed & 4 == 0) {
        let case = Case::random(seed, 22, 2);
        let best = case.search(TourSearch::normal(22)).cost;
        let bound = case.ask(|problem| problem.lower_bound(1.2 * best, 500));
        assert!(0.7 * best < bound && bound <= best, "seed {seed}: {bound} against {best}");
    }
}

#[test]
fn best_vertices_match_brute_force() {
    for seed in 0..64 {
        let case = Case::random(seed, 1 + seed as usize % 7, 4);
        let order = case.search(TourSearch::new(0)).order;
        let tour = case.ask(|problem| problem.best_vertices(&order));
        assert_eq!(tour.order, order);
        assert_close(tour.cost, case.brute_vertices(&order, &mut Vec::new()));
    }
}

#[test]
fn a_warm_start_is_never_made_worse_and_the_rules_hold_on_many_groups() {
    for seed in 0..16 {
        let case = Case::random(seed, 120, 3);
        let cold = case.search(TourSearch::quick(120));
        for temperature in [0.0, 0.2, 100.0] {
            let mut settings = TourSearch::new(500).starting_from(&cold.order, &cold.vertices);
            settings.temperature = temperature;
            assert!(case.search(settings).cost <= cold.cost);
        }
        case.search(TourSearch::new(10).starting_from(&cold.order, &[usize::MAX]));
    }
}

#[test]
fn the_tour_is_the_same_on_any_number_of_threads() {
    let case = Case::random(6, 60, 4);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| case.search(TourSearch::normal(10)))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn a_stopped_search_still_gives_a_tour() {
    let looks = AtomicUsize::new(0);
    let stop = || looks.fetch_add(1, Ordering::Relaxed) > 5;
    Case::random(7, 50, 3).search(TourSearch::new(usize::MAX).until(&stop));
}

/// Goals on a circle, with each family of vertices on a wider one. Links between families are dear.
#[test]
fn a_whole_tour_changes_family_and_costs_are_looked_up_in_proportion_to_the_groups() {
    let lookups_per_group = |count: usize| {
        let groups: Vec<Vec<usize>> = (0..count).map(|group| (4 * group..4 * group + 4).collect()).collect();
        let near = |group: usize| [1, count - 1, 2, count - 2].map(|step| (group + step) % count).to_vec();
        let neighbours: Vec<Vec<usize>> = (0..count).map(near).collect();
        let lookups = AtomicUsize::new(0);
        let cost = |a: usize, b: usize| {
            lookups.fetch_add(1, Ordering::Relaxed);
            let apart = (a / 4).abs_diff(b / 4);
            if a % 4 == b % 4 { (apart.min(count - apart) * (1 + a % 4)) as f64 } else { f64::INFINITY }
        };
        let order: Vec<usize> = (0..count).collect();
        let widest: Vec<usize> = order.iter().map(|group| 4 * group + 3).collect();
        let problem = TourProblem::new(&groups, &cost).with_neighbours(&neighbours);
        let tour = problem.search(&TourSearch::quick(count).starting_from(&order, &widest)).unwrap();
        assert_eq!(tour.cost, count as f64);
        lookups.into_inner() / count
    };
    assert!(lookups_per_group(4000) < lookups_per_group(400) * 5 / 4);
}

#[test]
fn a_problem_too_large_for_the_relaxation_still_has_a_bound() {
    let groups: Vec<Vec<usize>> = (0..2100).map(|group| vec![group]).collect();
    let cost = |a: usize, b: usize| a.abs_diff(b) as f64;
    let bound = TourProblem::new(&groups, &cost).open(true).lower_bound(2099.0, 100).unwrap();
    assert!(2090.0 < bound && bound <= 2099.0, "{bound}");
}

#[test]
fn faulty_problems_are_refused() {
    let (groups, cost, settings) = ([vec![0], vec![1], vec![2]], |_, _| 1.0, TourSearch::new(10));
    let problem = TourProblem::new(&groups, &cost);
    let error = |problem: TourProblem| problem.search(&settings).unwrap_err();
    assert_eq!(error(TourProblem::new(&[vec![0], vec![]], &cost)), TourError::EmptyGroup(1));
    assert_eq!(error(problem.starting_at(3)), TourError::UnknownGroup(3));
    assert_eq!(error(problem.with_neighbours(&[])), TourError::NeighbourCount);
    assert_eq!(error(problem.with_precedence(&[(0, 1), (1, 0)])), TourError::ImpossiblePrecedence);
    assert_eq!(error(problem.with_precedence(&[(0, 1)]).starting_at(1)), TourError::ImpossiblePrecedence);
    assert_eq!(problem.best_vertices(&[0, 1, 1]), Err(TourError::InvalidOrder));
    assert_eq!(problem.with_precedence(&[(2, 1)]).best_vertices(&[0, 1, 2]), Err(TourError::InvalidOrder));
    assert_eq!(TourProblem::new(&[], &cost).open(true).search(&settings), Ok(GroupTour::default()));
}

#[test]
fn passages_match_brute_force() {
    for seed in 0..192 {
        let case = Case::of_passages(seed, 1 + seed as usize % 5, 2);
        let best = case.brute_force(&mut Vec::new());
        let tour = case.search(TourSearch::normal(20));
        assert_close(tour.cost, best);
        assert_close(case.ask(|problem| problem.best_vertices(&tour.order)).cost, best);
        assert_close(case.ask(|problem| problem.lower_bound(best, 100)), best);
        // Without iterations, nothing is solved exactly.
        assert!(case.ask(|problem| problem.lower_bound(best, 0)) <= best * (1.0 + 1e-12));
    }
}

#[test]
fn annealing_finds_the_best_tour_of_passages_and_the_bound_stays_below() {
    let mut missed = 0;
    for seed in 0..64 {
        let case = Case::of_passages(seed, 10, 2);
        let best = case.search(TourSearch::new(1 << 20)).cost;
        // Too small a budget for the exact search.
        let mut settings = TourSearch::new(300);
        (settings.runs, settings.seed) = (2, seed);
        let found = case.search(settings).cost;
        assert!(found >= best * (1.0 - 1e-12) && found < 1.05 * best, "seed {seed}: {found} against {best}");
        missed += usize::from(found > best * (1.0 + 1e-9));
        let bound = case.ask(|problem| problem.lower_bound(best, 8));
        assert!(0.7 * best < bound && bound <= best, "seed {seed}: {bound} against {best}");
    }
    assert!(missed <= 12, "even so short a search should mostly be exact, and {missed} were not");
}

#[test]
fn many_passages_round_a_circle_are_all_run_the_way_that_a_few_must_be() {
    // Too many vertices for a table. Each group is a chord, with a dearer copy, and every tenth runs one way.
    let count = 300;
    let place = |step: usize| (std::f64::consts::PI * step as f64 / count as f64).sin_cos();
    let end = |vertex: usize, side: usize| place(2 * (vertex / 4 * 7 % count) + (vertex + side) % 2);
    let cost = |a: usize, b: usize| (end(a, 1).0 - end(b, 0).0).hypot(end(a, 1).1 - end(b, 0).1);
    let own = |vertex: usize| if vertex % 4 < 2 { 5.001 } else { 5.0 };
    let twin = |vertex: usize| (!(vertex / 4).is_multiple_of(10)).then_some(vertex ^ 1);
    let group = |group| (4 * group..4 * group + 4).filter(|&id| id % 2 == 1 || twin(id).is_some()).collect();
    let groups: Vec<Vec<usize>> = (0..count).map(group).collect();
    let problem = TourProblem::new(&groups, &cost).with_vertex_costs(&own).directed(&twin);
    let tour = problem.search(&TourSearch::quick(count)).unwrap();
    assert!(tour.vertices.iter().all(|vertex| vertex % 4 == 3));
    assert_close(tour.cost, count as f64 * (5.0 + cost(0, 0)));
}

#[test]
fn near_vertices_keep_every_rule_and_find_tours_as_good() {
    let (mut by_groups, mut by_vertices) = (0.0, 0.0);
    for seed in 0..8 {
        let (case, mut settings) = (Case::random(seed, 40, 4), TourSearch::new(2000));
        by_groups += case.search(settings).cost;
        settings.near_vertices = 16;
        by_vertices += case.search(settings).cost;
    }
    assert!(by_vertices < 1.02 * by_groups, "{by_vertices} against {by_groups}");
}
