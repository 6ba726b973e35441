//! Routes through every goal that can be reached, and a timetable that cannot fail.

use mgp_planner_core::tour::Effort;
use mgp_planner_core::{Failure, Monitor, PlanError, Stats, Tour};
use rayon::prelude::*;

use crate::links::Link;
use crate::motion::Motion;
use crate::network::Network;
use crate::node::NodeId;
use crate::route::{Outlook, Route};
use crate::timetable::Timetable;
use crate::{TeamError, legs, precedence, share};

/// One stop of each goal that is visited, in an order that keeps the precedence.
pub(crate) struct FirstPlan {
    order: Vec<NodeId>,
    pub skipped: Vec<(usize, Failure)>,
    /// Among the goals that are visited.
    pub precedence: Vec<(usize, usize)>,
}

impl FirstPlan {
    /// Splits the goals, and lets each arm plan its share alone. What an arm finds no way to goes to another.
    pub fn new(network: &mut Network, monitor: &dyn Monitor, stats: &mut Stats) -> Result<Self, TeamError> {
        let (task, after) = (network.task, precedence::followers(&network.task)?);
        let is_lost = |network: &Network, goal: usize| network.choices[goal].iter().all(Vec::is_empty);
        let lost = (1..task.goals()).filter(|&goal| is_lost(network, goal));
        let failure = |goal: usize| {
            let had_some = network.nodes.iter().any(|node| node.goal == goal);
            (goal, if had_some { Failure::Disconnected } else { Failure::NoConfiguration })
        };
        let mut skipped: Vec<_> = lost.map(failure).collect();
        let mut owners = share::split(network);
        let mut tours: Vec<Vec<NodeId>> = vec![Vec::new(); network.arms()];
        let mut stale: Vec<usize> = (0..network.arms()).collect();
        while !stale.is_empty() && (skipped.is_empty() || task.skip_unreachable) {
            let plan = |&arm: &usize| {
                let goals: Vec<usize> =
                    (0..task.goals()).filter(|&goal| goal == 0 || owners[goal] == Some(arm)).collect();
                // Only goals that no other arm can take are sure to stay, and worth the whole effort.
                let is_own = |&goal: &usize| {
                    network.choices[goal].iter().filter(|nodes| !nodes.is_empty()).count() == 1
                };
                let effort = if goals[1..].iter().all(is_own) { task.effort } else { Effort::Quick };
                share::tour_alone(network, arm, &goals, &after, effort, None, monitor)
                    .map(|tour| (arm, goals, tour))
            };
            let planned: Result<Vec<_>, PlanError> = stale.par_iter().with_max_len(1).map(plan).collect();
            stale.clear();
            for (arm, goals, tour) in planned.map_err(team_error)? {
                tours[arm] = take_in(network, arm, &goals, &tour, stats);
                for goal in tour.skipped.iter().map(|unreached| goals[unreached.goal]) {
                    network.choices[goal][arm].clear();
                    owners[goal] = network.choices[goal].iter().position(|nodes| !nodes.is_empty());
                    match owners[goal] {
                        Some(next) => stale.push(next),
                        None => skipped.push((goal, Failure::Disconnected)),
                    }
                }
            }
            stale.sort_unstable();
            stale.dedup();
        }
        skipped.sort_by_key(|skipped| skipped.0);
        if !skipped.is_empty() && !task.skip_unreachable {
            return Err(TeamError::Unreachable(skipped));
        }
        let precedence = precedence::among(&after, &|goal| owners[goal].is_some());
        let mut stops = vec![0; task.goals()];
        tours.iter().flatten().for_each(|&node| stops[network.node(node).goal] = node);
        let goals_of = |tour: &Vec<NodeId>| tour.iter().map(|&node| network.node(node).goal).collect();
        let order = precedence::interleave(
            &tours.iter().map(goals_of).collect::<Vec<_>>(),
            &precedence,
            task.goals(),
        );
        Ok(Self { order: order.into_iter().map(|(_, goal)| stops[goal]).collect(), skipped, precedence })
    }

