//! Reaches goals that lie under another arm's home.
//!
//! That arm moves off to a *standby* first, and back last. Between the two, the standby serves as its home.

use mgp_collision::{Stroke, Swept};
use mgp_cspace::{Config, FreeSpace, Length, Path, Random, distance, interpolate};
use mgp_planner_core::tour::{candidates, plan_leg};

use super::legs::Solution;
use super::team::{MARGIN, lines};
use crate::model::{ArmGoals, Work};
use crate::{Effort, Leg, Station};

/// The configurations that are drawn for one standby, and how many of the nearest get a search for a way there.
const SAMPLES: usize = 400;
const SEARCHES: usize = 6;
/// The configurations of a goal that are tried.
const ENTRIES: usize = 8;
/// A standby may cover a goal in its turn, so there are several attempts.
const ATTEMPTS: usize = 3;
/// A standby keeps this part of its arm's length from the room that it makes, so that the other's legs are easy to find.
const LEEWAY: f64 = 0.02;

pub(crate) struct Standbys {
    /// With the standbys for homes.
    pub station: Station,
    /// The arms that move off, with their proved ways. They leave in this order, and return in the other.
    pub ways: Vec<(usize, Path)>,
}

/// The room that an arm needs to get from its home to a goal, and to work there.
struct Need {
    arm: usize,
    way: Swept,
    work: Swept,
}

impl Station {
    /// `first`, or a result of `attempt` with fewer of the scene's goals `missed`.
    pub(crate) fn with_standbys<T>(
        &self,
        first: T,
        missed: impl Fn(&T) -> Vec<usize>,
        attempt: impl Fn(&Standbys) -> Option<T>,
    ) -> T {
        let (mut covered, mut best) = (missed(&first), first);
        for _ in 0..ATTEMPTS {
            let Some(next) = self.standbys(&covered).and_then(|standbys| attempt(&standbys)) else { break };
            let (count, left) = (covered.len(), missed(&next));
            covered.extend(Vec::from_iter(left.iter().filter(|goal| !covered.contains(goal))));
            best = if left.len() < missed(&best).len() { next } else { best };
            if covered.len() == count {
                break;
            }
        }
        best
    }

    /// Standbys that uncover some of the scene's `goals`, if homes cover any. They depend on no seed.
    pub(crate) fn standbys(&self, goals: &[usize]) -> Option<Standbys> {
        (self.is_team() && !goals.is_empty()).then_some(())?;
        let alone = Vec::from_iter(self.arms().iter().map(ArmGoals::new));
        let needs = Vec::from_iter(goals.iter().filter_map(|&goal| self.need(&alone, goal + 1)));
        let mut blockers = Vec::from_iter(needs.iter().flat_map(|need| self.blockers(need)));
        blockers.sort_unstable();
        blockers.dedup();
        let (mut scene, mut ways) = (self.scene().clone(), Vec::new());
        for arm in blockers {
            if let Some(way) = self.way_off(&alone[arm], arm, &needs, &ways) {
                scene.arms[arm].robot.home = Some(way.end().to_vec());
                ways.push((arm, way));
            }
        }
        (!ways.is_empty()).then(|| Standbys { station: Station::new(scene), ways })
    }

    /// Of the arms that would reach `goal` alone, the need of the one with the fewest homes in its way.
    fn need(&self, alone: &[ArmGoals], goal: usize) -> Option<Need> {
        let of_arm = |(arm, goals): (usize, &ArmGoals)| {
            let (space, home) = (goals.cell.collision(), self.home(arm));
            let mut entries = candidates(space, goals, goal, ENTRIES, 0);
            entries.sort_by(|a, b| distance(a, home).total_cmp(&distance(b, home)));
            entries.iter().find_map(|entry| {
                let Work { approach, seam, retract } = goals.work(goal, entry)?;
                let (way, _) = plan_leg(space, goals, &Length, [home, entry], &[], Effort::Quick, 0)?;
                let along = seam.as_ref().map_or(&[][..], |(way, _)| way.along.waypoints());
                let work = [approach.waypoints(), along, retract.waypoints()].concat();
                Some(Need { arm, way: self.room(arm, way.waypoints()), work: self.room(arm, &work) })
            })
        };
        let needs = alone.iter().enumerate().filter(|(_, goals)| goals.is_allowed(goal)).filter_map(of_arm);
        needs.min_by_key(|need| self.blockers(need).len())
    }

