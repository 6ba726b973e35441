//! A cost that no tour of listed configurations can beat.

use std::collections::HashSet;

use mgp_cspace::{Config, MotionCost, distance};
use mgp_graph_algos::TourProblem;
use mgp_scene::{GoalTarget, Scene, TourKind};

use crate::{Effort, Leg};

/// A bound on the cost of moving through the goals that `legs` visit, if all of them are `Joints`.
/// It takes every listed configuration into account, and no obstacle.
pub(crate) fn lower_bound(
    scene: &Scene,
    legs: &[Leg],
    cost: &dyn MotionCost,
    known: f64,
    effort: Effort,
) -> Option<f64> {
    let visited: HashSet<&String> = legs.iter().flat_map(|leg| [&leg.from, &leg.to]).collect();
    let mut configs: Vec<&Config> = scene.robot.home.iter().collect();
    let mut groups = vec![vec![0]; configs.len()];
    for goal in scene.goals.iter().filter(|goal| visited.contains(&goal.name)) {
        let GoalTarget::Joints(listed) = &goal.target else { return None };
        groups.push((configs.len()..configs.len() + listed.len()).collect());
        configs.extend(listed);
    }
    if groups.len() < 2 {
        return Some(0.0);
    }
    let between = |a: usize, b: usize| cost.lower_bound(configs[a], configs[b]);
    // Nearly all of the time goes on the costs of all pairs.
    let rows = |from: usize, group: usize, costs: &mut [f64]| {
        let others = costs.iter_mut().zip(&configs[groups[group][0]..]);
        if cost.is_length() {
            others.for_each(|(row, to)| *row = distance(configs[from], to));
        } else {
            others.for_each(|(row, to)| *row = cost.lower_bound(configs[from], to));
        }
    };
    let problem = TourProblem::new(&groups, &between).with_rows(&rows).open(scene.tour == TourKind::Open);
    let problem = if scene.robot.home.is_some() { problem.starting_at(0) } else { problem };
    let iterations = match effort {
        Effort::Quick => 20,
        Effort::Normal => 100,
        _ => 1000,
    };
    problem.lower_bound(known, iterations).ok()
}
