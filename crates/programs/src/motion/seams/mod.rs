//! From a plan's path along a seam to blended linear moves at the seam's speed, each of them proved.

mod corner;
mod easing;
mod fanuc;
mod leeway;
mod points;
mod stitch;

use mgp_cspace::Checker;
use mgp_kinematics::{JointKind, Seam};
use mgp_scene::Goal;
use mgp_seams::Gauge;
use mgp_trajectory::{BLEND_MARGIN, Limits};
use mgp_workcell::{Visit, Workcell};

use super::chain::Chain;
use super::course::{FASTEST_LINE, Kind, Move, SLOW_LINE, Zone};
use super::snag::{Refusal, Snag};
use crate::axes::SixAxes;
use crate::signals::Place;
use corner::Corner;
pub(crate) use fanuc::BLEND_SECONDS;
use stitch::{Knot, Stitch};

/// The shares of the tolerances that the lines may use, each tried in turn. The rest is for the blends.
const SHARES: [f64; 4] = [0.9, 0.7, 0.55, 1.0];
/// The share of the tolerance by which the tool is moved away from what the plan grazes.
const EASING: f64 = 0.3;
const CARE_AT_GRAZE: usize = 8;
/// The radians by which a move should then turn the tool at most, so that the makers' ways of turning differ little.
const CAREFUL_TURN: f64 = 0.035;
/// How many tubes one proof may try.
const MOST_TUBES: usize = 200;
/// So many times that for a move that can be no shorter, or a blend that can be no narrower.
const LAST_RESORT: usize = 40;
/// A controller slows down on a move that would take fewer seconds.
const SHORTEST_SECONDS: f64 = 0.05;
/// In metres, on a seam with no speed of its own.
const SHORTEST_MOVE: f64 = 5e-4;
/// In millimetres.
const SMALLEST_ZONE: f64 = 0.05;
/// The least share of its speed at which a seam is run. The rest of the 5% is for unevenness and rounding.
const HELD: f64 = 0.98;
/// The share of the tolerance, or of `SHORTEST_MOVE` if that is less, that tracing may use up.
const TRACING: f64 = 0.04;
/// In radians. A seam may start on a joint's very limit, where any tube passes it.
const OVERSHOOT: f64 = 3e-5;

/// The moves along the seam of `visit`. All have the `place` of its end.
///
/// The arm's `own` checker steers the choice. The `team`'s keeps each tube that it proves, so it sees only the result.
pub(super) fn moves(
    cell: &Workcell,
    six: &SixAxes,
    (goal, seam): (&Goal, &Seam),
    visit: &Visit,
    (place, wants_wide_blends): (Place, bool),
    [own, team]: [&mut dyn Checker; 2],
) -> Result<Vec<Move<'static>>, Refusal> {
    let arm = cell.arm_at(&goal.name);
    if arm.tool_frame() != six.hand_frame() {
        return Err(Snag::CarriedPart.into());
    }
    let mut chain = Chain::new(arm, six, arm.tcp().translation).ok_or(Snag::Mimic)?;
    chain.overshoot = OVERSHOOT;
    let (gauge, path) = (Gauge::new(arm, seam, goal.level.as_slice()), visit.path.waypoints());
    let distances = visit.seam.and_then(|run| gauge.prove(path, run.reversed, run.trimmed).ok());
    let knots = path.iter().zip(distances.ok_or(Snag::Tolerance)?);
    let waypoints = knots.map(|(config, distance)| Knot { config: config.clone(), distance }).collect();
    let accelerations = cell.scene().robot.max_acceleration.as_deref().unwrap_or(&[]);
    let mut sewing = Sewing {
        chain,
        seam,
        gauge,
        waypoints,
        limits: cell.limits().ok(),
        accelerations,
        place,
        care: 1,
        is_wide: false,
    };
    if wants_wide_blends && seam.speed.is_some() {
        sewing.is_wide = true;
        for (share, care) in [(SHARES[0], 1), (SHARES[1], CARE_AT_GRAZE)] {
            sewing.care = care;
            if let Ok(moves) = sewing.moves(share, own, team) {
                return Ok(moves);
            }
        }
        (sewing.is_wide, sewing.care) = (false, 1);
    }
    let mut found = sewing.moves(SHARES[0], own, team);
    for &share in &SHARES[1..] {
        if let Err(first @ Refusal { snag: Snag::Tolerance | Snag::Speed(_), .. }) = found {
            found = sewing.moves(share, own, team).or(Err(first));
        }
    }
    if let Err(first @ Refusal { snag: Snag::Contact, .. }) = found {
        sewing.waypoints =
            easing::eased(&sewing.waypoints, &sewing.chain, &sewing.gauge, EASING * seam.tolerance, own);
        sewing.care = CARE_AT_GRAZE;
        found = sewing.moves(SHARES[0], own, team).or(Err(first));
    }
    found
}

