//! The shortest step that meets some linear equations and inequalities, or comes near if none does.

use mgp_cspace::dot;

/// Inequalities that are broken by less than this count as kept.
const KEPT: f64 = 1e-9;

/// Rows of the form `gradient · step = need`, or `>=`. It keeps its memory from one problem to the next.
///
/// The step is a sum of gradients, whose weights an active-set method finds.
#[derive(Debug, Default)]
pub(crate) struct LeastStep {
    size: usize,
    gradients: Vec<f64>,
    needs: Vec<f64>,
    /// So many of the first rows are equations.
    equations: usize,
    /// The rows that hold with equality, and their weights.
    active: Vec<(usize, f64)>,
    /// The lower triangle of the Cholesky factor of the active rows' products, row by row.
    factor: Vec<f64>,
    weights: Vec<f64>,
    step: Vec<f64>,
}

impl LeastStep {
    /// Starts a problem in `size` unknowns.
    pub fn clear(&mut self, size: usize) {
        self.gradients.clear();
        self.needs.clear();
        (self.size, self.equations) = (size, 0);
    }

    /// Equations come before all inequalities.
    pub fn equal(&mut self, gradient: impl Iterator<Item = f64>, need: f64) {
        self.at_least(gradient, need);
        self.equations += 1;
    }

    pub fn at_least(&mut self, gradient: impl Iterator<Item = f64>, need: f64) {
        self.gradients.extend(gradient);
        self.needs.push(need);
    }

    /// The sum of the squares of what the rows lack without a step.
    pub fn squared_error(&self) -> f64 {
        let (equations, others) = self.needs.split_at(self.equations);
        dot(equations, equations) + others.iter().map(|need| need.max(0.0).powi(2)).sum::<f64>()
    }

    /// The step with the least `damping` times its squared length, plus the squares of what the rows lack.
    pub fn solve(&mut self, damping: f64) -> &[f64] {
        self.active.clear();
        self.active.extend((0..self.equations).map(|row| (row, 0.0)));
        self.factor.clear();
        for _ in 0..4 * self.size + 4 {
            self.weigh(damping);
            if self.release() {
                continue;
            }
            self.step.clear();
            self.step.resize(self.size, 0.0);
            for &(row, weight) in &self.active {
                let gradient = &self.gradients[row * self.size..];
                self.step.iter_mut().zip(gradient).for_each(|(step, slope)| *step += weight * slope);
            }
            let lacks = (self.equations..self.needs.len())
                .filter(|&row| self.active.iter().all(|active| active.0 != row))
                .map(|row| (row, self.needs[row] - dot(self.gradient(row), &self.step)));
            match lacks.max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((row, lack)) if lack > KEPT => self.active.push((row, 0.0)),
                _ => break,
            }
        }
        &self.step
    }

    fn gradient(&self, row: usize) -> &[f64] {
        &self.gradients[row * self.size..][..self.size]
    }

    /// Finds the weights with which every active row holds with equality.
    fn weigh(&mut self, damping: f64) {
        let (count, start) = (self.active.len(), |row: usize| row * (row + 1) / 2);
        let known = self.factor.len();
        for row in (0..count).filter(|&row| start(row) >= known) {
            for column in 0..=row {
                let product = dot(self.gradient(self.active[row].0), self.gradient(self.active[column].0));
                let rest = product - dot(&self.factor[start(row)..], &self.factor[start(column)..][..column]);
                let entry = if column == row {
                    (rest.max(0.0) + damping).sqrt()
                } else {
                    rest / self.factor[start(column) + column]
                };
                self.factor.push(entry);
            }
        }
        self.weights.clear();
        for (row, &(index, _)) in self.active.iter().enumerate() {
            let rest = self.needs[index] - dot(&self.factor[start(row)..], &self.weights);
            self.weights.push(rest / self.factor[start(row) + row]);
        }
        for row in (0..count).rev() {
            self.weights[row] /= self.factor[start(row) + row];
            for column in 0..row {
                self.weights[column] -= self.factor[start(row) + column] * self.weights[row];
            }
        }
    }

    /// Moves towards the new weights. If an inequality would have to pull, it stops there and lets that go.
    fn release(&mut self) -> bool {
        let pulling = (self.equations..self.active.len()).filter(|&place| self.weights[place] < 0.0);
        let first = pulling
            .map(|place| (place, self.active[place].1 / (self.active[place].1 - self.weights[place])))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let fraction = first.map_or(1.0, |first| first.1);
        self.active.iter_mut().zip(&self.weights).for_each(|((_, old), new)| *old += (new - *old) * fraction);
        let Some((place, _)) = first else { return false };
        self.active.remove(place);
        self.factor.truncate(place * (place + 1) / 2);
        true
    }
}
