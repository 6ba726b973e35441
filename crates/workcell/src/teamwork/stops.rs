//! A station's plan for controllers that stop at every waypoint.

use mgp_coordination::{Schedule, Step};
use mgp_cspace::{Config, FreeSpace, Length, MotionCost, Path};
use mgp_trajectory::{Limits, fewest_waypoints};

use super::claims::TeamProof;
use super::tracks::{StopPlace, Tracks, resolve};
use crate::timing::parts;
use crate::{Error, ExactStops, Plan, Station, Visit, Workcell};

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

impl StationStops {
    pub(crate) fn of_one_arm(stops: ExactStops) -> Self {
        Self { duration: stops.duration, arms: vec![stops], interlocks: Vec::new() }
    }
}

impl Station {
    /// What keeps the arms apart if they take short cuts on the paths of `stops`, such as blended corners.
    ///
    /// # Panics
    /// If `stops` did not come from this station.
    pub fn team_proof(&self, stops: &StationStops) -> TeamProof<'_> {
        TeamProof::new(self.lone_arm().is_none().then(|| stops.tracks(self)))
    }
}

impl StationStops {
    fn tracks<'a>(&self, station: &'a Station) -> Tracks<'a> {
        let legs = self
            .arms
            .iter()
            .map(|arm| arm.visits.iter().skip(1).map(|visit| visit.path.waypoints()).collect());
        let interlocks: Vec<_> = self.interlocks.iter().map(|lock| [lock.hold, lock.until]).collect();
        Tracks::new(station, &legs.collect::<Vec<_>>(), &interlocks).expect("thinning makes no deadlock")
    }

    /// The cycle with a stop at every waypoint, if every arm has limits.
    pub(super) fn cycle(&self, station: &Station, lines: Lines) -> Option<f64> {
        let steps = |(arm, cell): (&ExactStops, &Workcell)| {
            let (limits, mut seconds) = (cell.limits().ok()?, Vec::new());
            for visit in arm.visits.iter().skip(1) {
                let mut own: Vec<f64> =
                    visit.path.segments().map(|(from, to)| limits.straight(from, to)).collect();
                for line in [0..visit.retract_segments, own.len() - visit.approach_segments..own.len()] {
                    if lines == Lines::Linear && !line.is_empty() {
                        let whole = cell
                            .linear_pace(&visit.path.waypoints()[line.start..=line.end], &limits)
                            .seconds();
                        own[line.clone()].fill(whole / line.len() as f64);
                    }
                }
                seconds.extend(own);
                seconds.push(visit.goal.map_or(0.0, |goal| cell.scene().goals[goal].dwell));
            }
            seconds.pop();
            Some(seconds.into_iter().map(|seconds| Step { seconds, from_rest: true }).collect())
        };
        let steps: Vec<Vec<Step>> = self.arms.iter().zip(station.arms()).map(steps).collect::<Option<_>>()?;
        Some(Schedule::earliest(&steps, &self.tracks(station).interlocks)?.duration())
    }
}

/// How approaches and retracts are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lines {
    Stepwise,
    Linear,
}

/// Thins a plan for several arms that has no faults. Waypoints that interlocks name are kept.
pub(crate) fn stops(station: &Station, plan: &Plan) -> Result<StationStops, Error> {
    let mut proof =
        TeamProof::new(Some(Tracks::of_plan(station, plan).expect("a plan with no faults has no deadlock")));
    let place = |place| resolve(plan, place).expect("the places have been checked");
    let places: Vec<StopPlace> =
        plan.interlocks.iter().flat_map(|lock| [&lock.hold, &lock.until]).map(place).collect();
    let limits: Vec<Option<Limits>> = station.arms().iter().map(|cell| cell.limits().ok()).collect();
    let (mut thinned, mut arms) = (places.clone(), Vec::new());
    for (arm, (cell, robot)) in station.arms().iter().zip(&plan.robots).enumerate() {
        let (limits, mut checker) = (limits[arm].as_ref(), cell.collision().checker());
        let cost: &dyn MotionCost = limits.map_or(&Length, |limits| limits);
        let standing = |waypoints: &[Config]| [(); 3].map(|()| Path::new(waypoints[..1].to_vec()));
        let mut visits: Vec<Visit> = robot
            .legs
            .iter()
            .take(1)
            .map(|leg| Visit::new(&leg.from, None, standing(&leg.waypoints), limits))
            .collect();
        for (index, (leg, goal)) in robot.legs.iter().zip(cell.work_done(&robot.legs).skip(1)).enumerate() {
            let [retract, free, approach] = parts(leg);
            let (first, last) = (leg.retract_segments, leg.retract_segments + free.segments().count());
            let in_leg =
                || (0..places.len()).filter(|&named| (places[named].0, places[named].1) == (arm, index));
            let mut kept: Vec<usize> =
                in_leg().map(|named| places[named].2.clamp(first, last)).chain([first, last]).collect();
            kept.sort_unstable();
            kept.dedup();
            let mut path = Path::new(vec![leg.waypoints[first].clone()]);
            for ends in kept.windows(2) {
                let stretch = Path::new(leg.waypoints[ends[0]..=ends[1]].to_vec());
                let fewest = fewest_waypoints(
                    &stretch,
                    cost,
                    &mut proof.checker(arm, index, ends[0]..ends[1], &mut *checker),
                );
                // Two places of one configuration stay two, since the arm may release at one and hold at the other.
                let fewest = if fewest.waypoints().len() == 1 {
                    Path::straight(fewest.start(), fewest.end())
                } else {
                    fewest
                };
                let dropped = stretch.waypoints().len() - fewest.waypoints().len();
                in_leg()
                    .filter(|&named| places[named].2 >= ends[1])
                    .for_each(|named| thinned[named].2 -= dropped);
                path = path.followed_by(&fewest);
            }
            visits.push(Visit::new(&leg.to, goal, [retract, path, approach], limits));
        }
        arms.push(cell.stops_of(visits));
    }
    let interlocks = thinned.chunks(2).map(|pair| StopInterlock { hold: pair[0], until: pair[1] }).collect();
    let stops = StationStops { arms, interlocks, duration: None };
    Ok(StationStops { duration: stops.cycle(station, Lines::Stepwise), ..stops })
}
