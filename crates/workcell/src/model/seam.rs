//! A seam as a goal: the ways that have been found along it, each known by its entry.
//!
//! A tour is offered sketches. One is proved and timed only when a planner asks whether the goal admits it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use mgp_cspace::{Config, MotionCost, Passage, Path, Random};
use mgp_kinematics::{Arm, Seam};
use mgp_scene::Goal;
use mgp_seams::{Finding, Sketch, Task, Tracer, Way};

use crate::{Leg, Workcell};

/// The seconds that a radian of joint travel on a seam counts for, which only parts ways that are equally quick.
const PER_TRAVEL: f64 = 0.01;
/// The share of its cost that a sketch must save a hasty search, since a long seam is dear to prove.
const WORTH_A_PROOF: f64 = 0.003;
/// The most that an end is moved to tell its way from all others.
const TAG: f64 = 1e-12;

type Bits = Vec<u64>;
type Ends = [Config; 2];

pub(super) struct Ways<'a> {
    /// With the goal's own tool centre point.
    arm: &'a Arm,
    seam: &'a Seam,
    tracer: Tracer<'a>,
    /// By the bits of their entries. A reversible way has two.
    known: Mutex<HashMap<Bits, Arc<Offer>>>,
    /// The ends of the way that was found near a configuration, from the first point or from the last.
    answers: Mutex<HashMap<(Bits, bool), Option<Ends>>>,
    witness: OnceLock<Option<Ends>>,
    finding: OnceLock<Option<Finding>>,
}

/// A way from the seam's first point to its last.
struct Offer {
    ends: Ends,
    cost: f64,
    /// Unless it came proved.
    sketch: Option<Sketch>,
    proved: OnceLock<Option<Way>>,
    polished: OnceLock<Way>,
}

impl Workcell {
    /// What the arm must do along `goal`, if that is a seam.
    pub(crate) fn seam_task<'a>(&'a self, goal: &'a Goal) -> Option<Task<'a>> {
        let mut task = Task::new(goal.seam()?, self.equipped(goal).sampler(), self.collision());
        (task.at_work, task.levels, task.approach) = (self.at_work(), goal.level.as_slice(), goal.approach);
        (task.rates, task.limits) = (self.rates(), self.known_limits());
        task.home = self.scene().robot.home.as_deref();
        Some(task)
    }

    /// How long `leg` takes, if it runs along a seam that has a speed.
    pub(crate) fn held_seconds(&self, leg: &Leg) -> Option<f64> {
        seconds_at_speed(self.goal(&leg.to)?.seam()?, leg.seam?.trimmed)
    }
}

impl<'a> Ways<'a> {
    pub fn new(task: Task<'a>) -> Self {
        Self {
            arm: task.sampler.arm(),
            seam: task.seam,
            tracer: Tracer::new(task),
            known: Mutex::default(),
            answers: Mutex::default(),
            witness: OnceLock::new(),
            finding: OnceLock::new(),
        }
    }

    /// Makes sketches sooner, and charges them for their proofs.
    pub fn hasten(&mut self) {
        self.tracer.is_hasty = true;
    }

    /// Where some way meets the seam, or else why there is none.
    pub fn witness(&self) -> Result<&[f64], Option<&Finding>> {
        let finding = || self.finding.get_or_init(|| self.tracer.diagnose()).as_ref();
        self.tracer.witness().map(|way| way.along.start()).ok_or_else(finding)
    }

    /// The entries of proved ways. The first attempt gives the witness.
    pub fn sample(&self, attempts: usize, random: &mut Random, cost: &dyn MotionCost) -> Vec<Config> {
        let witness = self.witness_ends(cost);
        let others = self.tracer.sample(if attempts > 1 { attempts / 2 + 2 } else { 0 }, random);
        let others = others.iter().map(|way| self.keep(way, None, cost));
        others.chain(witness).map(|[entry, _]| entry).collect()
    }

    /// The entry of a new way that begins near `config`, or if `at_exit` one that ends there. Its other end leans
    /// towards `beyond`.
    pub fn near(
        &self,
        config: &[f64],
        at_exit: bool,
        beyond: Option<&[f64]>,
        cost: &dyn MotionCost,
    ) -> Option<Config> {
        let tool = self.arm.tool_pose(config).translation;
        let [first, last] =
            [0.0, self.seam.length()].map(|end| self.seam.target_at(end).position().distance(tool));
        let from_last = if self.seam.reversible { last < first } else { at_exit };
        let question = (bits(&[config, beyond.unwrap_or_default()].concat()), from_last);
        let known = lock(&self.answers).get(&question).cloned();
        let ends = known.unwrap_or_else(|| {
            let sketch = self.tracer.near(config, from_last, beyond);
            let ends = sketch.and_then(|sketch| match self.tracer.is_witness(&sketch) {
                true => self.witness_ends(cost),
                false => Some(self.keep(sketch.outline(), Some(&sketch), cost)),
            });
            lock(&self.answers).insert(question, ends.clone());
            ends
        });
        ends.map(|ends| ends[usize::from(from_last != at_exit)].clone())
    }

