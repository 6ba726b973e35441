//! The configurations that goals offer, and new ones near a given one.

use mgp_cspace::{Checker, Config, Interval, Random, distance};

use super::context::{Context, Stream};
use super::region;
use super::stop::Stop;
use crate::PlanError;
use crate::far_apart::take_far_apart;
use crate::parallel;

/// Free configurations to look for at each goal. They only seed spreads and stand in where IK finds none.
const SAMPLES: usize = 4;
/// Enough IK tries to see each branch of a six-axis arm.
const LEAST_TRIES: usize = 8;
/// The draw of reserves that brings in those behind walls.
pub(super) const DRAW_BEHIND_WALLS: usize = 3;
/// The samples in each draw of reserves.
const RESERVES: usize = 32;
/// How far a blocked configuration is slid, both ways, in search of a free one.
const FREEING_SLIDES: [f64; 4] = [0.3, 0.6, 0.9, 1.2];
/// Tries for each wanted sample, and in all before a goal is said to have no configuration.
const TRIES_PER_SAMPLE: usize = 8;
const MOST_TRIES: usize = 4000;
/// Samples to choose each far-apart configuration from, and those beyond which more add no variety.
const SAMPLES_PER_KEPT: usize = 4;
const MOST_SAMPLES: usize = 1024;

pub(super) struct Candidates<'a> {
    context: Context<'a>,
    /// Each goal's configurations within the region, or all of them if none is.
    preferred: Vec<Vec<Config>>,
    /// The others.
    behind_walls: Vec<Vec<Config>>,
    /// Whether each goal offers nothing but these.
    listed: Vec<bool>,
    pub region: Vec<Interval>,
}

impl<'a> Candidates<'a> {
    pub fn new(context: Context<'a>, group_size: Option<usize>) -> Result<Self, PlanError> {
        let (goals, count) = (context.task.goals, context.task.goals.count());
        let wanted =
            group_size.map_or(SAMPLES, |size| size.saturating_mul(SAMPLES_PER_KEPT).min(MOST_SAMPLES));
        let samples: Vec<_> = parallel::map(count, |goal| sample(context, goal, wanted, 0));
        if context.monitor.should_stop() {
            return Err(PlanError::Stopped);
        }
        let region = region::between_walls(context, &samples);
        let listed = (0..count).map(|goal| group_size.is_some() || goals.is_listed(goal)).collect();
        let mut candidates =
            Self { context, preferred: Vec::new(), behind_walls: Vec::new(), listed, region };
        let sorted = parallel::map(count, |goal| {
            let (inside, outside) = candidates.sort_by_region(goal, samples[goal].clone());
            let (mut preferred, others) =
                if inside.is_empty() { (outside, inside) } else { (inside, outside) };
            match group_size {
                Some(size) if preferred.len() > size => (take_far_apart(&mut preferred, size), others),
                _ => (preferred, others),
            }
        });
        (candidates.preferred, candidates.behind_walls) = sorted.into_iter().unzip();
        Ok(candidates)
    }

    pub fn of(&self, goal: usize) -> &[Config] {
        &self.preferred[goal]
    }

    pub fn stops(&self, goal: usize) -> impl Iterator<Item = Stop> {
        self.of(goal).iter().map(move |entry| self.context.stop(goal, entry.clone()))
    }

    pub fn empty_goals(&self) -> Vec<usize> {
        (0..self.preferred.len()).filter(|&goal| self.preferred[goal].is_empty()).collect()
    }

    pub fn is_listed(&self, goal: usize) -> bool {
        self.listed[goal]
    }

    pub fn all_listed(&self) -> bool {
        self.listed.iter().all(|&listed| listed)
    }

    pub fn is_seam(&self, goal: usize) -> bool {
        self.context.task.goals.is_seam(goal)
    }

    pub fn slides(&self, goal: usize) -> bool {
        !self.listed[goal] && !self.is_seam(goal)
    }

    pub fn any_slides(&self) -> bool {
        (0..self.listed.len()).any(|goal| self.slides(goal))
    }

    /// A new passage of a seam, with its entry near the stop `before`, or if `at_exit` its exit near the one `after`.
    /// It is not admitted yet.
    pub fn make(&self, goal: usize, before: &[f64], after: Option<&[f64]>, at_exit: bool) -> Option<Stop> {
        let goals = Some(self.context.task.goals).filter(|_| !self.listed[goal])?;
        let entry = after.map_or_else(
            || goals.near(goal, before),
            |after| goals.between(goal, [before, after], at_exit),
        )?;
        self.holds(&entry).then(|| self.context.stop(goal, entry))
    }

    /// More configurations for a goal whose first ones are proving hard to reach. Each `draw` gives others.
    pub fn reserves(&self, goal: usize, draw: usize) -> Vec<Config> {
        let mut reserves =
            if draw == DRAW_BEHIND_WALLS { self.behind_walls[goal].clone() } else { Vec::new() };
        if !self.context.task.goals.is_listed(goal) {
            let wanted = if self.is_seam(goal) { 2 * SAMPLES } else { RESERVES };
            reserves.extend(self.sort_by_region(goal, sample(self.context, goal, wanted, draw + 1)).0);
        }
        reserves
    }

