//! The quickest way along a route, by reachability analysis (Pham and Pham).
//!
//! The route is cut into cells: one for a line, and several for a curve. Write `x` for the squared rate of
//! a piece's parameter. Within a curve's cell the parameter accelerates evenly, so each joint's acceleration
//! is linear in the parameter. Limits that hold at a cell's two ends therefore hold all through it: they are
//! kept exactly, however coarse the cells are.
//!
//! A tool's speed varies along a line too, so where it is limited, a line is cut up like a curve.

use std::ops::Range;

use mgp_cspace::Config;

use crate::borders::{self, Care, Slopes};
use crate::route::{Piece, Route};
use crate::schedule::Schedule;
use crate::straight::Straight;
use crate::{Limits, SHORTEST_STEP};

/// The share of a held speed that counts as all of it.
const AT_SPEED: f64 = 0.99;

/// The rule `|entry * x0 - exit * x1| <= 1` on the `x` at a cell's two ends. Both factors are positive.
#[derive(Clone, Copy)]
struct Band {
    entry: f64,
    exit: f64,
}

struct Cell {
    piece: usize,
    parameters: Range<f64>,
    bands: Range<usize>,
    /// The greatest `x` at the entry and at the exit.
    caps: [f64; 2],
    /// Turns `x` at the exit into the next cell's at its entry. `None` is a stop.
    handover: Option<f64>,
}

#[derive(Default)]
struct Cells {
    cells: Vec<Cell>,
    bands: Vec<Band>,
}

/// The pieces of `route` and their schedule; or, in the rare case that it is quicker, of stopping at
/// every waypoint. Jerk is left out.
pub(crate) fn quickest(route: Route, limits: &Limits, care: Care) -> (Vec<Piece>, Schedule) {
    let (waypoints, flowing) = (route.waypoints, schedule(route, limits, care));
    let straight =
        |pair: &[Config]| Straight { per_jerk: 0.0, ..limits.joint_move(&pair[0], &pair[1]) }.seconds();
    if waypoints.len() <= 2
        || !limits.tools.is_empty()
        || flowing.1.duration <= waypoints.windows(2).map(straight).sum()
    {
        flowing
    } else {
        schedule(Route::sharp(waypoints), limits, care)
    }
}

/// The segments between `waypoints`, each run from rest to rest within all the limits.
pub(crate) fn stopping(waypoints: &[Config], limits: &Limits) -> (Vec<Piece>, Schedule) {
    let (route, mut s_curves) = (Route::sharp(waypoints), Schedule::default());
    if !limits.has_jerk() {
        return schedule(route, limits, Care::Proved);
    }
    for (index, (line, _)) in route.pieces.iter().enumerate() {
        let straight = even_move(&line.at(0.0), &line.at(1.0), limits);
        s_curves.add_s_curve(
            index,
            Straight { per_speed: straight.per_speed.max(SHORTEST_STEP), ..straight }.s_curve(),
        );
    }
    (route.pieces.into_iter().map(|(piece, _)| piece).collect(), s_curves)
}

/// What the limits allow on a segment that is run at one speed, which the tools' fastest place sets.
pub(crate) fn even_move(from: &[f64], to: &[f64], limits: &Limits) -> Straight {
    let mut straight = limits.joint_move(from, to);
    if !limits.tools.is_empty() {
        let line = Piece::Line { from: from.to_vec(), to: to.to_vec(), along: [0.0, 1.0] };
        let slopes = borders::with_tools(&line, limits, Care::Proved).into_iter().flat_map(|cell| cell.1);
        straight.per_speed = slopes.fold(straight.per_speed, f64::max);
    }
    straight
}

