//! An itinerary for controllers that stop at every waypoint, and the cycle of their programs.

use mgp_coordination::{Schedule, Step};
use mgp_cspace::{FreeSpace, Length, MotionCost, Path};
use mgp_trajectory::{Limits, Stopping, fewest_waypoints};

use crate::itinerary::{Itinerary, Kind, Part, Tracks};
use crate::{Leg, SeamRun, Station, StopPlace, TeamProof, Workcell};

/// A plan for a controller that moves in straight joint-space lines and stops at the end of each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExactStops {
    /// The places where the tour rests, from its start to its end.
    pub visits: Vec<Visit>,
    /// The cycle time with dwells and a stop at every waypoint, when the scene's limits allow timing.
    pub duration: Option<f64>,
}

/// An arrival at a goal or at home, or the start of the tour.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Visit {
    /// The goal's name, or `home`.
    pub name: String,
    /// The scene's goal that is worked on here. `None` at home, and on coming back to the first goal.
    pub goal: Option<usize>,
    /// The proved way here from the last visit, through as few of the plan's waypoints as can be. For the
    /// first visit it is one waypoint.
    pub path: Path,
    /// The seconds that the way takes, when the scene's limits allow timing.
    pub seconds: Option<f64>,
    /// How many of the path's first segments draw the tool straight out of the last goal.
    pub retract_segments: usize,
    /// How many of its last segments carry the tool straight into this one.
    pub approach_segments: usize,
    /// How the path runs along the seam `name`, if it does. It then has all the plan's waypoints, and the visit
    /// before this one is at the seam's start.
    pub seam: Option<SeamRun>,
}

/// Each arm's [`ExactStops`], and the interlocks between them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationStops {
    /// In the scene's order.
    pub arms: Vec<ExactStops>,
    /// The waits that keep the arms apart on these paths.
    pub interlocks: Vec<StopInterlock>,
    /// The cycle time with dwells and waits, when the scene's limits allow timing.
    pub duration: Option<f64>,
}

/// One arm does not go on from a waypoint until another has reached one of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StopInterlock {
    /// Where the first arm waits.
    pub hold: StopPlace,
    /// What the second must reach.
    pub until: StopPlace,
}

/// How approaches and retracts are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lines {
    Stepwise,
    Linear,
}

impl Station {
    /// What keeps the arms apart if they take short cuts on the paths of `stops`, such as blended corners.
    ///
    /// # Panics
    /// If `stops` did not come from this station.
    pub fn team_proof(&self, stops: &StationStops) -> TeamProof<'_> {
        TeamProof::new(stops.itinerary(self))
    }

    /// The cycle of programs that follow `stops`, with dwells and waits. `seconds` gives those of the move that
    /// ends at a place.
    #[doc(hidden)]
    pub fn program_cycle(&self, stops: &StationStops, seconds: &dyn Fn(StopPlace) -> f64) -> f64 {
        let itinerary = stops.itinerary(self);
        let place = |arm: usize, leg, step| (arm, leg, step + 1 - itinerary.routes[arm].mark(leg, 0));
        cycle(&itinerary, &|arm, part, step| seconds(place(arm, part.leg, step))).0
    }
}

impl StationStops {
    fn itinerary<'a>(&self, station: &'a Station) -> Itinerary<'a> {
        let leg = |pair: &[Visit]| {
            let Visit { ref name, ref path, retract_segments, approach_segments, seam, .. } = pair[1];
            Leg { retract_segments, approach_segments, seam, ..Leg::new(&pair[0].name, name, path.clone()) }
        };
        let legs = self.arms.iter().map(|arm| arm.visits.windows(2).map(leg).collect());
        let holds = self.interlocks.iter().map(|lock| [lock.hold, lock.until]).collect();
        Itinerary::new(station, legs, holds).expect("thinning makes no deadlock")
    }

    /// The cycle with a stop at every waypoint and each arm's own share of it, if every arm has limits.
    pub(crate) fn cycle(&self, station: &Station, lines: Lines) -> Option<(f64, Vec<f64>)> {
        let (itinerary, limits) = (self.itinerary(station), station.limits().ok()?);
        let stopping: Vec<_> = limits.iter().cloned().map(Stopping::new).collect();
        Some(cycle(&itinerary, &|arm, part, step| {
            let (route, limits) = (&itinerary.routes[arm], &limits[arm]);
            if let Kind::Seam(goal) = part.kind {
                let cell = &station.arms()[arm];
                return linear_seconds(cell, goal, &route.legs[part.leg], limits) / part.steps.len() as f64;
            }
            if lines == Lines::Stepwise || part.kind == Kind::Move {
                return stopping[arm].seconds(&route.marks[step], &route.marks[step + 1]);
            }
            station.arms()[arm].linear_pace(route.waypoints(&part.steps), limits).seconds()
                / part.steps.len() as f64
        }))
    }
}

