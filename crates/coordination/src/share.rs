//! A first split of the goals, and each arm's own tour through its share.

use mgp_cspace::{Checker, Config, GoalSet, Passage, Path, Random, distance};
use mgp_planner_core::tour::{self, Effort};
use mgp_planner_core::{Monitor, PlanError, Tour};

use crate::courtesy::Courtesy;
use crate::network::Network;
use crate::precedence;

const BALANCING_ROUNDS: u32 = 200;

/// The arm of each goal that some arm reaches. It is the nearest, with borders moved until the loads balance:
/// a second for each goal's leg, and what its passage costs.
pub(crate) fn split(network: &Network) -> Vec<Option<usize>> {
    let place = |id| network.task.team.place(network.node(id).arm, &network.node(id).config);
    let homes: Vec<Vec<f64>> = (0..network.arms() as u32).map(place).collect();
    let reach = |choices: &Vec<Vec<u32>>| {
        let able = choices.iter().enumerate().filter_map(|(arm, nodes)| Some((arm, *nodes.first()?)));
        able.map(|(arm, node)| (arm, distance(&place(node), &homes[arm]))).collect::<Vec<_>>()
    };
    let reaches: Vec<Vec<(usize, f64)>> = network.choices[1..].iter().map(reach).collect();
    let distances: Vec<f64> =
        reaches.iter().filter(|able| able.len() > 1).flatten().map(|able| able.1).collect();
    let step = distances.iter().sum::<f64>() / distances.len().max(1) as f64 / 4.0;
    let load = |goal: usize, arm: usize| 1.0 + network.node(network.choices[goal][arm][0]).cost;
    let mut handicaps = vec![0.0; homes.len()];
    let mut best = (f64::INFINITY, Vec::new());
    for round in 0..BALANCING_ROUNDS {
        let nearest = |able: &Vec<(usize, f64)>| {
            able.iter()
                .min_by(|a, b| (a.1 + handicaps[a.0]).total_cmp(&(b.1 + handicaps[b.0])))
                .map(|able| able.0)
        };
        let owners: Vec<Option<usize>> = [None].into_iter().chain(reaches.iter().map(nearest)).collect();
        let mut loads = vec![0.0; homes.len()];
        for (goal, arm) in owners.iter().enumerate().filter_map(|(goal, owner)| Some((goal, (*owner)?))) {
            loads[arm] += load(goal, arm);
        }
        let most = loads.iter().copied().fold(1.0, f64::max);
        for (handicap, load) in handicaps.iter_mut().zip(&loads) {
            *handicap += step * load / most / f64::from(round + 1).sqrt();
        }
        let unevenness = loads.iter().map(|load| load * load).sum();
        if unevenness < best.0 {
            best = (unevenness, owners);
        }
    }
    best.1
}

/// The tour of `arm` through `goals`, of which the first is home. Its legs number the goals as that list does.
pub(crate) fn tour_alone(
    network: &Network,
    arm: usize,
    goals: &[usize],
    after: &[Vec<usize>],
    effort: Effort,
    courtesy: Option<&Courtesy>,
    monitor: &dyn Monitor,
) -> Result<Tour, PlanError> {
    let member = network.task.members[arm];
    let local = |goal| goals.binary_search(&goal).ok();
    let pairs = precedence::among(after, &|goal| local(goal).is_some());
    let mut pairs: Vec<_> =
        pairs.into_iter().filter_map(|(first, second)| local(first).zip(local(second))).collect();
    if let Some(courtesy) = courtesy.filter(|courtesy| pairs.is_empty() && courtesy.is_staggered) {
        pairs = courtesy.staggering(goals);
    }
    let plan = |is_kept: &(dyn Fn(usize) -> bool + Sync)| {
        let share = Share { network, arm, goals, courtesy, is_kept };
        let mut task = mgp_planner_core::Task::new(member.space, &share);
        (task.precedence, task.skip_unreachable, task.seed) = (&pairs, true, network.task.seed);
        let mut options = tour::Options::default();
        options.effort = effort;
        tour::plan(&task, member.cost, &options, &Unwatched(monitor))
    };
    let is_limited = network.task.group_size.is_some();
    let tour = plan(&|_| is_limited)?;
    if !is_limited || courtesy.is_some() || tour.skipped.is_empty() {
        return Ok(tour);
    }
    // As for one arm, a goal whose group is cut off may draw on other configurations.
    plan(&|goal| tour.skipped.iter().all(|skipped| skipped.goal != goal))
}

