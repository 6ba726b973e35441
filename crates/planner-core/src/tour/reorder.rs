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
const KICK: f64 = 1.1;
/// The configurations that a listed goal or a seam offers to one search.
const LISTED: usize = 12;
/// Configurations nearer than this are one choice: sliding covers the difference.
const SAME_CHOICE: f64 = 0.05;
/// The fewest iterations of a search from a circuit, if its stops slide and if they do not. With few goals, one
/// detour costs more than these.
const LEAST_ITERATIONS: [usize; 2] = [150, 500];
/// The near configurations that the search knows for each listed one.
const NEAR_CONFIGS: usize = 24;

/// A draft through the stops of `spread`.
pub(super) fn order(round: Round, agenda: &Agenda, spread: &Circuit, random: &mut Random) -> Circuit {
    let mut choices = vec![Vec::new(); round.context.task.goals.count()];
    spread.stops.iter().for_each(|stop| choices[stop.goal].push(stop.clone()));
    search(round, agenda, &choices, &[], &[], random)
}

/// `circuit` after a search in which each stop may also be a rival's, one that suits a near goal's, or its own
/// after a random kick. It avoids legs between the `shunned` pairs of goals. The legs that are known are filled in.
pub(super) fn reorder(
    round: Round,
    agenda: &Agenda,
    circuit: &Circuit,
    rivals: &[&Circuit],
    shunned: &[[usize; 2]],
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
        // Near goals' stops already cover a single freedom, such as the tool's spin.
        let (goals, kicks) = (context.task.goals, context.budget.kicks);
        let is_kicked =
            kicks > 0 && candidates.slides(goal) && goals.slides(goal, &stops[position].entry).len() > 1;
        let [before, after] = circuit.beside(position);
        let mut anchors = vec![interpolate(before, after, 0.5)];
        for _ in 0..SUGGESTIONS - usize::from(is_kicked) {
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
    let mut found = search(round, agenda, &choices, stops, shunned, random);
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
    shunned: &[[usize; 2]],
    random: &mut Random,
) -> Circuit {
    let (context, start) = (round.context, Instant::now());
    let stops_slide = round.candidates.any_slides();
    let estimates = Estimates::new(context.cost, choices, round.experience, stops_slide, shunned, random);
    let warm: Vec<_> = warm.iter().map(|stop| (stop.goal, estimates.group(stop.goal).start)).collect();
    let (stop, iterations) =
        (|| context.monitor.should_stop(), context.budget.iterations * agenda.goals().len());
    let mut settings = TourSearch::new(iterations).until(&stop);
    (settings.chains, settings.seed) = (1, random.bits());
    let [least_sliding, least_fixed] = LEAST_ITERATIONS;
    if warm.is_empty() {
        (settings.temperature, settings.largest_ruin) = (0.15, 8);
    } else if stops_slide {
        // A small tour is soon put right again, so it can afford the heat.
        settings.temperature = if iterations < 2 * least_sliding { 0.6 } else { 0.3 };
        (settings.iterations, settings.largest_ruin) = (iterations.max(least_sliding), 8);
    } else if round.candidates.all_listed() {
        let iterations = context.budget.listed_iterations * agenda.goals().len();
        (settings.iterations, settings.near_vertices) = (iterations.max(least_fixed), NEAR_CONFIGS);
    } else {
        // Seams must change branch in long stretches, which takes a longer search.
        settings.iterations = 3 * iterations;
    }
    let visits = agenda.search(&estimates, &warm, settings);
    let stops = visits.into_iter().map(|(_, entry)| estimates.stop(entry)).collect();
    let mut stats = context.stats();
    stats.tour_calls += 1;
    stats.tour_seconds += start.elapsed().as_secs_f64();
    drop(stats);
    Circuit::straight(stops, agenda.open, context.cost)
}