/// The seconds of one linear move along the seam `goal`.
fn linear_seconds(cell: &Workcell, goal: usize, leg: &Leg, limits: &Limits) -> f64 {
    let goal = &cell.scene().goals[goal];
    let held = cell.held_seconds(leg);
    held.unwrap_or_else(|| cell.equipped(goal).linear_pace(&leg.waypoints, limits).seconds())
}

/// The seconds until all arms are done, and those that each would take if it never waited.
fn cycle(itinerary: &Itinerary, seconds: &dyn Fn(usize, &Part, usize) -> f64) -> (f64, Vec<f64>) {
    let mut steps = Vec::new();
    for (arm, (route, cell)) in itinerary.routes.iter().zip(itinerary.station.arms()).enumerate() {
        steps.push(vec![Step { seconds: 0.0, from_rest: true }; route.steps()]);
        for (part, step) in
            route.parts.iter().flat_map(|part| part.steps.clone().map(move |step| (part, step)))
        {
            steps[arm][step].seconds =
                if let Kind::Dwell(_) = part.kind { part.dwell(cell) } else { seconds(arm, part, step) };
        }
    }
    let schedule = Schedule::earliest(&steps, &itinerary.interlocks).expect("an arm at rest can wait");
    (
        schedule.duration(),
        steps.iter().map(|steps| steps.iter().fold(0.0, |sum, step| sum + step.seconds)).collect(),
    )
}

/// Thins an itinerary that has no faults. Lines, seams and the waypoints that holds name are kept.
pub(crate) fn stops(itinerary: &Itinerary, tracks: &mut Tracks) -> StationStops {
    let (station, mut holds, mut arms) = (itinerary.station, itinerary.holds.clone(), Vec::new());
    for (arm, (route, cell)) in itinerary.routes.iter().zip(station.arms()).enumerate() {
        let (limits, mut checker) = (cell.limits().ok(), cell.collision().checker());
        let stopping = limits.clone().map(Stopping::new);
        let cost: &dyn MotionCost = stopping.as_ref().map_or(&Length, |stopping| stopping);
        let visit = |name: &str, path: Path, [retract_segments, approach_segments]: [usize; 2]| {
            let seconds =
                stopping.as_ref().map(|it| path.segments().fold(0.0, |sum, (a, b)| sum + it.seconds(a, b)));
            Visit {
                name: name.to_owned(),
                goal: None,
                path,
                seconds,
                retract_segments,
                approach_segments,
                seam: None,
            }
        };
        let start = |leg: &Leg| visit(&leg.from, Path::new(leg.waypoints[..1].to_vec()), [0, 0]);
        let mut visits = Vec::from_iter(route.legs.first().map(start));
        for &Part { kind, leg: index, ref steps } in &route.parts {
            if let (Kind::Dwell(goal), Some(visit)) = (kind, visits.last_mut()) {
                visit.goal = Some(goal);
            }
            let leg = &route.legs[index];
            if let Kind::Seam(goal) = kind {
                let seconds = limits.as_ref().map(|limits| linear_seconds(cell, goal, leg, limits));
                visits.push(Visit {
                    seam: leg.seam,
                    seconds,
                    ..visit(&leg.to, Path::new(leg.waypoints.clone()), [0, 0])
                });
            }
            if kind != Kind::Move {
                continue;
            }
            let named = itinerary.named_marks(arm, steps);
            let mut kept = [&[steps.start], named.as_slice(), &[steps.end]].concat();
            kept.dedup();
            let mut waypoints = leg.waypoints[..=leg.retract_segments].to_vec();
            for stretch in kept.windows(2).map(|ends| ends[0]..ends[1]) {
                let (whole, behind) = (Path::new(route.waypoints(&stretch).to_vec()), waypoints.len() - 1);
                let fewest =
                    fewest_waypoints(&whole, cost, &mut tracks.claiming(arm, stretch.clone(), &mut *checker));
                // Two places of one configuration stay two, since the arm may release at one and hold at the other.
                let repeated = fewest.waypoints().len() == 1 && !named.is_empty();
                waypoints.extend(fewest.into_waypoints().into_iter().skip(usize::from(!repeated)));
                let later =
                    holds.iter_mut().flatten().filter(|at| (at.0, at.1) == (arm, index) && at.2 > behind);
                later.for_each(|place| place.2 -= stretch.len() + behind + 1 - waypoints.len());
            }
            waypoints.extend_from_slice(&leg.waypoints[leg.waypoints.len() - leg.approach_segments..]);
            visits.push(visit(&leg.to, Path::new(waypoints), [leg.retract_segments, leg.approach_segments]));
        }
        arms.push(ExactStops { visits, duration: None });
    }
    tracks.clear_added();
    let interlocks = holds.into_iter().map(|[hold, until]| StopInterlock { hold, until }).collect();
    let mut stops = StationStops { arms, interlocks, duration: None };
    if let Some((all, each)) = stops.cycle(station, Lines::Stepwise) {
        stops.duration = Some(all);
        stops.arms.iter_mut().zip(each).for_each(|(arm, seconds)| arm.duration = Some(seconds));
    }
    stops
}
