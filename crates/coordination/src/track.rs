//! The rooms that an arm takes up one after another, laid out so that two arms are quick to compare.

use std::ops::Range;

use crate::motion::RoomId;
use crate::network::Network;
use crate::node::NodeId;
use crate::route::Route;

/// What an arm takes up until some time: so many rooms in a row, or none at home.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Taken {
    pub until: f64,
    pub first: RoomId,
    pub count: u8,
    /// The goal that it is at or bound for, cut to 16 bits.
    pub goal: u16,
}

const HOME_FOR_EVER: Taken = Taken { until: f64::INFINITY, first: 0, count: 0, goal: 0 };

impl Taken {
    pub fn rooms(self) -> Range<RoomId> {
        self.first..self.first + RoomId::from(self.count)
    }
}

/// It ends at home.
#[derive(Clone)]
pub(crate) struct Track(pub Vec<Taken>);

impl Default for Track {
    fn default() -> Self {
        Self(vec![HOME_FOR_EVER])
    }
}

impl Track {
    /// Becomes the track of a timed `route`.
    pub fn lay(&mut self, network: &Network, arm: usize, route: &Route) {
        self.0.clear();
        let is_away = |node: NodeId| u8::from(node as usize != arm);
        let mut stay = HOME_FOR_EVER;
        for visit in &route.visits {
            let (leg, node) = (&visit.leg, network.node(visit.node));
            self.0.push(Taken { until: leg.start, ..stay });
            let goal = if node.goal == 0 { stay.goal } else { node.goal as u16 };
            let mut take = |seconds: f64, first, count| {
                self.0.push(Taken { until: leg.start + seconds, first, count, goal })
            };
            for slice in 0..usize::from(leg.slices) {
                take(leg.slice_end(network, slice), leg.room_of(slice), 1);
            }
            stay = Taken { first: visit.room, count: is_away(visit.node), goal, ..stay };
            // A seam keeps all the room that lies ahead.
            let slices = if visit.is_seam { network.work_slices(visit.node) } else { &[] };
            for (slice, ahead) in slices.iter().zip((2..=slices.len() as u8).rev()) {
                take(leg.seconds + slice.until, stay.first, ahead);
                stay.first += 1;
            }
        }
        self.0.push(HOME_FOR_EVER);
    }

    /// The times between which `other` differs.
    pub fn difference(&self, other: &Self) -> [f64; 2] {
        let (old, new) = (&self.0, &other.0);
        let first = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let last = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
        [first.checked_sub(1).map_or(0.0, |before| new[before].until), new[new.len() - last].until]
    }
}
