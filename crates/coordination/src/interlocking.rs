//! Turns a timetable into interlocks, which keep it safe when the arms do not keep time.
//!
//! What two arms do at once is proved apart already. Of any other two slices that are not proved apart,
//! the later must wait for the earlier. These orders all agree with the timetable, so they form no ring.
//! All slices of a passage are booked from its start, so its holds are all at its entry.

use rayon::prelude::*;

use crate::booking::Piece;
use crate::network::Network;
use crate::route::Route;
use crate::schedule::INSTANT;
use crate::timetable::{Rules, Timetable};
use crate::{Interlock, Leg, Mark, Order, Schedule, Spot, Step, Sweep, Teamwork};

/// A slice of a leg, or of the work at a stop.
struct Item<'a> {
    step: Step,
    /// When the timetable has it booked.
    times: [f64; 2],
    /// `None` at home.
    sweep: Option<&'a Sweep>,
    /// Where it begins.
    spot: Spot,
    /// The item before which the arm is held for its sake: itself, or the first of its passage.
    gate: usize,
    goal: usize,
}

/// `table` must have proved legs, and all that it has arms do at once must be proved apart.
pub(crate) fn teamwork(network: &Network, rules: &Rules, table: &Timetable) -> Teamwork {
    let items: Vec<Vec<Item>> =
        table.routes().iter().enumerate().map(|(arm, route)| items_of(network, arm, route)).collect();
    let steps: Vec<Vec<Step>> =
        items.iter().map(|items| items.iter().map(|item| item.step).collect()).collect();
    let counts: Vec<usize> = steps.iter().map(Vec::len).collect();
    let essential = |interlocks: &[Interlock]| {
        Order::new(&counts, interlocks)
            .expect("orders that agree with one timetable form no ring")
            .essential(interlocks)
    };
    let pairs = rules
        .neighbours
        .iter()
        .enumerate()
        .flat_map(|(arm, near)| near.iter().map(move |&other| [arm, other]));
    let pairs: Vec<[usize; 2]> = pairs.collect();
    let mut needs: Vec<Interlock> =
        pairs.par_iter().flat_map_iter(|&pair| orders(network, &items, pair)).collect();
    needs.extend(precedence(rules, &items));
    let needs = essential(&needs);
    let schedule = Schedule::earliest(&steps, &needs).expect("the timetable keeps these orders");
    let spot = |mark: Mark| items[mark.arm][mark.index].spot;
    Teamwork {
        routes: table.routes().iter().map(|route| legs_of(network, route)).collect(),
        interlocks: essential(&fewest(needs, &steps, &schedule))
            .iter()
            .map(|lock| [lock.hold, lock.until].map(spot))
            .collect(),
        duration: schedule.duration(),
        ..Teamwork::default()
    }
}

fn legs_of(network: &Network, route: &Route) -> Vec<Leg> {
    let leg = |visit: &crate::route::Visit| match visit.leg.piece {
        Piece::Proved(motion) => {
            Leg { to: network.node(visit.node).goal, path: network.motion(motion).path.clone() }
        }
        _ => unreachable!("a timetable that is kept has only proved legs"),
    };
    route.visits.iter().map(leg).collect()
}

