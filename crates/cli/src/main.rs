//! The `mgp` command.

use std::process::ExitCode;

/// Planning is about a tenth faster than on the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    mgp_cli::run(std::env::args_os()).into()
}
