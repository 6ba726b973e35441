//! What each subcommand does.

pub mod check;
pub mod export;
pub mod init;
pub mod place;
pub mod plan;
pub mod view;

use anyhow::{Context, Result};
use clap::CommandFactory;

use crate::arguments::{Arguments, Command};
use crate::failure::Verdict;
use crate::terminal::{self, Terminal};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

pub fn run(arguments: Arguments, terminal: Terminal) -> Result<Verdict> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    let pool =
        pool.stack_size(STACK_BYTES).build().context("cannot start the threads; try a lower --threads")?;
    // A thread outside the pool would have a heap of its own to fill, and sleep at each parallel step.
    pool.install(|| run_command(arguments, terminal))
}

fn run_command(arguments: Arguments, terminal: Terminal) -> Result<Verdict> {
    match arguments.command {
        Command::Plan(arguments) => plan::run(&arguments, terminal)?,
        Command::Place(arguments) => return place::run(&arguments, terminal),
        Command::Check(arguments) => return check::run(&arguments, terminal),
        Command::Init(arguments) => init::run(arguments, terminal)?,
        Command::View(arguments) => view::run(&arguments, terminal)?,
        Command::Export(arguments) => export::run(&arguments, terminal)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "mgp", &mut script);
            terminal::emit(&script)?;
        }
    }
    Ok(Verdict::Done)
}
