//! The costs of straight lines between many configurations, in single precision and several at a time.

use std::ops::Range;

use mgp_cspace::MotionCost;

use super::tool_travel::{LANES, ToolEnd};

/// The lines that are priced side by side.
const WIDTH: usize = 4;

pub(super) struct Lines<'a> {
    cost: &'a dyn MotionCost,
    configs: Vec<&'a [f64]>,
    measure: Measure,
    /// Each configuration, with each joint over its acceleration if lines are timed.
    scaled: Vec<[f32; LANES]>,
    /// The same joint by joint, for each configuration and the few after it.
    runs: Vec<[[f32; WIDTH]; LANES]>,
    /// Empty unless the tool's speed is capped.
    tools: Vec<ToolEnd>,
}

enum Measure {
    Length,
    /// With each joint's acceleration over its velocity.
    Time([f32; LANES]),
    /// The cost is asked.
    Other,
}

impl<'a> Lines<'a> {
    pub fn new(cost: &'a dyn MotionCost, configs: Vec<&'a [f64]>) -> Self {
        let (mut scales, mut per_run_up, mut tools) = ([1.0; LANES], [0.0; LANES], None);
        let measure = match cost.rates() {
            _ if configs.iter().any(|config| config.len() > LANES) => Measure::Other,
            Some(rates) => {
                for (joint, rate) in rates.iter().enumerate().take(LANES) {
                    scales[joint] = rate.acceleration.recip();
                    per_run_up[joint] = (rate.acceleration / rate.velocity) as f32;
                }
                tools = configs.iter().map(|config| ToolEnd::new(cost, config)).collect();
                Measure::Time(per_run_up)
            }
            None if cost.is_length() => Measure::Length,
            None => Measure::Other,
        };
        let scale = |config: &&[f64]| {
            std::array::from_fn(|joint| config.get(joint).map_or(0.0, |value| (value * scales[joint]) as f32))
        };
        let scaled: Vec<[f32; LANES]> = configs.iter().map(scale).collect();
        let run = |first: usize| {
            let run: [_; WIDTH] = std::array::from_fn(|lane| scaled[(first + lane).min(scaled.len() - 1)]);
            std::array::from_fn(|joint| std::array::from_fn(|lane| run[lane][joint]))
        };
        let runs = (0..scaled.len()).map(run).collect();
        Self { cost, configs, measure, scaled, runs, tools: tools.unwrap_or_default() }
    }

    pub fn config(&self, index: usize) -> &'a [f64] {
        self.configs[index]
    }

    #[inline]
    pub fn between(&self, a: usize, b: usize) -> f64 {
        let (from, to) = (&self.scaled[a], &self.scaled[b]);
        let travel = |joint: usize| (from[joint] - to[joint]).abs();
        f64::from(match &self.measure {
            Measure::Length => fold(|joint| travel(joint) * travel(joint), |a, b| a + b).sqrt(),
            Measure::Time(per_run_up) => {
                let mut cruising = fold(|joint| travel(joint) * per_run_up[joint], larger);
                if !self.tools.is_empty() {
                    cruising = cruising.max(self.tools[a.min(b)].seconds_to(&self.tools[a.max(b)]));
                }
                seconds(cruising, fold(travel, larger))
            }
            Measure::Other => return self.cost.straight(self.configs[a.min(b)], self.configs[a.max(b)]),
        })
    }

    /// Writes what [`between`](Self::between) gives for `from` and each of `others`.
    #[inline]
    pub fn row(&self, from: usize, others: Range<usize>, costs: &mut [f64]) {
        if matches!(self.measure, Measure::Other) || !self.tools.is_empty() {
            return costs.iter_mut().zip(others).for_each(|(cost, to)| *cost = self.between(from, to));
        }
        let from = &self.scaled[from];
        for (costs, run) in costs.chunks_mut(WIDTH).zip(self.runs[others].iter().step_by(WIDTH)) {
            let travels = |joint: usize| lanes(|lane| (from[joint] - run[joint][lane]).abs());
            let largest = |a: [f32; WIDTH], b: [f32; WIDTH]| lanes(|lane| larger(a[lane], b[lane]));
            let found = if let Measure::Time(per_run_up) = &self.measure {
                let cruises = |joint: usize| lanes(|lane| travels(joint)[lane] * per_run_up[joint]);
                let (cruising, speeding_up) = (fold(cruises, largest), fold(travels, largest));
                lanes(|lane| seconds(cruising[lane], speeding_up[lane]))
            } else {
                let squares = |joint: usize| lanes(|lane| travels(joint)[lane] * travels(joint)[lane]);
                let sums = fold(squares, |a, b| lanes(|lane| a[lane] + b[lane]));
                lanes(|lane| sums[lane].sqrt())
            };
            costs.iter_mut().zip(found).for_each(|(cost, found)| *cost = found.into());
        }
    }
}

/// Of a move whose slowest joint would take `cruising` at top speed, and whose longest has `speeding_up` for its
/// travel over its acceleration.
#[inline(always)]
fn seconds(cruising: f32, speeding_up: f32) -> f32 {
    let at_top_speed = larger(larger(cruising, speeding_up.sqrt()), f32::MIN_POSITIVE);
    at_top_speed + speeding_up / at_top_speed
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn lanes(value: impl Fn(usize) -> f32) -> [f32; WIDTH] {
    [value(0), value(1), value(2), value(3)]
}

/// Joins each joint's `value`, in an order that suits SIMD.
#[inline(always)]
fn fold<T>(value: impl Fn(usize) -> T, join: impl Fn(T, T) -> T) -> T {
    let pair = |joint: usize| join(value(joint), value(joint + LANES / 2));
    join(join(pair(0), pair(2)), join(pair(1), pair(3)))
}

#[cfg(test)]
mod tests {
    use mgp_cspace::{Config, Interval, Length, Random, Rate};

    use super::*;

    /// Every joint has the same limits, so the one that goes furthest sets the time.
    struct Timed(Rate);

    impl MotionCost for Timed {
        fn straight(&self, from: &[f64], to: &[f64]) -> f64 {
            from.iter().zip(to).map(|(from, to)| self.0.seconds((to - from).abs())).fold(0.0, f64::max)
        }

        fn lower_bound(&self, _: &[f64], _: &[f64]) -> f64 {
            0.0
        }

        fn estimate(&self, _: &[Config]) -> f64 {
            0.0
        }

        fn is_additive(&self) -> bool {
            true
        }

        fn rates(&self) -> Option<Vec<Rate>> {
            Some(vec![self.0; LANES])
        }
    }

    #[test]
    fn rows_and_single_lines_agree_with_each_other_and_with_the_cost() {
        let mut random = Random::new(1);
        for (cost, dof) in [(&Length as &dyn MotionCost, 7), (&Length, 9), (&Timed(Rate::new(2.0, 1.5)), 8)] {
            let configs: Vec<_> =
                (0..11).map(|_| random.config(&vec![Interval::new(-2.0, 2.0); dof])).collect();
            let (lines, mut row) = (Lines::new(cost, configs.iter().map(Vec::as_slice).collect()), [0.0; 10]);
            for from in 0..configs.len() {
                lines.row(from, 1..11, &mut row);
                for (to, &found) in (1..).zip(&row) {
                    assert_eq!(found, lines.between(to, from));
                    assert!((found - cost.straight(&configs[from], &configs[to])).abs() < 1e-5);
                }
            }
        }
    }
}
