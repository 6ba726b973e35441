//! The room that the arms take up over a timetable's time, for new motions and stops to keep out of.

use crate::Sweep;
use crate::booking::Booking;
use crate::clashes::Clashes;
use crate::network::Network;
use crate::timetable::{Rules, Timetable};

/// Room, with the times from and until which it is taken.
pub(crate) type Claim<'a> = ([f64; 2], &'a Sweep);

/// What is known of the arms, whatever their timetable.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub network: &'a Network<'a>,
    pub rules: &'a Rules,
    pub clashes: &'a Clashes,
}

#[derive(Clone, Copy)]
pub(crate) struct Traffic<'a> {
    pub network: &'a Network<'a>,
    pub rules: &'a Rules,
    pub table: &'a Timetable,
}

impl<'a> Traffic<'a> {
    /// What the neighbours of `arm` claim at some time from `start` to `end`.
    pub fn around(self, arm: usize, [start, end]: [f64; 2]) -> Vec<Claim<'a>> {
        let routes = self.rules.neighbours[arm].iter().map(|&other| &self.table.routes()[other]);
        let bookings = routes.flat_map(|route| route.bookings_during(self.network, start, end));
        let claims = bookings.flat_map(|booking| self.claims(booking));
        claims.filter(|claim| overlap(claim.0, [start, end])).collect()
    }

    pub fn claims(self, booked: Booking) -> impl Iterator<Item = Claim<'a>> {
        let end = move |slice| booked.start + booked.slice_end(self.network, slice);
        (0..usize::from(booked.slices)).map(move |slice| {
            let start = if slice == 0 || booked.is_sliced_passage() { booked.start } else { end(slice - 1) };
            ([start, end(slice)], self.network.sweep(booked.room_of(slice)))
        })
    }

    pub fn meets(self, others: &[Claim], (times, ours): Claim) -> bool {
        others
            .iter()
            .any(|theirs| overlap(times, theirs.0) && self.network.task.team.may_meet(ours, theirs.1))
    }
}

fn overlap(a: [f64; 2], b: [f64; 2]) -> bool {
    a[0] < b[1] && b[0] < a[1]
}
