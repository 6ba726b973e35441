//! Pulls a path taut like an elastic band, learning the obstacles as it goes.
//!
//! Each step moves all waypoints towards the straight line. If the new path is blocked, the obstacle's
//! boundary at that place becomes a linear constraint, and the step is taken again along it. The idea is
//! that of Campana, Lamiraux and Laumond's gradient-based path optimization.

use mgp_cspace::{Checker, Config, Interval, Length, MotionCost, distance, dot, interpolate};

/// The part of a blocked step by which a constraint stands off from the obstacle, to allow for its curve.
const STAND_OFF: f64 = 0.17;
/// What is left of a stand-off after each step taken.
const LOOSENING: f64 = 0.65;
const FIRST_BOLDNESS: f64 = 0.7;
/// A real contact bends the band by a bounded angle. More force means constraints in conflict.
const MOST_FORCE: f64 = 3.0;
/// A segment that is pressed harder than this is worth bending.
const BENDING_FORCE: f64 = 0.1;
const MOST_CONSTRAINTS: usize = 40;
const SOLVER_SWEEPS: usize = 6;
/// Multiplications in the solver that count as one unit of work.
const OPERATIONS_PER_WORK: usize = 2000;

/// The point `fraction` along `segment` must keep `normal · point >= offset + stand_off`.
struct Constraint {
    segment: usize,
    fraction: f64,
    normal: Config,
    offset: f64,
    stand_off: f64,
    /// How hard it pushes in the last solution.
    force: f64,
}

pub(crate) struct Band<'a> {
    pub waypoints: Vec<Config>,
    bounds: &'a [Interval],
    constraints: Vec<Constraint>,
    /// How much of the way to the straight line the next step tries to go.
    boldness: f64,
    /// The segment that was blocked last, and so is tried first.
    suspect: usize,
    /// The solver's work.
    pub arithmetic: u64,
}

/// What came of one step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Taken,
    Blocked,
    /// No step that the constraints allow would gain enough.
    Taut,
}

impl<'a> Band<'a> {
    pub fn new(waypoints: Vec<Config>, bounds: &'a [Interval]) -> Self {
        Self {
            waypoints,
            bounds,
            constraints: Vec::new(),
            boldness: FIRST_BOLDNESS,
            suspect: 0,
            arithmetic: 0,
        }
    }

    /// Tries one step that gains at least `least_gain`.
    pub fn step(&mut self, least_gain: f64, checker: &mut dyn Checker) -> Step {
        let moved = self.solve();
        if Length.estimate(&self.waypoints) - Length.estimate(&moved) < least_gain {
            return Step::Taut;
        }
        let segments = moved.len() - 1;
        for segment in (0..segments).map(|turn| (self.suspect + turn) % segments) {
            if let Some(fraction) = checker.blocked_at(&moved[segment], &moved[segment + 1]) {
                self.learn(&moved, segment, fraction, checker);
                return Step::Blocked;
            }
        }
        self.waypoints = moved;
        self.boldness = (1.5 * self.boldness).min(1.0);
        self.constraints.retain(|constraint| constraint.force > 0.0);
        self.loosen();
        Step::Taken
    }

    /// Lets the path come nearer to the obstacles that it knows.
    pub fn loosen(&mut self) {
        self.constraints.iter_mut().for_each(|constraint| constraint.stand_off *= LOOSENING);
    }

    /// The waypoints, with one more where each segment is pressed hardest, since a taut band bends there.
    pub fn bent(&self) -> Vec<Config> {
        let mut waypoints = vec![self.waypoints[0].clone()];
        for (segment, ends) in self.waypoints.windows(2).enumerate() {
            let pressing = self.constraints.iter().filter(|constraint| constraint.segment == segment);
            let (force, moment) =
                pressing.fold((0.0, 0.0), |sum, c| (sum.0 + c.force, sum.1 + c.force * c.fraction));
            if force > BENDING_FORCE {
                waypoints.push(interpolate(&ends[0], &ends[1], (moment / force).clamp(0.15, 0.85)));
            }
            waypoints.push(ends[1].clone());
        }
        waypoints
    }