    /// The arms whose homes cover the work, or else those that lie on the way.
    fn blockers(&self, need: &Need) -> Vec<usize> {
        let blocking = |room: &Swept| {
            let others = (0..self.arms().len()).filter(|&arm| arm != need.arm);
            Vec::from_iter(others.filter(|&arm| self.meet(&self.pose(arm, self.home(arm)), room)))
        };
        Some(blocking(&need.work)).filter(|arms| !arms.is_empty()).unwrap_or_else(|| blocking(&need.way))
    }

    /// A short way from the home of `arm` to a place that is clear of `needs`, once the `earlier` arms have moved off.
    fn way_off(
        &self,
        goals: &ArmGoals,
        arm: usize,
        needs: &[Need],
        earlier: &[(usize, Path)],
    ) -> Option<Path> {
        let (space, home, random) = (self.among_homes(arm).collision(), self.home(arm), &mut Random::new(0));
        let (leeway, mut checker) = (LEEWAY * goals.cell.arm().length(), space.checker());
        let sample = |_| {
            let (far, share) = (random.config(space.bounds()), random.unit().powi(2));
            let mut config = interpolate(home, &far, share);
            checker.comply(&mut config, 0.5);
            config
        };
        let mut places: Vec<Config> = (0..SAMPLES).map(sample).collect();
        places.sort_by(|a, b| distance(a, home).total_cmp(&distance(b, home)));
        let rooms = || needs.iter().filter(|need| need.arm != arm).flat_map(|need| [&need.work, &need.way]);
        let is_clear = |place: &&Config| {
            let pose = self.pose(arm, place);
            checker.is_free(place)
                && rooms().all(|room| self.team_model().meeting(&pose, room, leeway).is_none())
        };
        places.iter().filter(is_clear).take(SEARCHES).find_map(|place| {
            let (way, _) = plan_leg(space, goals, &Length, [home, place], &[], Effort::Normal, 0)?;
            let room = self.room(arm, way.waypoints());
            earlier
                .iter()
                .all(|(other, theirs)| !self.meet(&room, &self.pose(*other, theirs.end())))
                .then_some(way)
        })
    }

    fn home(&self, arm: usize) -> &[f64] {
        self.scene().arms[arm].robot.home.as_ref().expect("each of several arms has a home")
    }

    fn pose(&self, arm: usize, config: &[f64]) -> Swept {
        self.team_model().sweep(arm, vec![Stroke::line(config, config)])
    }

    /// There are two `waypoints` or more.
    fn room(&self, arm: usize, waypoints: &[Config]) -> Swept {
        self.team_model().sweep(arm, lines(waypoints).collect())
    }

    fn meet(&self, a: &Swept, b: &Swept) -> bool {
        self.team_model().meeting(a, b, MARGIN).is_some()
    }
}

impl Standbys {
    /// Makes a solution of their station begin and end at the true homes.
    pub fn between_homes(&self, mut solution: Solution) -> Solution {
        let Solution { legs, holds } = &mut solution;
        // The last arm to leave is the first to return, so each way is put round all that is there so far.
        for (arm, way) in self.ways.iter().rev().map(|(arm, way)| (*arm, way)) {
            if legs[arm].is_empty() {
                legs[arm].push(Leg::new("home", "home", Path::new(vec![way.end().to_vec()])));
            }
            // A repeated waypoint says that the arm stops at its standby.
            let (added, last) = (way.waypoints().len(), legs[arm].len() - 1);
            legs[arm][0].waypoints.splice(..0, way.waypoints().iter().cloned());
            holds
                .iter_mut()
                .flatten()
                .filter(|place| (place.0, place.1) == (arm, 0))
                .for_each(|place| place.2 += added);
            let [off, returning] = [(arm, 0, added - 1), (arm, last, legs[arm][last].waypoints.len())];
            legs[arm][last].waypoints.extend(way.reversed().into_waypoints());

            let room = self.station.room(arm, way.waypoints());
            for (other, theirs) in legs.iter().enumerate().filter(|&(other, _)| other != arm) {
                let is_near = |leg: &Leg| self.station.meet(&room, &self.station.room(other, &leg.waypoints));
                if let Some((first, last)) =
                    theirs.iter().position(is_near).zip(theirs.iter().rposition(is_near))
                {
                    // An arm cannot be held on a seam.
                    holds.push([(other, first - usize::from(theirs[first].seam.is_some()), 0), off]);
                    holds.push([returning, (other, last, theirs[last].waypoints.len() - 1)]);
                }
            }
        }
        solution
    }
}
