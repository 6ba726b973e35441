//! A small solver for sparse quadratic programs whose rows join near variables.
//!
//! It is a primal-dual interior-point method. Its normal equations are kept and factored within their
//! envelope, so the work grows only linearly with the length of a chain.

const MOST_ITERATIONS: usize = 24;
/// It ends when the duality gap is this part of the number of variables with a price. Stopping early leaves
/// the solution clear of the rows that do not matter, which serves a relaxation better than the optimum.
const GAP: f64 = 5e-3;
/// The part of the way to the edge of the positive orthant that a step goes.
const STEP_BACK: f64 = 0.98;

/// Minimises `Σ price · x + stiffness · x² / 2`. The numbers should be scaled to about 1.
#[derive(Default)]
pub(crate) struct QuadraticProgram {
    prices: Vec<f64>,
    stiffnesses: Vec<f64>,
    rows: Vec<Row>,
    entries: Vec<(usize, f64)>,
}

/// `entries · x <= limit + give · force`. So a row that is broken by `e` costs `e² / (2 give)`.
struct Row {
    entries: std::ops::Range<usize>,
    limit: f64,
    give: f64,
}

pub(crate) struct Solution {
    pub values: Vec<f64>,
    /// How hard each row presses.
    pub forces: Vec<f64>,
}

impl QuadraticProgram {
    pub fn variables(&self) -> usize {
        self.prices.len()
    }

    /// Returns the new variable's number. `stiffness` must be positive.
    pub fn add_variable(&mut self, price: f64, stiffness: f64) -> usize {
        self.prices.push(price);
        self.stiffnesses.push(stiffness);
        self.prices.len() - 1
    }

    /// Adds a term to the coming row. Its variables must rise.
    pub fn add_term(&mut self, variable: usize, factor: f64) {
        if factor.abs() > 1e-9 {
            self.entries.push((variable, factor));
        }
    }

    /// Ends the coming row, and returns its number.
    pub fn end_row(&mut self, limit: f64, give: f64) -> usize {
        let start = self.rows.last().map_or(0, |row| row.entries.end);
        self.rows.push(Row { entries: start..self.entries.len(), limit, give });
        self.rows.len() - 1
    }

    pub fn solve(&self) -> Solution {
        let (size, count) = (self.variables(), self.rows.len());
        let priced = self.prices.iter().filter(|&&price| price != 0.0).count().max(1) as f64;
        let mut matrix = Envelope::new(size, self.rows.iter().map(|row| &self.entries[row.entries.clone()]));
        let mut values = vec![0.0; size];
        let mut slacks: Vec<f64> = self.rows.iter().map(|row| row.limit.max(0.2)).collect();
        let mut forces: Vec<f64> = slacks.iter().map(|slack| 0.5 * priced / count as f64 / slack).collect();
        let (limits, gives): (Vec<f64>, Vec<f64>) = self.rows.iter().map(|row| (row.limit, row.give)).unzip();
        // For each row: its sum, and how the step changes that, its force and its slack.
        let [mut sums, mut rises, mut of_forces, mut of_slacks] = [(); 4].map(|()| vec![0.0; count]);
        let (mut step, mut weights, mut pushes) = (vec![0.0; size], vec![0.0; count], vec![0.0; count]);
        // How much of the first point's infeasibility is left, and how far towards the centre to aim.
        let (mut infeasible, mut centring) = (1.0, 0.2);
        for _ in 0..MOST_ITERATIONS {
            let gap: f64 = slacks.iter().zip(&forces).map(|(slack, force)| slack * force).sum();
            if gap < GAP * priced && infeasible < 10.0 * GAP {
                break;
            }
            let aim = centring * gap / count.max(1) as f64;
            matrix.reset(&self.stiffnesses);
            (0..size).for_each(|i| step[i] = -(self.prices[i] + self.stiffnesses[i] * values[i]));
            let [slack, force, give, limit, sum] =
                [&slacks, &forces, &gives, &limits, &sums].map(|all| &all[..count]);
            let [weight, push] = [&mut weights, &mut pushes].map(|all| &mut all[..count]);
            // Loops of arithmetic alone are kept apart from the rest, so that they run several rows at a time.
            for i in 0..count {
                let inverse = 1.0 / (slack[i] + give[i] * force[i]);
                weight[i] = force[i] * inverse;
                push[i] = (force[i] * (sum[i] - give[i] * force[i] - limit[i]) + aim) * inverse;
            }
            for (i, row) in self.rows.iter().enumerate() {
                let (weight, push) = (weight[i], force[i] + push[i]);
                unrolled(
                    &self.entries[row.entries.clone()],
                    #[inline(always)]
                    |entries| {
                        entries.iter().for_each(|&(variable, factor)| step[variable] -= factor * push);
                        matrix.add_outer_product(entries, weight);
                    },
                );
            }
            matrix.solve(&mut step);
            for (rise, row) in rises.iter_mut().zip(&self.rows) {
                unrolled(
                    &self.entries[row.entries.clone()],
                    #[inline(always)]
                    |entries| *rise = product(entries, &step),
                );
            }
            let [rise, of_force, of_slack] =
                [&mut rises, &mut of_forces, &mut of_slacks].map(|all| &mut all[..count]);
            for i in 0..count {
                let inverse = 1.0 / (force[i] * slack[i]);
                of_force[i] = (weight[i] * rise[i] + push[i]) * slack[i] * inverse;
                of_slack[i] = aim * inverse - 1.0 - of_force[i];
            }
            let falls = of_force.iter().zip(&*of_slack).map(|(&a, &b)| if a < b { -a } else { -b });
            let shrinkage = falls.fold(STEP_BACK, |most, fall| if fall > most { fall } else { most });
            let length = STEP_BACK / shrinkage;
            if !step.iter().sum::<f64>().is_finite() {
                break;
            }
            values.iter_mut().zip(&step).for_each(|(value, step)| *value += length * step);
            let [force, slack, sum] = [&mut forces, &mut slacks, &mut sums].map(|all| &mut all[..count]);
            for i in 0..count {
                force[i] *= 1.0 + length * of_force[i];
                slack[i] *= 1.0 + length * of_slack[i];
                sum[i] += length * rise[i];
            }
            infeasible *= 1.0 - length;
            centring = ((1.0 - length) * (1.0 - length)).max(0.05);
        }
        Solution { values, forces }
    }
}

