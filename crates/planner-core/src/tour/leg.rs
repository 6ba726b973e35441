//! Plans the leg between two configurations whose straight line is blocked.

use std::ops::RangeInclusive;
use std::time::Instant;

use mgp_cspace::{Checker, Config, Interval, Path, Random, distance, interpolate};
use mgp_path_optimizer::{Elastic, bend, deflect, quicken, settle, straighten, strains_rules, tighten};

use super::connect::find_detour;
use super::context::Context;
use super::lift::lifted;
use super::tree::Tree;

/// A known path is of use to an end that is nearer than this to its own.
pub(super) const NEAR: f64 = 1.0;
/// The work that pulls a fresh path taut, before it is relaxed.
const FIRST_PULL: u64 = 100;
/// A fresh path that is under so many times as long as the straight line is not pulled, and not even relaxed.
const NEARLY_TAUT: f64 = 1.1;
const TAUT: f64 = 1.03;
/// The waypoints of a detour that may get more, and the part of its cost that it must gain by them.
const SUBDIVIDED: RangeInclusive<usize> = 3..=8;
const SUBDIVISION_GAIN: f64 = 0.015;

/// A cheap proved leg between `ends`, or `None` once the budget's work for a detour is spent.
///
/// `known` are proved paths, best first. One that runs between places near the ends is made to fit if it can be.
/// Otherwise the search may set out along those that start near an end, so a way out is found only once.
pub(super) fn plan(
    context: Context,
    ends: [&[f64]; 2],
    known: &[&Path],
    bounds: &[Interval],
    checker: &mut dyn Checker,
    random: &mut Random,
) -> Option<Elastic> {
    let (start, is_near) = (Instant::now(), |a: &[f64], b: &[f64]| distance(a, b) < NEAR);
    let mut alike =
        known.iter().filter(|path| is_near(path.start(), ends[0]) && is_near(path.end(), ends[1]));
    let path = bent(ends, checker).or_else(|| alike.find_map(|path| fitted(path, ends, bounds, checker)));
    let path = path.or_else(|| deflect(ends, bounds, checker)).or_else(|| {
        let mut trees = ends.map(Tree::new);
        match lifted(context.task.goals, ends, checker) {
            Ok(path) => return Some(path),
            Err(ways) => trees.iter_mut().zip(ways).for_each(|(tree, way)| _ = tree.graft(0, &way[1..])),
        }
        for (tree, end) in trees.iter_mut().zip(ends) {
            let ways = known.iter().filter(|path| is_near(path.start(), end));
            for way in ways.filter_map(|path| led_from(end, path, checker)) {
                tree.graft(0, &way.waypoints()[1..]);
            }
        }
        find_detour(context, &mut trees, bounds, context.budget.detour_work, checker, random)
    });
    let leg = path.map(|path| shorten(context, &path, checker));
    context.count_paths(1, start);
    leg
}

/// The straight line bent into the rules, if they are all that blocks it.
fn bent([from, to]: [&[f64]; 2], checker: &mut dyn Checker) -> Option<Path> {
    let corners = strains_rules(from, to, checker).then(|| bend(from, to, checker))?.ok()?;
    Some(Path::new([vec![from.to_vec()], corners, vec![to.to_vec()]].concat()))
}

/// The proved `path`, made to run between `ends` that are near its own.
fn fitted(path: &Path, ends: [&[f64]; 2], bounds: &[Interval], checker: &mut dyn Checker) -> Option<Path> {
    let mut waypoints = stretched(path, ends);
    settle(&mut waypoints, bounds, checker);
    let stretched = Path::new(waypoints);
    if checker.prove_path(&stretched) {
        return Some(stretched);
    }
    let back = led_from(ends[1], &path.reversed(), checker)?;
    led_from(ends[0], &back.reversed(), checker)
}

/// The waypoints of `path` between other `ends`, each of which takes the nearer ones along. Nothing is proved.
fn stretched(path: &Path, ends: [&[f64]; 2]) -> Vec<Config> {
    let (old, last) = ([path.start(), path.end()], path.waypoints().len() - 1);
    let moved = |(index, via): (usize, &Config)| {
        let share = index as f64 / (last.max(3) - 2) as f64;
        let shift = |end: usize, joint: usize| ends[end][joint] - old[end][joint];
        (0..via.len())
            .map(|joint| via[joint] + (1.0 - share) * shift(0, joint) + share * shift(1, joint))
            .collect()
    };
    let vias = path.waypoints()[1..last].iter().enumerate().map(moved);
    [ends[0].to_vec()].into_iter().chain(vias).chain([ends[1].to_vec()]).collect()
}