fn items_of<'a>(network: &'a Network, arm: usize, route: &Route) -> Vec<Item<'a>> {
    let mut items = Vec::new();
    for (leg, visit) in route.visits.iter().enumerate() {
        let Piece::Proved(motion) = visit.leg.piece else {
            unreachable!("a timetable that is kept has only proved legs")
        };
        let (mut since, mut along) = (0.0, 0.0);
        for (number, slice) in network.motion(motion).slices.iter().enumerate() {
            let until = visit.leg.slice_end(network, number);
            items.push(Item {
                step: Step { seconds: until - since, from_rest: number == 0 },
                times: [since, until].map(|offset| visit.leg.start + offset),
                sweep: Some(&slice.sweep),
                spot: Spot { arm, leg, along, in_passage: None },
                gate: items.len(),
                goal: 0,
            });
            (since, along) = (until, slice.along);
        }
        let (node, stay) = (network.node(visit.node), route.stay(network, leg));
        let (slices, gate) = (network.work_slices(visit.node), items.len());
        for number in 0..slices.len().max(1) {
            let before = number.checked_sub(1).map(|before| &slices[before]);
            let until = if number + 1 < slices.len() { slices[number].until } else { node.work };
            items.push(Item {
                step: Step {
                    seconds: until - before.map_or(0.0, |before| before.until),
                    from_rest: number == 0,
                },
                times: stay.map_or([visit.leg.end(); 2], |stay| {
                    [stay.start, stay.start + stay.slice_end(network, number)]
                }),
                sweep: stay.map(|stay| network.sweep(stay.room + number as u32)),
                spot: Spot { arm, leg, along, in_passage: before.map(|before| before.along) },
                gate,
                goal: node.goal,
            });
        }
    }
    items
}

/// For each item of `arm`, the last earlier one of `other` that it could meet, unless that is implied.
fn orders(network: &Network, items: &[Vec<Item>], [arm, other]: [usize; 2]) -> Vec<Interlock> {
    let (mut orders, mut passed) = (Vec::new(), 0);
    for ours in &items[arm] {
        let earlier = items[other].partition_point(|theirs| theirs.times[1] - INSTANT <= ours.times[0]);
        let could_meet = |&theirs: &usize| {
            ours.sweep
                .zip(items[other][theirs].sweep)
                .is_some_and(|(ours, theirs)| !network.task.team.are_apart(ours, theirs))
        };
        if let Some(last) = (passed..earlier).rev().find(could_meet) {
            passed = last + 1;
            orders.push(Interlock {
                hold: Mark { arm, index: ours.gate },
                until: Mark { arm: other, index: passed },
            });
        }
    }
    orders
}

fn precedence(rules: &Rules, items: &[Vec<Item>]) -> Vec<Interlock> {
    let mut marks = vec![None; rules.after.len()];
    for (arm, items) in items.iter().enumerate() {
        items.iter().enumerate().for_each(|(index, item)| marks[item.goal] = Some(Mark { arm, index }));
    }
    let pairs = rules
        .after
        .iter()
        .enumerate()
        .flat_map(|(first, after)| after.iter().map(move |&second| (first, second)));
    let interlock = |(first, second): (usize, usize)| {
        let (first, second): (Mark, Mark) = marks[first].zip(marks[second])?;
        let hold = Mark { index: items[second.arm][second.index].gate, ..second };
        Some(Interlock { hold, until: Mark { index: first.index + 1, ..first } })
    };
    pairs.filter_map(interlock).collect()
}

/// As few interlocks as imply `needs` without changing `schedule`, each at a stop where it can be.
///
/// An interlock may hold earlier or wait for more, while what it waits for still comes before the hold.
pub fn fewest(mut needs: Vec<Interlock>, steps: &[Vec<Step>], schedule: &Schedule) -> Vec<Interlock> {
    let is_free = |hold: Mark, until: Mark| schedule.reached(until) <= schedule.left(hold) + INSTANT;
    needs.sort_unstable_by_key(|need| (need.until.arm, need.hold));
    needs.dedup_by(|next, kept| {
        let absorbed = (next.hold.arm, next.until.arm) == (kept.hold.arm, kept.until.arm)
            && is_free(kept.hold, next.until);
        kept.until = if absorbed { kept.until.max(next.until) } else { kept.until };
        absorbed
    });
    for Interlock { hold, until } in &mut needs {
        let at_rest = |mark: &Mark| steps[mark.arm][mark.index].from_rest;
        let earlier = (0..=hold.index).rev().map(|index| Mark { index, ..*hold }).find(at_rest);
        *hold = earlier.filter(|&earlier| is_free(earlier, *until)).unwrap_or(*hold);
        let later = (until.index..steps[until.arm].len()).map(|index| Mark { index, ..*until }).find(at_rest);
        *until = later.filter(|&later| is_free(*hold, later)).unwrap_or(*until);
    }
    needs
}
