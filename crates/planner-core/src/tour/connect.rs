//! RRT-Connect (Kuffner and LaValle), adapted to short detours and narrow ways.
//!
//! Samples begin close to the straight line and spread out, so the first path found is a near one. Distances
//! count each joint by how far it moves the tool, or the trees would spend their time on turning the wrist.
//! A tree that is blocked feels around its own milestones, with steps that shrink to fit. If that takes long,
//! blocked steps slide along the obstacle instead. Where there are rules, samples comply and steps are bent.

use mgp_cspace::{Boundary, Checker, Config, Interval, Path, Random, distance, interpolate};
use mgp_path_optimizer::{Blockage, bend};

use super::context::Context;
use super::tree::Tree;

/// The work of the first slice of a search, which finds most detours, and of the longest.
const FIRST_SLICE: u64 = 400;
const LONGEST_SLICE: u64 = 50_000;
/// The work after which steps slide in every other slice.
const PLAIN_WORK: u64 = 1000;
const SLIDES_PER_STEP: usize = 3;
/// The longest step, and how far samples first stray in the first slice and in later ones. All are parts of
/// the mean width of the bounds.
const STEP: f64 = 0.25;
const FIRST_RADII: [f64; 2] = [0.08, 0.2];
/// A joint that only spins the tool still swings its body, so it counts at least this much.
const LEAST_WEIGHT: f64 = 0.25;
/// The share of what the rules allow that a milestone uses.
const RULE_SHARE: f64 = 0.5;

struct Search<'a> {
    bounds: &'a [Interval],
    /// What a unit of each coordinate counts as in distances.
    weights: Config,
    /// How far from the straight line each coordinate is sampled at most. More turns of a joint add nothing.
    widest: Config,
    /// The mean weighted width of the bounds.
    width: f64,
    is_sliding: bool,
    checker: &'a mut dyn Checker,
    random: &'a mut Random,
}

/// A proved path from a root of the first tree to one of the second, or `None` after about `work`.
///
/// It searches in slices, each of which starts again near the straight line. After the first, the goal set
/// leads both ends out of their tight spots.
pub(super) fn find_detour(
    context: Context,
    trees: &mut [Tree; 2],
    bounds: &[Interval],
    work: u64,
    checker: &mut dyn Checker,
    random: &mut Random,
) -> Option<Path> {
    let (goals, weights) = (context.task.goals, tool_travels(context, trees));
    let span = |joint: usize| bounds[joint].width().min(goals.period(joint).unwrap_or(f64::INFINITY));
    let widest =
        (0..bounds.len()).map(|joint| goals.period(joint).map_or(f64::INFINITY, |turn| 0.4 * turn)).collect();
    let width =
        (0..bounds.len()).map(|joint| weights[joint] * span(joint)).sum::<f64>() / bounds.len() as f64;
    let mut search = Search { bounds, weights, widest, width, is_sliding: false, checker, random };
    let (mut spent, mut slice) = (0, FIRST_SLICE);
    for round in 0.. {
        if spent >= work || context.monitor.should_stop() {
            break;
        }
        for tree in trees.iter_mut().filter(|_| round == 1) {
            let ways = goals.ways_out(tree.config(0), search.random, search.checker);
            for way in ways {
                tree.graft(0, &way.waypoints()[1..]);
            }
        }
        search.is_sliding = spent >= PLAIN_WORK && round % 2 == 0;
        if let Some(path) = search.connect(trees, FIRST_RADII[round.min(1)], slice.min(work - spent)) {
            return Some(path);
        }
        (spent, slice) = (spent + slice, (slice * 3 / 2).min(LONGEST_SLICE));
    }
    None
}

/// How far each coordinate moves the tool at the trees' roots, as a part of the furthest.
fn tool_travels(context: Context, trees: &[Tree; 2]) -> Config {
    let (goals, roots) = (context.task.goals, trees.each_ref().map(|tree| tree.config(0)));
    let at = |root: &[f64], joint: usize| {
        let mut nudged = root.to_vec();
        nudged[joint] += 1e-3;
        distance(&goals.place(root), &goals.place(&nudged))
    };
    let travels: Config =
        (0..roots[0].len()).map(|joint| at(roots[0], joint) + at(roots[1], joint)).collect();
    let furthest = travels.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    travels.iter().map(|travel| (travel / furthest).max(LEAST_WEIGHT)).collect()
}

