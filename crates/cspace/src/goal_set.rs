//! What a planner may ask about goals.

use crate::{Checker, Config, Passage, Path, Random};

/// Goals, each met by a few configurations or by a continuum of them.
///
/// Goal 0 is where a tour starts: home, if there is one. A configuration that meets a goal is the *entry* of
/// a [`Passage`], and a leg runs from one passage's exit to the next one's entry.
pub trait GoalSet: Sync {
    /// The number of goals.
    fn count(&self) -> usize;

    /// Free configurations that meet `goal`, from about `attempts` random tries. A listed goal gives
    /// its whole list.
    fn sample(
        &self,
        goal: usize,
        attempts: usize,
        random: &mut Random,
        checker: &mut dyn Checker,
    ) -> Vec<Config>;

    /// Whether [`sample`](Self::sample) gives every configuration of `goal` each time.
    fn is_listed(&self, goal: usize) -> bool;

    /// A configuration that meets `goal` and lies near `config`. It may not be free: ask
    /// [`admits`](Self::admits). Listed goals need not offer any.
    fn near(&self, _goal: usize, _config: &[f64]) -> Option<Config> {
        None
    }

    /// Whether a tour may stop at `config`, which meets `goal`.
    fn admits(&self, _goal: usize, config: &[f64], checker: &mut dyn Checker) -> bool {
        checker.is_free(config)
    }

    /// The passage from an `entry` that `goal` has sampled or admitted, or from the exit of a two-way one. A seam
    /// is also asked about what [`near`](Self::near) gave.
    /// It is asked often, so it must be quick, and it must give the same answer each time.
    fn passage(&self, _goal: usize, entry: &[f64]) -> Passage {
        Passage::in_place(entry, 0.0)
    }

    /// Whether a passage of `goal` may end elsewhere than it began. Such passages are taken to be dear to
    /// make, so [`near`](Self::near) is asked sparingly, [`admits`](Self::admits) only once a tour is to take one, and
    /// their ends do not slide. One is turned by a [`period`](Self::period) only if `goal` admits the turned entry.
    fn is_seam(&self, _goal: usize) -> bool {
        false
    }

    /// The entry of a seam's passage whose exit lies near `config`. As with [`near`](Self::near), it may not
    /// be free. The default suits two-way passages, which planners also run backwards.
    fn near_exit(&self, goal: usize, config: &[f64]) -> Option<Config> {
        self.near(goal, config)
    }

    /// As [`near`](Self::near) gives for the stop `before`, or if `at_exit` as [`near_exit`](Self::near_exit) does
    /// for the one `after`. A seam may also lead its other end towards the other stop.
    fn between(&self, goal: usize, [before, after]: [&[f64]; 2], at_exit: bool) -> Option<Config> {
        if at_exit { self.near_exit(goal, after) } else { self.near(goal, before) }
    }

    /// Unit directions along which `config` can slide while it still meets `goal`, to first order.
    fn slides(&self, _goal: usize, _config: &[f64]) -> Vec<Config> {
        Vec::new()
    }

    /// Where `config` puts the tool, as a point. Goals at near places are tried next to each other.
    fn place(&self, config: &[f64]) -> Vec<f64> {
        config.to_vec()
    }

    /// The step after which `coordinate` repeats itself, such as a joint's full turn. Configurations
    /// that differ by such steps meet the same goals, unless those are listed, and are equally free.
    fn period(&self, _coordinate: usize) -> Option<f64> {
        None
    }

    /// Configurations that draw the tool further and further back from `config`, where stops are known to lie close
    /// to the work. They may not be free.
    fn lifts(&self, _config: &[f64]) -> Vec<Config> {
        Vec::new()
    }

    /// Proved paths that lead from `config` out of a tight spot.
    fn ways_out(&self, _config: &[f64], _random: &mut Random, _checker: &mut dyn Checker) -> Vec<Path> {
        Vec::new()
    }
}

/// Goals given as lists of configurations.
#[derive(Clone, Debug)]
pub struct ListedGoals {
    groups: Vec<Vec<Config>>,
}

impl ListedGoals {
    /// One goal for each group.
    pub fn new(groups: Vec<Vec<Config>>) -> Self {
        Self { groups }
    }
}

impl GoalSet for ListedGoals {
    fn count(&self) -> usize {
        self.groups.len()
    }

    fn sample(&self, goal: usize, _: usize, _: &mut Random, checker: &mut dyn Checker) -> Vec<Config> {
        self.groups[goal].iter().filter(|config| checker.is_free(config)).cloned().collect()
    }

    fn is_listed(&self, _: usize) -> bool {
        true
    }
}
