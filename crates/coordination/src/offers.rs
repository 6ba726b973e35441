//! Configurations for the search to choose from.

use mgp_cspace::{Config, GoalSet, Interval, Random, distance, interpolate};
use mgp_planner_core::Monitor;
use mgp_planner_core::tour::candidates;
use rayon::prelude::*;

use crate::TeamError;
use crate::network::{Network, Node, NodeId};
use crate::scope::Scope;
use crate::timetable::Timetable;

/// The configurations that each arm first has at each goal.
const SAMPLES: usize = 8;
/// Goals that get new configurations in one round, at most.
const GOALS_PER_ROUND: usize = 150;
/// The configurations without a leg that are kept for one arm at one goal.
const UNTRIED_CHOICES: usize = 14;

/// The network of each arm's home, and of a few far-apart configurations for each goal that it reaches.
pub(crate) fn first<'a>(task: crate::Task<'a>, monitor: &dyn Monitor) -> Result<Network<'a>, TeamError> {
    let sample = |arm: usize, goal| {
        let member = task.members[arm];
        candidates(member.space, member.goals, goal, SAMPLES, task.seed)
    };
    let home = |arm| sample(arm, 0).into_iter().next().ok_or(TeamError::Home(arm));
    let mut network = Network::new(task, (0..task.members.len()).map(home).collect::<Result<_, _>>()?);
    let pairs = (1..task.goals()).flat_map(|goal| (0..task.members.len()).map(move |arm| (arm, goal)));
    let pairs: Vec<(usize, usize)> = pairs.filter(|&(arm, goal)| task.team.may_visit(arm, goal)).collect();
    let nodes = |&(arm, goal): &(usize, usize)| {
        let (member, home) = (task.members[arm], &network.node(arm as NodeId).config);
        let mut checker = member.space.checker();
        let node = |config: Config| {
            let turned = turned_towards(member.goals, member.space.bounds(), &config, home);
            let usable = !member.goals.is_listed(goal)
                && turned != config
                && member.goals.admits(goal, &turned, &mut *checker);
            Node::new(&task, arm, goal, if usable { turned } else { config })
        };
        let samples = if monitor.should_stop() { Vec::new() } else { sample(arm, goal) };
        samples.into_iter().map(node).collect::<Vec<_>>()
    };
    let nodes: Vec<Vec<Node>> = pairs.par_iter().with_max_len(1).map(nodes).collect();
    if monitor.should_stop() {
        return Err(TeamError::Stopped);
    }
    nodes.into_iter().flatten().for_each(|node| _ = network.add(node));
    Ok(network)
}

/// Adds configurations that suit `table`: each stop slid towards its neighbours, and each goal as another
/// arm would meet it coming from a stop nearby.
pub(crate) fn around(network: &mut Network, scope: &Scope, table: &Timetable, random: &mut Random) {
    let share = GOALS_PER_ROUND as f64 / scope.goals.len() as f64;
    let goals = scope.goals.iter().map(|&goal| (goal, random.bits()));
    let goals: Vec<(usize, u64)> = goals.filter(|&(_, seed)| Random::new(!seed).unit() < share).collect();
    let offers = |&(goal, seed): &(usize, u64)| for_goal(network, scope, table, goal, &mut Random::new(seed));
    let offers: Vec<Vec<Node>> = goals.par_iter().map(offers).collect();
    for node in offers.into_iter().flatten() {
        if !network.offers(node.arm, node.goal, &node.config) {
            network.add(node);
        }
    }
    network.forget_old_choices(UNTRIED_CHOICES);
}

fn for_goal(
    network: &Network,
    scope: &Scope,
    table: &Timetable,
    goal: usize,
    random: &mut Random,
) -> Vec<Node> {
    let Some((owner, index)) = table.place_of(goal) else { return Vec::new() };
    let stop = |arm: usize, index: usize| {
        &network.node(table.routes()[arm].visits.get(index).map_or(arm as NodeId, |visit| visit.node)).config
    };
    let [before, here, after] = [index.wrapping_sub(1), index, index + 1].map(|index| stop(owner, index));
    let between = interpolate(before, after, random.unit());
    let span = distance(before, here).min(distance(here, after)) * random.unit() / 2.0;
    let mut anchors = vec![
        (owner, interpolate(here, &between, random.unit())),
        (owner, here.iter().map(|value| value + random.between(-span, span)).collect()),
        (owner, between),
    ];
    let able: Vec<usize> =
        scope.arms.iter().copied().filter(|&arm| !network.choices[goal][arm].is_empty()).collect();
    for _ in 0..able.len().min(2) {
        let arm = able[random.below(able.len())];
        let theirs = scope.nearest[goal]
            .iter()
            .filter_map(|&near| table.place_of(near).filter(|place| place.0 == arm));
        let place = theirs.take(1 + random.below(3)).last();
        let index =
            place.map_or_else(|| random.below(table.routes()[arm].visits.len().max(1)), |place| place.1);
        anchors.push((arm, stop(arm, index).clone()));
    }
    let mut nodes = Vec::new();
    for (number, (arm, anchor)) in anchors.into_iter().enumerate() {
        let member = network.task.members[arm];
        if member.goals.is_listed(goal) {
            continue;
        }
        let checker = &mut *member.space.checker();
        let mut configs: Vec<Config> = member.goals.near(goal, &anchor).into_iter().collect();
        if number >= 3 {
            configs.extend(member.goals.sample(goal, 4, random, checker));
        }
        let configs =
            configs.iter().map(|config| turned_towards(member.goals, member.space.bounds(), config, &anchor));
        let mut configs: Vec<Config> = configs.collect();
        configs.sort_by(|a, b| member.cost.straight(a, &anchor).total_cmp(&member.cost.straight(b, &anchor)));
        let usable = configs.into_iter().find(|config| member.goals.admits(goal, config, checker));
        nodes.extend(usable.map(|config| Node::new(&network.task, arm, goal, config)));
    }
    nodes
}

/// The same pose, with each joint on its turn that is nearest to `anchor`.
fn turned_towards(goals: &dyn GoalSet, bounds: &[Interval], config: &[f64], anchor: &[f64]) -> Config {
    let turn = |(joint, &value): (usize, &f64)| {
        let Some(period) = goals.period(joint) else { return value };
        let nearest = value + period * ((anchor[joint] - value) / period).round();
        let next = nearest + period.copysign(value - nearest);
        [nearest, next].into_iter().find(|&turned| bounds[joint].contains(turned)).unwrap_or(value)
    };
    config.iter().enumerate().map(turn).collect()
}
