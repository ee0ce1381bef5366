//! The subcommands, one to a file.

mod bench;
#[cfg(unix)]
mod board;
mod build;
mod check;
mod completions;
mod demo;
mod doctor;
mod events;
mod export;
mod filter;
mod flash;
mod generate;
mod import;
mod learn;
mod predict;
mod reproduce;
mod train;

use crate::cli::common::{Globals, Report};

#[derive(clap::Subcommand)]
pub enum Command {
    Demo(demo::Args),
    #[command(name = "gen")]
    Generate(generate::Args),
    Filter(Box<filter::Args>),
    Events(events::Args),
    Train(Box<train::Args>),
    Learn(Box<learn::Args>),
    Predict(Box<predict::Args>),
    Export(export::Args),
    Import(import::Args),
    Check(Box<check::Args>),
    Build(build::Args),
    Flash(flash::Args),
    #[cfg(unix)]
    Board(board::Args),
    Bench(bench::Args),
    Doctor(doctor::Args),
    Reproduce(reproduce::Args),
    Completions(completions::Args),
}

impl Command {
    /// `program` describes the whole command line.
    pub fn run(self, globals: &Globals, program: fn() -> clap::Command) -> anyhow::Result<Report> {
        match self {
            Self::Demo(args) => demo::run(&args, globals),
            Self::Generate(args) => generate::run(&args, globals),
            Self::Filter(args) => filter::run(&args, globals),
            Self::Events(args) => events::run(&args),
            Self::Train(args) => train::run(&args, globals),
            Self::Learn(args) => learn::run(&args, globals),
            Self::Predict(args) => predict::run(&args, globals),
            Self::Export(args) => export::run(&args),
            Self::Import(args) => import::run(&args),
            Self::Check(args) => check::run(&args, globals),
            Self::Build(args) => build::run(&args, globals),
            Self::Flash(args) => flash::run(&args),
            #[cfg(unix)]
            Self::Board(args) => board::run(&args, globals),
            Self::Bench(args) => bench::run(&args, globals),
            Self::Doctor(args) => doctor::run(&args, globals),
            Self::Reproduce(args) => reproduce::run(&args, globals),
            Self::Completions(args) => completions::run(&args, program()),
        }
    }
}
