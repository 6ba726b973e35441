//! An old plan's legs as stops and the moves between them, and whether those stops still hold.

use mgp_cspace::{Config, Path};

use crate::Leg;
use crate::model::ArmGoals;
use crate::model::fit::{same_config, target_fault};
use crate::solve::legs::Stop;

/// Whether the motion of a leg, or of a part of one, is sound for the arm whose goals these are.
pub(crate) type Holds<'a> = &'a (dyn Fn(&ArmGoals, &Leg) -> bool + Sync);

/// What an old plan has one arm do.
#[derive(Default)]
pub(super) struct OldRoute {
    /// The stops at the goals that are still there, which may not hold.
    pub stops: Vec<Stop>,
    /// From each exit to the next entry, whatever became of those.
    pub moves: Vec<Path>,
}

impl Stop {
    /// About what it costs, with its dwells.
    pub fn load(&self, goals: &ArmGoals) -> f64 {
        let lines =
            [&self.approach, &self.retract].map(|line| goals.cost().straight(line.start(), line.end()));
        let on_seam = self.seam.as_ref().map_or(0.0, |leg| goals.cost_on_seam(leg));
        lines[0] + lines[1] + on_seam + goals.dwell(self.goal)
    }

    /// Whether it still does its goal, and all of its motion `holds`.
    pub fn is_sound(&self, goals: &ArmGoals, holds: Holds) -> bool {
        let Some(goal) = goals.scene_goal(self.goal) else { return true };
        let (name, segments) = (&goal.name, |line: &Path| line.segments().count());
        let ends = self.seam.as_ref().map_or([self.approach.end(); 2], |leg| [&leg.waypoints[0], leg.end()]);
        let inwards =
            Leg { approach_segments: segments(&self.approach), ..Leg::new("", name, self.approach.clone()) };
        let outwards =
            Leg { retract_segments: segments(&self.retract), ..Leg::new(name, "", self.retract.clone()) };
        ends == [self.approach.end(), self.retract.start()]
            && goal.seam().is_some() == self.seam.is_some()
            && target_fault(goals.cell.arm_at(name), goal, ends[0]).is_none()
            && [&inwards, &outwards].into_iter().chain(&self.seam).all(|leg| holds(goals, leg))
    }
}

impl OldRoute {
    /// `legs` must be well formed. A goal that this arm may no longer visit counts as gone.
    pub fn read(goals: &ArmGoals, legs: &[Leg]) -> Self {
        let (mut route, home) = (Self::default(), goals.cell.scene().robot.home.as_ref());
        let (Some(first), Some(last)) = (legs.first(), legs.last()) else {
            route.stops.extend(home.map(|home| Stop::at_home(home)));
            return route;
        };
        // A home that has not moved keeps its last digits.
        let start = &first.waypoints[0];
        route
            .stops
            .extend(home.map(|home| Stop::at_home(if same_config(home, start) { start } else { home })));
        let is_closed = last.to == first.from && last.seam.is_none();
        route.visit(goals, &first.from, is_closed.then_some(last), legs);
        for (index, leg) in legs.iter().enumerate().filter(|(_, leg)| leg.seam.is_none()) {
            let free = &leg.waypoints[leg.retract_segments..leg.waypoints.len() - leg.approach_segments];
            let steps_aside = |a: &Config, b: &Config| {
                a == b && a == start && home.is_some() && first.from == "home" && is_closed
            };
            for (number, part) in free.chunk_by(|a, b| !steps_aside(a, b)).enumerate() {
                route.stops.extend(route.stops.first().filter(|_| number > 0).cloned());
                route.moves.push(Path::new(part.to_vec()));
            }
            if index + 1 < legs.len() || !is_closed {
                route.visit(goals, &leg.to, Some(leg), &legs[index + 1..]);
            }
        }
        route
    }

    /// Adds the stop at `name`, from the leg that `arrives` there and those that `follow`.
    fn visit(&mut self, goals: &ArmGoals, name: &str, arrives: Option<&Leg>, follow: &[Leg]) {
        let Some(goal) = goals.cell.goal_index(name).map(|index| index + goals.first_scene_goal()) else {
            return;
        };
        let seam = follow.first().filter(|leg| leg.seam.is_some());
        let leaves = follow.get(usize::from(seam.is_some()));
        let line = |leg: &Leg, end: usize| Path::new(leg.lines()[end].1.iter().copied().cloned().collect());
        let [inwards, outwards] = [(arrives, 1), (leaves, 0)].map(|(leg, end)| leg.map(|leg| line(leg, end)));
        // An open tour lacks a line at each end, which a new neighbour would need.
        let depth = goals.scene_goal(goal).map_or(0.0, |goal| goal.approach);
        let made = |config: &Config| {
            let line = (depth > 0.0).then(|| goals.cell.arm_at(name).along_tool_axis(config, -depth));
            line.flatten().unwrap_or_else(|| Path::new(vec![config.clone()]))
        };
        let lines = match seam {
            Some(seam) => [
                inwards.or_else(|| Some(made(&seam.waypoints[0]))),
                outwards.or_else(|| Some(made(seam.end()))),
            ],
            None => [inwards.clone().or(outwards.clone()), outwards.or(inwards)],
        };
        if let ([Some(inwards), Some(retract)], true) = (lines, goals.is_allowed(goal)) {
            self.stops.push(Stop { goal, approach: inwards.reversed(), seam: seam.cloned(), retract });
        }
    }
}
