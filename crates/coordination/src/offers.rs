//! Configurations for the search to choose from.

use mgp_cspace::{Config, GoalSet, Interval, Random, distance, interpolate};
use mgp_planner_core::Monitor;
use mgp_planner_core::tour::candidates;
use rayon::prelude::*;

use crate::budget::Budget;
use crate::network::Network;
use crate::node::{NodeId, Offer};
use crate::scope::Scope;
use crate::timetable::{Rules, Timetable};
use crate::traffic::Traffic;
use crate::{Member, TeamError, dodge, share};

/// The configurations that each arm first has at each goal.
const SAMPLES: usize = 8;
/// Goals that get new configurations in one round, at most.
const GOALS_PER_ROUND: usize = 150;

/// The network of each arm's home, and of a few far-apart configurations for each goal that it reaches.
pub(crate) fn first<'a>(task: crate::Task<'a>, monitor: &dyn Monitor) -> Result<Network<'a>, TeamError> {
    let sample = |arm: usize, goal| {
        let member = task.members[arm];
        candidates(member.space, member.goals, goal, SAMPLES, task.seed)
    };
    let home = |arm| sample(arm, 0).into_iter().next().ok_or(TeamError::Home(arm));
    let mut network = Network::new(task, (0..task.members.len()).map(home).collect::<Result<_, _>>()?);
    if let Some(size) = task.group_size {
        for arm in 0..network.arms() {
            let goals: Vec<usize> =
                (0..task.goals()).filter(|&goal| goal == 0 || task.team.may_visit(arm, goal)).collect();
            let groups =
                share::groups(&network, arm, &goals, size, monitor).map_err(|_| TeamError::Stopped)?;
            for (&goal, group) in goals.iter().zip(groups).skip(1) {
                group.iter().for_each(|config| _ = network.intern(arm, goal, config));
            }
        }
        return Ok(network);
    }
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
            Offer::new(&task, arm, goal, if usable { turned } else { config })
        };
        let samples = if monitor.should_stop() { Vec::new() } else { sample(arm, goal) };
        samples.into_iter().map(node).collect::<Vec<_>>()
    };
    let nodes: Vec<Vec<Offer>> = pairs.par_iter().with_max_len(1).map(nodes).collect();
    if monitor.should_stop() {
        return Err(TeamError::Stopped);
    }
    nodes.into_iter().flatten().for_each(|node| _ = network.add(node));
    Ok(network)
}

/// Adds configurations that suit `table`: each stop slid towards its neighbours, and each goal as another
/// arm would meet it coming from a stop nearby. A stop that is in the way within `wait` seconds is also turned away.
pub(crate) fn around(
    network: &mut Network,
    rules: &Rules,
    scope: &Scope,
    table: &Timetable,
    wait: f64,
    random: &mut Random,
) {
    if network.task.group_size.is_some() {
        return;
    }
    let share = GOALS_PER_ROUND as f64 / scope.goals.len() as f64;
    let goals = scope.goals.iter().map(|&goal| (goal, random.bits()));
    let goals: Vec<(usize, u64)> = goals.filter(|&(_, seed)| Random::new(!seed).unit() < share).collect();
    let traffic = Traffic { network, rules, table };
    let offers = |&(goal, seed): &(usize, u64)| {
        let random = &mut Random::new(seed);
        let mut offers = for_goal(network, scope, table, goal, random);
        offers.extend(dodge::stop(traffic, goal, wait, random));
        offers
    };
    let offers: Vec<Vec<Offer>> = goals.par_iter().map(offers).collect();
    for offer in offers.into_iter().flatten() {
        if !network.offers(offer.entry.arm, offer.entry.goal, &offer.entry.config) {
            network.add(offer);
        }
    }
}

fn for_goal(
    network: &Network,
    scope: &Scope,
    table: &Timetable,
    goal: usize,
    random: &mut Random,
) -> Vec<Offer> {
    let Some((owner, index)) = table.place_of(goal) else { return Vec::new() };
    let stop = |arm: usize, index: usize| {
        network.node(table.routes()[arm].visits.get(index).map_or(arm as NodeId, |visit| visit.node))
    };
    let exit = |arm: usize, index: usize| &network.node(stop(arm, index).exit).config;
    let [here, after] = [index, index + 1].map(|index| &stop(owner, index).config);
    let before = exit(owner, index.wrapping_sub(1));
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
        anchors.push((arm, exit(arm, index).clone()));
    }
    // A seam's passages are dear, so it gets one beside its own neighbours and one beside a near stop.
    if stop(owner, index).is_seam {
        if random.unit() > Budget::new(network.task.effort).renewed_seams {
            return Vec::new();
        }
        let own = if random.below(2) == 0 { (owner, before, false) } else { (owner, after, true) };
        let near = anchors.get(3).map(|(arm, anchor)| (*arm, anchor, false));
        let make = |(arm, anchor, at_exit): (usize, &Config, bool)| {
            let Member { goals, space, .. } =
                Some(network.task.members[arm]).filter(|member| !member.goals.is_listed(goal))?;
            let entry = if at_exit { goals.near_exit(goal, anchor) } else { goals.near(goal, anchor) }?;
            goals
                .admits(goal, &entry, &mut *space.checker())
                .then(|| Offer::new(&network.task, arm, goal, entry))
        };
        return [own].into_iter().chain(near).filter_map(make).collect();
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
        nodes.extend(usable.map(|config| Offer::new(&network.task, arm, goal, config)));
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
