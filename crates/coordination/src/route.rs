//! An arm's stops with their times, and the room that it books along the way.

use crate::booking::{Booking, GUESSED_SLICES, Piece};
use crate::links::Link;
use crate::motion::{RoomId, SHORTEST};
use crate::network::Network;
use crate::node::{Node, NodeId};
use crate::schedule::INSTANT;

/// A leg, and the stop at its end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Visit {
    pub node: NodeId,
    pub is_seam: bool,
    pub work: f64,
    /// What its leg counts for beyond its seconds, since it is not proved.
    pub surcharge: f64,
    pub room: RoomId,
    pub leg: Booking,
    /// When the work there is done.
    pub done: f64,
}

impl Visit {
    fn new(network: &Network, outlook: &Outlook, from: NodeId, node: NodeId) -> Self {
        let Node { is_seam, work, work_room: room, .. } = *network.node(node);
        let (leg, surcharge) = outlook.leg(network, network.node(from).exit, node);
        Self { node, is_seam, work, surcharge, room, leg, done: 0.0 }
    }

    /// Times it from `start` with no wait, and returns when it is done.
    #[inline]
    pub fn set_out(&mut self, start: f64) -> f64 {
        self.leg.start = start;
        self.done = self.leg.end() + self.work;
        self.done
    }

    /// The stay there, from arriving to leaving at `until`. Home needs no booking, since every leg keeps clear of it.
    #[inline]
    pub fn stay(&self, network: &Network, until: f64) -> Option<Booking> {
        let start = self.leg.end();
        let slices = if self.is_seam { network.work_slices(self.node).len().max(1) as u8 } else { 1 };
        let stay =
            Booking { piece: Piece::Stop(self.node), slices, room: self.room, start, seconds: until - start };
        (self.node as usize >= network.arms()).then_some(stay)
    }
}

/// The surcharges on legs that are not proved, in seconds. They steer the search, and take no time.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    /// On an untried leg that is like none that is known, on one that is, and on one that was not found.
    pub untried: f64,
    pub like: f64,
    pub failed: f64,
}

impl Outlook {
    /// Any other leg costs more than a wait or a grudge could.
    pub const PROVED: Self = Self { untried: 1e6, like: 1e6, failed: 1e6 };

    /// The seconds of the leg between two nodes, its surcharge, and the motion that it is, or is like.
    #[inline]
    pub fn price(&self, network: &Network, from: NodeId, to: NodeId) -> (f64, f64, Option<Piece>) {
        let (detour, surcharge, piece) = match network.link(from, to) {
            Link::Proved(motion) => {
                return (network.motion(motion).seconds(), 0.0, Some(Piece::Proved(motion)));
            }
            Link::Untried if let Some((motion, detour)) = network.like(from, to) => {
                (detour, self.like, Some(Piece::Like(motion)))
            }
            Link::Untried => (network.expected_detour(from, to), self.untried, None),
            Link::Failed => (network.expected_detour(from, to), self.failed, None),
        };
        ((network.straight(from, to) + detour).max(SHORTEST), surcharge, piece)
    }

    /// That leg, starting at time 0, and its surcharge.
    #[inline]
    pub fn leg(&self, network: &Network, from: NodeId, to: NodeId) -> (Booking, f64) {
        let (seconds, surcharge, piece) = self.price(network, from, to);
        let booking = if let Some(piece @ (Piece::Proved(motion) | Piece::Like(motion))) = piece {
            Booking { piece, seconds, ..Booking::of_motion(network, motion, 0.0) }
        } else {
            let piece = Piece::Guessed(network.guess_rooms(from, to, seconds));
            Booking { piece, slices: GUESSED_SLICES as u8, room: 0, start: 0.0, seconds }
        };
        (booking, surcharge)
    }

    /// With the surcharge. Going from home to home is no leg.
    #[inline]
    pub fn between_ends(&self, network: &Network, from: NodeId, to: NodeId) -> f64 {
        (from != to).then(|| self.price(network, from, to)).map_or(0.0, |price| price.0 + price.1)
    }
}

/// One arm's visits, of which the last is the return home. It is empty if the arm stays there.
#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    pub visits: Vec<Visit>,
}

impl Route {
    /// The visits to `stops` and back home, not yet timed.
    pub fn through(network: &Network, outlook: &Outlook, arm: usize, stops: &[NodeId]) -> Self {
        Self::default().rerouted(network, outlook, arm, stops)
    }

