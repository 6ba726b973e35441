//! The single moves that every search along a seam is made of.

use mgp_collision::Pusher;
use mgp_cspace::{Checker, FreeSpace, Interval, Path, Random, interpolate};
use mgp_kinematics::{Fence, Level, Projector, Seam};

use crate::plain::{AMPLE_ROOM, INSET, Standard};
use crate::way::Knot;
use crate::{Gauge, Task};

/// Metres beyond the clearance that knots keep, for the segments between them, for rounded corners and for a
/// controller's lines. Only the first will do for a plain way's stations.
pub(crate) const ROOMS: [f64; 3] = [5e-4, 2e-4, 0.0];
/// A longer step of a joint may be a change of branch.
const LONGEST_STEP: f64 = 0.6;
/// How often a plain walk looks for contacts in one push. Most pushes that need more fail.
const PLAIN_PUSHES: usize = 5;
/// How often an end is moved to free its approach.
const APPROACH_TRIES: usize = 5;
/// Solutions that are tried for one start.
const START_TRIES: usize = 12;

/// One thread's scratch memory for a task.
pub(crate) struct Walker<'a> {
    pub task: Task<'a>,
    /// With the half of the tolerances that ways may use.
    pub gauge: Gauge<'a>,
    pub projector: Projector<'a>,
    pub checker: Box<dyn Checker + 'a>,
    /// At work and in the air.
    pub pushers: [Pusher<'a>; 2],
    in_air: Box<dyn Checker + 'a>,
    /// The share of the joints' velocities that a step may use.
    pub haste: f64,
    /// Whether it finds only [plain](crate::plain) ways.
    pub is_plain: bool,
    /// Whether polishing evens out the joints' pace.
    pub is_even: bool,
    /// The metres of room that it keeps beyond the usual.
    pub spare: f64,
    /// The joints that it keeps still.
    pub resting: Vec<usize>,
}

impl<'a> Walker<'a> {
    pub fn new(task: Task<'a>, standard: Standard) -> Self {
        let is_plain = standard != Standard::Any;
        let gauge = Gauge::new(task.arm(), task.seam, &tighter(task.levels, 0.25));
        let mut walker = Self {
            task,
            gauge: gauge.narrowed(0.5),
            projector: Projector::new(task.arm()),
            checker: task.at_work.checker(),
            pushers: [task.at_work.pusher(), task.in_air.pusher()],
            in_air: task.in_air.checker(),
            haste: 0.0,
            is_plain,
            is_even: is_plain && task.winds(),
            spare: if standard == Standard::Ample { AMPLE_ROOM } else { 0.0 },
            resting: if is_plain { task.positioner() } else { Vec::new() },
        };
        walker.projector = walker.projector_with(&walker.resting);
        if is_plain {
            walker.pushers[0].most_rounds = PLAIN_PUSHES;
        }
        walker.set_loose(false);
        walker
    }

