//! Discs that move at unit speed in a maze.

use mgp_coordination::{Member, Slice, Sweep, Task, Team, TeamError, Teamwork};
use mgp_cspace::{Config, Length, ListedGoals, Maze, Path, Random, distance, interpolate};
use mgp_planner_core::tour::Effort;

/// How near two centres may come.
pub const DIAMETER: f64 = 0.6;
pub const DWELL: f64 = 0.5;

#[derive(Clone, Default)]
pub struct Discs {
    pub walls: Vec<[[f64; 2]; 2]>,
    pub homes: Vec<Config>,
    pub goals: Vec<Config>,
    /// Each goal's disc, if only one may visit it.
    pub owners: Vec<Option<usize>>,
    /// Goals count from 1.
    pub precedence: Vec<(usize, usize)>,
    pub step_aside_anywhere: bool,
}

impl Discs {
    /// Homes in a row below a wall with a door, and goals on both sides of it.
    pub fn random(seed: u64) -> Self {
        let random = &mut Random::new(seed);
        let (count, door) = (2 + random.below(3), random.between(1.0, 8.0));
        let mut goal =
            || vec![random.between(0.5, 9.5), [2.0, 6.0][random.below(2)] + random.between(0.0, 2.5)];
        let goals: Vec<Config> = (0..8).map(|_| goal()).collect();
        Self {
            walls: vec![[[0.0, 5.0], [door, 5.5]], [[door + 0.8, 5.0], [10.0, 5.5]]],
            homes: (0..count).map(|disc| vec![1.0 + 2.5 * disc as f64, 0.5]).collect(),
            owners: goals
                .iter()
                .map(|_| Some(random.below(3 * count)).filter(|&disc| disc < count))
                .collect(),
            precedence: (0..random.below(5)).map(|_| (1 + random.below(4), 5 + random.below(4))).collect(),
            goals,
            step_aside_anywhere: false,
        }
    }

    pub fn plan(&self, effort: Effort, skip_unreachable: bool) -> Result<Teamwork, TeamError> {
        let maze = |disc: usize| {
            let parked = self.homes.iter().enumerate().filter(|home| home.0 != disc);
            let parked =
                parked.map(|(_, home)| [-DIAMETER, DIAMETER].map(|side| [home[0] + side, home[1] + side]));
            self.walls
                .iter()
                .copied()
                .chain(parked)
                .fold(Maze::new(10.0, 10.0), |maze, [a, b]| maze.with_wall(a, b))
        };
        let goals = |home: &Config| {
            ListedGoals::new([home].into_iter().chain(&self.goals).map(|at| vec![at.clone()]).collect())
        };
        let mazes: Vec<Maze> = (0..self.homes.len()).map(maze).collect();
        let goals: Vec<ListedGoals> = self.homes.iter().map(goals).collect();
        let members: Vec<Member> =
            mazes.iter().zip(&goals).map(|(space, goals)| Member { space, goals, cost: &Length }).collect();
        let mut task = Task::new(&members, self);
        (task.precedence, task.effort, task.skip_unreachable) = (&self.precedence, effort, skip_unreachable);
        task.steps_aside_anywhere = self.step_aside_anywhere;
        mgp_coordination::plan(&task, &())
    }
}

pub fn point_at(path: &Path, along: f64) -> Config {
    let segment = (along as usize).min(path.waypoints().len() - 2);
    interpolate(&path.waypoints()[segment], &path.waypoints()[segment + 1], along - segment as f64)
}

/// Points so near each other that no other point of the way is over `SPACING / 2` from one.
fn points(sweep: &Sweep) -> &Vec<Config> {
    sweep.downcast_ref().unwrap()
}

const SPACING: f64 = 0.1;

fn least_distance(a: &Sweep, b: &Sweep) -> f64 {
    let pairs = points(a).iter().flat_map(|a| points(b).iter().map(move |b| distance(a, b)));
    pairs.fold(f64::INFINITY, f64::min)
}

impl Team for Discs {
    fn may_visit(&self, disc: usize, goal: usize) -> bool {
        self.owners[goal - 1].is_none_or(|owner| owner == disc)
    }

    fn place(&self, _: usize, config: &[f64]) -> Vec<f64> {
        config.to_vec()
    }

    fn share_space(&self, _: usize, _: usize) -> bool {
        true
    }

    fn line(&self, _: usize, from: &[f64], to: &[f64]) -> Sweep {
        let count = (distance(from, to) / SPACING).ceil().max(1.0);
        Box::new((0..=count as u32).map(|k| interpolate(from, to, f64::from(k) / count)).collect::<Vec<_>>())
    }

    fn cut(&self, disc: usize, path: &Path, most: usize) -> Vec<Slice> {
        let (segments, mut until) = (path.segments().count() as f64, 0.0);
        let slice = |slice: usize| {
            let [from, along] = [slice, slice + 1].map(|cut| segments * cut as f64 / most as f64);
            let inner = (from as u32 + 1..along.ceil() as u32).map(f64::from);
            let part = Path::new(
                [from].into_iter().chain(inner).chain([along]).map(|at| point_at(path, at)).collect(),
            );
            until += part.length();
            let way: Vec<Config> =
                part.segments().flat_map(|(a, b)| points(&self.line(disc, a, b)).clone()).collect();
            Slice { until, along, sweep: Box::new(way) }
        };
        (0..most).map(slice).collect()
    }

    fn work_seconds(&self, _: usize, goal: usize, _: &[f64]) -> f64 {
        if goal == 0 { 0.0 } else { DWELL }
    }

    fn work_room(&self, disc: usize, _: usize, config: &[f64]) -> Sweep {
        self.line(disc, config, config)
    }

    /// Too hopeful on purpose: safety must not rest on it.
    fn may_meet(&self, a: &Sweep, b: &Sweep) -> bool {
        let ends = |sweep| [points(sweep).first().unwrap(), points(sweep).last().unwrap()];
        ends(a).iter().any(|a| ends(b).iter().any(|b| distance(a, b) < DIAMETER))
    }

    fn are_apart(&self, a: &Sweep, b: &Sweep) -> bool {
        least_distance(a, b) > DIAMETER + SPACING
    }
}