    /// The arms take turns: each goes home before another sets out. That is safe without any test.
    ///
    /// It fails with a stop that its arm finds no way home from, or no way to.
    pub fn taking_turns(
        &self,
        network: &mut Network,
        outlook: &Outlook,
        monitor: &dyn Monitor,
        stats: &mut Stats,
    ) -> Result<Timetable, NodeId> {
        let trips: Vec<&[NodeId]> =
            self.order.chunk_by(|&a, &b| network.node(a).arm == network.node(b).arm).collect();
        let legs_of = |trip: &&[NodeId]| {
            Route::through(network, outlook, network.node(trip[0]).arm, trip)
                .legs(network)
                .collect::<Vec<_>>()
        };
        prove_all(network, trips.iter().flat_map(legs_of).collect(), &self.order, monitor, stats)?;
        let (mut routes, mut time) = (vec![Route::default(); network.arms()], 0.0);
        for trip in trips {
            let arm = network.node(trip[0]).arm;
            for mut visit in Route::through(network, outlook, arm, trip).visits {
                time = visit.set_out(time);
                routes[arm].visits.push(visit);
            }
        }
        let mut table = Timetable::new(network);
        routes.into_iter().enumerate().for_each(|(arm, route)| drop(table.replace(network, arm, route)));
        Ok(table)
    }
}

fn team_error(error: PlanError) -> TeamError {
    match error {
        PlanError::Stopped => TeamError::Stopped,
        other => TeamError::Invalid(other.to_string()),
    }
}

/// Adds the legs of `tour` to the network, and returns its stops.
pub(crate) fn take_in(
    network: &mut Network,
    arm: usize,
    goals: &[usize],
    tour: &Tour,
    stats: &mut Stats,
) -> Vec<NodeId> {
    stats.path_calls += tour.stats.path_calls;
    stats.path_seconds += tour.stats.path_seconds;
    let legs: Vec<_> = tour.legs.iter().filter(|leg| leg.from != leg.to).collect();
    let motions: Vec<_> =
        legs.par_iter().map(|leg| Motion::both_ways(&network.task, arm, leg.path.clone())).collect();
    let mut stops: Vec<NodeId> = Vec::new();
    for (leg, motions) in legs.into_iter().zip(motions) {
        let from = match stops.last() {
            Some(&last) => network.node(last).exit,
            None => network.intern(arm, 0, leg.path.start()),
        };
        let to = network.intern(arm, goals[leg.to], leg.path.end());
        network.learn(from, to, Some(motions), false);
        stops.extend((leg.to != 0).then_some(to));
    }
    stops
}

/// Proves legs between the `stops` of the arms' tours. Where a search fails, the way leads along those tours, and
/// round their seams.
fn prove_all(
    network: &mut Network,
    mut legs: Vec<(NodeId, NodeId)>,
    stops: &[NodeId],
    monitor: &dyn Monitor,
    stats: &mut Stats,
) -> Result<(), NodeId> {
    let is_proved = |network: &Network, from, to| matches!(network.link(from, to), Link::Proved(_));
    legs.retain(|&(from, to)| !is_proved(network, from, to));
    legs::search(network, legs.clone(), Effort::Quick, monitor, stats);
    for (from, to) in legs {
        let arm = network.node(from).arm;
        if legs::known_way(network, from, to).is_none() {
            let own = stops.iter().filter(|&&stop| network.node(stop).arm == arm);
            let ends = own.map(|&stop| (stop, network.node(stop).exit)).chain([(from, to)]);
            let open = ends.filter(|&(a, b)| a != b && !is_proved(network, a, b)).collect();
            legs::search(network, open, Effort::Thorough, monitor, stats);
        }
        if !is_proved(network, from, to) {
            // Homes have the lowest numbers.
            let way = legs::known_way(network, from, to).ok_or(from.max(to))?;
            network.learn(from, to, Some(Motion::both_ways(&network.task, arm, way)), false);
        }
    }
    Ok(())
}
