//! Tours through passages in mazes, against brute force and known answers.

use std::sync::Mutex;

use mgp_cspace::{Checker, Config, FreeSpace, GoalSet, Length, Maze, Passage, Random, distance};
use mgp_planner_core::tour::{self, Effort, Options};
use mgp_planner_core::{Failure, Monitor, PlanError, Progress, Task, Tour, paper};

use crate::mazes::{halves, rooms};

/// Each goal's passages, by their entries. They may run through walls.
struct Lines(Vec<Vec<(Config, Passage)>>);

fn line(entry: [f64; 2], exit: [f64; 2], is_two_way: bool) -> (Config, Passage) {
    (entry.to_vec(), Passage::new(exit.to_vec(), distance(&entry, &exit), is_two_way))
}

fn point(at: [f64; 2]) -> Vec<(Config, Passage)> {
    vec![line(at, at, true)]
}

impl Lines {
    /// Points with a cost, and lines that run one way or two.
    fn random(maze: &Maze, count: usize, seed: u64) -> Self {
        let random = &mut Random::new(seed);
        let mut goal = |_| {
            let kind = random.below(3);
            let mut passage = |_| {
                let configs = std::iter::repeat_with(|| random.config(maze.bounds()));
                let ends: Vec<Config> = configs.filter(|at| maze.checker().is_free(at)).take(2).collect();
                (
                    ends[0].clone(),
                    Passage::new(ends[kind.min(1)].clone(), random.between(0.0, 4.0), kind != 1),
                )
            };
            (0..2).map(&mut passage).collect()
        };
        Self((0..count).map(&mut goal).collect())
    }

    fn ways(&self, goal: usize) -> impl Iterator<Item = (Config, Passage)> {
        let twin = |(entry, passage): &(Config, Passage)| {
            (passage.exit.clone(), Passage::new(entry.clone(), passage.cost, true))
        };
        self.0[goal].iter().cloned().chain(self.0[goal].iter().filter(|way| way.1.is_two_way).map(twin))
    }

    /// The least cost of going on from `done` in an empty room.
    fn brute_force(&self, task: &Task, done: &mut Vec<(usize, Config, Config)>) -> f64 {
        if done.len() == self.count() {
            return if task.open { 0.0 } else { distance(&done[done.len() - 1].2, &done[0].1) };
        }
        let mut best = f64::INFINITY;
        for goal in 0..if done.is_empty() && task.fixed_start { 1 } else { self.count() } {
            let is_done = |goal| done.iter().any(|visit| visit.0 == goal);
            if is_done(goal) || task.precedence.iter().any(|pair| pair.1 == goal && !is_done(pair.0)) {
                continue;
            }
            for (entry, passage) in self.ways(goal) {
                let leg = done.last().map_or(0.0, |last| distance(&last.2, &entry));
                done.push((goal, entry, passage.exit));
                best = best.min(leg + passage.cost + self.brute_force(task, done));
                done.pop();
            }
        }
        best
    }
}

impl GoalSet for Lines {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn sample(&self, goal: usize, _: usize, _: &mut Random, _: &mut dyn Checker) -> Vec<Config> {
        self.0[goal].iter().map(|way| way.0.clone()).collect()
    }

    fn is_listed(&self, _: usize) -> bool {
        true
    }

    fn passage(&self, goal: usize, entry: &[f64]) -> Passage {
        self.ways(goal).find(|way| way.0 == entry).expect("no passage begins there").1
    }

    fn is_seam(&self, goal: usize) -> bool {
        self.0[goal].iter().any(|way| way.0 != way.1.exit)
    }
}

/// Remembers the last cost that was reported.
#[derive(Default)]
struct Watch(Mutex<Option<f64>>);

impl Monitor for Watch {
    fn progress(&self, progress: Progress) {
        *self.0.lock().unwrap() = progress.best_cost;
    }
}

/// A tour that has been checked to be free, unbroken and within the rules, with its order and its cost.
fn plan_with(task: &Task, options: Options) -> Result<(Tour, Vec<usize>, f64), PlanError> {
    let watch = Watch::default();
    let tour = tour::plan(task, &Length, &options, &watch)?;
    let (mut order, mut entry, mut cost) = (vec![tour.legs[0].from], tour.start.as_slice(), tour.length());
    for leg in &tour.legs {
        let passage = task.goals.passage(leg.from, entry);
        assert_eq!((leg.from, leg.path.start()), (order[order.len() - 1], passage.exit.as_slice()));
        assert!(task.space.checker().prove_path(&leg.path));
        (entry, cost) = (leg.path.end(), cost + passage.cost);
        order.push(leg.to);
    }
    if !task.open {
        assert_eq!((order.pop(), entry), (Some(order[0]), tour.start.as_slice()));
    } else if order[0] == order[1] {
        assert_eq!((order.pop(), tour.length()), (Some(order[0]), 0.0));
    } else {
        cost += task.goals.passage(order[order.len() - 1], entry).cost;
    }
    let mut all: Vec<usize> =
        order.iter().copied().chain(tour.skipped.iter().map(|lost| lost.goal)).collect();
    all.sort_unstable();
    assert_eq!(all, Vec::from_iter(0..task.goals.count()));
    let place = |goal| order.iter().position(|&other| other == goal);
    assert!(task.precedence.iter().all(|&(a, b)| place(a).zip(place(b)).is_none_or(|(a, b)| a < b)));
    assert!(!task.fixed_start || order[0] == 0);
    assert!(watch.0.lock().unwrap().is_none_or(|reported| (reported - cost).abs() < 1e-9));
    Ok((tour, order, cost))
}

