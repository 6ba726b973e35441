//! Numerical inverse kinematics for any chain: Levenberg-Marquardt, damped by the remaining error.

use glam::{DAffine3, DVec3};
use mgp_cspace::{Config, Random, dot};

use crate::turns::take_turns;
use crate::{Arm, Target, Twist};

/// A solution misses by less than this many metres and ten times as many radians.
const ACCEPTED_MISS: f64 = 1e-6;
/// Iteration stops here. Singular targets converge slowly, and are judged by `ACCEPTED_MISS`.
const CONVERGED_MISS: f64 = 1e-7;
const MOST_STEPS: usize = 120;
/// Every so many steps the error must have fallen by `LEAST_PROGRESS`, or this is a local minimum.
const PROGRESS_STEPS: usize = 6;
const LEAST_PROGRESS: f64 = 0.85;
/// Damping for each unit of squared error. It keeps a step under about a radian.
pub(crate) const DAMPING: f64 = 0.2;
/// The part of the arm's length that counts as much as one radian.
pub(crate) const RADIAN: f64 = 0.3;

/// One joint's effect on each constraint. At most six are in use.
type Column = [f64; 6];

/// Finds configurations that put an arm's tool on a target. It holds scratch memory for one thread.
#[derive(Debug)]
pub struct IkSolver<'a> {
    arm: &'a Arm,
    twists: Vec<Twist>,
    columns: Vec<Column>,
    /// The length that counts as much as one radian.
    length_scale: f64,
    holds_part: bool,
}

impl<'a> IkSolver<'a> {
    /// A solver for `arm`.
    pub fn new(arm: &'a Arm) -> Self {
        let (twists, columns) = (vec![Twist::default(); arm.dof()], vec![[0.0; 6]; arm.dof()]);
        Self { arm, twists, columns, length_scale: RADIAN * arm.length(), holds_part: false }
    }

    /// The same solver, but it leaves alone the joints that carry the part.
    pub fn holding_part(mut self) -> Self {
        self.holds_part = true;
        self
    }

    /// A solution within the limits, near `seed` if there is one.
    pub fn solve(&mut self, target: &Target, seed: &[f64]) -> Option<Config> {
        let mut config = seed.to_vec();
        self.descend(target, &mut config, true).then_some(config)
    }

    /// One try at a random solution within the limits. Every branch and every turn can come up.
    pub fn sample(&mut self, target: &Target, random: &mut Random) -> Option<Config> {
        let bounds = self.arm.sampling_bounds();
        let mut config = random.config(&bounds);
        // Limits make false minima, so they are left out until a solution is in hand.
        if !self.descend(target, &mut config, false) {
            return self.solve(target, &random.config(&bounds));
        }
        take_turns(self.arm, &bounds, &mut config, random.bits());
        self.descend(target, &mut config, true).then_some(config)
    }

    /// The configuration that comes closest to `target` from `seed`, solution or not. A locked joint,
    /// whose limits are equal, stays where it is even without the limits.
    pub fn closest(&mut self, target: &Target, seed: &[f64], within_limits: bool) -> Config {
        let mut config = seed.to_vec();
        self.descend(target, &mut config, within_limits);
        config
    }

    /// From `seed`, a configuration within the limits that gives the tool an orientation that `target`
    /// allows, or as nearly as it can, and then brings it as near as it can. This is a local search.
    pub fn nearest(&mut self, target: &Target, seed: &[f64]) -> Config {
        let mut best = seed.to_vec();
        self.clamp(&mut best);
        let (mut least, mut reluctance) = (self.miss_cost(target, &best), 1.0);
        let (mut config, mut checkpoint) = (best.clone(), least);
        for step in 1..=MOST_STEPS {
            // Far past the edge of the workspace a full step never settles. A damped one does, and a second
            // step restores the orientation.
            config.copy_from_slice(&best);
            self.step_nearer(target, &mut config, reluctance);
            self.step_nearer(target, &mut config, 1e6);
            let cost = self.miss_cost(target, &config);
            reluctance *= if cost < least { 0.5 } else { 4.0 };
            if cost < least {
                best.copy_from_slice(&config);
                least = cost;
            }
            if step % PROGRESS_STEPS == 0 && least >= (1.0 - 1e-4) * std::mem::replace(&mut checkpoint, least)
            {
                break;
            }
        }
        best
    }

    /// What [`nearest`](Self::nearest) lowers, in metres. No turn moves the tool further than the arm is
    /// long, so giving up the orientation never pays.
    pub fn miss_cost(&self, target: &Target, config: &[f64]) -> f64 {
        let (distance, angle) = target.miss(&self.arm.tool_pose(config));
        distance + 2.0 * self.length_scale / RADIAN * angle
    }

    /// One step within the limits, in which the position is damped by `reluctance` times its error.
    fn step_nearer(&mut self, target: &Target, config: &mut [f64], reluctance: f64) {
        let tool = self.arm.tool_pose_and_jacobian(config, &mut self.twists);
        let turn = target.turn_from(&tool);
        let (error, rows) = self.fill_columns(target, &tool, turn);
        let moving = reluctance * 3.0 * dot(&error[..3], &error[..3]).sqrt() + 1e-13;
        let turning = DAMPING * turn.length_squared() + 1e-4 * reluctance.min(1.0);
        self.step(config, &error, rows, [moving, moving, moving, turning, turning, turning], true);
        self.clamp(config);
    }

