//! The `pulsekernel` command.

mod commands;
mod frame;
mod learning;
mod shipped;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use frame::Globals;

/// Generates, simulates and verifies a pulse-processing array and an on-chip SVM for FPGAs.
#[derive(Parser)]
#[command(
    name = "pulsekernel",
    version,
    after_help = "Exit status: 0 done, 1 a check or timing failed, 2 bad input or usage, \
                  3 an outside tool or device is missing or failed."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    globals: Globals,
}

fn main() -> ExitCode {
    let Cli { command, globals } = Cli::parse();
    frame::conclude(command.run(&globals), &globals)
}
