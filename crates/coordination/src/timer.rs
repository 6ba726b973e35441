//! The earliest times for a route among the other arms' bookings.
//!
//! This is safe interval planning (Phillips and Likhachev) along a fixed route. An arm waits only at its
//! stops. If another arm comes through while it waits, it must arrive after that, so it waits at the stop
//! before. Home is always safe, so every route has a timing.

use std::collections::VecDeque;

use crate::booking::Booking;
use crate::route::Route;
use crate::schedule::INSTANT;
use crate::timetable::Timetable;
use crate::traffic::Site;

/// How often an arm may be timed again for precedence.
const MOST_TURNS: u32 = 6;

pub(crate) struct Timer<'a> {
    site: Site<'a>,
    /// Counted, so that it is the same on any machine.
    pub work: u64,
}

impl<'a> Timer<'a> {
    pub fn new(site: Site<'a>) -> Self {
        Self { site, work: 0 }
    }

    /// `table` with `arms` timed in turn, and then those that must wait for their goals. Precedence may defeat that.
    pub fn retimed(&mut self, table: &Timetable, arms: &[usize]) -> Option<Timetable> {
        let (network, mut table) = (self.site.network, table.clone());
        let (mut queue, mut turns) = (VecDeque::from_iter(arms.iter().copied()), vec![0; network.arms()]);
        while let Some(arm) = queue.pop_front() {
            turns[arm] += 1;
            let mut route = table.routes()[arm].clone();
            (turns[arm] <= MOST_TURNS && self.time(&table, arm, &mut route, f64::INFINITY)).then_some(())?;
            table.replace(network, arm, route);
            for &(first, second) in &self.site.rules.pairs {
                let hasty = table.place_of(second).filter(|_| table.haste_of(first, second) > 0.0);
                queue.extend(hasty.map(|place| place.0).filter(|hasty| !queue.contains(hasty)));
            }
        }
        Some(table)
    }

    /// Times `route` around the other arms of `table`, unless it would finish after `latest`.
    pub fn time(&mut self, table: &Timetable, arm: usize, route: &mut Route, latest: f64) -> bool {
        let (Site { network, rules, .. }, visits) = (self.site, &mut route.visits);
        // The latest arrival at each stop.
        let mut deadlines = vec![0.0; visits.len()];
        let mut left = latest + 1e-4;
        for (visit, deadline) in visits.iter_mut().zip(&mut deadlines).rev() {
            *deadline = left - visit.work;
            left = *deadline - visit.leg.seconds;
            // A leg's start now serves as the earliest that it may start.
            visit.leg.start = 0.0;
        }
        let mut index = 0;
        while let Some(&visit) = visits.get(index) {
            let last = index.checked_sub(1).map(|last| visits[last]);
            let mut leg = visit.leg.varied(network, |motion| Some(motion.quickest)).unwrap_or(visit.leg);
            leg.start = leg.start.max(last.map_or(0.0, |last| last.done));
            let done = |&goal: &usize| {
                let (other, visit) = table.place_of(goal).filter(|place| place.0 != arm)?;
                Some(table.routes()[other].visits[visit].done)
            };
            let allowed =
                rules.before[network.node(visit.node).goal].iter().filter_map(done).fold(0.0, f64::max);
            leg.start = leg.start.max(allowed - leg.seconds);
            let stay = |until: f64| last?.stay(network, until);
            let mut late = stay(leg.start).and_then(|stay| self.delay(table, arm, &stay));
            if late.is_none() {
                let Some(earliest) = self.earliest(table, arm, leg, deadlines[index]) else { return false };
                late = stay(earliest.start)
                    .filter(|_| earliest.start > leg.start)
                    .and_then(|stay| self.delay(table, arm, &stay));
                leg = earliest;
            }
            visits[index].leg = leg;
            if let Some(late) = late {
                index -= 1;
                visits[index].leg.start += late;
            } else {
                visits[index].set_out(leg.start);
                index += 1;
            }
        }
        true
    }

    /// `leg` or a slower variant, at the start from which it arrives first, if that is by `latest`.
    fn earliest(
        &mut self,
        table: &Timetable,
        arm: usize,
        mut leg: Booking,
        mut latest: f64,
    ) -> Option<Booking> {
        let (ready, mut best) = (leg.start, None);
        loop {
            while leg.end() <= latest {
                let Some(delay) = self.delay(table, arm, &leg) else {
                    (best, latest) = (Some(leg), leg.end() - INSTANT);
                    break;
                };
                leg.start += delay;
            }
            let Some(slower) = leg.varied(self.site.network, |motion| motion.slower) else { return best };
            leg = Booking { start: ready, ..slower };
        }
    }

    /// By how much `ours` must start later to avoid one clash, if it has any.
    fn delay(&mut self, table: &Timetable, arm: usize, ours: &Booking) -> Option<f64> {
        let Site { network, rules, clashes } = self.site;
        let routes = rules.neighbours[arm].iter().map(|&other| &table.routes()[other]);
        routes.flat_map(|route| route.bookings_during(network, ours.start, ours.end())).find_map(|theirs| {
            self.work += 2;
            clashes.delay(network, ours, &theirs)
        })
    }
}
