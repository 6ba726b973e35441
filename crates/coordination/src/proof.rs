//! Proves apart whatever a timetable has two arms doing at once.

use std::ops::Range;

use hashbrown::HashSet;
use rayon::prelude::*;

use crate::clashes::{Clashes, find_simultaneous};
use crate::motion::RoomId;
use crate::network::Network;
use crate::timetable::{Rules, Timetable};

/// The pairs of rooms that are proved apart.
#[derive(Default)]
pub(crate) struct Proofs(HashSet<[RoomId; 2]>);

impl Proofs {
    /// An arm of each pair that meets in `table`, whose legs must all be proved. `clashes` learns where.
    pub fn arms_at_fault(
        &mut self,
        network: &Network,
        rules: &Rules,
        table: &Timetable,
        clashes: &mut Clashes,
    ) -> Vec<usize> {
        let mut open = Vec::new();
        for (arm, route) in table.routes().iter().enumerate() {
            for ours in route.bookings_during(network, 0.0, f64::INFINITY) {
                for &other in rules.neighbours[arm].iter().filter(|&&other| other > arm) {
                    for theirs in table.routes()[other].bookings_during(network, ours.start, ours.end()) {
                        find_simultaneous(network, &ours, &theirs, |[first, second], _| {
                            let rooms = [ours.room + first as RoomId, theirs.room + second as RoomId];
                            let blocks = [ours, theirs]
                                .map(|booking| booking.room..booking.room + RoomId::from(booking.slices));
                            open.extend((!self.0.contains(&rooms)).then_some(([arm, other], rooms, blocks)));
                            None::<()>
                        });
                    }
                }
            }
        }
        let are_apart = |[a, b]: [RoomId; 2]| network.task.team.are_apart(network.sweep(a), network.sweep(b));
        // A guess that was wrong is likely wrong of the slices beside these too, which a slight shift in time would pair.
        let meetings = |(_, [a, b], [ours, theirs]): &(_, [RoomId; 2], [Range<RoomId>; 2])| {
            if are_apart([*a, *b]) {
                return Vec::new();
            }
            let beside = |room: RoomId, all: &Range<RoomId>| {
                all.clone().filter(move |other| other.abs_diff(room) <= 1)
            };
            let pairs = beside(*a, ours).flat_map(|a| beside(*b, theirs).map(move |b| [a, b]));
            pairs.filter(|&pair| pair == [*a, *b] || !are_apart(pair)).collect()
        };
        let meetings: Vec<Vec<[RoomId; 2]>> = open.par_iter().map(meetings).collect();
        let mut at_fault = Vec::new();
        for (([arm, other], rooms, _), meetings) in open.into_iter().zip(meetings) {
            if meetings.is_empty() {
                self.0.insert(rooms);
            } else {
                meetings.into_iter().for_each(|[a, b]| clashes.correct(a, b));
                let has_slack = table.routes()[arm].finish() < table.routes()[other].finish();
                at_fault.push(if has_slack { arm } else { other });
            }
        }
        at_fault.sort_unstable();
        at_fault.dedup();
        at_fault
    }
}