impl Search<'_> {
    fn connect(&mut self, [from, to]: &mut [Tree; 2], mut radius: f64, work: u64) -> Option<Path> {
        let ends = [from.config(0).to_vec(), to.config(0).to_vec()];
        let (first_sizes, mut limit) = ([from.len(), to.len()], self.checker.work() + work);
        while self.checker.work() < limit {
            limit = limit.saturating_sub(from.work_of_nearest() + to.work_of_nearest());
            // The tree that has grown less is the one in the tighter spot.
            let forwards =
                (from.len() - first_sizes[0] <= to.len() - first_sizes[1]) == (self.random.unit() < 0.8);
            let (growing, other) = if forwards { (&mut *from, &mut *to) } else { (&mut *to, &mut *from) };
            radius = (1.04 * radius).min(2.0);
            let along = interpolate(&ends[0], &ends[1], self.random.unit());
            let stray = radius * self.width * self.random.between(0.3, 1.0);
            let sample = self.around(&along, stray);
            let Some(grown) = self.grow(growing, &sample).or_else(|| self.feel_around(growing)) else {
                continue;
            };
            let met = other.nearest(growing.config(grown), &self.weights, self.random);
            let (a, b) = (growing.config(grown), other.config(met));
            let mut middle = interpolate(a, b, 0.5);
            self.checker.comply(&mut middle, 1.0);
            if self.checker.is_free(&middle)
                && let Ok(corners) = bend(a, b, self.checker)
            {
                let grown = growing.graft(grown, &corners);
                let (last_of_from, first_of_to) = if forwards { (grown, met) } else { (met, grown) };
                let mut waypoints: Vec<Config> = from.back_to_root(last_of_from).collect();
                waypoints.reverse();
                waypoints.extend(to.back_to_root(first_of_to));
                return Some(Path::new(waypoints));
            }
        }
        None
    }

    fn around(&mut self, centre: &[f64], radius: f64) -> Config {
        let value = |(joint, range): (usize, &Interval)| {
            let radius = (radius / self.weights[joint]).min(self.widest[joint]);
            self.random.between(range.clamp(centre[joint] - radius), range.clamp(centre[joint] + radius))
        };
        let mut sample: Config = self.bounds.iter().enumerate().map(value).collect();
        self.checker.comply(&mut sample, RULE_SHARE);
        sample
    }

    fn gap(&self, a: &[f64], b: &[f64]) -> f64 {
        a.iter()
            .zip(b)
            .zip(&self.weights)
            .map(|((a, b), weight)| ((a - b) * weight).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    fn grow(&mut self, tree: &mut Tree, target: &[f64]) -> Option<usize> {
        let from = tree.nearest(target, &self.weights, self.random);
        let way = self.step(tree.config(from), target, STEP * self.width)?;
        Some(tree.graft(from, &way))
    }

    /// A step in a random direction from a milestone that has had room lately.
    fn feel_around(&mut self, tree: &mut Tree) -> Option<usize> {
        if self.is_sliding {
            return None;
        }
        let (a, b) = (self.random.below(tree.len()), self.random.below(tree.len()));
        let from = if tree.room[a] > tree.room[b] { a } else { b };
        let radius = STEP * self.width * tree.room[from];
        let target = self.around(tree.config(from), radius);
        let way = self.step(tree.config(from), &target, radius);
        tree.room[from] = (tree.room[from] * if way.is_some() { 1.0 } else { 0.85 }).max(0.005);
        Some(tree.graft(from, &way?))
    }

    /// The corners and the end of a proved step of at most `length` towards `target`.
    fn step(&mut self, start: &[f64], target: &[f64], mut length: f64) -> Option<Vec<Config>> {
        let (gap, mut boundaries) = (self.gap(start, target), Vec::<Boundary>::new());
        loop {
            let mut next = interpolate(start, target, (length / gap).min(1.0));
            for boundary in boundaries.iter().cycle().take(4 * boundaries.len()) {
                self.push_out(&mut next, boundary, 0.15 * length.min(gap));
            }
            self.checker.comply(&mut next, RULE_SHARE);
            if !boundaries.is_empty() && gap - self.gap(&next, target) < 0.05 * length.min(gap) {
                return None;
            }
            let (free, blocked) = match self.checker.is_free(&next).then(|| bend(start, &next, self.checker))
            {
                Some(Ok(corners)) => return Some([corners, vec![next]].concat()),
                Some(Err(Blockage { free, blocked, .. })) => (free, blocked),
                None => (start.to_vec(), interpolate(start, &next, 1.0)),
            };
            if !self.is_sliding || boundaries.len() == SLIDES_PER_STEP {
                return None;
            }
            boundaries.push(self.checker.boundary(&free, &blocked)?);
            length *= 0.65;
        }
    }

    /// Moves `config` the shortest way to `stand_off` beyond `boundary`, if it is not there.
    fn push_out(&self, config: &mut [f64], boundary: &Boundary, stand_off: f64) {
        let parts = || boundary.normal.iter().zip(&self.weights);
        let steepness = parts().map(|(normal, weight)| (normal / weight).powi(2)).sum::<f64>().sqrt();
        let height: f64 = boundary.normal.iter().zip(&*config).map(|(a, b)| a * b).sum();
        let push = ((boundary.offset - height) / steepness + stand_off).max(0.0) / steepness;
        for ((value, (normal, weight)), range) in config.iter_mut().zip(parts()).zip(self.bounds) {
            *value = range.clamp(*value + push * normal / (weight * weight));
        }
    }
}
