//! A tour while it is being worked on.

use mgp_cspace::{Config, MotionCost, Path};
use mgp_path_optimizer::Elastic;

/// A goal, and the configuration at which the tour stops there.
pub(super) type Stop = (usize, Config);

#[derive(Clone, Default)]
pub(super) struct Circuit {
    /// In visiting order.
    pub stops: Vec<Stop>,
    /// Leg `i` leaves stop `i`. A draft has unproved legs.
    pub legs: Vec<Link>,
}

#[derive(Clone)]
pub(super) struct Link {
    pub shape: Elastic,
    /// Searches for another way between its ends.
    pub retries: u32,
}

impl From<Elastic> for Link {
    fn from(shape: Elastic) -> Self {
        Self { shape, retries: 0 }
    }
}

impl Link {
    pub fn reversed(&self) -> Self {
        Self { shape: self.shape.reversed(), ..*self }
    }
}

impl Circuit {
    /// A draft through `stops`.
    pub fn straight(stops: Vec<Stop>, open: bool, cost: &dyn MotionCost) -> Self {
        let count = if open || stops.len() < 2 { stops.len().saturating_sub(1) } else { stops.len() };
        let leg =
            |leg: usize| Elastic::unproved(&stops[leg].1, &stops[(leg + 1) % stops.len()].1, cost).into();
        Self { legs: (0..count).map(leg).collect(), stops }
    }

    /// The position of the stop that `leg` reaches.
    pub fn end_of(&self, leg: usize) -> usize {
        (leg + 1) % self.stops.len()
    }

    pub fn ends_of(&self, leg: usize) -> [&Stop; 2] {
        [&self.stops[leg], &self.stops[self.end_of(leg)]]
    }

    pub fn goals_of(&self, leg: usize) -> [usize; 2] {
        self.ends_of(leg).map(|stop| stop.0)
    }

    /// The position of each goal up to the highest, or 0 for one that is not visited.
    pub fn positions(&self) -> Vec<usize> {
        let mut positions = vec![0; self.stops.iter().map(|stop| stop.0 + 1).max().unwrap_or(0)];
        self.stops.iter().enumerate().for_each(|(position, stop)| positions[stop.0] = position);
        positions
    }

    pub fn is_proved(&self) -> bool {
        self.legs.iter().all(|leg| leg.shape.is_proved())
    }

    pub fn unproved(&self) -> Vec<usize> {
        (0..self.legs.len()).filter(|&leg| !self.legs[leg].shape.is_proved()).collect()
    }

    pub fn cost(&self) -> f64 {
        self.legs.iter().map(|leg| leg.shape.cost()).sum()
    }

    /// Gives a leg another shape, and moves the stops to its ends.
    pub fn reshape(&mut self, leg: usize, shape: Elastic) {
        let end = self.end_of(leg);
        self.stops[leg].1.copy_from_slice(shape.path().start());
        self.stops[end].1.copy_from_slice(shape.path().end());
        self.legs[leg].shape = shape;
    }

    pub fn to_legs(&self) -> Vec<crate::Leg> {
        let leg = |leg: usize| {
            let [from, to] = self.goals_of(leg);
            crate::Leg { from, to, path: self.legs[leg].shape.path().clone() }
        };
        match &self.stops[..] {
            [(goal, config)] => {
                vec![crate::Leg { from: *goal, to: *goal, path: Path::straight(config, config) }]
            }
            _ => (0..self.legs.len()).map(leg).collect(),
        }
    }
}

/// What a leg costs beyond the straight line.
pub(super) fn extra_cost(leg: &Elastic, cost: &dyn MotionCost) -> f64 {
    (leg.cost() - cost.straight(leg.path().start(), leg.path().end())).max(0.0)
}