/// Calls `work`, which is compiled anew for each of the usual numbers of entries.
#[inline(always)]
fn unrolled(entries: &[(usize, f64)], mut work: impl FnMut(&[(usize, f64)])) {
    match *entries {
        [a, b] => work(&[a, b]),
        [a, b, c] => work(&[a, b, c]),
        [a, b, c, d] => work(&[a, b, c, d]),
        _ => work(entries),
    }
}

#[inline(always)]
fn product(entries: &[(usize, f64)], values: &[f64]) -> f64 {
    entries.iter().map(|&(variable, factor)| factor * values[variable]).sum()
}

/// The lower half of a positive definite matrix, each row from its first entry to the diagonal.
struct Envelope {
    first_columns: Vec<usize>,
    /// Where each row's column 0 would be. It is never negative, since every row holds its diagonal.
    origins: Vec<usize>,
    values: Vec<f64>,
}

impl Envelope {
    fn new<'a>(size: usize, rows: impl Iterator<Item = &'a [(usize, f64)]>) -> Self {
        let mut first_columns: Vec<usize> = (0..size).collect();
        for entries in rows {
            entries.iter().for_each(|&(i, _)| first_columns[i] = first_columns[i].min(entries[0].0));
        }
        let (mut origins, mut used) = (Vec::with_capacity(size), 0);
        for (row, first) in first_columns.iter().enumerate() {
            origins.push(used - first);
            used += row + 1 - first;
        }
        Self { first_columns, origins, values: vec![0.0; used] }
    }

    fn reset(&mut self, diagonal: &[f64]) {
        self.values.fill(0.0);
        diagonal.iter().enumerate().for_each(|(row, &value)| self.values[self.origins[row] + row] = value);
    }

    #[inline(always)]
    fn add_outer_product(&mut self, entries: &[(usize, f64)], weight: f64) {
        for (position, &(row, factor)) in entries.iter().enumerate() {
            let (origin, scale) = (self.origins[row], weight * factor);
            entries[..=position]
                .iter()
                .for_each(|&(column, other)| self.values[origin + column] += scale * other);
        }
    }

    /// Replaces `vector` by the solution, and the matrix by Cholesky's factor with its diagonal inverted.
    fn solve(&mut self, vector: &mut [f64]) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for row in 0..vector.len() {
            let (first, origin) = (self.first_columns[row], self.origins[row]);
            let (above, own) = self.values.split_at_mut(origin + first);
            for column in first..row {
                let (shared, other) = (first.max(self.first_columns[column]), self.origins[column]);
                let known = dot(&own[shared - first..column - first], &above[other + shared..other + column]);
                own[column - first] = (own[column - first] - known) * above[other + column];
            }
            let (left, diagonal) = (&own[..row - first], own[row - first]);
            let inverse = 1.0 / (diagonal - dot(left, left)).max(1e-13 * diagonal).sqrt();
            vector[row] = (vector[row] - dot(left, &vector[first..row])) * inverse;
            own[row - first] = inverse;
        }
        for row in (0..vector.len()).rev() {
            let (first, origin) = (self.first_columns[row], self.origins[row]);
            vector[row] *= self.values[origin + row];
            let solved = vector[row];
            let left = &self.values[origin + first..origin + row];
            vector[first..row].iter_mut().zip(left).for_each(|(value, factor)| *value -= factor * solved);
        }
    }
}

#[cfg(test)]
mod tests {
    use mgp_cspace::Random;

    use super::*;

    /// A convex program is solved exactly where Karush, Kuhn and Tucker's conditions hold.
    #[test]
    fn solutions_of_random_programs_meet_the_conditions_for_an_optimum() {
        for seed in 0..200 {
            let (mut random, mut program) = (Random::new(seed), QuadraticProgram::default());
            for _ in 0..12 {
                program.add_variable(random.between(-1.0, 1.0), random.between(0.2, 2.0));
            }
            for _ in 0..40 {
                let first = random.below(10);
                (first..first + 1 + random.below(3))
                    .for_each(|i| program.add_term(i, random.between(-1.0, 1.0)));
                program.end_row(random.between(0.0, 1.0), [1e-6, 0.5][random.below(2)]);
            }
            let Solution { values, forces } = program.solve();
            let mut slope: Vec<_> =
                (0..12).map(|i| program.prices[i] + program.stiffnesses[i] * values[i]).collect();
            for (row, force) in program.rows.iter().zip(forces) {
                let entries = &program.entries[row.entries.clone()];
                let slack = row.limit + row.give * force - product(entries, &values);
                assert!(force >= 0.0 && slack > -0.05 && slack * force < 0.06, "seed {seed}");
                entries.iter().for_each(|&(i, factor)| slope[i] += factor * force);
            }
            assert!(slope.iter().all(|slope| slope.abs() < 0.1), "seed {seed}: {slope:?}");
        }
    }
}