fn plan(task: &Task, effort: Effort) -> Result<(Tour, Vec<usize>, f64), PlanError> {
    let mut options = Options::default();
    options.effort = effort;
    plan_with(task, options)
}

#[test]
fn in_an_empty_room_every_kind_of_tour_of_passages_is_the_cheapest_there_is() {
    let room = Maze::new(10.0, 10.0);
    for seed in 0..80 {
        let goals = Lines::random(&room, 1 + seed as usize % 5, seed);
        let mut task = Task::new(&room, &goals);
        (task.open, task.fixed_start) = (seed & 1 == 1, seed & 2 == 0);
        task.precedence = if seed & 4 == 0 || goals.count() < 4 { &[] } else { &[(3, 2), (2, 1)] };
        let effort = if seed % 19 == 4 { Effort::Thorough } else { Effort::Normal };
        let (cost, best) = (plan(&task, effort).unwrap().2, goals.brute_force(&task, &mut Vec::new()));
        assert!((cost - best).abs() < 1e-9, "seed {seed}: {cost} against {best}");
    }
}

#[test]
fn mazes_of_passages_are_solved_alike_on_any_number_of_threads() {
    let maze = rooms();
    let goals = Lines::random(&maze, 14, 5);
    let [one, several] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| plan(&Task::new(&maze, &goals), Effort::Normal).unwrap().0)
    });
    assert_eq!(one.legs, several.legs);
}

#[test]
fn a_lone_seam_goes_round_a_wall_to_its_entry() {
    let maze = Maze::new(10.0, 10.0).with_wall([5.0, 0.0], [5.0, 8.0]);
    let goals = Lines(vec![vec![line([2.0, 4.0], [8.0, 4.0], false)]]);
    let length = plan(&Task::new(&maze, &goals), Effort::Quick).unwrap().0.length();
    assert!((10.0..10.1).contains(&length), "{length}");
}

#[test]
fn passages_that_begin_or_end_in_a_trap_are_passed_over() {
    let closet = Maze::new(10.0, 10.0).with_wall([0.0, 3.0], [3.0, 3.0]).with_wall([3.0, 0.0], [3.0, 3.0]);
    for seed in 0..8 {
        let far = |y: f64| line([9.0, y], [8.0, y], seed & 4 == 0);
        let goals = Lines(vec![
            vec![line([3.5, 1.0], [3.5, 1.0 + f64::from(seed & 2)], false)],
            vec![line([3.5, 2.0], [2.5, 2.0], false), far(9.0)],
            vec![line([1.0, 2.9], [1.0, 3.2], false), far(8.0)],
            point([4.0, 4.0]),
            vec![line([4.0, 1.0], [5.0, 1.0], false)],
        ]);
        let mut task = Task::new(&closet, &goals);
        (task.precedence, task.seed, task.fixed_start) =
            (&[(4, 2), (2, 3), (3, 1)], seed as u64, seed & 1 == 0);
        let (tour, ..) = plan(&task, Effort::Quick).unwrap();
        assert!(tour.legs.iter().all(|leg| leg.path.end()[0] > 3.0));
    }
}

#[test]
fn a_seam_with_no_way_on_is_given_up_unless_the_tour_may_end_there() {
    let goals = Lines(vec![point([1.0, 1.0]), vec![line([4.0, 2.0], [6.0, 2.0], false)], point([1.0, 8.0])]);
    let maze = halves();
    let mut task = Task::new(&maze, &goals);
    task.skip_unreachable = true;
    let (tour, order, _) = plan(&task, Effort::Quick).unwrap();
    assert_eq!((order, tour.skipped[0].failure), (vec![0, 2], Failure::Disconnected));
    (task.open, task.precedence) = (true, &[(2, 1)]);
    assert_eq!(plan(&task, Effort::Quick).unwrap().1, [0, 2, 1]);
}