struct Sewing<'a> {
    chain: Chain<'a>,
    seam: &'a Seam,
    gauge: Gauge<'a>,
    waypoints: Vec<Knot>,
    limits: Option<Limits>,
    accelerations: &'a [f64],
    place: Place,
    /// How many times finer than usual the proofs are.
    care: usize,
    /// Whether every blend must be as wide as a FANUC's.
    is_wide: bool,
}

impl Sewing<'_> {
    fn moves(
        &self,
        share: f64,
        checker: &mut dyn Checker,
        team: &mut dyn Checker,
    ) -> Result<Vec<Move<'static>>, Refusal> {
        let stitches = self.stitches(&self.gauge.clone().narrowed(share), checker)?;
        let unset = if self.limits.is_some() { FASTEST_LINE } else { SLOW_LINE };
        let mut speed = self.seam.speed.unwrap_or(unset);
        for stitch in &stitches {
            let brief = if stitches.len() > 1 { stitch.on_part / SHORTEST_SECONDS } else { f64::INFINITY };
            speed = speed.min(
                self.held(self.fastest(stitch).min(brief))
                    .map_err(|snag| snag.at(stitch.ends[0].distance))?,
            );
        }
        let mut zones = Vec::new();
        for pair in stitches.windows(2) {
            let (corner, here) = (
                Corner {
                    chain: &self.chain,
                    most_tubes: self.care * MOST_TUBES,
                    sides: [&pair[0], &pair[1]],
                },
                pair[1].ends[0].distance,
            );
            let zone = self.zone(&corner, speed, checker).map_err(|snag| snag.at(here))?;
            let fastest = corner.fastest(zone.path / 1000.0, self.accelerations);
            speed = speed.min(self.held(fastest).map_err(|snag| snag.at(here))?);
            zones.push(zone);
        }
        for (index, stitch) in stitches.iter().enumerate() {
            let blend = zones.get(index).map_or(Ok(()), |zone| {
                Corner {
                    chain: &self.chain,
                    most_tubes: LAST_RESORT * MOST_TUBES,
                    sides: [stitch, &stitches[index + 1]],
                }
                .prove(zone.path, &self.gauge, team)
            });
            blend
                .and_then(|()| stitch.prove_free(&self.chain, LAST_RESORT * MOST_TUBES, team))
                .map_err(|_| Snag::OtherArm.at(stitch.ends[0].distance))?;
        }
        let motion = |(index, stitch): (usize, &Stitch)| {
            let (length, ends) = (stitch.way.length(), stitch.ends.iter().map(|end| end.config.clone()));
            let kind = Kind::Seam { length, speed: speed * length / stitch.on_part };
            Move {
                curve: stitch.line.curve(),
                zone: zones.get(index).copied(),
                ..Move::new(self.place, ends.collect(), kind)
            }
        };
        Ok(stitches.iter().enumerate().map(motion).collect())
    }

    /// Each goes as far as it can. Collisions come second, since they cost the most.
    fn stitches(&self, gauge: &Gauge, checker: &mut dyn Checker) -> Result<Vec<Stitch>, Refusal> {
        let seconds = if self.is_wide { 2.05 * BLEND_MARGIN * BLEND_SECONDS } else { SHORTEST_SECONDS };
        let shortest = self.seam.speed.map_or(SHORTEST_MOVE, |speed| speed * seconds);
        let stray = TRACING * self.seam.tolerance.min(SHORTEST_MOVE) / self.chain.reach / self.care as f64;
        let (mut stitches, mut from, mut guess) = (Vec::new(), self.waypoints[0].clone(), usize::MAX);
        loop {
            let ends = points::candidates(&self.waypoints, &from, shortest, gauge);
            let on_seam = |end: usize| {
                let stitch = Stitch::new(&self.chain, gauge, [&from, &ends[end]], stray)?;
                let is_gentle = self.care == 1 || end == 0 || stitch.turn().length() <= CAREFUL_TURN;
                is_gentle.then_some(stitch).ok_or(Snag::Contact)
            };
            let mut proved = |stitch: Stitch, care: usize| {
                self.held(self.fastest(&stitch))?;
                stitch.prove_free(&self.chain, care * MOST_TUBES, checker).map(|()| stitch)
            };
            // The nearest end is the last resort.
            let care = |end: usize| if end == 0 { LAST_RESORT } else { self.care };
            let found = points::furthest(ends.len(), guess, on_seam).and_then(|(end, stitch)| {
                match proved(stitch, care(end)) {
                    Err(_) if end > 0 => points::furthest(end, end, |end| proved(on_seam(end)?, care(end))),
                    stitch => Ok((end, stitch?)),
                }
            });
            let (end, stitch) = found.map_err(|snag| snag.at(from.distance))?;
            (from, guess) = (stitch.ends[1].clone(), end);
            stitches.push(stitch);
            if end + 1 == ends.len() {
                return Ok(stitches);
            }
        }
    }

    /// The widest that is proved, up to what a FANUC takes at `speed`.
    fn zone(&self, corner: &Corner, speed: f64, checker: &mut dyn Checker) -> Result<Zone, Snag> {
        let most = |size: &dyn Fn(&Stitch) -> f64| {
            corner.sides.iter().map(|side| size(side) / side.way.length()).fold(0.0, f64::max)
        };
        let usual = speed * BLEND_SECONDS
            / corner.sides.iter().map(|side| side.on_part / side.way.length()).fold(f64::MAX, f64::min);
        let widest = (1000.0 * usual).max(SMALLEST_ZONE).min(500.0 / BLEND_MARGIN / most(&|_| 1.0));
        let mut path = (100.0 * widest + 1e-6).floor() / 100.0;
        if self.is_wide && path + 0.01 < 1000.0 * usual {
            return Err(Snag::Tolerance);
        }
        // The speed that a blend can hold goes with the root of its size.
        let held =
            self.seam.speed.map_or(0.0, |speed| (speed / corner.fastest(0.001, self.accelerations)).powi(2));
        let least =
            if self.is_wide { path } else { ((100.0 * held).ceil() / 100.0).max(SMALLEST_ZONE).min(path) };
        while path > least && corner.prove(path, &self.gauge, checker).is_err() {
            path = ((70.0 * path).floor() / 100.0).max(least);
        }
        if path == least {
            let patient = Corner { most_tubes: LAST_RESORT * MOST_TUBES, ..*corner };
            let mut proof = patient.prove(path, &self.gauge, checker);
            // A narrower one shows what speed would do.
            while let Err(snag) = proof {
                let narrower = Some((70.0 * path).floor() / 100.0)
                    .filter(|&path| path >= SMALLEST_ZONE && !self.is_wide);
                path = narrower.ok_or(snag)?;
                proof = corner.prove(path, &self.gauge, checker);
            }
        }
        let travel = |side: &Stitch, kind: JointKind| {
            let others = (0..self.chain.arm.dof()).filter(|joint| !self.chain.six.variables.contains(joint));
            let others = others.filter(|&joint| self.chain.arm.kind(joint) == kind);
            others
                .map(|joint| (side.ends[1].config[joint] - side.ends[0].config[joint]).abs())
                .fold(0.0, f64::max)
        };
        // The other sizes are rounded up, so that the TCP's governs.
        let size = |rate: f64| (rate * path / 100.0).ceil().max(1.0) / 10.0;
        let slide = size(1000.0 * most(&|side| travel(side, JointKind::Prismatic)));
        let swivel = size(most(&|side| travel(side, JointKind::Revolute)).to_degrees());
        let turn = size(most(&|side| side.turn().length()).to_degrees());
        Some(Zone { path, turn, external: [slide, swivel] }).filter(|_| path > 0.0).ok_or(Snag::Tolerance)
    }

    fn fastest(&self, stitch: &Stitch) -> f64 {
        let written = FASTEST_LINE * stitch.on_part / stitch.way.length();
        self.limits.as_ref().map_or(written, |limits| stitch.fastest(limits).min(written))
    }

    /// `fastest`, unless that is too slow for the seam.
    fn held(&self, fastest: f64) -> Result<f64, Snag> {
        if self.seam.speed.is_some_and(|speed| fastest < HELD * speed) {
            Err(Snag::Speed(fastest))
        } else {
            Ok(fastest)
        }
    }
}
