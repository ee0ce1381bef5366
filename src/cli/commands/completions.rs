//! `pulsekernel completions`

use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

use crate::cli::common::{Backend, Report};

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel completions bash > ~/.local/share/bash-completion/completions/pulsekernel
  pulsekernel completions zsh > ~/.zfunc/_pulsekernel   # a folder in $fpath
  pulsekernel completions fish > ~/.config/fish/completions/pulsekernel.fish")]
pub struct Args {
    /// The shell that will run it
    shell: Shell,
}

pub fn run(args: &Args, program: clap::Command) -> anyhow::Result<Report> {
    // The parser of --backend has no list of values, since it also takes any serial port.
    let offer_backends = |option: clap::Arg| match option.get_long() {
        Some("backend") => option.value_parser(PossibleValuesParser::new(Backend::names())),
        _ => option,
    };
    let mut program = program.mut_subcommands(|command| command.mut_args(offer_backends));
    let (name, mut script) = (program.get_name().to_owned(), Vec::new());
    clap_complete::generate(args.shell, &mut program, name, &mut script);
    let script = String::from_utf8(script)?;
    let mut report = Report::default();
    report.line(script.trim_end());
    report.data("script", script);
    Ok(report)
}
