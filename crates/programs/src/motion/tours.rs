//! From a plan's stops to each arm's moves.
//!
//! What is proved here for several arms never depends on the language, or on which arm is being exported. So
//! the programs of one station fit together, even if they are exported one by one.

use std::ops::Range;

use mgp_cspace::{Checker, FreeSpace};
use mgp_trajectory::widest_blend;
use mgp_workcell::{Plan, Station, StationStops, TeamProof};

use super::checksums::Checksums;
use super::course::{Course, Kind, Move};
use super::{linear, seams};
use crate::axes::SixAxes;
use crate::signals::Place;

/// A plan with as few stops as can be proved.
pub(crate) struct Tours<'a> {
    pub station: &'a Station,
    pub plan: &'a Plan,
    pub stops: &'a StationStops,
    /// The room that the arms take up so far.
    pub team: TeamProof<'a>,
    /// Whether the blends along seams should be as wide as a FANUC's, which takes longer to find.
    pub wants_wide_blends: bool,
}

/// `stops`, with each signal that is due along a seam put off until its end, since only a stop makes sure that it
/// does not come early. No arm waits on a seam, so that makes no deadlock.
pub(crate) fn signalling_after_seams(mut stops: StationStops) -> StationStops {
    for (arm, leg, waypoint) in stops.interlocks.iter_mut().map(|interlock| &mut interlock.until) {
        let visit = &stops.arms[*arm].visits[*leg + 1];
        if visit.seam.is_some() && *waypoint > 0 {
            *waypoint = visit.path.segments().count();
        }
    }
    stops
}

/// Lets the other arms alone judge a motion.
struct OpenSpace;

impl Checker for OpenSpace {
    fn is_free(&mut self, _: &[f64]) -> bool {
        true
    }

    fn prove(&mut self, _: &[f64], _: &[f64]) -> bool {
        true
    }

    fn prove_tube(&mut self, _: &[f64], _: &[f64], _: &[f64]) -> bool {
        true
    }

    fn work(&self) -> u64 {
        0
    }
}

impl<'a> Tours<'a> {
    /// Each arm's moves. Those whose `sixes` are not known get no linear ones.
    pub fn courses(&mut self, sixes: &[Option<SixAxes>], blend: bool) -> (Vec<Course<'a>>, Checksums) {
        let mut courses: Vec<Course> =
            sixes.iter().enumerate().map(|(arm, six)| self.course(arm, six.as_ref())).collect();
        for (arm, course) in courses.iter_mut().enumerate().filter(|_| blend) {
            self.blend(arm, course);
        }
        let checksums = Checksums::new(&courses, &self.stops.interlocks);
        (courses, checksums)
    }

    fn course(&mut self, arm: usize, six: Option<&SixAxes>) -> Course<'a> {
        let (cell, stops) = (&self.station.arms()[arm], &self.stops.arms[arm]);
        let mut course = Course { cell, stops, moves: Vec::new(), broken_lines: 0, refusals: Vec::new() };
        for (leg, visit) in stops.visits.iter().skip(1).enumerate() {
            let (waypoints, last) = (visit.path.waypoints(), visit.path.segments().count());
            let free = visit.retract_segments..last - visit.approach_segments;
            let [retract, approach] = cell.line_spaces(&self.plan.robots[arm].legs[leg]);
            let over = |segments: Range<usize>, kind| {
                Move::new((leg, segments.end), waypoints[segments.start..=segments.end].into(), kind)
            };
            let one_by_one =
                |segments: Range<usize>, kind| segments.map(move |start| over(start..start + 1, kind));
            let goal = visit.seam.and(visit.goal).map(|goal| &cell.scene().goals[goal]);
            if let Some(seam) = goal.and_then(|goal| Some((goal, goal.seam()?))) {
                // No interlock names a place within a seam, so its first segment stands for them all.
                let moves = six.map(|six| {
                    let (own, open) = (&mut *approach.checker(), &mut OpenSpace);
                    seams::moves(
                        cell,
                        six,
                        seam,
                        visit,
                        ((leg, last), self.wants_wide_blends),
                        [own, &mut self.team.checker(arm, leg, 0..1, open)],
                    )
                });
                match moves {
                    Some(Ok(moves)) => course.moves.extend(moves),
                    Some(Err(refusal)) => course.refusals.push((leg, refusal)),
                    None => {}
                }
                continue;
            }
            for (part, space) in
                [(0..free.start, Some(retract)), (free.clone(), None), (free.end..last, Some(approach))]
            {
                let Some(space) = space else {
                    course.moves.extend(one_by_one(part, Kind::Free));
                    continue;
                };
                for run in self.between_interlocks(arm, leg, part) {
                    let (from, to) = (&waypoints[run.start], &waypoints[run.end]);
                    let line = six.filter(|_| run.len() > 1 && from != to).map(|six| {
                        self.with_checker(arm, leg, run.clone(), space, |checker| {
                            linear::prove_translation(&cell.scene().robot.arm, six, [from, to], checker)
                        })
                    });
                    course.broken_lines += usize::from(matches!(line, Some(None)));
                    match line.flatten() {
                        Some((length, curve)) => {
                            course.moves.push(Move { curve, ..over(run, Kind::Linear(length)) })
                        }
                        None => course.moves.extend(one_by_one(run, Kind::Piece)),
                    }
                }
            }
        }
        course
    }

    fn blend(&mut self, arm: usize, course: &mut Course) {
        for index in 1..course.moves.len() {
            let (before, after) = (&course.moves[index - 1], &course.moves[index]);
            let (leg, corner) = before.place;
            let is_corner = [before, after].iter().all(|side| side.kind == Kind::Free && !side.is_empty());
            if is_corner && after.place.0 == leg && !self.is_interlocked(arm, before.place) {
                let points = [before.from(), before.to(), after.to()];
                course.moves[index - 1].blend =
                    self.with_checker(arm, leg, corner - 1..corner + 1, course.cell.collision(), |checker| {
                        widest_blend(points, checker)
                    });
            }
        }
    }

    /// What `prove` finds with a checker of `space` that knows where the other arms may be meanwhile.
    fn with_checker<T>(
        &mut self,
        arm: usize,
        leg: usize,
        segments: Range<usize>,
        space: &dyn FreeSpace,
        prove: impl FnOnce(&mut dyn Checker) -> T,
    ) -> T {
        prove(&mut self.team.checker(arm, leg, segments, &mut *space.checker()))
    }

    /// `segments`, cut wherever a signal needs an exact stop.
    fn between_interlocks(&self, arm: usize, leg: usize, segments: Range<usize>) -> Vec<Range<usize>> {
        let inner =
            (segments.start + 1..segments.end).filter(|&waypoint| self.is_interlocked(arm, (leg, waypoint)));
        let cuts: Vec<usize> = [segments.start].into_iter().chain(inner).chain([segments.end]).collect();
        cuts.windows(2).map(|ends| ends[0]..ends[1]).collect()
    }

    fn is_interlocked(&self, arm: usize, (leg, waypoint): Place) -> bool {
        self.stops
            .interlocks
            .iter()
            .any(|interlock| [interlock.hold, interlock.until].contains(&(arm, leg, waypoint)))
    }
}