    fn learn(&mut self, moved: &[Config], segment: usize, fraction: f64, checker: &mut dyn Checker) {
        let [free, blocked] = [&self.waypoints[..], moved]
            .map(|path| interpolate(&path[segment], &path[segment + 1], fraction));
        self.suspect = segment;
        let Some(boundary) = checker.boundary(&free, &blocked) else {
            self.boldness *= 0.5;
            return;
        };
        self.boldness *= 0.95;
        // A plane that does not part the two is a poor guide, so it is moved until it does.
        let [at_free, at_blocked] = [&free, &blocked].map(|config| dot(&boundary.normal, config));
        let offset = boundary.offset.min(at_free).max(at_blocked);
        if self.constraints.len() == MOST_CONSTRAINTS {
            self.constraints.remove(self.constraints.iter().position(|old| old.force == 0.0).unwrap_or(0));
        }
        let stand_off = STAND_OFF * distance(&free, &blocked);
        self.constraints.push(Constraint {
            segment,
            fraction,
            normal: boundary.normal,
            offset,
            stand_off,
            force: 0.0,
        });
    }

    /// The waypoints after a step, pushed back by the constraints. Each segment is a spring as stiff as it
    /// is short, so that the waypoints keep their spacing. The forces are found one at a time (Hildreth).
    fn solve(&mut self) -> Vec<Config> {
        let (last, dof) = (self.waypoints.len() - 1, self.bounds.len());
        let mut marks = vec![0.0];
        self.waypoints
            .windows(2)
            .for_each(|ends| marks.push(marks[marks.len() - 1] + distance(&ends[0], &ends[1])));
        let total = marks[last].max(f64::MIN_POSITIVE);
        let slackened = |(waypoint, mark): (&Config, &f64)| {
            interpolate(
                waypoint,
                &interpolate(&self.waypoints[0], &self.waypoints[last], mark / total),
                self.boldness,
            )
        };
        let mut moved: Vec<Config> = self.waypoints.iter().zip(&marks).map(slackened).collect();
        // How far a unit force on one waypoint of a string deflects another.
        let give = |a: usize, b: usize| self.boldness * marks[a.min(b)] * (total - marks[a.max(b)]) / total;
        let deflection = |c: &Constraint, waypoint: usize| {
            (1.0 - c.fraction) * give(c.segment, waypoint) + c.fraction * give(c.segment + 1, waypoint)
        };
        let coupling = |a: &Constraint, b: &Constraint| {
            let along =
                (1.0 - b.fraction) * deflection(a, b.segment) + b.fraction * deflection(a, b.segment + 1);
            along * dot(&a.normal, &b.normal)
        };
        let count = self.constraints.len();
        let couplings: Vec<f64> =
            self.constraints.iter().flat_map(|a| self.constraints.iter().map(|b| coupling(a, b))).collect();
        let shortfall = |c: &Constraint| {
            let [start, end] = [c.segment, c.segment + 1].map(|waypoint| dot(&c.normal, &moved[waypoint]));
            c.offset + c.stand_off - (start + (end - start) * c.fraction)
        };
        let shortfalls: Vec<f64> = self.constraints.iter().map(shortfall).collect();
        let mut forces: Vec<f64> = self.constraints.iter().map(|constraint| constraint.force).collect();
        for _ in 0..SOLVER_SWEEPS {
            for (index, row) in couplings.chunks_exact(count.max(1)).enumerate() {
                let change = (shortfalls[index] - dot(row, &forces)) / row[index].max(1e-12);

                forces[index] = (forces[index] + change).clamp(0.0, MOST_FORCE);
            }
        }
        for (constraint, &force) in self.constraints.iter().zip(&forces) {
            for (index, waypoint) in moved.iter_mut().enumerate() {
                let push = force * deflection(constraint, index);
                waypoint
                    .iter_mut()
                    .zip(&constraint.normal)
                    .for_each(|(value, normal)| *value += push * normal);
            }
        }
        self.constraints.iter_mut().zip(forces).for_each(|(constraint, force)| constraint.force = force);
        self.arithmetic += 1 + (count * count * (dof + 10 + SOLVER_SWEEPS) / OPERATIONS_PER_WORK) as u64;
        for waypoint in &mut moved {
            waypoint.iter_mut().zip(self.bounds).for_each(|(value, range)| *value = range.clamp(*value));
        }
        for end in [0, last] {
            moved[end].clone_from(&self.waypoints[end]);
        }
        moved
    }
}