fn schedule(route: Route, limits: &Limits, care: Care) -> (Vec<Piece>, Schedule) {
    let cruises = care == Care::Proved && limits.only_holds();
    let cut = |piece: &Piece, care| {
        if limits.tools.is_empty() { Vec::new() } else { borders::with_tools(piece, limits, care) }
    };
    let first_care = if cruises { Care::Cruising } else { care };
    let mut slopes: Vec<_> = route.pieces.iter().map(|(piece, _)| cut(piece, first_care)).collect();
    let (mut schedule, slow) = schedule_in_cells(&route, limits, &slopes);
    if cruises {
        slow.into_iter().for_each(|index| slopes[index] = cut(&route.pieces[index].0, care));
        schedule = schedule_in_cells(&route, limits, &slopes).0;
    }
    (route.pieces.into_iter().map(|(piece, _)| piece).collect(), schedule)
}

/// Each piece has its `slopes`, if tools are limited. Also gives the pieces on which a held speed is not reached.
fn schedule_in_cells(route: &Route, limits: &Limits, slopes: &[Vec<Slopes>]) -> (Schedule, Vec<usize>) {
    let (mut cells, has_tools) = (Cells::default(), !limits.tools.is_empty());
    for (index, (piece, handover)) in route.pieces.iter().enumerate() {
        let handover = handover.map(|factor| factor * factor);
        match piece {
            _ if has_tools => cells.add_cut_up(index, piece, slopes[index].iter().copied(), limits, handover),
            Piece::Line { from, to, .. } => cells.add_line(index, line_limits(limits, from, to), handover),
            Piece::Curve(curve) => {
                let borders = borders::of_curve(curve, limits);
                let slopes = borders.windows(2).map(|pair| ([pair[0], pair[1]], [0.0; 2]));
                cells.add_cut_up(index, piece, slopes, limits, handover);
            }
        }
    }
    cells.brake_in_time();
    let (mut schedule, mut slow, mut entry) = (Schedule::default(), Vec::new(), 0.0);
    let mut held = slopes.iter().flatten().filter(|_| limits.only_holds());
    for cell in &cells.cells {
        let exit = highest_exit(&cells.bands[cell.bands.clone()], entry).0.min(cell.caps[1]);
        match &route.pieces[cell.piece].0 {
            Piece::Line { from, to, .. } if !has_tools => {
                schedule.add_line(cell.piece, line_limits(limits, from, to), entry, exit)
            }
            _ => schedule.add_phase(cell.piece, cell.parameters.clone(), entry, exit),
        }
        match held.next().map(|(_, [first, last])| (first * first * entry).min(last * last * exit)) {
            Some(square) if square >= AT_SPEED * AT_SPEED => schedule.note_held(),
            Some(_) if slow.last() != Some(&cell.piece) => slow.push(cell.piece),
            _ => {}
        }
        entry = exit * cell.handover.unwrap_or(0.0);
    }
    (schedule, slow)
}

/// The greatest `x` on a line, and the most that it can change from end to end.
fn line_limits(limits: &Limits, from: &[f64], to: &[f64]) -> (f64, f64) {
    let (per_speed, per_acceleration) = limits.along(from, to);
    (per_speed.max(SHORTEST_STEP).powi(-2), 2.0 / per_acceleration.max(SHORTEST_STEP.powi(2)))
}

impl Cells {
    fn add_line(&mut self, piece: usize, (top, change): (f64, f64), handover: Option<f64>) {
        let bands = self.bands.len()..self.bands.len() + 1;
        self.bands.push(Band { entry: 1.0 / change, exit: 1.0 / change });
        self.cells.push(Cell { piece, parameters: 0.0..1.0, bands, caps: [top; 2], handover });
    }

