//! `pulsekernel bench`

mod array;
mod backends;
mod chip;
mod contest;
mod figure;
mod learning;
mod libsvm;
mod opencv;
mod python;
mod timing;

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use pulsekernel_boards::{Board, Traffic};
use pulsekernel_config as config_file;
use pulsekernel_formats::read_text;
use pulsekernel_spec::Config;
use pulsekernel_spec::serial::DEFAULT_BAUD;
use pulsekernel_system::output;
use serde::Deserialize;
use serde_json::json;

use crate::cli::common::{Backend, Globals, Report, progress};
use chip::Chip;
use timing::{Seconds, Workbench};

/// The ULX3S's cores that have one unit each.
const CORES: &[&str] = &["npu", "svm", "fast-svm"];

/// Measure the core's speed beside a processor's, and each backend's
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel bench --figure speed.svg
  pulsekernel bench --build build --backends model,verilator,netlist")]
pub struct Args {
    /// Measure the core that `build` put in this folder, at its routed Fmax [default: the
    /// ULX3S's cores at their clocks]
    #[arg(long, value_name = "DIR")]
    build: Option<PathBuf>,
    /// The backends to time on one small job. A netlist takes minutes to synthesise the first time
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        default_value = "model,verilator,rtl,icarus"
    )]
    backends: Vec<Backend>,
    /// Draw the comparison with the processor
    #[arg(long, value_name = "FILE.svg")]
    figure: Option<PathBuf>,
}

/// What `build` reports of a routed design.
#[derive(Deserialize)]
struct Built {
    board: String,
    config: Config,
    fmax_mhz: f64,
}

impl Built {
    fn read(folder: &Path) -> anyhow::Result<Self> {
        let path = folder.join("report.json");
        let built: Self = serde_json::from_str(&read_text(&path)?).with_context(|| {
            let remedy = "run `pulsekernel build` without --fit-only";
            format!("{} reports no routed design: {remedy}", path.display())
        })?;
        built.config.validate()?;
        ensure!(built.fmax_mhz > 0.0, "{} has no Fmax", path.display());
        Ok(built)
    }
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let built = args.build.as_deref().map(Built::read).transpose()?;
    if let Some(path) = &args.figure {
        let is_svg = (path.extension()).is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
        ensure!(is_svg, "--figure takes FILE.svg, not {}", path.display());
    }
    let mut report = Report::default();
    let (mhz, origin, chips) = match &built {
        Some(built) => {
            report.config(&built.config);
            report.data("fmax_mhz", built.fmax_mhz);
            let chip = Chip {
                name: built.board.clone(),
                config: built.config,
                mhz: built.fmax_mhz,
            };
            let origin = format!("the Fmax of one placement on {}", built.board);
            (built.fmax_mhz, origin, vec![chip])
        }
        None => {
            let board = Board::find("ulx3s".as_ref())?;
            let origin = "the clock of ulx3s, for whole commands on cores sized to their jobs";
            (
                board.core_mhz(),
                origin.into(),
                Chip::all_of(&board, CORES)?,
            )
        }
    };
    report.data("clock_mhz", mhz);
    report.labelled("clock", format_args!("{mhz:.2} MHz, {origin}"));
    report.shown(
        "link",
        json!({"baud": DEFAULT_BAUD, "seconds_a_round_trip": Traffic::REPLY_DELAY}),
        format_args!(
            "{DEFAULT_BAUD} baud, and {} a round trip",
            Seconds(Traffic::REPLY_DELAY)
        ),
    );
    report.line("A core's times come from counts in simulation. The bus and the link add loading and reading back.");

    let config = built.map(|built| built.config);
    let bench = Workbench::new(mhz, config.is_some(), globals.seed)?;
    if let Some(config) = &config {
        output::write(&bench.path(timing::SIZES), config_file::to_toml(config))?;
    }
    let bar = progress::bar("bench", Some(3), "parts");
    let with = |has: fn(&Config) -> bool| {
        Vec::from_iter(chips.iter().filter(|chip| has(&chip.config)).cloned())
    };
    let (arrays, svms) = (
        with(|config| config.npu.is_some()),
        with(|config| config.svm.is_some()),
    );
    let mut contests = Vec::new();
    if !arrays.is_empty() {
        let array = config.and_then(|config| config.npu);
        contests.push(array::measure(&bench, array, &arrays, &mut report)?);
    }
    bar.inc(1);
    if !svms.is_empty() {
        let svm = config.and_then(|config| config.svm);
        contests.extend(learning::measure(&bench, svm, &svms, &mut report)?);
    }
    bar.inc(1);
    backends::measure(&args.backends, globals, &mut report)?;
    if let Some(path) = &args.figure {
        output::write(path, figure::svg(&contests)?)?;
        report.wrote(path);
    }
    Ok(report)
}
