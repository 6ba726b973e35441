//! Finds the goals that are near each goal.

use mgp_cspace::{Config, distance};
use mgp_graph_algos::TourProblem;

use super::candidates::Candidates;
use super::context::Context;
use super::lines::Lines;
use super::stop::Stop;
use crate::parallel;

/// Beyond this many configurations, comparing all pairs of them takes too long.
const MOST_COMPARED: usize = 4000;

/// For each of `goals`, the `count` nearest others, nearest first.
///
/// Lists of configurations are compared as they are. Samples of a continuum say little, so there the
/// goals' places are. A seam is as near as the nearer of its ends.
pub(super) fn nearest_goals(
    context: Context,
    candidates: &Candidates,
    goals: &[usize],
    count: usize,
) -> Vec<Vec<usize>> {
    if count == 0 {
        return vec![Vec::new(); goals.len()];
    }
    let total: usize = goals.iter().map(|&goal| candidates.of(goal).len()).sum();
    let is_compared = candidates.all_listed() && total <= MOST_COMPARED;
    let stops = |&goal: &usize| candidates.stops(goal).take(if is_compared { total } else { 1 }).collect();
    let stops: Vec<Vec<Stop>> = goals.iter().map(stops).collect();
    let configs: Vec<&Config> = stops.iter().flatten().flat_map(Stop::ends).collect();
    let mut ids = 0..;
    let group = |stops: &Vec<Stop>| ids.by_ref().take(stops.iter().flat_map(Stop::ends).count()).collect();
    let groups: Vec<Vec<usize>> = stops.iter().map(group).collect();
    let lists = if is_compared {
        let lines = Lines::new(context.cost, configs.iter().map(|config| config.as_slice()).collect());
        let cost = |a: usize, b: usize| lines.between(a, b);
        let rows = |from, group: usize, costs: &mut [f64]| {
            lines.row(from, groups[group][0]..groups[group][0] + costs.len(), costs)
        };
        TourProblem::new(&groups, &cost)
            .with_rows(&rows)
            .nearest_groups(count)
            .expect("no goal is without a configuration")
    } else {
        let places: Vec<_> = configs.iter().map(|config| context.task.goals.place(config)).collect();
        nearest_groups(&places, &groups, count)
    };
    lists.into_iter().map(|list| list.into_iter().map(|index| goals[index]).collect()).collect()
}

/// The same for `groups` of a few `points` each, which are numbered in a row.
fn nearest_groups(points: &[Vec<f64>], groups: &[Vec<usize>], count: usize) -> Vec<Vec<usize>> {
    let owners: Vec<usize> = (0..groups.len()).flat_map(|group| vec![group; groups[group].len()]).collect();
    let widest = groups.iter().map(Vec::len).max().unwrap_or(1);
    let lists = nearest_points(points, widest * (count + 1) - 1);
    let nearest = |group: usize| {
        let pairs = groups[group].iter().flat_map(|&own| lists[own].iter().map(move |&other| (own, other)));
        let mut near: Vec<_> =
            pairs.map(|(own, other)| (distance(&points[own], &points[other]), owners[other])).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut found = Vec::new();
        for (_, other) in near {
            found.extend((other != group && found.len() < count && !found.contains(&other)).then_some(other));
        }
        found
    };
    (0..groups.len()).map(nearest).collect()
}

/// Sweeps outwards from each point along the axis on which the points spread most.
fn nearest_points(points: &[Vec<f64>], count: usize) -> Vec<Vec<usize>> {
    let spread = |axis: usize| {
        let mean = points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64;
        points.iter().map(|point| (point[axis] - mean).abs()).sum::<f64>()
    };
    let axis = (0..points[0].len()).max_by(|&a, &b| spread(a).total_cmp(&spread(b)));
    let position = |point: usize| axis.map_or(0.0, |axis| points[point][axis]);
    let mut sorted: Vec<usize> = (0..points.len()).collect();
    sorted.sort_by(|&a, &b| position(a).total_cmp(&position(b)));
    let nearest = |point: usize| {
        let start = sorted.partition_point(|&other| (position(other), other) < (position(point), point));
        let mut found: Vec<(f64, usize)> = Vec::with_capacity(count + 1);
        let mut consider = |&other: &usize| {
            let farthest = if found.len() == count { found[count - 1].0 } else { f64::INFINITY };
            let distance = distance(&points[point], &points[other]);
            if other != point && distance < farthest {
                found.insert(found.partition_point(|near| near.0 <= distance), (distance, other));
                found.truncate(count);
            }
            (position(other) - position(point)).abs() < farthest
        };
        let (mut above, mut below) = (sorted[start..].iter(), sorted[..start].iter().rev());
        while above.next().is_some_and(&mut consider) | below.next().is_some_and(&mut consider) {}
        found.into_iter().map(|(_, other)| other).collect()
    };
    parallel::map_runs(points.len(), 64, |run| run.map(nearest).collect())
}

#[cfg(test)]
mod tests {
    use mgp_cspace::{Interval, Random, distance};

    #[test]
    fn the_sweep_agrees_with_sorting() {
        let mut random = Random::new(3);
        let points: Vec<_> = (0..200).map(|_| random.config(&[Interval::new(-1.0, 1.0); 3])).collect();
        for (point, found) in super::nearest_points(&points, 5).iter().enumerate() {
            let mut all: Vec<usize> = (0..points.len()).collect();
            all.sort_by(|&a, &b| {
                distance(&points[a], &points[point]).total_cmp(&distance(&points[b], &points[point]))
            });
            assert_eq!(found[..], all[1..6]);
        }
    }
}
