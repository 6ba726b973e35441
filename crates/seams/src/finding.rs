//! Says where and why a seam has no way, and what would help.

use mgp_collision::Contact;
use mgp_cspace::{Config, Random, distance};
use mgp_kinematics::{IkSolver, Seam, Target};

use crate::march::March;
use crate::pacer::two_digits;
use crate::plain::Standard;
use crate::survey::survey;
use crate::walker::Walker;
use crate::way::Knot;
use crate::{Pacer, Task, Way};

/// Tries at a start, before a place counts as having no free configuration.
const STARTS: usize = 12;
/// How finely the ends of a failing stretch are found, as a number of halvings.
const HALVINGS: usize = 7;
/// The tilts that are tried, in degrees.
const TILTS: [f64; 6] = [2.0, 5.0, 10.0, 20.0, 30.0, 45.0];
/// Joints that move so many times as fast as the tool's motion explains are near a singularity.
const SINGULAR: f64 = 12.0;

/// Why a seam has no way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The distances from the seam's first point between which it fails. They may be equal.
    pub stretch: [f64; 2],
    /// What stops the tool there.
    pub cause: Cause,
    /// A configuration that shows it.
    pub config: Config,
    /// A `tilt` with which a way was found, in whole degrees' worth of radians.
    pub tilt: Option<f64>,
    /// A `trim` with which one was found, in whole millimetres' worth of metres.
    pub trim: Option<f64>,
    /// A `speed` with which one was found, to two digits in metres a second.
    pub speed: Option<f64>,
}

/// What stops the tool. A joint is the index of a planned one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    /// The arm cannot put the tool there, or not in that orientation.
    Reach,
    /// This joint would pass its limit.
    Limit(usize),
    /// The arm would have to jump to another branch, or swing this joint, to go on.
    Singularity(usize),
    /// A level or a coupled range cannot be kept.
    Level,
    /// Two bodies come too near.
    Collision(Contact),
    /// The approach or the retract collides, or cannot be followed.
    Approach(Option<Contact>),
    /// This joint is too slow for the seam's speed.
    Speed(usize),
    /// The cap on the tool's speed is under the seam's.
    Cap,
}

impl Finding {
    /// For a task without a way, whose survey got as far as `longest`.
    pub(crate) fn of(task: Task, longest: &[Knot]) -> Self {
        let with = |change: &dyn Fn(&mut Seam)| {
            let mut seam = task.seam.clone();
            change(&mut seam);
            survey(Task { seam: &seam, ..task }).ok().map(|witness| witness.way)
        };
        let gap = first_gap(task);
        let is_hurried = gap.is_none() && task.seam.speed.is_some();
        let unhurried = is_hurried.then(|| with(&|seam| seam.speed = None)).flatten();
        let too_fast = unhurried.and_then(|way| too_fast(task, &way));
        let speed = too_fast.as_ref().filter(|found| found.0 > 0.0).and_then(|&(speed, _)| {
            let mut speeds = [0.9, 0.6, 0.3].into_iter().map(|share| two_digits(share * speed));
            speeds.find(|&speed| with(&|seam| seam.speed = Some(speed)).is_some())
        });
        let (stretch, cause, config) =
            gap.or(too_fast.map(|found| found.1)).unwrap_or_else(|| dead_end(task, longest));

        let helps = |tilt: f64| tilt > task.seam.tilt && with(&|seam| seam.tilt = tilt).is_some();
        let tilts = TILTS.map(f64::to_radians);
        let can_tilt = matches!(task.seam.points()[0], Target::Axis { .. }) && helps(tilts[tilts.len() - 1]);
        let tilt = can_tilt.then(|| tilts.into_iter().find(|&tilt| helps(tilt))).flatten();
        let trim = with(&|seam| seam.trim = 0.45 * seam.length()).and_then(|way| {
            let least = (way.trimmed[0].max(way.trimmed[1]) * 1e3).ceil();
            let mut trims = [0.0, 2.0, 10.0].into_iter().map(|more| (least + more) / 1e3);
            trims.find(|&trim| with(&|seam| seam.trim = trim).is_some())
        });
        Self { stretch, cause, config, tilt, trim, speed }
    }
}

type Place = ([f64; 2], Cause, Config);

/// The first stretch that no trim removes and in which no configuration at all is usable.
fn first_gap(task: Task) -> Option<Place> {
    let (mut walker, mut random, mut last) = (Walker::new(task, Standard::Any), Random::new(0), None::<Knot>);
    walker.set_loose(true);
    let mut is_usable = |distance: f64| {
        let near = last.clone().and_then(|last| walker.settle(Knot { distance, ..last }, &[]));
        let found = near.or_else(|| (0..STARTS).find_map(|_| walker.start(distance, &mut random)));
        found.map(|knot| last = Some(knot)).is_some()
    };
    let (length, mut stations) = (task.seam.length(), task.stations());
    let trim = task.seam.trim.min(length / 2.0);
    stations.extend([trim, length - trim]);
    stations.sort_by(f64::total_cmp);
    let bad = stations.iter().position(|&at| (trim..=length - trim).contains(&at) && !is_usable(at))?;
    let mut edge = |outwards: &mut dyn Iterator<Item = &f64>| {
        let mut bad = stations[bad];
        for mut good in outwards.copied() {
            if !is_usable(good) {
                bad = good;
                continue;
            }
            for _ in 0..HALVINGS {
                let middle = f64::midpoint(good, bad);
                *(if is_usable(middle) { &mut good } else { &mut bad }) = middle;
            }
            break;
        }
        bad
    };
    let stretch = [edge(&mut stations[..bad].iter().rev()), edge(&mut stations[bad + 1..].iter())];

    let (target, bounds) = (task.seam.target_at(stations[bad]), task.arm().sampling_bounds());
    let mut seeds: Vec<Config> =
        task.sampler.solutions(&target, 8 * STARTS, &mut random).take(STARTS).collect();
    seeds.extend(last.map(|knot| knot.config));
    seeds.extend(task.sampler.near_misses(&target, &mut random));
    seeds.extend((0..STARTS).map(|_| random.config(&bounds)));
    // The seed that gets furthest through the rules tells most.
    let stage = |(cause, _): &(Cause, Config)| match cause {
        Cause::Collision(_) => 0,
        Cause::Level => 1,
        Cause::Limit(_) => 2,
        _ => 3,
    };
    let causes = seeds.iter().filter_map(|seed| obstacle(&mut walker, &target, seed));
    causes.min_by_key(stage).map(|(cause, config)| (stretch, cause, config))
}

