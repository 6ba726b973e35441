//! Slides the stops of a route along their freedom, with the legs between them.

use std::ops::Range;

use mgp_cspace::Random;
use mgp_path_optimizer::{Elastic, Relaxation};
use rayon::prelude::*;

use crate::booking::Piece;
use crate::motion::Motion;
use crate::network::Network;
use crate::node::NodeId;
use crate::route::{Outlook, Route, Visit};
use crate::schedule::INSTANT;
use crate::timetable::Timetable;

/// The legs that are relaxed at once, the most steps, and the share of all such windows that get a turn.
const WINDOW: usize = 4;
const STEPS: usize = 12;
const SHARE: f64 = 0.3;
/// The part of its time that a window must gain.
const LEAST_GAIN: f64 = 0.01;

/// Relaxes parts of the routes of `arms`. It does not look at the other arms: annealing undoes what gets in their way.
pub(crate) fn relax(network: &mut Network, table: &mut Timetable, arms: &[usize], random: &mut Random) {
    let mut windows = Vec::new();
    for &arm in arms {
        let (count, offset) = (table.routes()[arm].visits.len(), random.below(WINDOW));
        let window = |start: usize| start.saturating_sub(offset)..(start + WINDOW - offset).min(count);
        let all = (0..count + offset).step_by(WINDOW).map(window);
        windows.extend(
            all.filter(|window| window.len() > 1 && random.unit() < SHARE).map(|window| (arm, window)),
        );
    }
    let relax = |(arm, window): &(usize, Range<usize>)| {
        relaxed(network, *arm, &table.routes()[*arm].visits[window.clone()])
    };
    let relaxed: Vec<_> = windows.par_iter().with_max_len(1).map(relax).collect();
    for ((arm, window), motions) in windows.into_iter().zip(relaxed).filter(|found| found.1.is_some()) {
        let old = &table.routes()[arm];
        let mut stops: Vec<NodeId> = old.visits.iter().map(|visit| visit.node).collect();
        for (index, both) in window.zip(motions.into_iter().flatten()) {
            let from = network.node(index.checked_sub(1).map_or(arm as NodeId, |before| stops[before])).exit;
            if network.node(stops[index]).config != both[0].path.end() {
                stops[index] = network.intern(arm, network.node(stops[index]).goal, both[0].path.end());
            }
            network.learn(from, stops[index], Some(both), false);
        }
        let mut route: Route = old.rerouted(network, &Outlook::PROVED, arm, &stops[..stops.len() - 1]);
        let waits: Vec<f64> = old.waits().collect();
        route.run(
            |index, _, ready| {
                if waits[index] > INSTANT { ready.max(old.visits[index].leg.start) } else { ready }
            },
        );
        table.replace(network, arm, route);
    }
}

/// Quicker motions for the legs of `visits`, between the same two outer ends.
fn relaxed(network: &Network, arm: usize, visits: &[Visit]) -> Option<Vec<[Motion; 2]>> {
    let (member, inner) = (network.task.members[arm], &visits[..visits.len() - 1]);
    let leg = |visit: &Visit| {
        let Piece::Proved(motion) = visit.leg.piece else { return None };
        Some(Elastic::proved(network.motion(motion).path.clone(), visit.leg.seconds))
    };
    let mut legs: Vec<Elastic> = visits.iter().map(leg).collect::<Option<_>>()?;
    inner.iter().all(|visit| !visit.is_seam).then_some(())?;
    let slides =
        |&goal: &usize| goal != 0 && !member.goals.is_listed(goal) && network.task.group_size.is_none();
    let goals = inner.iter().map(|visit| Some(network.node(visit.node).goal).filter(slides));
    let goals: Vec<Option<usize>> = [None].into_iter().chain(goals).chain([None]).collect();
    let mut relaxation = Relaxation::new(member.cost, member.space.bounds(), member.goals);
    (relaxation.steps, relaxation.tolerance, relaxation.exact) = (STEPS, 0.003, false);
    relaxation.relax(&mut legs, &goals, &mut *member.space.checker());
    let bar = (1.0 - LEAST_GAIN) * visits.iter().map(|visit| visit.leg.seconds).sum::<f64>();
    (legs.iter().map(Elastic::cost).sum::<f64>() < bar).then_some(())?;
    let motions =
        Vec::from_iter(legs.iter().map(|leg| Motion::both_ways(&network.task, arm, leg.path().clone())));
    (motions.iter().map(|both| both[0].seconds()).sum::<f64>() < bar).then_some(motions)
}
