//! The `tour` planner's lengths and times.

use anyhow::{Result, anyhow};
use mgp_workcell::{Effort, Objective, Plan};

use super::median;
use super::peer::Peer;
use super::runs::{Cell, Run, Subject, plan_afresh};
use crate::markdown::{Table, number};

const SEEDS: u64 = 5;
const SPREAD_SEEDS: u64 = 10;
const TWO_THREADS: Run = Run { threads: 2, ..Run::NORMAL };

fn seconds(plans: &[Plan]) -> f64 {
    median(plans.iter().map(|plan| plan.stats.seconds))
}

fn cost(plans: &[Plan]) -> f64 {
    median(plans.iter().map(|plan| plan.cost))
}

pub fn against_peer(cells: &[Cell], peer: &Peer) -> Result<String> {
    let header = [
        "Cell",
        "Ours against",
        "Peer s",
        "Our s",
        "Times as fast",
        "Peer length",
        "Our length",
        "Length ratio",
        "Lower bound",
    ];
    let mut table = Table::new(&header);
    for (effort, label, method) in [(Effort::Quick, "quick", "sequence"), (Effort::Normal, "normal", "lazy")]
    {
        for cell in cells {
            // `lazy` plans several tours' worth of legs, so it is not waited for if one tour took half the limit.
            let first = peer.tour(&cell.frozen, "sequence")?;
            let is_hopeless =
                method == "lazy" && first.is_none_or(|first| 2.0 * first.seconds > peer.limit as f64);
            let theirs = if is_hopeless { None } else { peer.tour(&cell.frozen, method)? };
            let ours = cell.frozen.plans(Run { effort, ..Run::NORMAL }, SEEDS)?;
            let (peer_seconds, peer_length) =
                theirs.as_ref().map_or((f64::NAN, f64::NAN), |theirs| (theirs.seconds, theirs.length));
            let timed_out = theirs.is_none() && peer.is_given() && !is_hopeless;
            let peer_time = if timed_out { format!("over {}", peer.limit) } else { number(peer_seconds) };
            let bound = median(ours.iter().map(|plan| plan.lower_bound.unwrap_or(f64::NAN)));
            let (seconds, length) = (seconds(&ours), cost(&ours));
            let figures = [seconds, peer_seconds / seconds, peer_length, length, length / peer_length, bound];
            table.row(
                cell.name(),
                [format!("{label}, {method}"), peer_time].into_iter().chain(figures.map(number)),
            );
        }
    }
    Ok(table.finish())
}

/// How much a cycle depends on the seed.
pub fn seeds(cells: &[Cell]) -> Result<String> {
    let mut table =
        Table::new(&["Cell", "Shortest", "Median", "Longest", "Spread %", "Median s", "Slowest s"]);
    for subject in cells.iter().map(Cell::real) {
        let plans = subject.plans(Run { objective: Objective::Time, ..TWO_THREADS }, SPREAD_SEEDS)?;
        let (least, most) =
            plans.iter().fold((f64::INFINITY, 0.0f64), |(a, b), plan| (a.min(plan.cost), b.max(plan.cost)));
        let slowest = plans.iter().map(|plan| plan.stats.seconds).fold(0.0, f64::max);
        let figures = [least, cost(&plans), most, 100.0 * (most / least - 1.0), seconds(&plans), slowest];
        table.row(&subject.name, figures.map(number));
    }
    Ok(table.finish())
}

pub fn threads(cells: &[Cell]) -> Result<String> {
    let mut table = Table::new(&[
        "Scene",
        "One thread s",
        "Two threads s",
        "Times as fast",
        "Two runs at once",
        "Tool targets",
        "Same plan",
    ]);
    for cell in cells {
        let (one, two) = (cell.frozen.plans(Run::NORMAL, SEEDS)?, cell.frozen.plans(TWO_THREADS, SEEDS)?);
        let speed_up = median(one.iter().zip(&two).map(|(one, two)| one.stats.seconds / two.stats.seconds));
        let same = if one.iter().zip(&two).all(|(one, two)| one.legs() == two.legs()) { "yes" } else { "NO" };
        let targets = cell.real().plan(TWO_THREADS, 0)?.cost / two[0].cost;
        let figures = [seconds(&one), seconds(&two), speed_up, ceiling(&cell.frozen)?, targets];
        table.row(&cell.frozen.name, figures.map(number).into_iter().chain([same.to_owned()]));
    }
    Ok(table.finish())
}

/// What the machine gives for two threads that share nothing: the speed-up of two whole runs at once.
fn ceiling(subject: &Subject) -> Result<f64> {
    let scene = &subject.scene;
    let run = || plan_afresh(scene, Run::NORMAL, 0).map(|plan| plan.stats.seconds);
    let alone = run()?;
    let (first, second) = std::thread::scope(|scope| {
        let other = scope.spawn(run);
        (run(), other.join().unwrap_or_else(|_| Err(anyhow!("a run panicked"))))
    });
    Ok(2.0 * alone / first?.max(second?))
}