    /// Orthonormal joint motions that keep the tool on `target`, to first order: its free spin and
    /// tilt, and the arm's redundancy.
    pub fn slides(&mut self, target: &Target, config: &[f64]) -> Vec<Config> {
        let tool = self.arm.tool_pose_and_jacobian(config, &mut self.twists);
        let rows = self.fill_columns(target, &tool, DVec3::ZERO).1;
        let constraints = (0..rows).map(|row| self.columns.iter().map(|column| column[row]).collect());
        let mut basis: Vec<Config> = Vec::new();
        for constraint in constraints {
            basis.extend(orthonormal_to(&basis, constraint, 1e-6));
        }
        let (rank, dof) = (basis.len(), config.len());
        for variable in (0..dof).rev().filter(|&variable| self.arm.limits()[variable].width() > 0.0) {
            let unit = (0..dof).map(|other| f64::from(other == variable)).collect();
            basis.extend(orthonormal_to(&basis, unit, 0.5 / (dof as f64).sqrt()));
        }
        basis.split_off(rank)
    }

    /// Moves `config` towards the target, and says whether it got there.
    fn descend(&mut self, target: &Target, config: &mut [f64], within_limits: bool) -> bool {
        let mut checkpoint = f64::INFINITY;
        for step in 0.. {
            if within_limits {
                self.clamp(config);
            }
            let tool = self.arm.tool_pose_and_jacobian(config, &mut self.twists);
            let turn = target.turn_from(&tool);
            let miss = target.position().distance(tool.translation).max(turn.length() / 10.0);
            if miss < CONVERGED_MISS {
                return true;
            }
            let (error, rows) = self.fill_columns(target, &tool, turn);
            let squared_error = dot(&error, &error);
            let stalled = step % PROGRESS_STEPS == 0 && squared_error >= LEAST_PROGRESS * checkpoint;
            if stalled || step == MOST_STEPS {
                return miss < ACCEPTED_MISS;
            }
            if step % PROGRESS_STEPS == 0 {
                checkpoint = squared_error;
            }
            self.step(config, &error, rows, [DAMPING * squared_error + 1e-13; 6], within_limits);
        }
        false
    }

    fn step(
        &mut self,
        config: &mut [f64],
        error: &Column,
        rows: usize,
        damping: Column,
        within_limits: bool,
    ) {
        let mut weights = solve_damped(&self.columns, error, rows, &damping);
        while within_limits && self.lock_joints_at_limits(config, &weights) {
            weights = solve_damped(&self.columns, error, rows, &damping);
        }
        config.iter_mut().zip(&self.columns).for_each(|(value, column)| *value += dot(column, &weights));
    }

    fn clamp(&self, config: &mut [f64]) {
        config.iter_mut().zip(self.arm.limits()).for_each(|(value, range)| *value = range.clamp(*value));
    }

    /// Writes the Jacobian of the constraints in force. Returns their errors and their number.
    fn fill_columns(&mut self, target: &Target, tool: &DAffine3, turn: DVec3) -> (Column, usize) {
        let (axes, turning_rows) = target.held_axes(&tool.matrix3, turn);
        let per_length = self.length_scale.recip();
        let column = |linear: DVec3, angular: DVec3| {
            let (linear, [a, b, c]) = (linear * per_length, axes.map(|axis| axis.dot(angular)));
            [linear.x, linear.y, linear.z, a, b, c]
        };
        for ((slot, twist), range) in self.columns.iter_mut().zip(&self.twists).zip(self.arm.limits()) {
            *slot = if range.width() > 0.0 { column(twist.linear, twist.angular) } else { [0.0; 6] };
        }
        for crossing in self.arm.chain.iter().take_while(|crossing| crossing.backwards && self.holds_part) {
            if let Some(variable) = self.arm.joints()[crossing.joint].drive.variable {
                self.columns[variable] = [0.0; 6];
            }
        }
        (column(target.position() - tool.translation, turn), 3 + turning_rows)
    }

    /// Takes out the joints that the step would push further into a limit. Says whether there were any.
    fn lock_joints_at_limits(&mut self, config: &[f64], weights: &Column) -> bool {
        let mut locked = false;
        for ((column, &value), range) in self.columns.iter_mut().zip(config).zip(self.arm.limits()) {
            let step = dot(column, weights);
            if (value <= range.lower && step < 0.0) || (value >= range.upper && step > 0.0) {
                *column = [0.0; 6];
                locked = true;
            }
        }
        locked
    }
}

/// The part of `vector` outside the span of `basis`, at unit length, unless it is shorter than `least`.
fn orthonormal_to(basis: &[Config], mut vector: Config, least: f64) -> Option<Config> {
    for known in basis {
        let along = dot(known, &vector);
        vector.iter_mut().zip(known).for_each(|(value, known)| *value -= along * known);
    }
    let length = dot(&vector, &vector).sqrt();
    vector.iter_mut().for_each(|value| *value /= length);
    (length > least).then_some(vector)
}

/// Solves `(J Jᵀ + damping) x = error` by elimination, which needs no pivoting on such a matrix.
fn solve_damped(columns: &[Column], error: &Column, rows: usize, damping: &Column) -> Column {
    let mut matrix = [[0.0; 6]; 6];
    for column in columns {
        for (row, &scale) in matrix.iter_mut().zip(column) {
            row.iter_mut().zip(column).for_each(|(entry, value)| *entry += scale * value);
        }
    }
    let (mut x, mut inverse_pivots) = (*error, [0.0; 6]);
    for pivot in 0..rows {
        let pivot_row = matrix[pivot];
        inverse_pivots[pivot] = (pivot_row[pivot].max(0.0) + damping[pivot]).recip();
        for row in pivot + 1..rows {
            let factor = matrix[row][pivot] * inverse_pivots[pivot];
            matrix[row].iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= factor * above);
            x[row] -= factor * x[pivot];
        }
    }
    for row in (0..rows).rev() {
        x[row] = (x[row] - dot(&matrix[row][row + 1..rows], &x[row + 1..rows])) * inverse_pivots[row];
    }
    x
}
