//! What every step of one run needs.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use mgp_cspace::{Checker, Config, MotionCost, Random};
use mgp_path_optimizer::{Elastic, Relaxation};

use super::budget::Budget;
use super::circuit::extra_cost;
use super::stop::Stop;
use crate::{Monitor, Stats, Task, parallel};

/// In tolerances: the part of a tight leg's cost that it may have beyond the straight line.
const TIGHT: f64 = 6.0;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub task: &'a Task<'a>,
    pub cost: &'a dyn MotionCost,
    pub monitor: &'a dyn Monitor,
    pub budget: Budget,
    pub stats: &'a Mutex<Stats>,
}

/// The uses of random numbers, each of which has its own streams.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Samples,
    Walls,
    Round,
    Polish,
    Leg,
    Stock,
}

impl<'a> Context<'a> {
    /// `check` on each index below `count`, in parallel runs of `size` that share a checker.
    pub fn check_each<T: Send>(
        &self,
        count: usize,
        size: usize,
        check: &(dyn Fn(&mut dyn Checker, usize) -> T + Sync),
    ) -> Vec<T> {
        parallel::map_runs(count, size, |run| {
            let mut checker = self.task.space.checker();
            run.map(|index| check(&mut *checker, index)).collect()
        })
    }

    pub fn stop(&self, goal: usize, entry: Config) -> Stop {
        Stop::new(self.task.goals, goal, entry)
    }

    pub fn random(&self, stream: Stream, first: usize, second: usize) -> Random {
        Random::stream(self.task.seed, &[stream as u64, first as u64, second as u64])
    }

    /// One that only samples rounded corners.
    pub fn relaxation(&self, steps: usize, tolerance: f64) -> Relaxation<'a> {
        let mut relaxation = Relaxation::new(self.cost, self.task.space.bounds(), self.task.goals);
        (relaxation.steps, relaxation.tolerance, relaxation.exact) = (steps, tolerance, false);
        relaxation
    }

    /// Whether `leg` costs so little more than its straight line that it is not worth work, unless its ends move.
    pub fn is_tight(&self, leg: &Elastic) -> bool {
        extra_cost(leg, self.cost) <= TIGHT * self.budget.tolerance * leg.cost()
    }

    pub fn stats(&self) -> MutexGuard<'a, Stats> {
        self.stats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts the time since `start` as spent on paths, of which `searches` were searched for.
    pub fn count_paths(&self, searches: u64, start: Instant) {
        let mut stats = self.stats();
        stats.path_calls += searches;
        stats.path_seconds += start.elapsed().as_secs_f64();
    }
}
