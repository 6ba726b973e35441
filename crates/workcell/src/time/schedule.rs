//! Times the arms so that they keep the holds, with each rounded corner proved apart from the other arms.
//!
//! An arm keeps a hold in the middle of a motion by leaving its last rest later, and so loses no time to a stop.

use std::collections::BTreeSet;
use std::ops::Range;

use mgp_coordination::{Mark, Schedule, Step};
use mgp_cspace::{Config, FreeSpace};
use mgp_trajectory::{Limits, Trajectory};
use rayon::prelude::*;

use super::run::Run;

use super::{Activity, ArmTiming, Span, StationTiming};
use crate::itinerary::{Itinerary, Kind, Part, Route, Tracks};
use crate::{Error, PlanFault, Workcell};

/// A dwell takes at least one step of the table.
const SHORTEST_DWELL: f64 = 1e-4;
/// A seam cannot stop at its corners. Where they could meet another arm, they are rounded by about so many metres.
const NARROW_CORNER: f64 = 2e-4;

/// A run between two of an arm's marks.
struct Stage {
    run: Run,
    /// Its first mark, then each that a hold names, then its last, with the times from its start.
    marks: Vec<(usize, f64)>,
}

/// One arm, and how each part of its route is run.
struct Lane<'a> {
    itinerary: &'a Itinerary<'a>,
    arm: usize,
    /// Among the other arms' homes.
    cell: &'a Workcell,
    route: &'a Route,
    limits: &'a Limits,
    stages: Vec<Vec<Stage>>,
    /// The parts that are seams with narrow corners.
    narrowed: BTreeSet<usize>,
}

/// Times an itinerary that has no faults.
pub(crate) fn timing(itinerary: &Itinerary, tracks: &mut Tracks) -> Result<StationTiming, Error> {
    let limits = itinerary.station.limits()?;
    let lanes: Vec<_> =
        limits.par_iter().enumerate().map(|(arm, limits)| Lane::new(itinerary, arm, limits)).collect();
    let mut lanes = all_or_faults(lanes).map_err(|faults| Error::PlanFaults(faults.concat()))?;
    // A part that cannot flow stops at each waypoint instead. It then keeps to its segments, and can wait anywhere.
    // Each round does that to one more part at least, so the rounds come to an end.
    loop {
        let steps: Vec<Vec<Step>> = lanes.iter().map(Lane::steps).collect();
        let schedule = Schedule::earliest(&steps, &itinerary.interlocks);
        let troubled: Vec<(usize, usize)> = match schedule {
            None => itinerary
                .interlocks
                .iter()
                .filter_map(|lock| {
                    let Mark { arm, index } = lock.hold;
                    steps[arm].get(index).is_some_and(|step| !step.from_rest).then_some((arm, index))
                })
                .collect(),
            Some(_) => rounding_at_fault(tracks, &lanes),
        };
        if let (Some(schedule), true) = (schedule, troubled.is_empty()) {
            let timed = lanes.into_iter().zip(&steps).map(|(lane, steps)| lane.timed(steps, &schedule));
            let (arms, trajectories): (_, Vec<_>) = timed.unzip();
            let trajectories = trajectories.into_iter().flatten().collect();
            return Ok(StationTiming { duration: schedule.duration(), arms, trajectories });
        }
        if troubled.into_iter().filter(|&(arm, step)| lanes[arm].stop_flowing(step)).count() == 0 {
            let message = "no timing was found that keeps the interlocks and keeps the arms apart";
            return Err(Error::PlanFaults(vec![PlanFault::new(message)]));
        }
    }
}

fn all_or_faults<T, Fault>(results: Vec<Result<T, Fault>>) -> Result<Vec<T>, Vec<Fault>> {
    let mut faults = Vec::new();
    let all =
        results.into_iter().filter_map(|result| result.map_err(|fault| faults.push(fault)).ok()).collect();
    if faults.is_empty() { Ok(all) } else { Err(faults) }
}

