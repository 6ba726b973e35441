//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod experiments;
mod fixtures;
mod gtsplib;
mod markdown;

use std::path::Path;

use clap::Parser;

/// The same as the `mgp` command's, so that the benchmarks measure what it does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Development tasks for mgp.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure speed, tour quality and memory.
    Bench(bench::Arguments),
    /// One measured process of `bench`.
    #[command(hide = true)]
    Probe(bench::ProbeArguments),
    /// Reproduce the paper's tables and figures in docs/internals/experiments.md.
    Experiments(experiments::Arguments),
    /// Generate the arm and the cells in fixtures/.
    Fixtures,
    /// Measure the group tour search and its bound on GTSPLIB.
    Gtsplib(gtsplib::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Probe(arguments) => bench::run_probe(&arguments),
        Task::Experiments(arguments) => experiments::run(&arguments),
        Task::Fixtures => fixtures::run(),
        Task::Gtsplib(arguments) => gtsplib::run(&arguments),
    }
}

/// The top folder of the repository.
fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the repository")
}
