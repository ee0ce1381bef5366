//! The command line. It is in the library so that the Python package can bring it too.

mod commands;
mod common;
mod deploying;
mod learning;
mod shipped;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser};

use commands::Command;
use common::Globals;
pub use common::Invocation;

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

/// Runs the command and gives its exit status. It takes over the process's signals and may end it,
/// so a process does this once, and nothing else.
pub fn run(invocation: Invocation) -> u8 {
    let arguments = learning::shield_negative_labels(invocation.begin().words.iter().cloned());
    let matches = Cli::command().get_matches_from(arguments);
    let Cli {
        command,
        mut globals,
    } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    globals.seed_is_given = matches.value_source("seed") == Some(ValueSource::CommandLine);
    #[cfg(unix)]
    if let Err(error) = common::interrupt::watch() {
        common::warn(format_args!("an interrupted run may leave drafts: {error}"));
    }
    common::conclude(command.run(&globals, Cli::command), &globals)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_subcommands_help_has_an_example_that_parses() {
        for subcommand in Cli::command().get_subcommands_mut() {
            let help = subcommand.render_help().to_string().replace("\\\n", " ");
            let name = subcommand.get_name();
            let examples = help.split_once("\nExample").unwrap_or_default().1;
            assert!(examples.contains(&format!("pulsekernel {name}")), "{name}");
            for line in examples.lines().map(str::trim) {
                if line.starts_with("pulsekernel ") {
                    let words = line.split_whitespace();
                    let words = words.take_while(|word| !["#", ">", "|", "&&"].contains(word));
                    if let Err(error) = Cli::try_parse_from(words) {
                        panic!("{line}\n{error}");
                    }
                }
            }
        }
    }
}
