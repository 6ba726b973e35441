//! Each arm's route in pieces, with the time and the room that each takes, and which pieces could meet.

use std::collections::HashMap;
use std::ops::Range;

use mgp_collision::Stroke;
use mgp_coordination::{Mark, Step, Sweep, Team};
use rayon::prelude::*;

use crate::itinerary::{Itinerary, Kind, Part};
use crate::solve::team::ArmTeam;
use crate::time::run::Run;

/// A seam is cut into about so many pieces, so that other arms may use the room that this one has left behind.
const SEAM_PIECES: usize = 8;

/// Some of the steps of a route, with no mark of a hold inside.
pub(super) struct Piece {
    pub steps: Range<usize>,
    pub step: Step,
    /// The piece before which the arm is held for its sake: itself, or the first of its passage.
    pub gate: usize,
    /// The scene's goal, if it is a dwell.
    pub dwell: Option<usize>,
    sweep: Sweep,
}

/// Two pieces of different arms, the lower arm's first.
pub(super) type Pair = [Mark; 2];

pub(super) struct Pieces<'a> {
    team: &'a ArmTeam<'a>,
    /// Each arm's. A [`Mark`] counts these, where elsewhere it counts steps.
    pub of_arms: Vec<Vec<Piece>>,
    verdicts: HashMap<[(usize, usize); 2], bool>,
}

impl<'a> Pieces<'a> {
    pub fn new(team: &'a ArmTeam, itinerary: &Itinerary) -> Self {
        let of_arm = |arm: usize| {
            let parts = itinerary.routes[arm].parts.par_iter();
            let parts: Vec<_> = parts.map(|part| (part.kind, cut(team, itinerary, arm, part))).collect();
            let (mut pieces, mut entry) = (Vec::new(), 0);
            for (kind, cut) in parts {
                for piece in cut {
                    pieces
                        .push(Piece { gate: if kind == Kind::Move { pieces.len() } else { entry }, ..piece });
                }
                entry = if kind == Kind::Move { pieces.len() } else { entry };
            }
            pieces
        };
        let of_arms = (0..itinerary.routes.len()).into_par_iter().map(of_arm).collect();
        Self { team, of_arms, verdicts: HashMap::new() }
    }

    /// The pairs of arms that can meet, the lower first.
    pub fn neighbours(&self) -> Vec<[usize; 2]> {
        let count = self.of_arms.len();
        let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b]));
        pairs.filter(|&[a, b]| self.team.share_space(a, b)).collect()
    }

    /// Those of `pairs` that are not proved apart.
    pub fn meeting(&mut self, mut pairs: Vec<Pair>) -> Vec<Pair> {
        let key = |pair: &Pair| pair.map(|mark| (mark.arm, mark.index));
        let sweep = |mark: Mark| &self.of_arms[mark.arm][mark.index].sweep;
        let open = pairs.par_iter().filter(|pair| !self.verdicts.contains_key(&key(pair)));
        let proved: Vec<_> =
            open.map(|pair| (key(pair), self.team.are_apart(sweep(pair[0]), sweep(pair[1])))).collect();
        self.verdicts.extend(proved);
        pairs.retain(|pair| !self.verdicts[&key(pair)]);
        pairs
    }

    /// The place between pieces that a mark of the route is.
    pub fn boundary(&self, Mark { arm, index }: Mark) -> Mark {
        Mark { arm, index: self.of_arms[arm].partition_point(|piece| piece.steps.start < index) }
    }

    /// The mark of the route at a place between pieces.
    pub fn route_mark(&self, Mark { arm, index }: Mark) -> Mark {
        Mark { arm, index: index.checked_sub(1).map_or(0, |before| self.of_arms[arm][before].steps.end) }
    }
}

/// A move has a piece for each segment, with its rounding. The times of the other parts are rough, and only steer.
fn cut(team: &ArmTeam, itinerary: &Itinerary, arm: usize, part: &Part) -> Vec<Piece> {
    let (route, goals, limits) = (&itinerary.routes[arm], &team.goals[arm], &team.limits[arm]);
    let piece = |steps: Range<usize>, seconds: f64, from_rest: bool, curves: Vec<Stroke>| {
        let lines = route.waypoints(&steps).windows(2).map(|ends| Stroke::line(&ends[0], &ends[1]));
        let dwell = if let Kind::Dwell(goal) = part.kind { Some(goal) } else { None };
        let sweep = team.sweep(arm, lines.chain(curves).collect());
        Piece { steps, step: Step { seconds, from_rest }, gate: 0, dwell, sweep }
    };
    let Range { start, end } = part.steps;
    if part.kind != Kind::Move {
        let (seconds, stride) = match part.kind {
            Kind::Seam(_) => (goals.cost_on_seam(&route.legs[part.leg]), (end - start).div_ceil(SEAM_PIECES)),
            _ => (
                part.dwell(goals.cell) + goals.cost().straight(&route.marks[start], &route.marks[end]),
                end - start,
            ),
        };
        let mut marks = itinerary.named_marks(arm, &part.steps);
        marks.extend((start..end).step_by(stride.max(1)).chain([end]));
        marks.sort_unstable();
        marks.dedup();
        let share = |ends: &[usize]| seconds * (ends[1] - ends[0]) as f64 / (end - start) as f64;
        return marks
            .windows(2)
            .map(|ends| piece(ends[0]..ends[1], share(ends), ends[0] == start, Vec::new()))
            .collect();
    }
    let runs: Vec<(Range<usize>, Run)> = (route.runs(part).filter(|_| !goals.cost().stops_at_waypoints()))
        .map(|steps| {
            (steps.clone(), Run::through_corners(goals.cell.collision(), limits, route.waypoints(&steps)))
        })
        .collect();
    let of_step = |step: usize| match runs.iter().find(|(steps, _)| steps.contains(&step)) {
        Some((steps, run)) => {
            let [since, until] = [step, step + 1].map(|mark| run.time_at((mark - steps.start) as f64));
            piece(
                step..step + 1,
                (until - since).max(0.0),
                step == steps.start,
                run.curves(limits, since, until),
            )
        }
        None => piece(
            step..step + 1,
            goals.cost().straight(&route.marks[step], &route.marks[step + 1]),
            true,
            Vec::new(),
        ),
    };
    (start..end).map(of_step).collect()
}
