//! A tour while it is being worked on.

use mgp_cspace::{Config, GoalSet, MotionCost, Path};
use mgp_path_optimizer::Elastic;

use super::stop::{End, Stop};
use crate::{Leg, Tour};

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
    /// The polishes in a row that have left it as it was.
    pub rests: u32,
}

impl From<Elastic> for Link {
    fn from(shape: Elastic) -> Self {
        Self { shape, retries: 0, rests: 0 }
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
        let is_closed = !open && (stops.len() > 1 || stops.iter().any(Stop::ends_elsewhere));
        let count = stops.len().saturating_sub(usize::from(!is_closed));
        let leg = |leg: usize| {
            Elastic::unproved(stops[leg].exit(), &stops[(leg + 1) % stops.len()].entry, cost).into()
        };
        Self { legs: (0..count).map(leg).collect(), stops }
    }

    /// The position of the stop that `leg` reaches.
    pub fn end_of(&self, leg: usize) -> usize {
        (leg + 1) % self.stops.len()
    }

    pub fn ends_of(&self, leg: usize) -> [End<'_>; 2] {
        let (from, to) = (&self.stops[leg], &self.stops[self.end_of(leg)]);
        [(from.goal, from.exit()), (to.goal, &to.entry)]
    }

    /// The exit before the stop at `position`, and the entry after it.
    pub fn beside(&self, position: usize) -> [&Config; 2] {
        let count = self.stops.len();
        [self.stops[(position + count - 1) % count].exit(), &self.stops[self.end_of(position)].entry]
    }

    pub fn goals_of(&self, leg: usize) -> [usize; 2] {
        self.ends_of(leg).map(|end| end.0)
    }

    /// The position of each goal up to the highest, or 0 for one that is not visited.
    pub fn positions(&self) -> Vec<usize> {
        let mut positions = vec![0; self.stops.iter().map(|stop| stop.goal + 1).max().unwrap_or(0)];
        self.stops.iter().enumerate().for_each(|(position, stop)| positions[stop.goal] = position);
        positions
    }

    pub fn is_proved(&self) -> bool {
        self.legs.iter().all(|leg| leg.shape.is_proved())
    }

    pub fn unproved(&self) -> Vec<usize> {
        (0..self.legs.len()).filter(|&leg| !self.legs[leg].shape.is_proved()).collect()
    }

    pub fn cost_of_legs(&self) -> f64 {
        self.legs.iter().map(|leg| leg.shape.cost()).sum()
    }

    pub fn cost_of_passages(&self) -> f64 {
        self.stops.iter().map(|stop| stop.cost).sum()
    }

    pub fn cost(&self) -> f64 {
        self.cost_with_legs_times(1.0)
    }

    /// Gains and losses are measured against the legs alone, since long passages would dwarf them.
    pub fn cost_with_legs_times(&self, factor: f64) -> f64 {
        self.cost_of_legs() * factor + self.cost_of_passages()
    }

    /// Gives a leg another shape, and moves the stops that have slid to its ends.
    pub fn reshape(&mut self, leg: usize, shape: Elastic, goals: &dyn GoalSet) {
        for (position, end) in [(leg, shape.path().start()), (self.end_of(leg), shape.path().end())] {
            let stop = &mut self.stops[position];
            if !stop.ends_elsewhere() && stop.entry != end {
                *stop = Stop::new(goals, stop.goal, end.to_vec());
            }
        }
        let link = &mut self.legs[leg];
        link.rests = if link.shape.path() == shape.path() { link.rests + 1 } else { 0 };
        link.shape = shape;
    }

    /// Puts `stop` at `position`, with straight and unproved legs.
    pub fn replace(&mut self, position: usize, stop: Stop, cost: &dyn MotionCost) {
        self.stops[position] = stop;
        for leg in 0..self.legs.len() {
            if leg == position || self.end_of(leg) == position {
                let [from, to] = self.ends_of(leg);
                self.legs[leg] = Elastic::unproved(from.1, to.1, cost).into();
            }
        }
    }

    pub fn to_tour(&self) -> Tour {
        let Some(first) = self.stops.first() else { return Tour::default() };
        let leg = |leg: usize| {
            let [from, to] = self.goals_of(leg);
            Leg { from, to, path: self.legs[leg].shape.path().clone() }
        };
        let legs = match self.legs.len() {
            0 => vec![Leg {
                from: first.goal,
                to: first.goal,
                path: Path::straight(first.exit(), first.exit()),
            }],
            count => (0..count).map(leg).collect(),
        };
        Tour { start: first.entry.clone(), legs, ..Tour::default() }
    }
}

/// What a leg costs beyond the straight line.
pub(super) fn extra_cost(leg: &Elastic, cost: &dyn MotionCost) -> f64 {
    (leg.cost() - cost.straight(leg.path().start(), leg.path().end())).max(0.0)
}
