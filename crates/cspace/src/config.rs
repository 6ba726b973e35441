//! Points of configuration space.

/// One value for each planned joint, in radians or metres.
pub type Config = Vec<f64>;

/// A closed range of one coordinate. Either end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The least value.
    pub lower: f64,
    /// The greatest value.
    pub upper: f64,
}

impl Interval {
    /// The range of a continuous joint.
    pub const UNBOUNDED: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    /// The values from `lower` to `upper`.
    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// Whether `value` lies in the range, ends included.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// The value in the range that is nearest to `value`.
    #[inline]
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The distance between the ends.
    #[inline]
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }
}

/// The Euclidean distance between two configurations. Angles do not wrap.
#[inline]
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// The sum of the products of the values that both have.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The configuration that lies `fraction` of the way from `from` to `to`.
pub fn interpolate(from: &[f64], to: &[f64], fraction: f64) -> Config {
    let mut between = vec![0.0; from.len()];
    interpolate_into(from, to, fraction, &mut between);
    between
}

/// [`interpolate`] without allocating.
#[inline]
pub fn interpolate_into(from: &[f64], to: &[f64], fraction: f64, between: &mut [f64]) {
    for ((value, &a), &b) in between.iter_mut().zip(from).zip(to) {
        // Rounding must not carry a value past an end that sits on a joint limit.
        *value = (a + (b - a) * fraction).max(a.min(b)).min(a.max(b));
    }
}
