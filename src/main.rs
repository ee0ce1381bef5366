//! The `pulsekernel` command.

use std::process::ExitCode;

use pulsekernel::cli::{self, Invocation};

fn main() -> ExitCode {
    cli::run(Invocation::of_this_process()).into()
}
