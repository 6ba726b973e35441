//! Joins the goals' passages and the paths between them into legs.

use mgp_coordination::Spot;
use mgp_cspace::Path;

use crate::model::{ArmGoals, Work};
use crate::{Leg, SeamRun, StopPlace};

/// Each arm's legs, with a waypoint wherever a hold needs one, and the holds between those.
#[derive(Default)]
pub(crate) struct Solution {
    pub legs: Vec<Vec<Leg>>,
    pub holds: Vec<[StopPlace; 2]>,
}

/// One passage of a goal, as planners number them. Amid a route, home stands for any place that the arm steps aside to.
#[derive(Clone)]
pub(super) struct Stop {
    pub goal: usize,
    pub approach: Path,
    pub seam: Option<Leg>,
    pub retract: Path,
}

impl Solution {
    /// Adds the next arm, whose first passage is that of the goal `first` from `entry`. Each of its `moves` is a goal
    /// and the path to its entry.
    pub(super) fn add(
        &mut self,
        goals: &ArmGoals,
        (first, entry): (usize, &[f64]),
        moves: &[(usize, &Path)],
        spots: &[[Spot; 2]],
    ) {
        let (arm, spots) = (self.legs.len(), spots.as_flattened());
        self.holds.resize(spots.len() / 2, Default::default());
        let Some(&(last, way_back)) = moves.last() else { return self.legs.push(Vec::new()) };
        // A planner gives a lone goal that is never left a leg of no length.
        let is_closed = last == first && (moves.len() > 1 || way_back.start() != way_back.end());
        let later =
            moves[..moves.len() - usize::from(last == first)].iter().map(|(goal, path)| (*goal, path.end()));
        let stop = |(goal, entry)| {
            Stop::new(goals, goal, entry).expect("planners stop only where the goal admits it")
        };
        let stops: Vec<Stop> = [(first, entry)].into_iter().chain(later).map(stop).collect();

        let cuts = |(index, (_, path)): (usize, &(usize, &Path))| {
            let named =
                spots.iter().filter(|spot| (spot.arm, spot.leg) == (arm, index)).map(|spot| spot.along);
            let mut cuts: Vec<f64> =
                (0..path.waypoints().len()).map(|corner| corner as f64).chain(named).collect();
            cuts.sort_by(f64::total_cmp);
            cuts.dedup();
            (Path::new(cuts.iter().map(|&along| path.point_at(along)).collect()), cuts)
        };
        let (paths, cuts): (Vec<Path>, Vec<Vec<f64>>) = moves.iter().enumerate().map(cuts).unzip();
        let (legs, starts) = legs(goals, &stops, is_closed, &|index, _| &paths[index]);
        for (spot, place) in
            spots.iter().zip(self.holds.as_flattened_mut()).filter(|(spot, _)| spot.arm == arm)
        {
            let (leg, start) = starts[spot.leg];
            *place = match spot.in_passage {
                Some(waypoint) => (arm, leg + 1, waypoint as usize),
                None => (arm, leg, start + cuts[spot.leg].partition_point(|&along| along < spot.along)),
            };
        }
        self.legs.push(legs);
    }
}

impl Stop {
    /// The passage from an `entry` that `goal` admits.
    pub fn new(goals: &ArmGoals, goal: usize, entry: &[f64]) -> Option<Self> {
        let (Work { approach, seam, retract }, name) = (goals.work(goal, entry)?, goals.name(goal));
        let seam = seam.map(|(way, _)| {
            let run = SeamRun { reversed: way.is_reversed(), trimmed: way.trimmed };
            Leg { seam: Some(run), ..Leg::new(name, name, way.along) }
        });
        Some(Self { goal, approach, seam, retract })
    }

    pub fn at_home(config: &[f64]) -> Self {
        let rest = Path::new(vec![config.to_vec()]);
        Self { goal: 0, approach: rest.clone(), seam: None, retract: rest }
    }

    pub fn entry(&self) -> &[f64] {
        self.approach.start()
    }

    pub fn exit(&self) -> &[f64] {
        self.retract.end()
    }
}

/// The stops at the two ends of each move of a route. A lone point is never left.
pub(super) fn pairs(stops: &[Stop], is_closed: bool) -> impl Iterator<Item = [&Stop; 2]> {
    let returns = is_closed && (stops.len() > 1 || stops.iter().any(|stop| stop.seam.is_some()));
    stops.iter().zip(stops.iter().skip(1).chain(stops.first().filter(|_| returns))).map(Into::into)
}

/// The legs through `stops`, with a path for each of their [`pairs`], and the leg and the waypoint at which each
/// path begins.
pub(super) fn legs<'a>(
    goals: &ArmGoals,
    stops: &[Stop],
    is_closed: bool,
    path: &dyn Fn(usize, [&Stop; 2]) -> &'a Path,
) -> (Vec<Leg>, Vec<(usize, usize)>) {
    let Some(first) = stops.first() else { return Default::default() };
    let (mut legs, mut starts, mut unfinished) = (Vec::from_iter(first.seam.clone()), Vec::new(), None);
    for (index, [from, to]) in pairs(stops, is_closed).enumerate() {
        let mut leg = unfinished.take().unwrap_or_else(|| Leg {
            retract_segments: from.retract.segments().count(),
            ..Leg::new(goals.name(from.goal), "", from.retract.clone())
        });
        starts.push((legs.len(), leg.waypoints.len() - 1));
        leg.waypoints.extend_from_slice(&path(index, [from, to]).waypoints()[1..]);
        let is_last = index + 1 == stops.len();
        if goals.scene_goal(to.goal).is_none() && !is_last {
            // A repeated waypoint says that the arm stops where it has stepped aside.
            leg.waypoints.push(to.exit().to_vec());
            unfinished = Some(leg);
            continue;
        }
        leg.waypoints.extend_from_slice(&to.approach.waypoints()[1..]);
        let approach_segments = to.approach.segments().count();
        legs.push(Leg { to: goals.name(to.goal).to_owned(), approach_segments, ..leg });
        legs.extend(to.seam.clone().filter(|_| !is_last));
    }
    if legs.is_empty() && goals.scene_goal(first.goal).is_some() {
        let (name, at_goal) = (goals.name(first.goal), first.approach.end());
        legs.push(Leg::new(name, name, Path::straight(at_goal, at_goal)));
    }
    (legs, starts)
}
