//! A uniform cubic B-spline in time. The differences of its control points bound its rates.

use std::ops::Range;

use mgp_cspace::{Config, interpolate};

use crate::Limits;
use crate::tool::{SLACK, Tool};

/// How far a held speed may be passed, so that one place does not slow a whole seam.
const HELD_EXCESS: f64 = 1.03;
const MOST_PARTS: f64 = 16.0;

/// It starts and ends at rest, because its first three points are one, and so are its last three.
#[derive(Clone, Debug)]
pub(crate) struct Spline {
    /// The control points, joint by joint. Point `i + 1` is near the curve after `i` steps.
    pub joints: Vec<Vec<f64>>,
    /// The seconds from one point to the next.
    pub step: f64,
}

impl Spline {
    /// Follows `samples` from rest to rest, with each jump in their acceleration spread over `width` steps.
    ///
    /// Ramps narrow to `end_width` at the ends, where they add to the duration. The two differ by an even number.
    /// If they are equal, this is a moving average, which stays within the samples' convex hull.
    pub fn ramped(samples: &[Config], step: f64, width: usize, end_width: usize) -> Self {
        let (last, count) = (samples.len(), samples.len() + end_width);
        let ramp_joint = |joint: usize| {
            let sample = |index: usize| samples[index.saturating_sub(2).min(last - 1)][joint];
            let speed = |index: usize| sample(index + 1) - sample(index);
            let mut jerks = vec![0.0; count];
            for index in 0..=last {
                let jump = (speed(index + 2) - speed(index + 1)) - (speed(index + 1) - speed(index));
                let wider = index.min(last - index).min((width - end_width) / 2);
                let ramp = &mut jerks[index - wider..index + wider + end_width];
                let share = jump / ramp.len() as f64;
                ramp.iter_mut().for_each(|jerk| *jerk += share);
            }
            let (start, end) = (sample(0), sample(last + 2));
            let (mut acceleration, mut speed, mut travel, mut points) = (0.0, 0.0, 0.0, vec![start; 3]);
            for jerk in &jerks[..count - 2] {
                acceleration += jerk;
                speed += acceleration;
                travel += speed;
                points.push(start + travel);
            }
            // Ramps of unequal widths miss the end by a little.
            let miss = end - points[count];
            for (index, point) in points[2..].iter_mut().enumerate() {
                *point += miss * smoothstep(index as f64 / (count - 2) as f64);
            }
            points.splice(count.., [end; 3]);
            points
        };
        Self { joints: (0..samples[0].len()).map(ramp_joint).collect(), step }
    }

    pub fn spans(&self) -> usize {
        self.joints[0].len() - 3
    }

    pub fn duration(&self) -> f64 {
        self.spans() as f64 * self.step
    }

    pub fn point(&self, index: usize) -> Config {
        self.joints.iter().map(|points| points[index]).collect()
    }

    /// For each joint, `value` of the four points that count after so many `steps`, and the share of a step.
    fn each_joint(&self, steps: f64, value: impl Fn([f64; 4], f64) -> f64) -> Config {
        let span = (steps as usize).min(self.spans() - 1);
        let share = (steps - span as f64).clamp(0.0, 1.0);
        self.joints.iter().map(|points| value(std::array::from_fn(|i| points[span + i]), share)).collect()
    }

