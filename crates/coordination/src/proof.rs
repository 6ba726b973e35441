//! Proves apart whatever a timetable has two arms doing at once.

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
                            open.extend((!self.0.contains(&rooms)).then_some(([arm, other], rooms)));
                            None::<()>
                        });
                    }
                }
            }
        }
        let prove =
            |&(_, [a, b]): &(_, [RoomId; 2])| network.task.team.are_apart(network.sweep(a), network.sweep(b));
        let verdicts: Vec<bool> = open.par_iter().map(prove).collect();
        let mut at_fault = Vec::new();
        for (([arm, other], rooms), is_apart) in open.into_iter().zip(verdicts) {
            if is_apart {
                self.0.insert(rooms);
            } else {
                clashes.correct(rooms[0], rooms[1]);
                let has_slack = table.routes()[arm].finish() < table.routes()[other].finish();
                at_fault.push(if has_slack { arm } else { other });
            }
        }
        at_fault.sort_unstable();
        at_fault.dedup();
        at_fault
    }
}
