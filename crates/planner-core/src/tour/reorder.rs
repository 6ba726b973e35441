//! Chooses the order of the goals and a configuration for each, by a group tour search on estimates.

use std::time::Instant;

use mgp_cspace::{Checker, Random, distance, interpolate};
use mgp_graph_algos::TourSearch;

use super::agenda::Agenda;
use super::circuit::{Circuit, Link};
use super::estimates::Estimates;
use super::round::Round;
use super::stop::{End, Stop};

/// Near goals whose stops each suggest a configuration to a goal.
const SUGGESTIONS: usize = 3;
/// How far a kick moves each joint of a stop at most, before IK brings the tool back to the goal.
const KICK: f64 = 1.4;
/// The configurations that a listed goal or a seam offers to one search.
const LISTED: usize = 12;
/// Configurations nearer than this are one choice: sliding covers the difference.
const SAME_CHOICE: f64 = 0.05;

/// A draft through the stops of `spread`.
pub(super) fn order(round: Round, agenda: &Agenda, spread: &Circuit, random: &mut Random) -> Circuit {
    let mut choices = vec![Vec::new(); round.context.task.goals.count()];
    spread.stops.iter().for_each(|stop| choices[stop.goal].push(stop.clone()));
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
        let Some(&position) = positions.get(goal).filter(|&&position| stops[position].goal == goal) else {
            return Vec::new();
        };
        let (context, random) = (round.context, &mut Random::stream(seed, &[goal as u64]));
        let mut choices = vec![stops[position].clone()];
        let mut offer = |stop: &Stop| {
            let is_new = !choices.iter().any(|choice| choice.is_same_passage(stop));
            choices.extend((is_new && !round.stock.is_refused(stop)).then(|| stop.clone()));
        };
        rivals.iter().for_each(|(rival, positions)| offer(&rival.stops[positions[goal]]));
        let [before, after] = circuit.beside(position);
        let mut anchors = vec![interpolate(before, after, 0.5)];
        for _ in 0..SUGGESTIONS {
            let other = agenda.some_neighbour(goal, random).map(|other| &stops[positions[other]]);
            let is_exit = other.is_some_and(|other| other.ends_elsewhere() && random.below(2) == 0);
            anchors.extend(other.map(|other| if is_exit { other.exit() } else { &other.entry }.clone()));
        }
        if candidates.is_seam(goal) {
            let best = |ends, count| round.stock.between(goal, ends, count, context.cost);
            best([before, after], LISTED).for_each(&mut offer);
            anchors[1..].iter().flat_map(|anchor| best([anchor, anchor], 1)).for_each(offer);
            return choices;
        }
        if candidates.is_listed(goal) {
            for config in candidates.nearest(goal, &anchors[random.below(anchors.len())], LISTED, checker) {
                offer(&context.stop(goal, config));
            }
            return choices;
        }
        // Near goals' stops already cover a single freedom, such as the tool's spin.
        let (goals, kicks) = (context.task.goals, context.budget.kicks);
        let is_kicked = kicks > 0 && goals.slides(goal, &choices[0].entry).len() > 1;
        for _ in 0..if is_kicked { kicks } else { 0 } {
            anchors.push(choices[0].entry.iter().map(|value| value + random.between(-KICK, KICK)).collect());
        }
        let is_new = |choices: &[Stop], config: &[f64]| {
            choices.iter().all(|choice| distance(&choice.entry, config) > SAME_CHOICE)
        };
        for anchor in &anchors {
            let config = candidates.near(goal, anchor).filter(|config| is_new(&choices, config));
            let config = config.and_then(|config| candidates.admitted(goal, config, checker, random));
            choices.extend(config.map(|config| context.stop(goal, config)));
        }
        choices
    };
    let choices = round.context.check_each(round.context.task.goals.count(), 8, &choose);
    let mut found = search(round, agenda, &choices, stops, random);
    for leg in 0..found.legs.len() {
        let [from, to] = found.ends_of(leg);
        let kept = |from: End, to: End| {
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
    choices: &[Vec<Stop>],
    warm: &[Stop],
    random: &mut Random,
) -> Circuit {
    let (context, start) = (round.context, Instant::now());
    let stops_slide = round.candidates.any_slides();
    let estimates = Estimates::new(context.cost, choices, round.experience, stops_slide, random);
    let warm: Vec<_> = warm.iter().map(|stop| (stop.goal, estimates.group(stop.goal).start)).collect();
    // Stops that cannot slide must change branch in long stretches, which takes a longer and hotter search.
    let (iterations, temperature) = match (warm.is_empty(), !stops_slide) {
        (true, _) => (context.budget.iterations, 0.15),
        (false, false) => (context.budget.iterations, 0.3),
        (false, true) => (3 * context.budget.iterations, 0.6),
    };
    let stop = || context.monitor.should_stop();
    let mut settings = TourSearch::new(iterations * agenda.goals().len()).until(&stop);
    (settings.chains, settings.temperature, settings.seed) = (1, temperature, random.bits());
    let visits = agenda.search(&estimates, &warm, settings);
    let stops = visits.into_iter().map(|(_, entry)| estimates.stop(entry)).collect();
    let mut stats = context.stats();
    stats.tour_calls += 1;
    stats.tour_seconds += start.elapsed().as_secs_f64();
    drop(stats);
    Circuit::straight(stops, agenda.open, context.cost)
}
