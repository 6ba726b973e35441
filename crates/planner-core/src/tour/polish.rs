//! Slides a circuit's stops along their freedom and bends its detours, a few legs at a time.

use std::time::Instant;

use mgp_cspace::Random;
use mgp_path_optimizer::{Elastic, Relaxation};

use super::candidates::Candidates;
use super::circuit::Circuit;
use super::context::Context;
use crate::parallel;

/// A step of a window fails if any of its legs is blocked. So a window holds this many lines, or fewer detours.
const WINDOW: usize = 10;
const LINES_PER_DETOUR: usize = 4;
/// A window is passed over once so many polishes in a row have left each of its legs alone.
const MOST_RESTS: u32 = 2;

/// Relaxes each window of the circuit, `sweeps` times over with shifting windows.
pub(super) fn polish(
    context: Context,
    candidates: &Candidates,
    circuit: &mut Circuit,
    relaxation: Relaxation,
    sweeps: usize,
    random: &mut Random,
) {
    let first = random.below(circuit.legs.len().max(1));
    for sweep in 0..sweeps {
        let windows = windows(candidates, circuit, first + sweep * (1 + 2 * random.below(3)));
        let relaxed = parallel::map(windows.len(), |index| {
            let (window, start) = (&windows[index], Instant::now());
            let is_at_rest = window.iter().all(|&leg| circuit.legs[leg].rests >= MOST_RESTS);
            let stops = sliding_goals(candidates, circuit, window);
            let is_tight = stops.iter().all(Option::is_none)
                && window.iter().all(|&leg| context.is_tight(&circuit.legs[leg].shape));
            if is_at_rest || is_tight || context.monitor.should_stop() {
                return Vec::new();
            }
            let mut shapes: Vec<Elastic> =
                window.iter().map(|&leg| circuit.legs[leg].shape.clone()).collect();
            relaxation.relax(&mut shapes, &stops, &mut *context.task.space.checker());
            context.count_paths(0, start);
            shapes
        });
        for (window, shapes) in windows.iter().zip(relaxed) {
            window
                .iter()
                .zip(shapes)
                .for_each(|(&leg, shape)| circuit.reshape(leg, shape, context.task.goals));
        }
    }
}

/// Runs of legs with sliding stops between them, from leg `first` on.
fn windows(candidates: &Candidates, circuit: &Circuit, first: usize) -> Vec<Vec<usize>> {
    let (count, is_open) = (circuit.legs.len(), circuit.legs.len() < circuit.stops.len());
    let (mut windows, mut room) = (Vec::<Vec<usize>>::new(), 0);
    for leg in (first..first + count).map(|leg| leg % count) {
        let size = if circuit.legs[leg].shape.is_detour() { LINES_PER_DETOUR } else { 1 };
        let is_break = (is_open && leg == 0) || !candidates.slides(circuit.stops[leg].goal);
        match windows.last_mut().filter(|_| size <= room && !is_break) {
            Some(window) => window.push(leg),
            None => {
                windows.push(vec![leg]);
                room = WINDOW;
            }
        }
        room -= size;
    }
    windows
}

/// For each stop of `window`, its goal if it may slide. The outer two belong to other windows as well.
fn sliding_goals(candidates: &Candidates, circuit: &Circuit, window: &[usize]) -> Vec<Option<usize>> {
    let positions = window.iter().copied().chain(window.last().map(|&leg| circuit.end_of(leg)));
    let is_open = circuit.legs.len() < circuit.stops.len();
    let goal = |(index, position): (usize, usize)| {
        let is_own =
            (1..window.len()).contains(&index) || (is_open && [0, circuit.legs.len()].contains(&position));
        Some(circuit.stops[position].goal).filter(|&goal| is_own && candidates.slides(goal))
    };
    positions.enumerate().map(goal).collect()
}