#[test]
fn the_papers_planners_refuse_seams() {
    let (maze, goals) = (rooms(), Lines(vec![point([1.0, 1.0]), vec![line([1.0, 2.0], [2.0, 2.0], true)]]));
    let result = paper::plan(&Task::new(&maze, &goals), &paper::Options::default(), &());
    assert_eq!(result.unwrap_err(), PlanError::Unsupported("Seam"));
}

/// After a home at (0, 5), goal `k` runs from `x = 2k - 1` to `x = 2k` at any height. Its passages are known only
/// once they are made.
#[derive(Default)]
struct Strips {
    made: Mutex<Vec<Config>>,
    /// The entry of a passage that is offered, but not admitted.
    refused: Config,
}

impl GoalSet for Strips {
    fn count(&self) -> usize {
        5
    }

    fn sample(&self, goal: usize, _: usize, random: &mut Random, _: &mut dyn Checker) -> Vec<Config> {
        (0..4).filter_map(|_| self.near(goal, &[0.0, random.between(0.0, 10.0)])).collect()
    }

    fn is_listed(&self, goal: usize) -> bool {
        goal == 0
    }

    fn near(&self, goal: usize, config: &[f64]) -> Option<Config> {
        let entry = if goal == 0 { vec![0.0, 5.0] } else { vec![2.0 * goal as f64 - 1.0, config[1]] };
        self.made.lock().unwrap().push(entry.clone());
        Some(entry)
    }

    fn admits(&self, _: usize, config: &[f64], _: &mut dyn Checker) -> bool {
        config != self.refused && self.made.lock().unwrap().iter().any(|made| made == config)
    }

    fn period(&self, _: usize) -> Option<f64> {
        Some(4.0)
    }

    fn passage(&self, goal: usize, entry: &[f64]) -> Passage {
        assert!(self.made.lock().unwrap().iter().any(|made| made == entry), "{entry:?} was never made");
        Passage::new(vec![2.0 * goal as f64, entry[1]], 100.0, false)
    }

    fn is_seam(&self, goal: usize) -> bool {
        goal > 0
    }
}

#[test]
fn passages_are_made_near_their_neighbours_ends_and_sparingly() {
    let room = Maze::new(10.0, 10.0);
    for seed in 0..4 {
        let goals = Strips::default();
        let mut task = Task::new(&room, &goals);
        task.seed = seed;
        let length = plan(&task, Effort::Quick).unwrap().0.length();
        assert!(length < 12.01, "{length}");
        assert!(goals.made.lock().unwrap().len() < 4 * 20);
        let mut options = Options::default();
        options.group_size = Some(1);
        assert!(plan_with(&task, options).unwrap().0.length() > 12.1);
    }
}

#[test]
fn a_passage_that_is_offered_and_then_refused_is_not_taken() {
    let room = Maze::new(10.0, 10.0);
    for (seed, effort) in (0..4).zip([Effort::Quick, Effort::Normal].into_iter().cycle()) {
        // It is the best one for the first strip.
        let goals = Strips { refused: vec![1.0, 5.0], ..Strips::default() };
        let mut task = Task::new(&room, &goals);
        task.seed = seed;
        let tour = plan(&task, effort).unwrap().0;
        assert!(goals.made.lock().unwrap().contains(&goals.refused));
        assert!(tour.legs.iter().all(|leg| leg.path.end() != goals.refused));
    }
}

/// A home at (1, 1), and a stop anywhere at `x = 5` whose approach costs more the lower it is.
struct Approach;

impl GoalSet for Approach {
    fn count(&self) -> usize {
        2
    }

    fn sample(&self, goal: usize, _: usize, random: &mut Random, _: &mut dyn Checker) -> Vec<Config> {
        vec![if goal == 0 { vec![1.0, 1.0] } else { vec![5.0, random.between(0.0, 10.0)] }]
    }

    fn is_listed(&self, goal: usize) -> bool {
        goal == 0
    }

    fn near(&self, _: usize, config: &[f64]) -> Option<Config> {
        Some(vec![5.0, config[1]])
    }

    fn slides(&self, _: usize, _: &[f64]) -> Vec<Config> {
        vec![vec![0.0, 1.0]]
    }

    fn passage(&self, goal: usize, entry: &[f64]) -> Passage {
        Passage::in_place(entry, if goal == 1 && entry[1] < 4.0 { 10.0 } else { 0.0 })
    }
}

#[test]
fn the_cost_of_an_approach_steers_its_stop_and_holds_it_against_sliding() {
    let (tour, _, cost) = plan(&Task::new(&Maze::new(10.0, 10.0), &Approach), Effort::Thorough).unwrap();
    assert!(tour.legs[0].path.end()[1] >= 4.0 && cost < 10.3, "{cost}");
}