    /// The configuration of `goal` that IK reaches from `anchor`. It may not be free.
    pub fn near(&self, goal: usize, anchor: &[f64]) -> Option<Config> {
        let config = if self.listed[goal] { None } else { self.context.task.goals.near(goal, anchor) }?;
        self.holds(&config).then_some(config)
    }

    /// `config` if `goal` admits it, and otherwise one that it does admit, a little way along its freedom.
    pub fn admitted(
        &self,
        goal: usize,
        config: Config,
        checker: &mut dyn Checker,
        random: &mut Random,
    ) -> Option<Config> {
        let goals = self.context.task.goals;
        if goals.admits(goal, &config, checker) {
            return Some(config);
        }
        let slides = goals.slides(goal, &config);
        FREEING_SLIDES.iter().filter(|_| !slides.is_empty()).find_map(|longest| {
            let (slide, length) = (&slides[random.below(slides.len())], longest * random.between(0.5, 1.0));
            [length, -length].into_iter().find_map(|length| {
                let moved: Config =
                    config.iter().zip(slide).map(|(value, slide)| value + length * slide).collect();
                self.near(goal, &moved).filter(|config| goals.admits(goal, config, checker))
            })
        })
    }

    /// Up to `count` of the goal's samples, each on its turn nearest to `anchor`, nearest first.
    pub fn nearest(
        &self,
        goal: usize,
        anchor: &[f64],
        count: usize,
        checker: &mut dyn Checker,
    ) -> Vec<Config> {
        let gap = |config: &Config| {
            if self.listed[goal] {
                distance(config, anchor)
            } else {
                distance(&self.turned_towards(config, anchor), anchor)
            }
        };
        let mut samples: Vec<_> = self.of(goal).iter().map(|config| (gap(config), config)).collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.iter().take(count).map(|sample| self.turned(goal, sample.1, anchor, checker)).collect()
    }

    /// A configuration of `goal` on its turn that is nearest to `anchor`, if the goal admits that.
    pub fn turned(&self, goal: usize, config: &[f64], anchor: &[f64], checker: &mut dyn Checker) -> Config {
        let turned = (!self.listed[goal]).then(|| self.turned_towards(config, anchor));
        let turned =
            turned.filter(|turned| turned == config || self.context.task.goals.admits(goal, turned, checker));
        turned.unwrap_or_else(|| config.to_vec())
    }

    /// The same pose of the robot, with each joint on its turn in the region that is nearest to `anchor`.
    pub fn turned_towards(&self, config: &[f64], anchor: &[f64]) -> Config {
        let turn = |coordinate: usize| {
            let (value, range) = (config[coordinate], self.region[coordinate]);
            let Some(period) = self.context.task.goals.period(coordinate) else { return value };
            let (first, last) =
                (((range.lower - value) / period).ceil(), ((range.upper - value) / period).floor());
            if first > last {
                value
            } else {
                value + period * ((anchor[coordinate] - value) / period).round().clamp(first, last)
            }
        };
        (0..config.len()).map(turn).collect()
    }

    pub fn holds(&self, config: &[f64]) -> bool {
        self.region.iter().zip(config).all(|(range, &value)| range.contains(value))
    }

    /// Those of `samples` that are in the region or can be turned into it, and the rest.
    fn sort_by_region(&self, goal: usize, mut samples: Vec<Config>) -> (Vec<Config>, Vec<Config>) {
        let (goals, mut checker) = (self.context.task.goals, self.context.task.space.checker());
        for config in samples.iter_mut().filter(|config| !goals.is_listed(goal) && !self.holds(config)) {
            let turned = self.turned_towards(config, config);
            if goals.admits(goal, &turned, &mut *checker) {
                *config = turned;
            }
        }
        samples.into_iter().partition(|config| self.holds(config))
    }
}

/// About `wanted` free configurations of `goal`, or fewer passages of a seam, which are dear.
pub(super) fn sample(context: Context, goal: usize, wanted: usize, draw: usize) -> Vec<Config> {
    let (mut checker, mut random) =
        (context.task.space.checker(), context.random(Stream::Samples, goal, draw));
    let (goals, mut found, mut tries) = (context.task.goals, Vec::new(), 0);
    let (wanted, least) =
        if goals.is_seam(goal) { (wanted.div_ceil(SAMPLES), 1) } else { (wanted, LEAST_TRIES) };
    while !context.monitor.should_stop() {
        let batch = tries.max(wanted).max(least);
        found.extend(goals.sample(goal, batch, &mut random, &mut *checker));
        tries += batch;
        let allowed = if found.is_empty() { MOST_TRIES } else { wanted.saturating_mul(TRIES_PER_SAMPLE) };
        if goals.is_listed(goal) || found.len() >= wanted || tries >= allowed {
            break;
        }
    }
    found
}