/// For each of `goals`, of which the first is home, the group of `size` configurations that `arm` keeps to.
pub(crate) fn groups(
    network: &Network,
    arm: usize,
    goals: &[usize],
    size: usize,
    monitor: &dyn Monitor,
) -> Result<Vec<Vec<Config>>, PlanError> {
    let share = Share { network, arm, goals, courtesy: None, is_kept: &|_| false };
    let mut task = mgp_planner_core::Task::new(network.task.members[arm].space, &share);
    task.seed = network.task.seed;
    tour::groups(&task, size, monitor)
}

/// One arm's progress says little of the whole.
struct Unwatched<'a>(&'a dyn Monitor);

impl Monitor for Unwatched<'_> {
    fn should_stop(&self) -> bool {
        self.0.should_stop()
    }
}

/// Some of an arm's goals.
struct Share<'a> {
    network: &'a Network<'a>,
    arm: usize,
    goals: &'a [usize],
    courtesy: Option<&'a Courtesy<'a>>,
    /// Whether a goal keeps to the configurations that the network has.
    is_kept: &'a (dyn Fn(usize) -> bool + Sync),
}

impl Share<'_> {
    fn passes(&self, goal: usize, config: &[f64]) -> bool {
        self.courtesy.is_none_or(|courtesy| courtesy.passes(self.goals[goal], config))
    }

    fn all(&self) -> &dyn GoalSet {
        self.network.task.members[self.arm].goals
    }
}

impl GoalSet for Share<'_> {
    fn count(&self) -> usize {
        self.goals.len()
    }

    fn sample(
        &self,
        goal: usize,
        attempts: usize,
        random: &mut Random,
        checker: &mut dyn Checker,
    ) -> Vec<Config> {
        let mut samples = if (self.is_kept)(goal) {
            Vec::new()
        } else {
            self.all().sample(self.goals[goal], attempts, random, checker)
        };
        samples.retain(|config| self.passes(goal, config));
        if samples.is_empty() {
            let known = self.network.choices[self.goals[goal]][self.arm]
                .iter()
                .map(|&id| &self.network.node(id).config);
            samples.extend(known.filter(|config| self.passes(goal, config)).cloned());
        }
        samples
    }

    fn is_listed(&self, goal: usize) -> bool {
        (self.is_kept)(goal) || self.all().is_listed(self.goals[goal])
    }

    fn near(&self, goal: usize, config: &[f64]) -> Option<Config> {
        self.all()
            .near(self.goals[goal], config)
            .filter(|entry| !self.is_seam(goal) || self.passes(goal, entry))
    }

    fn admits(&self, goal: usize, config: &[f64], checker: &mut dyn Checker) -> bool {
        self.all().admits(self.goals[goal], config, checker) && self.passes(goal, config)
    }

    fn passage(&self, goal: usize, entry: &[f64]) -> Passage {
        self.all().passage(self.goals[goal], entry)
    }

    fn is_seam(&self, goal: usize) -> bool {
        self.all().is_seam(self.goals[goal])
    }

    fn near_exit(&self, goal: usize, config: &[f64]) -> Option<Config> {
        self.all().near_exit(self.goals[goal], config).filter(|entry| self.passes(goal, entry))
    }

    fn between(&self, goal: usize, stops: [&[f64]; 2], at_exit: bool) -> Option<Config> {
        self.all().between(self.goals[goal], stops, at_exit).filter(|entry| self.passes(goal, entry))
    }

    fn slides(&self, goal: usize, config: &[f64]) -> Vec<Config> {
        self.all().slides(self.goals[goal], config)
    }

    fn place(&self, config: &[f64]) -> Vec<f64> {
        self.all().place(config)
    }

    fn period(&self, coordinate: usize) -> Option<f64> {
        self.all().period(coordinate)
    }

    fn lifts(&self, config: &[f64]) -> Vec<Config> {
        self.all().lifts(config)
    }

    fn ways_out(&self, config: &[f64], random: &mut Random, checker: &mut dyn Checker) -> Vec<Path> {
        self.all().ways_out(config, random, checker)
    }
}
