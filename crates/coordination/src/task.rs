//! The question that is put to the planner, and its answer.

use std::any::Any;

use mgp_cspace::{FreeSpace, GoalSet, MotionCost, Path};
use mgp_planner_core::tour::Effort;
use mgp_planner_core::{Failure, Stats};

/// The room that an arm takes up during some motion, in whatever form its [`Team`] likes.
pub type Sweep = Box<dyn Any + Send + Sync>;

/// How arms take up their shared space, and for how long.
pub trait Team: Sync {
    /// Whether the task lets `arm` visit `goal`.
    fn may_visit(&self, arm: usize, goal: usize) -> bool;

    /// Where `config` puts the tool of `arm`, as a point in a frame that all arms share.
    fn place(&self, arm: usize, config: &[f64]) -> Vec<f64>;

    /// `false` if two arms can never meet.
    fn share_space(&self, a: usize, b: usize) -> bool;

    /// The room of a straight move, which may not be free.
    fn line(&self, arm: usize, from: &[f64], to: &[f64]) -> Sweep;

    /// A free path, timed from rest to rest and cut into 1 to `most` slices of about equal time.
    fn cut(&self, arm: usize, path: &Path, most: usize) -> Vec<Slice>;

    /// The seconds from stopping at `config`, the entry of a [passage](mgp_cspace::Passage), to being ready to
    /// leave its exit with `goal` done.
    fn work_seconds(&self, arm: usize, goal: usize, config: &[f64]) -> f64;

    /// The room that this work needs.
    fn work_room(&self, arm: usize, goal: usize, config: &[f64]) -> Sweep;

    /// The work at a [seam](GoalSet::is_seam), cut into up to `most` slices of about equal time, so that other
    /// arms may use the room that this one has left behind. Together they hold all the room that it needs.
    /// Without any, it is one piece.
    fn cut_work(&self, _arm: usize, _goal: usize, _config: &[f64], _most: usize) -> Vec<Slice> {
        Vec::new()
    }

    /// A quick guess at whether the rooms of two different arms meet. It only steers the search.
    fn may_meet(&self, a: &Sweep, b: &Sweep) -> bool;

    /// Whether it is proved that they do not. Safety rests on this alone.
    fn are_apart(&self, a: &Sweep, b: &Sweep) -> bool;
}

/// A part of a timed path.
pub struct Slice {
    /// When it ends, counted from the start of the path.
    pub until: f64,
    /// Where it ends: the number of segments that lie behind, with the fraction of the next.
    pub along: f64,
    /// The room that it takes up.
    pub sweep: Sweep,
}

/// One arm, as it plans alone.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    /// Its free space, in which every other arm stands at home as an obstacle.
    pub space: &'a dyn FreeSpace,
    /// Goal 0 is its own home, and no seam. The others are the same goals, in the same order, for every arm.
    pub goals: &'a dyn GoalSet,
    /// The seconds that its motions take.
    pub cost: &'a dyn MotionCost,
}

/// Goals for several arms to share. Each arm starts at its home and returns to it.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Task<'a> {
    /// The arms.
    pub members: &'a [Member<'a>],
    /// How they get in each other's way.
    pub team: &'a dyn Team,
    /// Pairs of goals: the first is done before the second begins.
    pub precedence: &'a [(usize, usize)],
    /// Whether to leave out the goals that no arm reaches, instead of failing.
    pub skip_unreachable: bool,
    /// Keeps only this many far-apart configurations of each goal for each arm, instead of all that meet it.
    pub group_size: Option<usize>,
    /// Whether an arm may step aside to any free configuration, and not to its home alone. Such a stop counts as goal 0.
    pub steps_aside_anywhere: bool,
    /// How hard to try.
    pub effort: Effort,
    /// The same seed gives the same plan, on any number of threads.
    pub seed: u64,
}

impl<'a> Task<'a> {
    /// A task with no precedence, at normal effort and with seed 0.
    pub fn new(members: &'a [Member<'a>], team: &'a dyn Team) -> Self {
        Self {
            members,
            team,
            precedence: &[],
            skip_unreachable: false,
            group_size: None,
            steps_aside_anywhere: false,
            effort: Effort::default(),
            seed: 0,
        }
    }

    /// The number of goals, home included.
    pub(crate) fn goals(&self) -> usize {
        self.members.first().map_or(0, |member| member.goals.count())
    }
}

/// What each arm does, and where one must wait for another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Teamwork {
    /// Each arm's legs, from home to home. An arm with nothing to do has none.
    pub routes: Vec<Vec<Leg>>,
    /// The first arm does not go on from its spot until the second has reached its own. Only the
    /// second spot may lie inside a passage.
    pub interlocks: Vec<[Spot; 2]>,
    /// The cycle time, waits included.
    pub duration: f64,
    /// The goals left out under [`Task::skip_unreachable`], and why.
    pub skipped: Vec<(usize, Failure)>,
    /// The effort that went into it.
    pub stats: Stats,
}

/// The motion from the exit of one passage to the entry of another. The work there lies between this leg and the next.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// The goal that it reaches. Before the last leg, goal 0 means that the arm steps aside: to its home,
    /// unless [`Task::steps_aside_anywhere`].
    pub to: usize,
    /// Its waypoints, both ends included.
    pub path: Path,
}

/// A point of an arm's route.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spot {
    /// The arm's number.
    pub arm: usize,
    /// The leg's number.
    pub leg: usize,
    /// As in [`Slice::along`].
    pub along: f64,
    /// If it lies inside the passage that follows the leg: the [`Slice::along`] of the slice of
    /// [`Team::cut_work`] that ends there. `along` is then the end of the leg.
    pub in_passage: Option<f64>,
}

/// Why there is no plan.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TeamError {
    /// Every goal that no arm reaches, in order.
    #[error("{} of the goals cannot be reached", .0.len())]
    Unreachable(Vec<(usize, Failure)>),
    /// This arm is not free at its home.
    #[error("arm {0} is not free at home")]
    Home(usize),
    /// A rule, described here, makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The monitor stopped the planner before it had a plan.
    #[error("stopped before a plan was found")]
    Stopped,
}