    /// This route with other `stops`, not yet timed.
    pub fn rerouted(&self, network: &Network, outlook: &Outlook, arm: usize, stops: &[NodeId]) -> Self {
        let (home, mut visits) = (arm as NodeId, Vec::with_capacity(stops.len() + 1));
        let (mut from, old) = (home, &self.visits[..]);
        for (index, &node) in stops.iter().chain([&home]).enumerate() {
            if node != from {
                let is_same = |&at: &usize| {
                    old.get(at).is_some_and(|visit| visit.node == node)
                        && at.checked_sub(1).map_or(home, |before| old[before].node) == from
                };
                let same =
                    [index, (old.len() + index).wrapping_sub(stops.len() + 1)].into_iter().find(is_same);
                visits.push(same.map_or_else(|| Visit::new(network, outlook, from, node), |at| old[at]));
                from = node;
            }
        }
        Self { visits }
    }

    /// The nodes between leaving home and coming back.
    pub fn stops(&self) -> Vec<NodeId> {
        self.visits[..self.visits.len().saturating_sub(1)].iter().map(|visit| visit.node).collect()
    }

    /// The two ends of each leg.
    pub fn legs(&self, network: &Network) -> impl Iterator<Item = (NodeId, NodeId)> + Clone {
        let home = self.visits.last().map(|visit| visit.node);
        let nodes = self.visits.iter().map(|visit| visit.node);
        home.into_iter().chain(nodes.clone()).map(|stop| network.node(stop).exit).zip(nodes)
    }

    /// The seconds that the arm waits before each leg.
    pub fn waits(&self) -> impl Iterator<Item = f64> {
        let ready = [0.0].into_iter().chain(self.visits.iter().map(|visit| visit.done));
        self.visits.iter().zip(ready).map(|(visit, ready)| visit.leg.start - ready)
    }

    /// Times the visits in turn. `start` gets a visit with its number, and the time at which the arm is ready for its leg.
    #[inline]
    pub fn run(&mut self, mut start: impl FnMut(usize, &Visit, f64) -> f64) {
        let mut ready = 0.0;
        for (index, visit) in self.visits.iter_mut().enumerate() {
            ready = visit.set_out(start(index, visit, ready));
        }
    }

    /// The visit whose leg or stop holds `time`.
    pub fn visit_at(&self, time: f64) -> usize {
        self.visits.partition_point(|visit| visit.leg.start <= time).saturating_sub(1)
    }

    pub fn finish(&self) -> f64 {
        self.visits.last().map_or(0.0, |visit| visit.leg.end())
    }

    /// What it would take with no waits.
    pub fn busy(&self) -> f64 {
        self.visits.iter().map(|visit| visit.leg.seconds + visit.work).sum()
    }

    pub fn surcharge(&self) -> f64 {
        self.visits.iter().map(|visit| visit.surcharge).sum()
    }

    /// Prices the legs that were not proved afresh. Where one has become quicker, the arm waits.
    pub fn reprice(&mut self, network: &Network, outlook: &Outlook) {
        let (mut from, mut ready, mut was_guess) =
            (self.visits.last().map_or(0, |home| home.node), 0.0, false);
        let waits: Vec<f64> = self.waits().collect();
        for (visit, wait) in self.visits.iter_mut().zip(waits) {
            let start = if wait > INSTANT || was_guess { visit.leg.start.max(ready) } else { ready };
            was_guess = !matches!(visit.leg.piece, Piece::Proved(_));
            if was_guess {
                *visit = Visit::new(network, outlook, from, visit.node);
            }
            (from, ready) = (visit.node, visit.set_out(start));
        }
    }

    pub fn is_proved(&self) -> bool {
        self.visits.iter().all(|visit| matches!(visit.leg.piece, Piece::Proved(_)))
    }

    /// The stay at the stop of visit `index`.
    #[inline]
    pub fn stay(&self, network: &Network, index: usize) -> Option<Booking> {
        self.visits[index].stay(network, self.visits.get(index + 1)?.leg.start)
    }

    /// The bookings that overlap the time from `start` to `end`, and perhaps one more on each side.
    #[inline]
    pub fn bookings_during(&self, network: &Network, start: f64, end: f64) -> impl Iterator<Item = Booking> {
        // Written out, since flattening is slow in this innermost loop.
        let (mut index, mut is_at_stop) = (self.visit_at(start), false);
        std::iter::from_fn(move || {
            if std::mem::take(&mut is_at_stop)
                && let Some(stay) = self.stay(network, index - 1)
            {
                return Some(stay);
            }
            let visit = self.visits.get(index).filter(|visit| visit.leg.start < end)?;
            (index, is_at_stop) = (index + 1, true);
            Some(visit.leg)
        })
    }
}
