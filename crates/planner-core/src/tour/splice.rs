//! Gives a circuit the stretches that another does better.
//!
//! A new circuit differs from its parent in several places, of which some gain and some lose. Where both run
//! through the same goals between the same two stops, either stretch will do, whatever the rest does.

use super::circuit::{Circuit, Link};
use super::stop::Stop;

/// The most legs of a stretch, which keeps the work linear.
const LONGEST: usize = 64;

/// Whichever of the two is cheaper once it has the other's better stretches. It is proved if one of them is.
pub(super) fn best_of_both(new: Circuit, old: &Circuit, may_turn: bool) -> Circuit {
    let (grafted, mended) = (spliced(old.clone(), &new, 1.0, may_turn), spliced(new, old, 1.0, may_turn));
    if grafted.is_proved() && !(mended.is_proved() && mended.cost() < grafted.cost()) {
        grafted
    } else {
        mended
    }
}

/// `base`, with each stretch of `donor` that is proved and, at `factor` times its cost, cheaper. Both visit the
/// same goals. Stretches that run the other way count only if `may_turn`.
pub(super) fn spliced(mut base: Circuit, donor: &Circuit, factor: f64, may_turn: bool) -> Circuit {
    let (positions, mut first) = (base.positions(), 0);
    while first < donor.legs.len() {
        let directions = [false, true].into_iter().filter(|&is_turned| may_turn || !is_turned);
        let found = directions.filter_map(|is_turned| {
            Some((counterpart(&base, &positions, donor, first, is_turned)?, is_turned))
        });
        let Some(((start, count), is_turned)) = found.min_by_key(|&((_, count), _)| count) else {
            first += 1;
            continue;
        };
        if factor * cost(donor, first, count) < cost(&base, start, count) {
            let (legs, stops) =
                (&mut base.legs[start..start + count], &mut base.stops[start + 1..start + count]);
            legs.clone_from_slice(&donor.legs[first..first + count]);
            stops.clone_from_slice(&donor.stops[first + 1..first + count]);
            if is_turned {
                stops.reverse();
                legs.reverse();
                legs.iter_mut().for_each(|leg| *leg = Link::reversed(leg));
            }
        }
        first += count;
    }
    base
}

/// The first leg, and the number of legs, of the shortest stretch of `base` that can stand for one which leaves
/// the stop `first` of `donor`.
fn counterpart(
    base: &Circuit,
    positions: &[usize],
    donor: &Circuit,
    first: usize,
    is_turned: bool,
) -> Option<(usize, usize)> {
    let is_shared = |stop: &Stop| *stop == base.stops[positions[stop.goal]];
    let can_run = |stop: &Stop| !is_turned || !stop.ends_elsewhere();
    let origin = Some(&donor.stops[first]).filter(|&stop| is_shared(stop) && can_run(stop))?;
    // The first stop of a closed circuit is also its last.
    let wraps = base.legs.len() == base.stops.len() && base.stops[0].goal == donor.stops[0].goal;
    let place = |stop: &Stop, is_later: bool| match positions[stop.goal] {
        0 if wraps && is_later => base.stops.len(),
        position => position,
    };
    let (start, mut furthest) = (place(origin, is_turned), 0);
    for count in 1..=LONGEST.min(donor.stops.len() - usize::from(!wraps) - first) {
        let stop = Some(&donor.stops[donor.end_of(first + count - 1)]).filter(|&stop| can_run(stop))?;
        let end = place(stop, !is_turned);
        let offset = if is_turned { start.checked_sub(end) } else { end.checked_sub(start) }?;
        furthest = furthest.max(offset);
        if furthest == count && offset == count && is_shared(stop) {
            return Some((start.min(end), count));
        }
    }
    None
}

/// Of `count` legs from `first` on, and of the stops between them. It is infinite unless they are proved.
fn cost(circuit: &Circuit, first: usize, count: usize) -> f64 {
    let of_leg = |leg: &Link| if leg.shape.is_proved() { leg.shape.cost() } else { f64::INFINITY };
    let passages: f64 = circuit.stops[first + 1..first + count].iter().map(|stop| stop.cost).sum();
    circuit.legs[first..first + count].iter().map(of_leg).sum::<f64>() + passages
}

#[cfg(test)]
mod tests {
    use mgp_cspace::{FreeSpace, Length, Maze};

    use super::*;

    /// Through the corners of a regular polygon, with goal `moved` further out.
    fn circuit(order: &[usize], moved: usize, open: bool) -> Circuit {
        let stop = |&goal: &usize| {
            let (radius, (sin, cos)) = (if goal == moved { 4.0 } else { 3.0 }, (0.6 * goal as f64).sin_cos());
            Stop::idle(goal, &[5.0 + radius * cos, 5.0 + radius * sin])
        };
        let mut circuit = Circuit::straight(order.iter().map(stop).collect(), open, &Length);
        for leg in &mut circuit.legs {
            assert!(leg.shape.prove(&mut *Maze::new(10.0, 10.0).checker()));
        }
        circuit
    }

    #[test]
    fn two_flawed_circuits_make_the_best_one() {
        let best: Vec<usize> = (0..10).collect();
        let (forwards, backwards) = ([0, 1, 2, 3, 4, 6, 5, 7, 8, 9], [0, 9, 8, 7, 5, 6, 4, 3, 2, 1]);
        for (donor, open, may_turn) in
            [(forwards, true, false), (forwards, false, false), (backwards, false, true)]
        {
            let base = circuit(&[0, 2, 1, 3, 4, 5, 6, 7, 8, 9], 8, open);
            let found = spliced(base.clone(), &circuit(&donor, usize::MAX, open), 1.0, may_turn);
            let expected = circuit(&best, usize::MAX, open);
            assert!(found.stops == expected.stops);
            assert!(found.legs.iter().zip(&expected.legs).all(|(a, b)| a.shape.path() == b.shape.path()));
            assert!(spliced(base.clone(), &circuit(&backwards, 0, open), 1.0, false).stops == base.stops);
        }
    }
}