    fn add_cut_up(
        &mut self,
        piece: usize,
        curve: &Piece,
        cells: impl Iterator<Item = Slopes>,
        limits: &Limits,
        handover: Option<f64>,
    ) {
        let least_load = (SHORTEST_STEP / curve.shortest_arc()).powi(2);
        for (pair, tool_slopes) in cells {
            let (parameters, per_width) = (pair[0]..pair[1], 1.0 / (pair[1] - pair[0]));
            let first_band = self.bands.len();
            // The inverses of the caps.
            let mut loads = velocity_loads(tool_slopes).map(|load| load.max(least_load));
            for ((first_slope, bend), joint) in curve.derivatives().zip(&limits.joints) {
                let slopes = [parameters.start, parameters.end].map(|at| first_slope + bend * at);
                let by_velocity = velocity_loads(slopes.map(|slope| slope.abs() * joint.per_velocity));
                let by_acceleration = self.limit_acceleration(
                    slopes.map(|slope| slope * joint.per_acceleration * per_width / 2.0),
                    bend * joint.per_acceleration,
                );
                loads = [0, 1].map(|end| loads[end].max(by_velocity[end]).max(by_acceleration));
            }
            let handover = if parameters.end == 1.0 { handover } else { Some(1.0) };
            let bands = first_band..self.bands.len();
            self.cells.push(Cell { piece, parameters, bands, caps: loads.map(f64::recip), handover });
        }
    }

    /// Limits `slope * (x1 - x0) + bend * x` to ±1 at both ends. Where the joint turns round that is not
    /// a band, and a load on both ends is returned instead.
    fn limit_acceleration(&mut self, slopes: [f64; 2], bend: f64) -> f64 {
        let mut load = 0.0;
        for (entry, exit) in [(slopes[0] - bend, slopes[0]), (slopes[1], slopes[1] + bend)] {
            if entry * exit > 0.0 {
                self.bands.push(Band { entry: entry.abs(), exit: exit.abs() });
            } else {
                load = bend.abs();
            }
        }
        load
    }

    /// Lowers the caps, from the end backwards, to speeds from which the rest of the route can be kept.
    fn brake_in_time(&mut self) {
        let mut next_entry = 0.0;
        for cell in self.cells.iter_mut().rev() {
            cell.caps[1] = cell.handover.map_or(0.0, |factor| cell.caps[1].min(next_entry / factor));
            next_entry = highest_safe_entry(&self.bands[cell.bands.clone()], cell.caps);
        }
    }
}

/// Loads on a cell's ends that keep `slope² * x` at most 1 all through it. `x` is linear, so it is held
/// under a tangent of `1 / slope²`.
fn velocity_loads(slopes: [f64; 2]) -> [f64; 2] {
    let touch = slopes[0].midpoint(slopes[1]).max(0.9 * slopes[0].max(slopes[1]));
    slopes.map(|slope| if touch > 0.0 { touch.powi(3) / (3.0 * touch - 2.0 * slope) } else { 0.0 })
}

/// The least `limit` over the bands, and the band that has it.
#[inline]
fn tightest(bands: &[Band], limit: impl Fn(&Band) -> f64) -> (f64, Band) {
    let loose = (f64::INFINITY, Band { entry: 0.0, exit: 0.0 });
    bands
        .iter()
        .map(|band| (limit(band), *band))
        .fold(loose, |least, next| if next.0 < least.0 { next } else { least })
}

fn highest_exit(bands: &[Band], entry: f64) -> (f64, Band) {
    tightest(bands, |band| (1.0 + band.entry * entry) / band.exit)
}

fn highest_entry(bands: &[Band], exit: f64) -> (f64, Band) {
    tightest(bands, |band| (1.0 + band.exit * exit) / band.entry)
}

/// The greatest entry for which some exit keeps every band and both caps.
fn highest_safe_entry(bands: &[Band], caps: [f64; 2]) -> f64 {
    let mut entry = highest_entry(bands, caps[1]).0.min(caps[0]);
    loop {
        let (exit, above) = highest_exit(bands, entry);
        if exit >= caps[1] {
            return entry;
        }
        let (allowed, below) = highest_entry(bands, exit);
        // One band wants a lower exit than another allows: fall back to where their edges cross.
        let crossing = (above.exit + below.exit) / (below.entry * above.exit - below.exit * above.entry);
        if allowed >= entry || !(0.0 < crossing && crossing < entry) {
            return entry;
        }
        entry = crossing;
    }
}
