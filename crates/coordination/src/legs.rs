//! Plans the legs that timetables use.

use std::collections::VecDeque;
use std::time::Instant;

use hashbrown::HashMap;
use mgp_cspace::{Path, Random, distance};
use mgp_planner_core::tour::{Effort, plan_leg};
use mgp_planner_core::{Monitor, Stats};
use rayon::prelude::*;

use crate::links::Link;
use crate::motion::Motion;
use crate::network::Network;
use crate::node::NodeId;

/// The known legs at each end that help a search.
const SIMILAR_LEGS: usize = 3;

/// Searches for each of `legs`, and keeps what is new or better.
pub(crate) fn search(
    network: &mut Network,
    mut legs: Vec<(NodeId, NodeId)>,
    effort: Effort,
    monitor: &dyn Monitor,
    stats: &mut Stats,
) {
    legs.iter_mut().for_each(|leg| *leg = (leg.0.min(leg.1), leg.0.max(leg.1)));
    legs.sort_unstable();
    legs.dedup();
    let attempt = |&(from, to): &(NodeId, NodeId)| {
        let (start, arm) = (Instant::now(), network.node(from).arm);
        let member = network.task.members[arm];
        let tries = match network.link(from, to) {
            Link::Proved(motion) => 1 + network.motion(motion).refinements,
            _ => 0,
        };
        let seed = Random::stream(network.task.seed, &[from, to, tries].map(u64::from)).bits();
        // The second refinement starts afresh, and may pass an obstacle on another side.
        let known = if tries < 2 { similar(network, from, to) } else { Vec::new() };
        let ends = [from, to].map(|node| network.node(node).config.as_slice());
        let found = plan_leg(member.space, member.goals, member.cost, ends, &known, effort, seed);
        (found.map(|(path, _)| Motion::both_ways(&network.task, arm, path)), start.elapsed().as_secs_f64())
    };
    let results: Vec<_> =
        legs.par_iter().with_max_len(1).map(|leg| (!monitor.should_stop()).then(|| attempt(leg))).collect();
    for ((from, to), result) in legs.into_iter().zip(results) {
        let Some((found, seconds)) = result else { continue };
        network.learn(from, to, found, false);
        stats.path_calls += 1;
        stats.path_seconds += seconds;
    }
}

/// Known detours that leave near either end: the more alike to the leg between them, the earlier.
fn similar<'a>(network: &'a Network, from: NodeId, to: NodeId) -> Vec<&'a Path> {
    let leaving = |[near, far]: [NodeId; 2]| {
        let (near, far) = (network.node(near), network.node(far));
        let ends = network.choices[near.goal][near.arm].iter().flat_map(|&entry| {
            let node = network.node(entry);
            [entry].into_iter().chain((!node.is_two_way && node.exit != entry).then_some(node.exit))
        });
        let legs = ends.flat_map(|node| network.proved_from(node));
        let paths =
            legs.map(|(_, motion)| &network.motion(motion).path).filter(|path| path.waypoints().len() > 2);
        let unlikeness =
            |path: &Path| 3.0 * distance(path.start(), &near.config) + distance(path.end(), &far.config);
        let mut paths: Vec<(f64, &Path)> = paths.map(|path| (unlikeness(path), path)).collect();
        paths.sort_by(|a, b| a.0.total_cmp(&b.0));
        paths.into_iter().take(SIMILAR_LEGS).map(|path| path.1)
    };
    leaving([from, to]).chain(leaving([to, from])).collect()
}

/// The path from `from` to `to` along the fewest proved legs.
pub(crate) fn known_way(network: &Network, from: NodeId, to: NodeId) -> Option<Path> {
    let (mut onwards, mut open) = (HashMap::new(), VecDeque::from([to]));
    while let Some(node) = open.pop_front() {
        for (other, motion) in network.proved_from(node) {
            onwards.entry(other).or_insert_with(|| {
                open.push_back(other);
                (node, motion)
            });
        }
    }
    let (mut path, mut here) = (Path::new(vec![network.node(from).config.clone()]), from);
    while here != to {
        let &(next, motion) = onwards.get(&here)?;
        (path, here) = (path.followed_by(&network.motion(motion).path.reversed()), next);
    }
    Some(path)
}
