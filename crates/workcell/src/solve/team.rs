//! A station's arms as the coordinating planner sees them.

use std::sync::OnceLock;

use mgp_collision::{Stroke, Swept};
use mgp_coordination::{Slice, Sweep, Team};
use mgp_cspace::{Config, MotionCost, Path};
use mgp_trajectory::Limits;

use crate::Station;
use crate::model::{ArmGoals, Work};
use crate::time::run::{Run, nearest_on_segment};

/// Planned arms keep this much beyond their gaps, which makes proving them again quick.
pub(super) const MARGIN: f64 = 1e-3;
/// A cut this near to a waypoint, as a part of its segment, moves onto it.
const SNAP: f64 = 0.1;

pub(super) struct ArmTeam<'a> {
    pub station: &'a Station,
    pub goals: &'a [ArmGoals<'a>],
    pub limits: Vec<Limits>,
}

/// What a [`Sweep`] holds.
struct Room {
    /// For guesses. A slice of a leg is taken for its chord there, which makes them twice as quick.
    rough: Swept,
    /// The arm and the true strokes, if they differ. Few slices are ever proved.
    exact: Option<(usize, Vec<Stroke>, OnceLock<Swept>)>,
}

impl ArmTeam<'_> {
    pub fn sweep(&self, arm: usize, strokes: Vec<Stroke>) -> Sweep {
        Box::new(Room { rough: self.station.team_model().sweep(arm, strokes), exact: None })
    }

    fn exact<'s>(&self, sweep: &'s Sweep) -> &'s Swept {
        let Room { rough, exact } = room(sweep);
        exact.as_ref().map_or(rough, |(arm, strokes, swept)| {
            swept.get_or_init(|| self.station.team_model().sweep(*arm, strokes.clone()))
        })
    }

    /// Whether the arm stops at every waypoint, as a program does.
    fn is_stopping(&self, arm: usize) -> bool {
        self.goals[arm].cost().stops_at_waypoints()
    }

    fn work(&self, arm: usize, goal: usize, entry: &[f64]) -> Work {
        self.goals[arm].work(goal, entry).expect("planners stop only where the goal admits it")
    }

    /// The motion along an approach or a retract of `goal`, if it has a length and can flow.
    fn line_run(&self, arm: usize, goal: usize, line: &Path) -> Option<Run> {
        let (goals, waypoints) = (&self.goals[arm], Some(line.waypoints()).filter(|all| all.len() > 1)?);
        Run::on_line(goals.cell.at_work(), &self.limits[arm], goals.cell.arm_at(goals.name(goal)), waypoints)
    }

    fn line_seconds(&self, arm: usize, goal: usize, line: &Path) -> f64 {
        let limits = &self.limits[arm];
        if self.is_stopping(arm) {
            return self.goals[arm].cell.linear_pace(line.waypoints(), limits).seconds();
        }
        let stopping = || line.segments().map(|(from, to)| limits.straight(from, to)).sum();
        self.line_run(arm, goal, line).map_or_else(stopping, |run| run.motion.duration())
    }

    fn line_curves(&self, arm: usize, goal: usize, line: &Path) -> Vec<Stroke> {
        let run = self.line_run(arm, goal, line);
        run.map_or(Vec::new(), |run| run.curves(&self.limits[arm], 0.0, f64::INFINITY))
    }
}

pub(super) fn lines(waypoints: &[Config]) -> impl Iterator<Item = Stroke> {
    waypoints.windows(2).map(|ends| Stroke::line(&ends[0], &ends[1]))
}

fn room(sweep: &Sweep) -> &Room {
    sweep.downcast_ref().expect("the planner hands back the sweeps that it was given")
}

