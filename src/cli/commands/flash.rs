//! `pulsekernel flash`

use std::path::PathBuf;

use pulsekernel_boards::{Board, flash};

use crate::cli::common::Report;

/// Load a bitstream onto a board, with openFPGALoader
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pulsekernel flash --board icebreaker build")]
pub struct Args {
    /// The bitstream, or the folder that `build` wrote it in
    bitstream: PathBuf,
    /// icebreaker, ulx3s (the 85F), ulx3s-12f, ulx3s-25f, ulx3s-45f, ecp5-evn, or a board's TOML file
    #[arg(long, value_name = "NAME")]
    board: PathBuf,
    /// Write the board's flash memory, so that the design survives a power cycle
    #[arg(long)]
    permanent: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Report> {
    let board = Board::find(&args.board)?;
    let bitstream = flash(&board, &args.bitstream, args.permanent)?;
    let mut report = Report::default();
    report.fact("board", board.name());
    report.fact("loaded", bitstream.display().to_string());
    Ok(report)
}
