//! Runs the chains, and combines what they find.

use rayon::prelude::*;

use super::anneal::Cooling;
use super::chain::Chain;
use super::instance::Instance;
use super::layers::choose_all;
use super::merge::merge;
use super::near_vertices::NearVertices;
use super::problem::{GroupTour, TourError};
use super::random::Random;
use super::{exact, neighbours};

/// The length of the neighbour lists that the search finds for itself.
const NEIGHBOURS: usize = 12;
/// Roughly how many costs an iteration looks up, for each vertex of a group.
const COSTS_PER_VERTEX: usize = 30;

/// How hard to search, and from where.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct TourSearch<'a> {
    /// The budget of each chain. An iteration takes about ten microseconds, however many groups there are.
    pub iterations: usize,
    /// How many chains share the work. They run in parallel on rayon's pool; one runs on the caller's thread.
    pub chains: usize,
    /// Into how many coolings a chain splits its budget. Without a warm start each begins with a new tour.
    pub runs: usize,
    /// The rise in cost that is readily accepted at first, as a share of a typical link. At 0 the search
    /// only descends; 0.1 reworks a warm start's details, and 1 mostly forgets it.
    pub temperature: f64,
    /// The last temperature, as a share of the first. A search that others will follow may end warmer.
    pub cooling: f64,
    /// The most stops that a move usually takes out and puts back. Fewer suit a short search from a good tour.
    pub largest_ruin: usize,
    /// If not 0, moves go by this many near vertices of each vertex, which are taken from its group's neighbours.
    /// That suits groups whose vertices lie far apart, with long lists of neighbours. Directed costs ignore it.
    pub near_vertices: usize,
    /// Chooses the random streams.
    pub seed: u64,
    warm_start: Option<(&'a [usize], &'a [usize])>,
    stop: Option<&'a (dyn Fn() -> bool + Sync)>,
}

impl<'a> TourSearch<'a> {
    /// One cooling of `iterations` on each of two chains.
    pub fn new(iterations: usize) -> Self {
        Self {
            iterations,
            chains: 2,
            runs: 1,
            temperature: 0.6,
            cooling: 0.06,
            largest_ruin: 15,
            near_vertices: 0,
            seed: 0,
            warm_start: None,
            stop: None,
        }
    }

    /// A good tour of `groups` groups at once.
    pub fn quick(groups: usize) -> Self {
        Self::new(groups.saturating_mul(10))
    }

    /// A tour of `groups` groups that is close to the best.
    pub fn normal(groups: usize) -> Self {
        Self { runs: 2, ..Self::new(groups.saturating_mul(150)) }
    }

    /// A tour of `groups` groups that is the best, or very nearly.
    pub fn thorough(groups: usize) -> Self {
        Self { runs: 8, ..Self::new(groups.saturating_mul(2500)) }
    }

    /// Starts from the tour with these groups and vertices, stop by stop, and returns none that is dearer.
    ///
    /// A stop whose vertex is missing, or no longer in its group, gets one near the stop before it.
    pub fn starting_from(self, order: &'a [usize], vertices: &'a [usize]) -> Self {
        Self { warm_start: Some((order, vertices)), ..self }
    }

    /// Ends the search with the best tour so far, soon after `stop` returns true.
    pub fn until(self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { stop: Some(stop), ..self }
    }

    fn is_stopped(&self) -> bool {
        self.stop.is_some_and(|stop| stop())
    }
}

pub(super) fn run(mut instance: Instance, settings: &TourSearch) -> Result<GroupTour, TourError> {
    let warm = settings.warm_start.map(|(order, ids)| instance.stops_of(order, ids)).transpose()?;
    let groups = instance.problem.groups.len();
    if groups <= 1 {
        return Ok(instance.lone_tour());
    }
    let group_size = instance.vertex_count().div_ceil(groups);
    let budget = settings.iterations.saturating_mul(settings.chains.max(1) * COSTS_PER_VERTEX * group_size);
    instance.tabulate_for(budget / 8);
    let found = if exact::work(&instance) <= budget.min(exact::MOST_WORK) {
        exact::solve(&instance)
    } else {
        anneal(&instance, settings, warm.as_deref(), budget)
    };
    let is_as_good = |warm: &Vec<usize>| instance.cycle_cost(warm) <= instance.cycle_cost(&found);
    Ok(instance.tour_of(warm.as_ref().filter(|warm| is_as_good(warm)).unwrap_or(&found)))
}

