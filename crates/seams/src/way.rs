//! Motions along a seam: sketched, and proved.

use mgp_cspace::{Config, Path};

/// A motion along a seam, with its approach and retract. All of it is proved free, and the part along the seam
/// keeps within half of the seam's tolerances.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Way {
    /// From the entry to where the tool meets the seam. Without an approach it is one waypoint.
    pub approach: Path,
    /// Along the seam.
    pub along: Path,
    /// From where the tool leaves the seam to the exit.
    pub retract: Path,
    /// How far from the seam's first point each waypoint of `along` is.
    pub distances: Vec<f64>,
    /// What is left undone at the seam's first and at its last point.
    pub trimmed: [f64; 2],
}

impl Way {
    /// Where the approach begins.
    pub fn entry(&self) -> &[f64] {
        self.approach.start()
    }

    /// Where the retract ends.
    pub fn exit(&self) -> &[f64] {
        self.retract.end()
    }

    /// Whether it runs towards the seam's first point.
    pub fn is_reversed(&self) -> bool {
        self.distances[0] > self.distances[1]
    }

    /// The same motion backwards, which only a reversible seam allows.
    pub fn reversed(&self) -> Self {
        Self {
            approach: self.retract.reversed(),
            along: self.along.reversed(),
            retract: self.approach.reversed(),
            distances: self.distances.iter().rev().copied().collect(),
            trimmed: self.trimmed,
        }
    }

    pub(crate) fn knots(&self) -> Vec<Knot> {
        let pairs = self.distances.iter().zip(self.along.waypoints());
        pairs.map(|(&distance, config)| Knot { distance, config: config.clone() }).collect()
    }
}

/// A way that is likely to exist. Its approach and retract are proved and its waypoints are free, but they lie far
/// apart, and nothing is timed. [`Tracer::prove`](crate::Tracer::prove) does the rest, which costs far more.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch(pub(crate) Way);

impl Sketch {
    /// The way as far as it is known. Its lines, ends and trims are final.
    pub fn outline(&self) -> &Way {
        &self.0
    }
}

/// A configuration that meets the seam at a distance from its first point.
#[derive(Clone, Debug)]
pub(crate) struct Knot {
    pub distance: f64,
    pub config: Config,
}

impl Knot {
    /// On the straight joint segment to `next`, so only near the seam.
    pub fn towards(&self, next: &Self, distance: f64) -> Self {
        let fraction = (distance - self.distance) / (next.distance - self.distance);
        Self { distance, config: mgp_cspace::interpolate(&self.config, &next.config, fraction) }
    }

    pub fn span_to(&self, other: &Self) -> f64 {
        (other.distance - self.distance).abs()
    }
}