    /// Whether the way from `entry` can be proved.
    pub fn admits(&self, entry: &[f64]) -> bool {
        self.offer(entry).is_some_and(|offer| self.proved(&offer).is_some())
    }

    /// The proved way from `entry`, if there is one.
    pub fn way(&self, entry: &[f64]) -> Option<Way> {
        let offer = self.offer(entry)?;
        let way = offer.polished.get().or_else(|| self.proved(&offer))?;
        Some(if offer.ends[0] == entry { way.clone() } else { way.reversed() })
    }

    pub fn passage(&self, entry: &[f64]) -> Option<Passage> {
        let offer = self.offer(entry)?;
        let exit = &offer.ends[usize::from(offer.ends[0] == entry)];
        Some(Passage::new(exit.clone(), offer.cost, self.seam.reversible))
    }

    /// Gives the way from `entry` less joint travel between the same ends.
    pub fn polish(&self, entry: &[f64]) {
        let Some(offer) = self.offer(entry) else { return };
        let Some(way) = self.proved(&offer) else { return };
        offer.polished.get_or_init(|| with_ends(self.tracer.polish(way), &offer.ends));
    }

    fn witness_ends(&self, cost: &dyn MotionCost) -> Option<Ends> {
        self.witness.get_or_init(|| Some(self.keep(self.tracer.witness()?, None, cost))).clone()
    }

    fn offer(&self, entry: &[f64]) -> Option<Arc<Offer>> {
        lock(&self.known).get(&bits(entry)).cloned()
    }

    fn proved<'b>(&self, offer: &'b Offer) -> Option<&'b Way> {
        let prove = || Some(with_ends(self.tracer.prove(offer.sketch.as_ref()?)?, &offer.ends));
        offer.proved.get_or_init(prove).as_ref()
    }

    /// The `cost` of the part of `way` that is on the seam.
    pub fn cost_along(&self, way: &Way, cost: &dyn MotionCost) -> f64 {
        let held = seconds_at_speed(self.seam, way.trimmed).filter(|_| cost.rates().is_some());
        held.unwrap_or_else(|| cost.estimate(way.along.waypoints()))
    }

    /// Keeps `way`, which is proved unless it is the outline of a `sketch`, and returns its ends.
    ///
    /// Two ways may begin alike and then part. Each end is therefore moved by a hair that depends on the whole way,
    /// or the thread that came first would decide which of them an entry means.
    fn keep(&self, way: &Way, sketch: Option<&Sketch>, cost: &dyn MotionCost) -> Ends {
        let mut random = Random::stream(u64::from(sketch.is_some()), &bits(&way.along.waypoints().concat()));
        let ends: Ends = [way.entry(), way.exit()].map(|end| {
            let limits = end.iter().zip(self.arm.limits());
            limits.map(|(value, limits)| limits.clamp(value + random.between(-TAG, TAG))).collect()
        });
        let lines = [&way.approach, &way.retract].map(|line| cost.straight(line.start(), line.end()));
        let along = self.cost_along(way, cost)
            * (1.0 + WORTH_A_PROOF * f64::from(self.tracer.is_hasty && sketch.is_some()));
        let offer = Arc::new(Offer {
            ends: ends.clone(),
            cost: lines[0] + lines[1] + along + PER_TRAVEL * way.along.length(),
            sketch: sketch.cloned(),
            proved: sketch.map_or_else(|| Some(with_ends(way.clone(), &ends)).into(), |_| OnceLock::new()),
            polished: OnceLock::new(),
        });
        let mut known = lock(&self.known);
        for entry in &ends[..1 + usize::from(self.seam.reversible)] {
            known.entry(bits(entry)).or_insert_with(|| offer.clone());
        }
        ends
    }
}

/// How long `seam` takes with so much `trimmed` off its ends, if it has a speed.
fn seconds_at_speed(seam: &Seam, trimmed: [f64; 2]) -> Option<f64> {
    Some((seam.length() - trimmed[0] - trimmed[1]) / seam.speed?)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn bits(values: &[f64]) -> Bits {
    values.iter().map(|value| value.to_bits()).collect()
}

/// `way` with ends that differ from its own by far less than the proofs' margins.
fn with_ends(mut way: Way, [entry, exit]: &Ends) -> Way {
    let from = |start: &[f64], path: &Path| Path::new([&[start.to_vec()], &path.waypoints()[1..]].concat());
    let until = |path: &Path, end: &[f64]| from(end, &path.reversed()).reversed();
    (way.approach, way.retract) = (from(entry, &way.approach), until(&way.retract, exit));
    way.along = until(&from(way.approach.end(), &way.along), way.retract.start());
    way
}