    /// The configuration after so many `steps`. It is exact at both ends, and never leaves the points' range.
    pub fn at(&self, steps: f64) -> Config {
        self.each_joint(steps, |[a, b, c, d], u| {
            let (early, late) = ((1.0 - u).powi(3) / 6.0, u.powi(3) / 6.0);
            let value =
                b + early * (a - b) + (1.0 + 3.0 * u * (1.0 + u - u * u)) / 6.0 * (c - b) + late * (d - b);
            value.clamp(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
        })
    }

    /// The joints' travel in one step, at their speed then.
    fn rates(&self, steps: f64) -> Config {
        self.each_joint(steps, |[a, b, c, d], u| {
            (b - a) * (1.0 - u).powi(2) / 2.0 + (c - b) * (0.5 + u * (1.0 - u)) + (d - c) * u * u / 2.0
        })
    }

    /// Each joint's greatest first, second and third derivative over `spans`, with a step as the unit of time.
    pub fn greatest(&self, spans: Range<usize>) -> [Config; 3] {
        let most = |order: usize, difference: fn(&[f64]) -> f64| {
            let of_joint = |points: &Vec<f64>| {
                let differences = points[spans.start..spans.end + 3].windows(order + 1).map(difference);
                differences.fold(0.0, |most: f64, value| most.max(value.abs()))
            };
            self.joints.iter().map(of_joint).collect()
        };
        [
            most(1, |p| p[1] - p[0]),
            most(2, |p| (p[2] - p[1]) - (p[1] - p[0])),
            most(3, |p| (p[3] - p[0]) - 3.0 * (p[2] - p[1])),
        ]
    }

    /// The same curve with the shortest step that keeps `limits`. A speed that is held is not raised.
    pub fn fitted_to(self, limits: &Limits) -> Self {
        let ([rates, bends, jerks], rest) = (self.greatest(0..self.spans()), vec![0.0; self.joints.len()]);
        let mut step = (limits.along(&rest, &rates).0)
            .max(limits.along(&rest, &bends).1.sqrt())
            .max(libm::cbrt(limits.per_jerk(&rest, &jerks)));
        for tool in &limits.tools {
            let top = self.top_rate(tool);
            step = step.max(if tool.is_held { self.step.max(top / HELD_EXCESS) } else { top });
        }
        Self { step, ..self }
    }

    /// A bound on the tool's rate. A span is cut up until the bound on what lies within its parts is slight.
    fn top_rate(&self, tool: &Tool) -> f64 {
        let (mut top, mut earlier) = (0.0f64, 0.0f64);
        for span in 0..self.spans() {
            let [rates, bends, jerks] = self.greatest(span..span + 1);
            let bulge = tool.bulge([&rates, &bends, &jerks]);
            let parts = (bulge / (SLACK * self.step)).sqrt().ceil().clamp(1.0, MOST_PARTS);
            for steps in (1..=parts as u32).map(|part| span as f64 + f64::from(part) / parts) {
                let later = tool.rate(&self.at(steps), &self.rates(steps)).0;
                (top, earlier) = (top.max(earlier.max(later) + bulge / (parts * parts)), later);
            }
        }
        top
    }

    /// Moves the curve by `shift` after so many `steps`, and by less and less up to `reach` steps from there.
    pub fn push(&mut self, steps: f64, shift: &[f64], reach: f64) {
        let (middle, last) = (steps + 1.0, self.spans());
        let (early, late) = ((middle - reach).max(2.0), (middle + reach).min(last as f64));
        for index in early as usize + 1..late.ceil() as usize {
            let edge = if (index as f64) < middle { early } else { late };
            let share = smoothstep((index as f64 - edge) / (middle - edge));
            self.joints.iter_mut().zip(shift).for_each(|(points, shift)| points[index] += share * shift);
        }
    }

    /// The chord between two times in steps, and radii around it that hold the curve. That region is convex, so it
    /// holds every chord in between as well.
    pub fn tube(&self, start: f64, end: f64) -> (Config, Config, Config) {
        let (from, to) = (self.at(start), self.at(end));
        let squared: f64 = from.iter().zip(&to).map(|(from, to)| (to - from).powi(2)).sum();
        let mut radii = vec![0.0f64; from.len()];
        let mut cover = |point: &[f64]| {
            let lead: f64 = (0..point.len()).map(|i| (to[i] - from[i]) * (point[i] - from[i])).sum();
            let nearest = interpolate(&from, &to, (lead / squared.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0));
            (0..point.len()).for_each(|i| radii[i] = radii[i].max((point[i] - nearest[i]).abs()));
        };
        // A cubic lies within the hull of its Bézier points.
        let mut early = start;
        while early < end {
            let late = (early.floor() + 1.0).min(end);
            for (time, lever) in [(early, (late - early) / 3.0), (late, (early - late) / 3.0)] {
                let mut point = self.at(time);
                point.iter_mut().zip(self.rates(time)).for_each(|(value, rate)| *value += lever * rate);
                cover(&point);
            }
            // Where two spans meet, the curve lies between the points on either side.
            early = late;
        }
        (from, to, radii)
    }
}

/// From 0 to 1, with neither speed nor acceleration at its ends.
fn smoothstep(share: f64) -> f64 {
    share.powi(3) * (10.0 + share * (6.0 * share - 15.0))
}
