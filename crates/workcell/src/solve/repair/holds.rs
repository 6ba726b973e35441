//! The holds of a repaired plan: the old ones between legs that are kept, and what the new legs need beside them.

use std::collections::HashMap;

use mgp_coordination::{Interlock, Mark, Team};
use mgp_cspace::{Config, Path};

use super::pieces::Pieces;
use super::zones::Zones;
use crate::itinerary::Itinerary;
use crate::solve::legs::Solution;
use crate::solve::team::ArmTeam;
use crate::{Leg, StopPlace};

/// A new move is cut into so many slices at most, of at least so many seconds, at whose ends an arm may be held.
const MOST_SLICES: usize = 8;
const SHORTEST_SLICE: f64 = 0.14;

/// Gives `legs` their holds, the kept ones first, and says how many are new. `precedence` pairs goals of the scene.
///
/// If the old holds leave no way, all are derived again.
pub(super) fn with_holds(
    team: &ArmTeam,
    mut legs: Vec<Vec<Leg>>,
    (old_legs, old_holds): (&[&[Leg]], &[[StopPlace; 2]]),
    precedence: &[(usize, usize)],
    should_stop: &dyn Fn() -> bool,
) -> Option<(Solution, usize)> {
    let place = |(arm, leg, waypoint): StopPlace| {
        Some((arm, legs[arm].iter().position(|new| *new == old_legs[arm][leg])?, waypoint))
    };
    let mut holds: Vec<_> =
        old_holds.iter().filter_map(|&[hold, until]| Some([place(hold)?, place(until)?])).collect();
    let mut spare = Vec::new();
    for (arm, legs) in legs.iter_mut().enumerate() {
        for (index, leg) in
            legs.iter_mut().enumerate().filter(|(_, leg)| leg.seam.is_none() && !old_legs[arm].contains(leg))
        {
            spare.extend(slice(team, arm, leg).into_iter().map(|waypoint| (arm, index, waypoint)));
        }
    }
    let read =
        |holds: &[[StopPlace; 2]]| Itinerary::new(team.station, legs.iter().cloned(), holds.to_vec()).ok();
    let itinerary = read(&holds).or_else(|| read(&[]))?;
    let mut pieces = Pieces::new(team, &itinerary);
    let between_pieces =
        |lock: &Interlock| Interlock { hold: pieces.boundary(lock.hold), until: pieces.boundary(lock.until) };
    let kept: Vec<_> = itinerary.interlocks.iter().map(between_pieces).collect();
    holds.truncate(kept.len());

    let mut zones = Zones::new(&mut pieces);
    let needed = in_turn(&zones, precedence);
    let new = zones.complete(&kept, &needed, should_stop).or_else(|| {
        holds.clear();
        zones.complete(&[], &needed, should_stop)
    })?;
    let place = |mark: Mark| {
        let (route, mark) = (&itinerary.routes[mark.arm], pieces.route_mark(mark));
        route.place(mark.index).map(|(leg, waypoint)| (mark.arm, leg, waypoint))
    };
    for lock in &new {
        holds.push([place(lock.hold)?, place(lock.until)?]);
    }
    for &(arm, leg, waypoint) in spare.iter().rev() {
        if !holds.as_flattened().contains(&(arm, leg, waypoint)) {
            legs[arm][leg].waypoints.remove(waypoint);
            let later = holds
                .iter_mut()
                .flatten()
                .filter(|place| (place.0, place.1) == (arm, leg) && place.2 > waypoint);
            later.for_each(|place| place.2 -= 1);
        }
    }
    Some((Solution { legs, holds }, new.len()))
}

/// Adds waypoints along the segments of the move of `leg`, and returns their indices in rising order.
fn slice(team: &ArmTeam, arm: usize, leg: &mut Leg) -> Vec<usize> {
    let free = leg.retract_segments..leg.waypoints.len() - leg.approach_segments;
    let (mut waypoints, mut added): (Vec<Config>, _) = (Vec::new(), Vec::new());
    for run in leg.waypoints[free.clone()].chunk_by(|a, b| a != b) {
        let count = (team.goals[arm].cost().estimate(run) / SHORTEST_SLICE) as usize;
        let path = Path::new(run.to_vec());
        let slices = if count > 1 { team.cut(arm, &path, count.min(MOST_SLICES)) } else { Vec::new() };
        for (index, corner) in run.iter().enumerate() {
            waypoints.push(corner.clone());
            for slice in
                slices.iter().filter(|slice| slice.along.fract() > 0.0 && slice.along as usize == index)
            {
                added.push(free.start + waypoints.len());
                waypoints.push(path.point_at(slice.along));
            }
        }
    }
    leg.waypoints.splice(free, waypoints);
    added
}

/// The interlocks by which goals of different arms keep their `precedence`.
fn in_turn(zones: &Zones, precedence: &[(usize, usize)]) -> Vec<Interlock> {
    let mut dwells = HashMap::<usize, Vec<Mark>>::new();
    for (arm, pieces) in zones.pieces.of_arms.iter().enumerate() {
        for (index, piece) in pieces.iter().enumerate() {
            piece
                .dwell
                .into_iter()
                .for_each(|goal| dwells.entry(goal).or_default().push(Mark { arm, index }));
        }
    }
    let interlock = |(first, second): &(usize, usize)| {
        let (done, begun) = (*dwells.get(first)?.last()?, *dwells.get(second)?.first()?);
        (done.arm != begun.arm).then(|| zones.interlock(done, begun))
    };
    precedence.iter().filter_map(interlock).collect()
}
