//! A stop or a leg with its times: what an arm books of the shared space.

use crate::motion::{Motion, RoomId, SHORTEST};
use crate::network::Network;
use crate::node::NodeId;

pub(crate) const GUESSED_SLICES: usize = 6;

/// Something that takes up room: a stop or a leg, in up to eight slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Stop(NodeId),
    Proved(u32),
    /// A leg that is not planned yet, and is taken to move like this motion between kindred stops.
    Like(u32),
    /// A leg that is like none that is known, with the rooms that it is taken to pass through.
    Guessed([RoomId; GUESSED_SLICES]),
}

/// A piece with its times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Booking {
    pub piece: Piece,
    pub slices: u8,
    /// The room of its first slice. Those of the others follow.
    pub room: RoomId,
    pub start: f64,
    pub seconds: f64,
}

impl Booking {
    #[inline]
    pub fn of_motion(network: &Network, id: u32, start: f64) -> Self {
        let motion = network.motion(id);
        Self {
            piece: Piece::Proved(id),
            slices: motion.slices.len() as u8,
            room: motion.first_room,
            start,
            seconds: motion.seconds(),
        }
    }

    /// The same leg along another variant of its motion, if `pick` gives one.
    #[inline]
    pub fn varied(&self, network: &Network, pick: impl Fn(&Motion) -> Option<u32>) -> Option<Self> {
        let (Piece::Proved(id) | Piece::Like(id)) = self.piece else { return None };
        let other = pick(network.motion(id)).filter(|&other| other != id)?;
        let real = Self::of_motion(network, other, self.start);
        let seconds = (self.seconds + real.seconds - network.motion(id).seconds()).max(SHORTEST);
        Some(if self.piece == Piece::Like(id) {
            Self { piece: Piece::Like(other), seconds, ..real }
        } else {
            real
        })
    }

    #[inline]
    pub fn room_of(&self, slice: usize) -> RoomId {
        if let Piece::Guessed(rooms) = &self.piece { rooms[slice] } else { self.room + slice as RoomId }
    }

    #[inline]
    pub fn end(&self) -> f64 {
        self.start + self.seconds
    }

    /// Whether it is a passage in several slices. An arm cannot be held inside one, so it books every slice from
    /// the start of the whole, and gives each up as it leaves it.
    #[inline]
    pub fn is_sliced_passage(&self) -> bool {
        self.slices > 1 && matches!(self.piece, Piece::Stop(_))
    }

    /// The seconds from the start to the end of each slice.
    #[inline]
    pub fn slice_end(&self, network: &Network, slice: usize) -> f64 {
        match self.piece {
            _ if slice + 1 == usize::from(self.slices) => self.seconds,
            Piece::Proved(motion) => network.motion(motion).slices[slice].until,
            Piece::Stop(node) => network.work_slices(node)[slice].until,
            Piece::Like(_) | Piece::Guessed(..) => self.seconds * (slice + 1) as f64 / f64::from(self.slices),
        }
    }
}