impl Team for ArmTeam<'_> {
    fn may_visit(&self, arm: usize, goal: usize) -> bool {
        self.goals[arm].is_allowed(goal)
    }

    fn place(&self, arm: usize, config: &[f64]) -> Vec<f64> {
        let robot = &self.station.scene().arms[arm].robot;
        robot.base.transform_point3(robot.arm.tool_pose(config).translation).to_array().to_vec()
    }

    fn share_space(&self, a: usize, b: usize) -> bool {
        self.station.team_model().share_space(a, b)
    }

    fn line(&self, arm: usize, from: &[f64], to: &[f64]) -> Sweep {
        self.sweep(arm, vec![Stroke::line(from, to)])
    }

    fn cut(&self, arm: usize, path: &Path, most: usize) -> Vec<Slice> {
        let (space, limits) = (self.goals[arm].cell.collision(), &self.limits[arm]);
        let run = (!self.is_stopping(arm)).then(|| Run::through_corners(space, limits, path.waypoints()));
        let cuts = run
            .as_ref()
            .map_or_else(|| stopping_cuts(path, limits, most), |run| flowing_cuts(path, run, most));
        let slice = |ends: &[(f64, f64)]| {
            let [(from, since), (along, until)] = [ends[0], ends[1]];
            let inner = (from as u32 + 1..along.ceil() as u32).map(f64::from);
            let points: Vec<Config> =
                [from].into_iter().chain(inner).chain([along]).map(|at| path.point_at(at)).collect();
            let mut strokes = Vec::from_iter(lines(&points));
            strokes.extend(run.iter().flat_map(|run| run.curves(limits, since, until)));
            // A stopping arm is cut at its corners alone, so a slice with several is far from its chord.
            if run.is_none() || strokes.len() == 1 {
                return Slice { until, along, sweep: self.sweep(arm, strokes) };
            }
            let chord = Stroke::line(&points[0], &points[points.len() - 1]);
            let rough = self.station.team_model().sweep(arm, vec![chord]);
            Slice {
                until,
                along,
                sweep: Box::new(Room { rough, exact: Some((arm, strokes, OnceLock::new())) }),
            }
        };
        cuts.windows(2).map(slice).collect()
    }

    fn work_seconds(&self, arm: usize, goal: usize, config: &[f64]) -> f64 {
        let Work { approach, seam, retract } = self.work(arm, goal, config);
        let on_goal = self.goals[arm].dwell(goal) + seam.map_or(0.0, |(_, seconds)| seconds);
        on_goal + self.line_seconds(arm, goal, &retract) + self.line_seconds(arm, goal, &approach)
    }

    fn work_room(&self, arm: usize, goal: usize, config: &[f64]) -> Sweep {
        let Work { approach, seam, retract } = self.work(arm, goal, config);
        let mut strokes = Vec::from_iter(lines(approach.waypoints()));
        if let Some((way, _)) = &seam {
            strokes.extend(lines(way.along.waypoints()).chain(lines(retract.waypoints())));
        }
        strokes.extend([retract, approach].iter().flat_map(|line| self.line_curves(arm, goal, line)));
        if strokes.is_empty() { self.line(arm, config, config) } else { self.sweep(arm, strokes) }
    }

    /// At waypoints of the seam, since more of them would change how it is timed.
    fn cut_work(&self, arm: usize, goal: usize, config: &[f64], most: usize) -> Vec<Slice> {
        let Work { approach, seam: Some((way, seconds)), retract } = self.work(arm, goal, config) else {
            return Vec::new();
        };
        let (waypoints, last) = (way.along.waypoints(), way.distances.len() - 1);
        let share =
            |at: usize| (way.distances[at] - way.distances[0]) / (way.distances[last] - way.distances[0]);
        let reaching =
            |cut: usize| (0..last).find(|&at| share(at) >= cut as f64 / most as f64).unwrap_or(last);
        let mut cuts: Vec<usize> = (0..=most).map(reaching).collect();
        cuts.dedup();
        let start = self.line_seconds(arm, goal, &approach) + self.goals[arm].dwell(goal) / 2.0;
        let slice = |ends: &[usize]| {
            let mut strokes = Vec::from_iter(lines(&waypoints[ends[0]..=ends[1]]));
            for (line, _) in
                [(&approach, ends[0] == 0), (&retract, ends[1] == last)].iter().filter(|end| end.1)
            {
                strokes.extend(lines(line.waypoints()).chain(self.line_curves(arm, goal, line)));
            }
            let until = if ends[1] == last { f64::INFINITY } else { start + seconds * share(ends[1]) };
            Slice { until, along: ends[1] as f64, sweep: self.sweep(arm, strokes) }
        };
        cuts.windows(2).map(slice).collect()
    }

    fn may_meet(&self, a: &Sweep, b: &Sweep) -> bool {
        self.station.team_model().may_meet(&room(a).rough, &room(b).rough)
    }

    fn are_apart(&self, a: &Sweep, b: &Sweep) -> bool {
        self.station.team_model().meeting(self.exact(a), self.exact(b), MARGIN).is_none()
    }
}

/// Places along `path` with their times, from start to end, at about even times.
fn flowing_cuts(path: &Path, run: &Run, most: usize) -> Vec<(f64, f64)> {
    let (duration, end) = (run.motion.duration(), path.segments().count() as f64);
    let (mut cuts, interval) = (vec![(0.0, 0.0)], duration / most as f64);
    for wanted in (1..most).map(|cut| cut as f64 * interval) {
        let config = run.motion.at(wanted);
        let places = path.segments().map(|(from, to)| nearest_on_segment(from, to, &config)).enumerate();
        let Some((segment, (fraction, _))) = places.min_by(|a, b| a.1.1.total_cmp(&b.1.1)) else { break };
        let along = segment as f64 + fraction;
        let is_by_corner = (along - along.round()).abs() < SNAP && (1.0..end).contains(&along.round());
        let along = if is_by_corner { along.round() } else { along };
        // Where the path doubles back, a point may be nearer to another part of the motion.
        let (time, last) = (run.time_at(along), cuts[cuts.len() - 1]);
        if (time - wanted).abs() < 0.75 * interval
            && last.0 < along
            && along < end
            && time > last.1 + 0.2 * interval
        {
            cuts.push((along, time));
        }
    }
    cuts.push((end, duration));
    cuts
}

/// Likewise at waypoints alone, where the arm stops anyway.
fn stopping_cuts(path: &Path, limits: &Limits, most: usize) -> Vec<(f64, f64)> {
    let mut cuts = vec![(0.0, 0.0)];
    for (index, (from, to)) in path.segments().enumerate() {
        cuts.push(((index + 1) as f64, cuts[index].1 + limits.straight(from, to)));
    }
    while cuts.len() > most + 1 {
        let span = |&cut: &usize| cuts[cut + 1].1 - cuts[cut - 1].1;
        let Some(needless) = (1..cuts.len() - 1).min_by(|a, b| span(a).total_cmp(&span(b))) else { break };
        cuts.remove(needless);
    }
    cuts
}