/// What keeps the configurations near `seed` from serving `target`, if anything does.
fn obstacle(walker: &mut Walker, target: &Target, seed: &[f64]) -> Option<(Cause, Config)> {
    let (arm, mut config) = (walker.task.arm(), seed.to_vec());
    walker.confine(0.0, &[], 1.0);
    if walker.projector.project(target, &[], &mut config) {
        return walker
            .task
            .at_work
            .contacts(&config)
            .pop()
            .map(|contact| (Cause::Collision(contact), config));
    }
    let mut solver = IkSolver::new(arm);
    if let Some(config) =
        solver.solve(target, seed).filter(|_| arm.has_rules() || !walker.task.levels.is_empty())
    {
        return Some((Cause::Level, config));
    }
    let beyond = solver.closest(target, seed, false);
    Some(match arm.broken_limit(&beyond).filter(|_| target.is_met_by(&arm.tool_pose(&beyond))) {
        Some(joint) => (Cause::Limit(joint), beyond),
        None => (Cause::Reach, solver.nearest(target, seed)),
    })
}

/// The speed that the joints could hold on `way`, and where they are slowest, if it is less than the seam's.
fn too_fast(task: Task, way: &Way) -> Option<(f64, Place)> {
    let (knots, wanted) = (way.knots(), task.seam.speed?);
    let Some(worst) = task.bottleneck(&knots).filter(|worst| 0.9 * worst.speed < wanted) else {
        let pacer = Pacer::new(task, &way.along, &way.distances)?;
        let lag = pacer.motion(Some(wanted)).err()??;
        let place = (
            [pacer.distance_of(&lag); 2],
            lag.joint.map_or(Cause::Cap, Cause::Speed),
            knots[lag.along.round() as usize].config.clone(),
        );
        return Some((pacer.speed_that_holds(wanted).unwrap_or(0.0), place));
    };
    let [from, to] = [&knots[worst.segment], &knots[worst.segment + 1]];
    let turn = Target::Pose(task.arm().tool_pose(&from.config)).miss(&task.arm().tool_pose(&to.config)).1;
    let is_singular =
        distance(&from.config, &to.config) > SINGULAR * (turn + 2.0 * from.span_to(to) / task.arm().length());
    let cause = if is_singular { Cause::Singularity(worst.joint) } else { Cause::Speed(worst.joint) };
    Some((worst.speed, ([from.distance, to.distance], cause, from.config.clone())))
}

/// Why the `longest` march cannot go on, although every place can be met on its own.
fn dead_end(task: Task, longest: &[Knot]) -> Place {
    let (mut walker, length, stations) =
        (Walker::new(task, Standard::Any), task.seam.length(), task.stations());
    let (last, end) = match longest {
        [first, ..] if first.distance > task.seam.trim => (Some(first.clone()), 0.0),
        [.., last] => (Some(last.clone()), length),
        [] => (walker.start(0.0, &mut Random::new(0)), 0.0),
    };
    let Some(last) = last else { return ([0.0; 2], Cause::Reach, vec![0.0; task.arm().dof()]) };
    let next = March { stations: &stations, end, patience: 0 }.next_station(last.distance);
    let (target, stretch) = (task.seam.target_at(next), [last.distance.min(next), last.distance.max(next)]);
    // A joint that is at its limit would go on, where the others might find a far way round.
    let mut config = IkSolver::new(task.arm()).closest(&target, &last.config, false);
    let found = obstacle(&mut walker, &target, &last.config).filter(|(cause, _)| *cause != Cause::Reach);
    let (cause, config) = found.unwrap_or_else(|| {
        if let Some(joint) = task.arm().broken_limit(&config) {
            return (Cause::Limit(joint), config);
        }
        walker.projector.project(&target, &[], &mut config);
        if next == end && walker.retract(&config).is_err() {
            let line = task.arm().along_tool_axis(&config, -task.approach);
            let contact = line.and_then(|line| {
                let on_line = line.segments().find_map(|(from, to)| task.at_work.first_contact(from, to));
                on_line.map(|(_, contact)| contact).or_else(|| task.in_air.contacts(line.end()).pop())
            });
            return (Cause::Approach(contact), config);
        }
        if let Some((fraction, contact)) = task.at_work.first_contact(&last.config, &config) {
            return (Cause::Collision(contact), mgp_cspace::interpolate(&last.config, &config, fraction));
        }
        let swing = |&joint: &usize| (config[joint] - last.config[joint]).abs();
        let joint = (0..config.len()).max_by(|a, b| swing(a).total_cmp(&swing(b))).unwrap_or(0);
        let is_too_slow = swing(&joint) > 0.9 * task.stride(joint, stretch[1] - stretch[0]);
        (if is_too_slow { Cause::Speed(joint) } else { Cause::Singularity(joint) }, last.config)
    });
    (stretch, cause, config)
}