/// The proved `path` with `config` in place of its start, or else before it.
fn led_from(config: &[f64], path: &Path, checker: &mut dyn Checker) -> Option<Path> {
    let waypoints = path.waypoints();
    if config == path.start() {
        return Some(path.clone());
    }
    [1, 0].into_iter().find_map(|first| {
        let corners = bend(config, &waypoints[first], checker).ok()?;
        Some(Path::new([&[config.to_vec()], &corners[..], &waypoints[first..]].concat()))
    })
}

/// A rough proved `path`, made cheap.
pub(super) fn shorten(context: Context, path: &Path, checker: &mut dyn Checker) -> Elastic {
    let (is_length, chord) = (context.cost.is_length(), distance(path.start(), path.end()));
    if is_length && path.length() < TAUT * chord {
        return Elastic::proved(path.clone(), path.length());
    }
    // A path that was hard to find is also a tangled one.
    let work =
        if path.length() < NEARLY_TAUT * chord { 0 } else { FIRST_PULL + checker.work().min(20_000) / 30 };
    let path = reshaped(context, path, work, checker);
    let steps_each = if is_length { 1 } else { 2 };
    let relaxation = context.relaxation(steps_each * path.waypoints().len().clamp(4, 16), 0.01);
    let mut legs = [relaxation.elastic(path, checker)];
    relaxation.relax(&mut legs, &[None, None], checker);
    let [leg] = legs;
    leg
}

/// `leg` after more work on its corners, where the cost is a sum over its segments. Relaxing moves waypoints,
/// but neither adds nor merges them.
pub(super) fn refined(context: Context, leg: &Elastic, checker: &mut dyn Checker) -> Elastic {
    if context.is_tight(leg) || !context.cost.is_additive() || context.monitor.should_stop() {
        return leg.clone();
    }
    // A corner that is a stop is worth more.
    let corner_work = context.budget.corner_work.max(if context.cost.stops_at_waypoints() { 50 } else { 0 });
    let work = leg.path().waypoints().len().min(10) as u64 * corner_work;
    let path = reshaped(context, leg.path(), work, checker);
    let cost = context.cost.price(&path, checker);
    if cost < leg.cost() { Elastic::proved(path, cost) } else { leg.clone() }
}

/// A detour that flows, with twice the waypoints if that pays. Chaikin's cuts leave its rounded shape as it is, but
/// bring the segments nearer to it, and let each joint change its acceleration twice as often.
pub(super) fn subdivided(context: Context, leg: Elastic, checker: &mut dyn Checker) -> Elastic {
    let old = leg.path();
    if !SUBDIVIDED.contains(&old.waypoints().len())
        || context.cost.is_additive()
        || context.monitor.should_stop()
    {
        return leg;
    }
    let cuts = old.segments().flat_map(|(from, to)| [0.25, 0.75].map(|share| interpolate(from, to, share)));
    let path =
        Path::new([old.start().to_vec()].into_iter().chain(cuts).chain([old.end().to_vec()]).collect());
    if !checker.prove_path(&path) {
        return leg;
    }
    let relaxation = context.relaxation(10, 0.004);
    let mut legs = [relaxation.elastic(path, checker)];
    relaxation.relax(&mut legs, &[None, None], checker);
    legs.into_iter().find(|new| new.cost() < leg.cost() * (1.0 - SUBDIVISION_GAIN)).unwrap_or(leg)
}

/// The one place where the optimiser that adds and drops a leg's waypoints is chosen.
fn reshaped(context: Context, path: &Path, work: u64, checker: &mut dyn Checker) -> Path {
    let (cost, bounds) = (context.cost, context.task.space.bounds());
    match (cost.is_additive() && !cost.stops_at_waypoints(), cost.rates().is_some() && !cost.is_additive()) {
        (true, _) => tighten(path, bounds, 3 * work, checker),
        // Relaxing does the rest for a time with rounded corners.
        (_, true) => tighten(path, bounds, work, checker),
        _ => {
            let (taut, random) = (tighten(path, bounds, work, checker), &mut Random::new(checker.work()));
            let start =
                if cost.estimate(taut.waypoints()) < cost.estimate(path.waypoints()) { &taut } else { path };
            let fewer = cost.stops_at_waypoints().then(|| straighten(start, cost, bounds, checker));
            quicken(fewer.as_ref().unwrap_or(start), cost, bounds, checker, random, 3 * work)
        }
    }
}