    /// A projector that keeps the levels, and the `resting` joints still.
    pub fn projector_with(&self, resting: &[usize]) -> Projector<'a> {
        let mobility: Vec<f64> =
            (0..self.task.arm().dof()).map(|joint| f64::from(!resting.contains(&joint))).collect();
        Projector::new(self.task.arm()).keeping(tighter(self.task.levels, 0.5)).weighted(&mobility)
    }

    /// Runs `moves` with a projector that moves the slow joints least. It has confines of its own.
    pub fn hurrying<T>(&mut self, moves: impl FnOnce(&mut Self) -> T) -> T {
        let hurried = self.projector_with(&self.resting).weighted(&self.task.mobility());
        let usual = std::mem::replace(&mut self.projector, hurried);
        let result = moves(self);
        self.projector = usual;
        result
    }

    /// A loose walk uses some of the tolerances, and nearly all of the joints' velocities.
    pub fn set_loose(&mut self, is_loose: bool) {
        let share = f64::from(is_loose);
        self.projector
            .allow(share * (0.1 * self.task.seam.tolerance).min(2e-5), share * 0.3 * Seam::ANGLE_TOLERANCE);
        self.haste = if is_loose { 0.97 } else { 0.75 };
    }

    /// Lets the next moves go only where the joints can get from each of `neighbours`, for a knot at `distance`.
    pub fn confine(&mut self, distance: f64, neighbours: &[&Knot], haste: f64) {
        let (task, inset) = (&self.task, if self.is_plain { INSET } else { 0.0 });
        let gentle: Vec<_> =
            neighbours.iter().map(|knot| task.gentle_strides([distance, knot.distance])).collect();
        let is_plain = self.is_plain;
        self.projector.confine(|joint| {
            let limits = task.arm().limits()[joint];
            let inset = inset.min(limits.width() / 4.0);
            neighbours.iter().zip(&gentle).fold(
                Interval::new(limits.lower + inset, limits.upper - inset),
                |range, (knot, gentle)| {
                    let stride = (haste
                        * task.stride(joint, (knot.distance - distance).abs()).min(if is_plain {
                            gentle(joint)
                        } else {
                            f64::INFINITY
                        }))
                    .min(LONGEST_STEP);
                    let value = knot.config[joint];
                    Interval::new(range.lower.max(value - stride), range.upper.min(value + stride))
                },
            )
        });
    }

    /// The free knot on the seam that is nearest to `guess`, and that the joints can reach from `neighbours`.
    pub fn settle(&mut self, guess: Knot, neighbours: &[&Knot]) -> Option<Knot> {
        self.confine(guess.distance, neighbours, self.haste);
        let knot = self.push(guess, &[])?;
        neighbours.iter().all(|other| !self.passes_singularity(&other.config, &knot.config)).then_some(knot)
    }

    /// The same within the present confines, and `fences`.
    pub fn push(&mut self, knot: Knot, fences: &[Fence]) -> Option<Knot> {
        let rooms = if self.is_plain { &[ROOMS[0] + self.spare][..] } else { &ROOMS };
        self.push_for(rooms, knot, &mut fences.to_vec()).filter(|knot| !self.is_too_singular(&knot.config))
    }

    /// The same with the most of the falling `rooms` that can be had. `fences` gets those that gave it.
    pub fn push_for(&mut self, rooms: &[f64], knot: Knot, fences: &mut Vec<Fence>) -> Option<Knot> {
        let (target, given) = (self.task.seam.target_at(knot.distance), fences.clone());
        let mut with_room = |config: &[f64], room: f64| {
            let (mut config, mut known) = (config.to_vec(), given.clone());
            self.pushers[0]
                .push_out(&mut self.projector, &target, room, &mut known, &mut config)
                .then_some(())?;
            *fences = known;
            Some(config)
        };
        let config = with_room(&knot.config, rooms[0]).or_else(|| {
            let (&least, between) = rooms[1..].split_last()?;
            let tight = with_room(&knot.config, least)?;
            Some(between.iter().find_map(|&room| with_room(&tight, room)).unwrap_or(tight))
        })?;
        Some(Knot { config, ..knot })
    }

    /// A free knot at `distance`, on a random branch and with random values of whatever is free.
    pub fn start(&mut self, distance: f64, random: &mut Random) -> Option<Knot> {
        let (target, sampler) = (self.task.seam.target_at(distance), self.task.sampler);
        let mut configs = sampler.solutions(&target, 40 * START_TRIES, random).take(START_TRIES).peekable();
        if configs.peek().is_none() {
            // It may still be met within the leeway.
            drop(configs);
            let config = random.config(&sampler.arm().sampling_bounds());
            return self.settle(Knot { distance, config }, &[]);
        }
        configs.find_map(|config| {
            let knot = self.presented(Knot { distance, config })?;
            self.settle(knot, &[])
        })
    }

    /// The proved retract from `config`, or else fences for `config` that might free it.
    pub fn retract(&mut self, config: &[f64]) -> Result<Path, Vec<Fence>> {
        let line = match self.task.approach {
            0.0 => Path::new(vec![config.to_vec()]),
            length => self.task.arm().along_tool_axis(config, -length).ok_or_else(Vec::new)?,
        };
        let blocked = line
            .segments()
            .find_map(|(from, to)| Some(interpolate(from, to, self.checker.blocked_at(from, to)?)));
        // A knot is free at work.
        let is_known = self.task.approach == 0.0 && std::ptr::eq(self.task.in_air, self.task.at_work);
        let (pusher, place) = match blocked {
            Some(place) => (0, place),
            None if is_known || self.in_air.is_free(line.end()) => return Ok(line),
            None => (1, line.end().to_vec()),
        };
        // The line moves with its end, so a fence on it asks as much of the end.
        let [here, there] = [config, &place].map(|config| self.task.arm().frames(config));
        let mut fences = self.pushers[pusher].fences(&place, ROOMS[1]).unwrap_or_default();
        fences.iter_mut().for_each(|fence| fence.offset += fence.gap(&here) - fence.gap(&there));
        Err(fences)
    }

    /// `knot`, moved as far as it must for a retract, if it can be.
    pub fn as_end(&mut self, mut knot: Knot, neighbours: &[&Knot]) -> Option<Knot> {
        for _ in 0..APPROACH_TRIES {
            let Err(fences) = self.retract(&knot.config) else { return Some(knot) };
            self.confine(knot.distance, neighbours, self.haste);
            knot = self.push(knot, Some(&fences).filter(|fences| !fences.is_empty())?)?;
        }
        None
    }
}

/// `levels`, less a `share` of the margin that is kept for what lies between knots.
fn tighter(levels: &[Level], share: f64) -> Vec<Level> {
    let within = |level: &Level| level.within - share * Seam::ANGLE_TOLERANCE.min(level.within);
    levels.iter().map(|level| Level::new(level.axis, level.direction, within(level))).collect()
}
