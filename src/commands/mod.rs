//! The subcommands, one to a file.

mod doctor;
mod generate;

use crate::frame::{Globals, Report};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(name = "gen")]
    Generate(generate::Args),
    Doctor(doctor::Args),
}

impl Command {
    pub fn run(self, globals: &Globals) -> anyhow::Result<Report> {
        match self {
            Self::Generate(args) => generate::run(&args),
            Self::Doctor(args) => doctor::run(&args, globals),
        }
    }
}