/// The arms and steps at which a rounded corner could meet another arm.
fn rounding_at_fault(tracks: &mut Tracks, lanes: &[Lane]) -> Vec<(usize, usize)> {
    for lane in lanes.iter().filter(|_| lanes.len() > 1) {
        for Stage { run, marks } in lane.stages.iter().flatten() {
            // No hold lies between two of these marks, so their first step stands for them all.
            for ends in marks.windows(2) {
                tracks.add(lane.arm, 2 * ends[0].0 + 1, run.curves(lane.limits, ends[0].1, ends[1].1));
            }
        }
    }
    let encounters = tracks.added_encounters();
    tracks.clear_added();
    let sides = encounters.iter().flat_map(|met| [0, 1].map(|side| (met, side)));
    sides
        .filter(|&(met, side)| met.is_added[side])
        .map(|(met, side)| (met.arms[side], met.states[side] / 2))
        .collect()
}

impl<'a> Lane<'a> {
    fn new(itinerary: &'a Itinerary, arm: usize, limits: &'a Limits) -> Result<Self, Vec<PlanFault>> {
        let (cell, route) = (itinerary.station.among_homes(arm), &itinerary.routes[arm]);
        let lane =
            Self { itinerary, arm, cell, route, limits, stages: Vec::new(), narrowed: BTreeSet::new() };
        let stages = |part: &Part| match part.kind {
            Kind::Seam(goal) => {
                lane.along_seam(part, goal, f64::INFINITY).map_err(|message| (part.leg, message))
            }
            _ => Ok(lane.flowing(part)),
        };
        let fault = |(leg, message): (usize, String)| {
            itinerary.station.blame(arm, route.legs[leg].fault(leg, &message))
        };
        let stages = all_or_faults(route.parts.par_iter().map(stages).collect());
        Ok(Self { stages: stages.map_err(|faults| Vec::from_iter(faults.into_iter().map(fault)))?, ..lane })
    }