/// `budget` is the number of costs that the iterations look up; all other work is kept in proportion.
fn anneal(instance: &Instance, settings: &TourSearch, warm: Option<&[usize]>, budget: usize) -> Vec<usize> {
    let mut lists = match instance.problem.neighbours {
        Some(lists) => lists.to_vec(),
        None => neighbours::nearest(instance, NEIGHBOURS, budget / 4),
    };
    lists.resize(instance.group_count(), Vec::new());
    let (chains, runs) = (settings.chains.max(1), settings.runs.max(1));
    let near_vertices = (settings.near_vertices > 0 && !instance.is_directed())
        .then(|| NearVertices::new(instance, &lists, settings.near_vertices));
    let plan = Plan {
        instance,
        settings,
        neighbours: &lists,
        near_vertices,
        warm,
        budget: budget / (chains * runs),
    };
    let tours: Vec<Vec<usize>> = if chains == 1 {
        (0..runs).filter_map(|run| plan.cool(run)).collect()
    } else {
        (0..chains * runs).into_par_iter().with_max_len(1).filter_map(|run| plan.cool(run)).collect()
    };
    combine(instance, tours)
}

/// What all the runs of one search share.
struct Plan<'a> {
    instance: &'a Instance<'a>,
    settings: &'a TourSearch<'a>,
    neighbours: &'a [Vec<usize>],
    near_vertices: Option<NearVertices>,
    warm: Option<&'a [usize]>,
    /// The costs that one run looks up.
    budget: usize,
}

impl Plan<'_> {
    /// The best tour of one cooling. The first always gives a tour, even when stopped.
    fn cool(&self, run: usize) -> Option<Vec<usize>> {
        let Self { instance, settings, neighbours, .. } = *self;
        if run > 0 && settings.is_stopped() {
            return None;
        }
        let random = Random::new(settings.seed, run as u64);
        let mut chain = Chain::new(instance, neighbours, random);
        let mut stops = self.warm.map_or_else(|| self.first_tour(&mut chain), <[usize]>::to_vec);
        (chain.near_vertices, chain.largest_ruin) =
            (self.near_vertices.as_ref(), settings.largest_ruin.max(1));
        let link = typical_link(instance, &stops);
        chain.noise = link * 1e-10;
        let from = link * settings.temperature.max(0.0);
        let iterations = settings.iterations.div_ceil(settings.runs.max(1));
        let cooling = Cooling { iterations, from, to: from * settings.cooling.clamp(1e-6, 1.0) };
        stops = chain.anneal(&stops, cooling, &|| settings.is_stopped());
        self.choose_vertices(&mut stops);
        Some(stops)
    }

    fn first_tour(&self, chain: &mut Chain) -> Vec<usize> {
        let mut stops = chain.build();
        self.choose_vertices(&mut stops);
        stops
    }

    /// The full shortest-path pass, if the budget affords it.
    fn choose_vertices(&self, stops: &mut [usize]) {
        let pass = self.instance.vertex_count().pow(2) / stops.len();
        choose_all(self.instance, stops, self.budget / (4 * pass));
    }
}

/// The mean link, but with the dearest tenth cut down to size: they may be penalties.
fn typical_link(instance: &Instance, stops: &[usize]) -> f64 {
    let mut links: Vec<f64> = instance.link_costs(stops).collect();
    links.sort_unstable_by(f64::total_cmp);
    let ceiling = links[(links.len() - 1) * 9 / 10].min(10.0 * links[links.len() / 2].max(f64::MIN_POSITIVE));
    links.iter().map(|link| link.min(ceiling)).sum::<f64>() / links.len() as f64
}

/// The cheapest of `tours`, with whatever the others do better.
fn combine(instance: &Instance, tours: Vec<Vec<usize>>) -> Vec<usize> {
    let mut tours: Vec<(f64, Vec<usize>)> =
        tours.into_iter().map(|tour| (instance.cycle_cost(&tour), tour)).collect();
    tours.sort_by(|a, b| a.0.total_cmp(&b.0));
    let tours = tours.into_iter().map(|(_, tour)| tour);
    tours.reduce(|best, other| merge(instance, best, &other)).unwrap_or_default()
}
