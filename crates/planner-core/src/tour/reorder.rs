//! Chooses the order of the goals and a configuration for each, by a group tour search on estimates.

use std::time::Instant;

use mgp_cspace::{Checker, Config, Random, distance, interpolate};
use mgp_graph_algos::TourSearch;

use super::agenda::Agenda;
use super::circuit::{Circuit, Link, Stop};
use super::estimates::Estimates;
use super::round::Round;

/// Near goals whose stops each suggest a configuration to a goal.
const SUGGESTIONS: usize = 3;
/// How far a kick moves each joint of a stop at most, before IK brings the tool back to the goal.
const KICK: f64 = 1.4;
/// The configurations that a listed goal offers to one search.
const LISTED: usize = 12;
/// Configurations nearer than this are one choice: sliding covers the difference.
const SAME_CHOICE: f64 = 0.05;

/// A draft through the stops of `spread`.
pub(super) fn order(round: Round, agenda: &Agenda, spread: &Circuit, random: &mut Random) -> Circuit {
    let mut choices = vec![Vec::new(); round.context.task.goals.count()];
    spread.stops.iter().for_each(|(goal, config)| choices[*goal].push(config.clone()));
    search(round, agenda, &choices, &[], random)
}

/// `circuit` after a search in which each stop may also be a rival's, one that suits a near goal's, or its own
/// after a random kick. The legs that are known are filled in.
pub(super) fn reorder(
    round: Round,
    agenda: &Agenda,
    circuit: &Circuit,
    rivals: &[&Circuit],
    random: &mut Random,
) -> Circuit {
    let (candidates, stops, positions, seed) =
        (round.candidates, &circuit.stops, circuit.positions(), random.bits());
    let rivals: Vec<_> = rivals.iter().map(|rival| (rival, rival.positions())).collect();
    let choose = |checker: &mut dyn Checker, goal: usize| {
        let Some(&position) = positions.get(goal).filter(|&&position| stops[position].0 == goal) else {
            return Vec::new();
        };
        let (near, random) = (agenda.neighbours(goal), &mut Random::stream(seed, &[goal as u64]));
        let mut choices = vec![stops[position].1.clone()];
        for (rival, positions) in &rivals {
            let theirs = &rival.stops[positions[goal]].1;
            choices.extend((!choices.contains(theirs)).then(|| theirs.clone()));
        }
        let [before, after] = [stops.len() - 1, 1].map(|step| &stops[(position + step) % stops.len()].1);
        let mut anchors = vec![interpolate(before, after, 0.5)];
        for _ in 0..SUGGESTIONS {
            // Squaring favours the nearest goals.
            let other = near.get((random.unit().powi(2) * near.len() as f64) as usize);
            anchors.extend(other.map(|&other| stops[positions[other]].1.clone()));
        }
        if candidates.is_listed(goal) {
            for config in candidates.nearest(goal, &anchors[random.below(anchors.len())], LISTED, checker) {
                choices.extend((!choices.contains(&config)).then_some(config));
            }
            return choices;
        }
        // Near goals' stops already cover a single freedom, such as the tool's spin.
        let (goals, kicks) = (round.context.task.goals, round.context.budget.kicks);
        let is_kicked = kicks > 0 && goals.slides(goal, &choices[0]).len() > 1;
        for _ in 0..if is_kicked { kicks } else { 0 } {
            anchors.push(choices[0].iter().map(|value| value + random.between(-KICK, KICK)).collect());
        }
        let is_new = |choices: &[Config], config: &[f64]| {
            choices.iter().all(|choice| distance(choice, config) > SAME_CHOICE)
        };
        for anchor in &anchors {
            let config = candidates.near(goal, anchor).filter(|config| is_new(&choices, config));
            choices.extend(config.and_then(|config| candidates.admitted(goal, config, checker, random)));
        }
        choices
    };
    let choices = round.context.check_each(round.context.task.goals.count(), 8, &choose);
    let mut found = search(round, agenda, &choices, stops, random);
    for leg in 0..found.legs.len() {
        let [from, to] = found.ends_of(leg);
        let kept = |from: &Stop, to: &Stop| {
            let leg = positions[from.0];
            circuit.legs.get(leg).filter(|_| circuit.ends_of(leg) == [from, to])
        };
        let link = kept(from, to).cloned().or_else(|| kept(to, from).map(Link::reversed));
        if let Some(link) = link.or_else(|| round.experience.leg([from, to]).map(Link::from)) {
            found.legs[leg] = link;
        }
    }
    found
}

/// Searches from the `warm` stops, if there are any. They are the first of each goal's `choices`.
fn search(
    round: Round,
    agenda: &Agenda,
    choices: &[Vec<Config>],
    warm: &[Stop],
    random: &mut Random,
) -> Circuit {
    let (context, start) = (round.context, Instant::now());
    let estimates =
        Estimates::new(context.cost, choices, round.experience, !round.candidates.all_listed(), random);
    let warm: Vec<_> = warm.iter().map(|&(goal, _)| (goal, estimates.group(goal).start)).collect();
    // Stops that cannot slide must change branch in long stretches, which takes a longer and hotter search.
    let (iterations, temperature) = match (warm.is_empty(), round.candidates.all_listed()) {
        (true, _) => (context.budget.iterations, 0.15),
        (false, false) => (context.budget.iterations, 0.3),
        (false, true) => (3 * context.budget.iterations, 0.6),
    };
    let stop = || context.monitor.should_stop();
    let mut settings = TourSearch::new(iterations * agenda.goals().len()).until(&stop);
    (settings.chains, settings.temperature, settings.seed) = (1, temperature, random.bits());
    let visits = agenda.search(
        &|goal| estimates.group(goal).collect(),
        &|a, b| estimates.between(a, b),
        &warm,
        settings,
    );
    let stops = visits.into_iter().map(|(goal, vertex)| (goal, estimates.config(vertex).to_vec())).collect();
    let mut stats = context.stats();
    stats.tour_calls += 1;
    stats.tour_seconds += start.elapsed().as_secs_f64();
    drop(stats);
    Circuit::straight(stops, agenda.open, context.cost)
}
