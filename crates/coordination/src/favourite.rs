//! The most promising timetable so far, to which a chain that has fallen behind goes back.
//!
//! A chain that must give up a meeting at last often does so by a long wait, which no small move takes back. From
//! the favourite it gets another try, with the legs that have been planned since.

use crate::annealing::Chain;
use crate::timetable::Timetable;

/// A chain is behind if it seems so many times as slow as the favourite.
const BEHIND: f64 = 1.05;
/// The favourite seems slower by this factor each time, since its arms may overlap in a way that cannot be mended.
const WEARINESS: f64 = 1.02;

pub(crate) struct Favourite {
    table: Timetable,
    seconds: f64,
}

impl Favourite {
    pub fn new(table: &Timetable) -> Self {
        Self { table: table.clone(), seconds: f64::INFINITY }
    }

    /// Becomes `table`, if that is likely to end in fewer `seconds`.
    pub fn consider(&mut self, table: &Timetable, seconds: f64) {
        if seconds < self.seconds {
            *self = Self { table: table.clone(), seconds };
        }
    }

    /// Calls back `chain`, which is likely to end in so many `seconds`, once it has been behind for `rounds`.
    pub fn call_back(&mut self, chain: &mut Chain, seconds: f64, rounds: u32) {
        chain.rounds_behind = if seconds > BEHIND * self.seconds { chain.rounds_behind + 1 } else { 0 };
        if chain.rounds_behind >= rounds {
            (chain.table, chain.rounds_behind) = (self.table.clone(), 0);
            self.seconds *= WEARINESS;
        }
    }
}
