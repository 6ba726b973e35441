//! The planner's steps, from a first plan to the interlocks.

use mgp_cspace::Random;
use mgp_planner_core::tour::Effort;
use mgp_planner_core::{Mean, Monitor, Progress, Stats};
use rayon::prelude::*;

use crate::annealing::Chain;
use crate::budget::Budget;
use crate::courtesy::Courtesy;
use crate::first_plan::{FirstPlan, take_in};
use crate::node::Node;
use crate::route::{Outlook, Route};
use crate::state::Search;
use crate::timetable::{Rules, Timetable};
use crate::{Task, TeamError, Teamwork, interlocking, offers, share};

/// Annealing orders up to about so many goals of an arm well. More need a good tour to start from, and get
/// no more work.
const FEW_GOALS: usize = 20;
/// A round that gains nothing counts as so many, unless a chain is quicker than the best but for its faults.
const IDLE_STRIDE: f64 = 2.0;
/// Where real legs make the arms overlap for this share of their time, the search takes twice the care: more rounds,
/// and longer ones.
const USUAL_SURPRISE: f64 = 0.026;

/// Shares out the goals of `task` for the least cycle time, waits included.
///
/// A safe plan comes early, and the best so far is returned once `monitor` says to stop.
pub fn plan(task: &Task, monitor: &dyn Monitor) -> Result<Teamwork, TeamError> {
    if task.goals() == 0 || task.members.iter().any(|member| member.goals.count() != task.goals()) {
        return Err(TeamError::Invalid("there must be arms, each with a home and the same goals".to_owned()));
    }
    if task.members.iter().any(|member| member.goals.is_seam(0)) {
        return Err(TeamError::Invalid("an arm's home cannot be a seam".to_owned()));
    }
    if task.group_size == Some(0) {
        return Err(TeamError::Invalid("the group size must be at least 1".to_owned()));
    }
    let (mut network, mut stats) = (offers::first(*task, monitor)?, Stats::default());
    let (first, best) = loop {
        let first = FirstPlan::new(&mut network, monitor, &mut stats)?;
        match first.taking_turns(&mut network, &Outlook::PROVED, monitor, &mut stats) {
            Ok(table) => break (first, table),
            Err(_) if monitor.should_stop() => return Err(TeamError::Stopped),
            Err(stop) => {
                let &Node { goal, arm, .. } = network.node(stop);
                network.choices[goal][arm].clear();
            }
        }
    };
    let rules = Rules::new(task, &first.precedence);
    let mut search = Search::new(network, rules, best, monitor, stats);
    report(&search, 0.05);
    if !search.scope.goals.is_empty() && !monitor.should_stop() {
        improve(&mut search);
    }
    let teamwork = interlocking::teamwork(&search.network, &search.rules, &search.best);
    Ok(Teamwork { skipped: first.skipped, stats: search.stats, ..teamwork })
}

fn report(search: &Search, fraction: f64) {
    let mut progress = Progress::default();
    (progress.fraction, progress.best_cost) = (fraction, Some(search.best.cycle(0..search.network.arms())));
    search.monitor.progress(progress);
}

fn improve(search: &mut Search) {
    let budget = Budget::new(search.network.task.effort);
    let (goals, few) = (search.scope.goals.len(), FEW_GOALS * search.scope.arms.len());
    let work = |care: f64| (budget.work * care.sqrt()) as u64 * goals.min(few) as u64;
    // With few goals a round costs little, and offers few lay-bys.
    let rounds = budget.rounds * if goals < FEW_GOALS { 2.0 } else { 1.0 };
    let mut chains = [0, 1].map(|number| {
        let mut table = if goals > few { courteous_start(search, number == 1) } else { search.best.clone() };
        table.drop_waits(search.scope.arms.iter().copied());
        Chain::new(table, Random::stream(search.network.task.seed, &[number]))
    });
    let (mut progress, mut surprises, mut care, mut is_last) = (0.0, Mean::default(), 1.0, false);
    while !is_last && !search.monitor.should_stop() {
        let before = search.cycle();
        let surprise = search.round(&mut chains, progress, work(care));
        report(search, 0.05 + 0.95 * progress);
        if let Some(surprise) = surprise {
            surprises.add(surprise);
        }
        care = (1.0 + (surprises.towards(0.0, 0.1) / USUAL_SURPRISE).powi(2)).min(budget.patience);
        let has_hope = |chain: &Chain| chain.fault > 0.0 && search.scope.cycle(&chain.table) < search.cycle();
        let is_idle = search.cycle() > 0.998 * before && !chains.iter().any(has_hope) && progress > 0.4;
        is_last = progress == 1.0;
        progress = (progress + if is_idle { IDLE_STRIDE } else { 1.0 } / (care * rounds)).min(1.0);
    }
    search.finish(&mut chains, work(care));
    report(search, 1.0);
}

/// The best timetable's shares, each toured afresh in configurations that keep out of the others' way. It has no times.
fn courteous_start(search: &mut Search, is_staggered: bool) -> Timetable {
    let (network, mut table) = (&search.network, search.best.clone());
    let courtesies = Courtesy::of_arms(network, &search.rules, &table, is_staggered);
    let tour = |&arm: &usize| {
        let mut goals: Vec<usize> =
            table.routes()[arm].visits.iter().map(|visit| network.node(visit.node).goal).collect();
        goals.sort_unstable();
        goals.dedup();
        let effort = if goals.len() > FEW_GOALS { network.task.effort } else { Effort::Quick };
        let plan = || {
            share::tour_alone(
                network,
                arm,
                &goals,
                &search.rules.after,
                effort,
                Some(&courtesies[arm]),
                search.monitor,
            )
        };
        let tour = (!goals.is_empty()).then(plan)?.ok().filter(|tour| tour.skipped.is_empty())?;
        Some((arm, goals, tour))
    };
    for (arm, goals, tour) in
        search.scope.arms.par_iter().with_max_len(1).filter_map(tour).collect::<Vec<_>>()
    {
        let stops = take_in(&mut search.network, arm, &goals, &tour, &mut search.stats);
        table.replace(&search.network, arm, Route::through(&search.network, &Outlook::PROVED, arm, &stops));
    }
    table
}
