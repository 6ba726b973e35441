//! What the search minimises: a smooth stand-in for the cycle, so that arms other than the slowest improve too.

use crate::route::Route;
use crate::timetable::Timetable;

const POWER: i32 = 6;
/// Without this, an arm that waits anyway could wander for nothing.
const BUSY_WEIGHT: f64 = 0.1;

/// The sum of a power of each arm's finishing time, and a little of the time for which it is busy.
#[derive(Clone, Copy)]
pub(crate) struct Energy {
    /// The finishing time at which a second more costs one unit.
    pub cycle: f64,
}

impl Energy {
    pub fn of_times(self, finish: f64, busy: f64) -> f64 {
        (finish / self.cycle).powi(POWER) * self.cycle / f64::from(POWER) + BUSY_WEIGHT * busy
    }

    /// The finishing time that gives `energy`.
    pub fn latest(self, energy: f64, busy: f64) -> f64 {
        self.cycle
            * libm::pow(
                (energy - BUSY_WEIGHT * busy).max(0.0) * f64::from(POWER) / self.cycle,
                1.0 / f64::from(POWER),
            )
    }

    /// What a second more costs.
    pub fn weight(self, finish: f64) -> f64 {
        (finish / self.cycle).powi(POWER - 1)
    }

    pub fn weights(self, table: &Timetable) -> Vec<f64> {
        table.routes().iter().map(|route| self.weight(route.finish())).collect()
    }

    pub fn of_route(self, route: &Route) -> f64 {
        self.of_times(route.finish(), route.busy()) + route.surcharge()
    }
}
