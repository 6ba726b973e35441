//! `mgp plan`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use mgp_export::front::outputs::{Outputs, write_all};
use mgp_export::front::summary;
use mgp_export::front::text::COLOURS;
use mgp_export::{station_plan_page, station_trajectory_csv};
use mgp_workcell::Plan;

use crate::inputs::load;
use crate::progress;
use crate::search::SearchArguments;
use crate::terminal::{self, Terminal};

pub const EXAMPLES: &str = "\
Examples:
  mgp plan cell.ron -o plan.json --view tour.html
  mgp plan cell.ron --effort thorough --time-limit 30 --trajectory motion.csv
  mgp plan cell.ron --from plan.json -o new.json
  mgp plan cell.ron --planner greedy --group-size 5 -o -

Ctrl-C stops the search and keeps the best proved tour so far.";

#[derive(Args)]
pub struct PlanArguments {
    /// The scene file
    #[arg(value_hint = ValueHint::FilePath)]
    scene: PathBuf,
    /// Write the plan as JSON; with `-`, print it instead of the summary
    #[arg(short, long, value_name = "PLAN.json")]
    output: Option<PathBuf>,
    /// Write the timed motion as CSV; the scene must give accelerations
    #[arg(long, value_name = "FILE.csv")]
    trajectory: Option<PathBuf>,
    /// Write a web page that plays the tour
    #[arg(long, value_name = "FILE.html")]
    view: Option<PathBuf>,
    /// Keep each leg of this plan that still holds, and plan only what the scene's changes force
    #[arg(long, value_name = "OLD.json", value_hint = ValueHint::FilePath)]
    from: Option<PathBuf>,
    #[command(flatten)]
    search: SearchArguments,
}

pub fn run(arguments: &PlanArguments, terminal: Terminal) -> Result<()> {
    let (station, options) = (load(&arguments.scene, terminal)?, arguments.search.options(terminal));
    let mut outputs = Outputs::sparing(station.scene(), None);
    let mut claim = |name: &Option<PathBuf>| name.as_deref().map(|name| outputs.claim(name)).transpose();
    let (json, table, page) =
        (claim(&arguments.output)?, claim(&arguments.trajectory)?, claim(&arguments.view)?);
    let old = arguments.from.as_ref().map(Plan::load).transpose()?;
    let unit = summary::unit(station.objective(&options)?);
    let limits = station.arms().iter().try_for_each(|arm| arm.limits().map(drop));
    let has_limits = limits.is_ok();
    if table.is_some() {
        limits?;
    }

    let ((plan, timing), changes, fresh_start) = progress::follow(terminal, unit, |control| match &old {
        None => station.plan_and_time(&options, control).map(|timed| (timed, String::new(), None)),
        Some(old) => station.replan_with(old, &options, control).map(|revision| {
            let (changes, fresh_start) = (summary::of_changes(&revision), summary::of_fresh_start(&revision));
            ((revision.plan, None), changes, fresh_start)
        }),
    })?;
    if progress::was_interrupted() {
        terminal.warn("interrupted: this is the best proved tour so far");
    }
    station.warnings(&plan).iter().chain(&fresh_start).for_each(|warning| terminal.warn(warning));

    let timing = timing.map(Ok).or_else(|| has_limits.then(|| station.timing(&plan))).transpose()?;
    let mut files: Vec<_> = json.iter().map(|json| (json, plan.to_json())).collect();
    if let Some((table, timing)) = table.as_ref().zip(timing.as_ref()) {
        files.push((table, station_trajectory_csv(station.scene(), timing)?));
    }
    if let Some(page) = &page {
        files.push((page, station_plan_page(&station, &plan)?));
    }
    write_all(&files, terminal::emit)?;
    if files.iter().any(|(file, _)| file.is_standard_output()) {
        if !plan.skipped.is_empty() {
            terminal.warn(&summary::of_skipped(&plan.skipped));
        }
        return Ok(());
    }
    let wrote = terminal::files("Wrote", files.iter().map(|(file, _)| file.name()));
    terminal.report(&(summary::of_plan(&station, &plan, timing.as_ref(), COLOURS) + &changes + &wrote))
}