    /// Corners are rounded clear of the other arms' homes, unless `part` passes through one, whose arm has moved off.
    fn cell_of(&self, part: &Part) -> &'a Workcell {
        let station = self.itinerary.station;
        if !station.is_team() {
            return self.cell;
        }
        let cells = [self.cell, &station.arms()[self.arm]];
        let [mut among_homes, mut alone] = cells.map(|cell| cell.at_work().checker());
        let is_under_home = |config: &Config| !among_homes.is_free(config) && alone.is_free(config);
        cells[usize::from(self.route.waypoints(&part.steps).iter().any(is_under_home))]
    }

    fn along_seam(&self, part: &Part, goal: usize, widest: f64) -> Result<Vec<Stage>, String> {
        let (goal, leg) =
            (&self.itinerary.station.scene().arms[self.arm].goals[goal], &self.route.legs[part.leg]);
        Ok(vec![self.stage(Run::along_seam(self.cell_of(part), goal, leg, widest)?, part.steps.clone())])
    }

    /// The arm rests between parts, so that no rounding bends a line, and at a repeated waypoint.
    fn flowing(&self, part: &Part) -> Vec<Stage> {
        let (route, leg, cell) = (self.route, &self.route.legs[part.leg], self.cell_of(part));
        let run = |steps: Range<usize>| {
            let waypoints = route.waypoints(&steps);
            let run = match part.kind {
                Kind::Move if self.itinerary.station.is_team() => {
                    Run::through_corners(cell.collision(), self.limits, waypoints)
                }
                Kind::Move => Run::flowing(cell.collision(), self.limits, waypoints),
                line => {
                    let end = usize::from(line == Kind::Approach);
                    let arm = cell.arm_at([&leg.from, &leg.to][end]);
                    Run::on_line(cell.line_spaces(leg)[end], self.limits, arm, waypoints)?
                }
            };
            Some(self.stage(run, steps))
        };
        route.runs(part).map(run).collect::<Option<_>>().unwrap_or_else(|| self.stopping(part))
    }

    fn stopping(&self, part: &Part) -> Vec<Stage> {
        let space: &dyn FreeSpace = self.cell.collision();
        let steps = self.route.runs(part).flatten().map(|step| step..step + 1);
        steps
            .map(|step| self.stage(Run::flowing(space, self.limits, self.route.waypoints(&step)), step))
            .collect()
    }

    fn stage(&self, run: Run, steps: Range<usize>) -> Stage {
        let mut marks = vec![(steps.start, 0.0)];
        for mark in self.itinerary.named_marks(self.arm, &(steps.start + 1..steps.end - 1)) {
            marks.push((mark, run.time_at((mark - steps.start) as f64).max(marks[marks.len() - 1].1)));
        }
        marks.push((steps.end, run.motion.duration()));
        Stage { run, marks }
    }

    /// Makes the part that has `step` stop at each waypoint, or keep close to them on a seam. `false` if it does so already.
    fn stop_flowing(&mut self, step: usize) -> bool {
        let part = self.route.parts.partition_point(|part| part.steps.end <= step);
        if let Kind::Seam(goal) = self.route.parts[part].kind {
            let narrow = self
                .narrowed
                .insert(part)
                .then(|| self.along_seam(&self.route.parts[part], goal, NARROW_CORNER));
            return narrow.and_then(Result::ok).map(|stages| self.stages[part] = stages).is_some();
        }
        let stopping = self.stopping(&self.route.parts[part]);
        let (after, before) = (stopping.len(), std::mem::replace(&mut self.stages[part], stopping).len());
        after > before
    }

    fn steps(&self) -> Vec<Step> {
        let mut steps = vec![Step { seconds: 0.0, from_rest: true }; self.route.steps()];
        for (part, stages) in self.route.parts.iter().zip(&self.stages) {
            if let Some(dwell) = Some(part.dwell(self.cell)).filter(|&dwell| dwell > 0.0) {
                steps[part.steps.start].seconds = dwell.max(SHORTEST_DWELL);
            }
            for Stage { marks, .. } in stages {
                steps[marks[0].0 + 1..marks[marks.len() - 1].0]
                    .iter_mut()
                    .for_each(|step| step.from_rest = false);
                marks.windows(2).for_each(|ends| steps[ends[0].0].seconds = ends[1].1 - ends[0].1);
            }
        }
        steps
    }

    /// An arm with neither legs nor a home has no trajectory.
    fn timed(self, steps: &[Step], schedule: &Schedule) -> (ArmTiming, Option<Trajectory>) {
        let Some(start) = self.route.marks.first() else { return (ArmTiming::idle(), None) };
        let (mut timing, mut trajectory) = (ArmTiming::idle(), Trajectory::new(start));
        let mark = |index| Mark { arm: self.arm, index };
        for (&Part { kind, leg, steps: ref own }, stages) in self.route.parts.iter().zip(self.stages) {
            let activity = match kind {
                Kind::Dwell(goal) => Activity::Working { goal },
                Kind::Seam(goal) => Activity::OnSeam { goal },
                _ => Activity::Moving,
            };
            for step in own.clone() {
                let (start, seconds) = (schedule.left(mark(step)), steps[step].seconds);
                if let Some(for_arm) = schedule.awaited(mark(step)) {
                    timing.add(Span {
                        start: timing.finish,
                        end: start,
                        leg,
                        activity: Activity::Waiting { for_arm },
                    });
                }
                if seconds > 0.0 {
                    timing.add(Span { start: timing.finish, end: start + seconds, leg, activity });
                }
                if let Kind::Dwell(_) = kind {
                    trajectory.wait_until(start);
                    trajectory.wait(seconds);
                }
            }
            for Stage { run, marks } in stages {
                trajectory.wait_until(schedule.left(mark(marks[0].0)));
                trajectory.follow(run.motion);
            }
        }
        (timing, Some(trajectory))
    }
}
