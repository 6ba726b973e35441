//! All the arms' routes, with their times.

use crate::Task;
use crate::network::Network;
use crate::route::{Outlook, Route};
use crate::schedule::INSTANT;

/// What does not change during a run.
pub(crate) struct Rules {
    /// For each arm, those that it can meet.
    pub neighbours: Vec<Vec<usize>>,
    /// For each goal, those that must be done before it, and those that must wait for it.
    pub before: Vec<Vec<usize>>,
    pub after: Vec<Vec<usize>>,
    /// The same as pairs of goals.
    pub pairs: Vec<(usize, usize)>,
}

impl Rules {
    pub fn new(task: &Task, precedence: &[(usize, usize)]) -> Self {
        let arms = 0..task.members.len();
        let near =
            |arm| arms.clone().filter(|&other| other != arm && task.team.share_space(arm, other)).collect();
        let (mut before, mut after) = (vec![Vec::new(); task.goals()], vec![Vec::new(); task.goals()]);
        for &(first, second) in precedence {
            before[second].push(first);
            after[first].push(second);
        }
        Self { neighbours: arms.clone().map(near).collect(), before, after, pairs: precedence.to_vec() }
    }
}

#[derive(Clone)]
pub(crate) struct Timetable {
    routes: Vec<Route>,
    /// The arm and the visit of each goal.
    places: Vec<Option<(usize, usize)>>,
}

impl Timetable {
    pub fn new(network: &Network) -> Self {
        Self { routes: vec![Route::default(); network.arms()], places: vec![None; network.choices.len()] }
    }

    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    pub fn place_of(&self, goal: usize) -> Option<(usize, usize)> {
        self.places[goal]
    }

    /// Gives `arm` another route, and returns the old one.
    pub fn replace(&mut self, network: &Network, arm: usize, route: Route) -> Route {
        let old = std::mem::replace(&mut self.routes[arm], route);
        for visit in &old.visits {
            let place = &mut self.places[network.node(visit.node).goal];
            *place = place.filter(|&(owner, _)| owner != arm);
        }
        for (index, visit) in self.routes[arm].visits.iter().enumerate() {
            self.places[network.node(visit.node).goal] = Some((arm, index));
        }
        self.places[0] = None;
        old
    }

    pub fn drop_waits(&mut self, arms: impl Iterator<Item = usize>) {
        arms.for_each(|arm| self.routes[arm].run(|_, _, ready| ready));
    }

    /// Prices the legs of `arms` afresh, where they were not proved.
    pub fn reprice(&mut self, network: &Network, outlook: &Outlook, arms: &[usize]) {
        arms.iter().for_each(|&arm| self.routes[arm].reprice(network, outlook));
    }

    /// The seconds by which an arm reaches the goal `second` before `first` is done. One arm must keep its own order.
    pub fn haste_of(&self, first: usize, second: usize) -> f64 {
        let Some((first, second)) = self.places[first].zip(self.places[second]) else { return 0.0 };
        let visit = |(arm, index): (usize, usize)| &self.routes[arm].visits[index];
        match visit(first).done - visit(second).leg.end() {
            _ if first.0 == second.0 && first.1 > second.1 => f64::INFINITY,
            early if early > INSTANT / 2.0 => early,
            _ => 0.0,
        }
    }

    pub fn haste(&self, rules: &Rules) -> f64 {
        rules.pairs.iter().map(|&(first, second)| self.haste_of(first, second)).sum()
    }

    pub fn is_proved(&self) -> bool {
        self.routes.iter().all(Route::is_proved)
    }

    /// When the last of `arms` is home.
    pub fn cycle(&self, arms: impl IntoIterator<Item = usize>) -> f64 {
        arms.into_iter().map(|arm| self.routes[arm].finish()).fold(0.0, f64::max)
    }
}
