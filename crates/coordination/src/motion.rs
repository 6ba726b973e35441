//! A proved leg, timed and cut into slices.

use mgp_cspace::Path;

use crate::{Slice, Task};

/// The number of a [`Sweep`](crate::Sweep): a node's pose, its work, or a slice of a seam or of a motion.
pub(crate) type RoomId = u32;

/// The most slices of a leg.
const MOST_SLICES: usize = 8;
/// Shorter slices would let arms follow each other more closely, but need more tests and interlocks.
const SLICE_SECONDS: f64 = 0.14;
/// No stop or leg takes less, so that whatever comes before a stop ends strictly before what comes after.
pub(crate) const SHORTEST: f64 = 1e-6;

/// A proved leg in one direction.
pub(crate) struct Motion {
    pub path: Path,
    pub slices: Vec<Slice>,
    pub first_room: RoomId,
    /// How many searches have tried to improve on it.
    pub refinements: u32,
    /// The quickest motion between the same two nodes, and the next that is slower. Each takes up other room.
    pub quickest: u32,
    pub slower: Option<u32>,
}

impl Motion {
    /// `path` forwards and backwards.
    pub fn both_ways(task: &Task, arm: usize, path: Path) -> [Self; 2] {
        let most = slice_count(task.members[arm].cost.estimate(path.waypoints()));
        let back = path.reversed();
        [path, back].map(|path| Self {
            slices: task.team.cut(arm, &path, most),
            path,
            first_room: 0,
            refinements: 0,
            quickest: 0,
            slower: None,
        })
    }

    pub fn seconds(&self) -> f64 {
        self.slices[self.slices.len() - 1].until.max(SHORTEST)
    }
}

pub(crate) fn slice_count(seconds: f64) -> usize {
    ((seconds / SLICE_SECONDS).round() as usize).clamp(1, MOST_SLICES)
}
