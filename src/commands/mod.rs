//! The subcommands, one to a file.

mod doctor;
mod events;
mod filter;
mod generate;

use crate::frame::{Globals, Report};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(name = "gen")]
    Generate(generate::Args),
    Filter(Box<filter::Args>),
    Events(events::Args),
    Doctor(doctor::Args),
}

impl Command {
    pub fn run(self, globals: &Globals) -> anyhow::Result<Report> {
        match self {
            Self::Generate(args) => generate::run(&args),
            Self::Filter(args) => filter::run(&args, globals),
            Self::Events(args) => events::run(&args),
            Self::Doctor(args) => doctor::run(&args, globals),
        }
    }
}
