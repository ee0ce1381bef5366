//! `pulsekernel build`

use std::path::PathBuf;

use pulsekernel_boards::{
    Board, Build, BuildError, Design, Placement, Placer, Routing, Seeds, Stage, Usage,
    with_fewer_lanes,
};
use pulsekernel_deploy::Deployment;
use pulsekernel_system::output;
use serde_json::json;

use crate::cli::common::{CoreChoice, Failure, Globals, Report, Status, progress};
use crate::cli::deploying::Deploying;

/// How many seeds are tried, unless the user chooses one.
const TRIES: u32 = 3;

/// Build a bitstream for a board
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel build --board icebreaker --core npu --out build
  pulsekernel build --board ulx3s --core npu --seeds 3 --out build
  pulsekernel build --board icebreaker --model cancer.json --out build
  pulsekernel build --board ulx3s --net gabor --sensor 128x128 --out build")]
pub struct Args {
    /// icebreaker, ulx3s (the 85F), ulx3s-12f, ulx3s-25f, ulx3s-45f, ecp5-evn, or a board's TOML file
    #[arg(long, value_name = "NAME")]
    board: PathBuf,
    /// One of the board's own cores, such as full, npu or svm [default: the board's choice]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["preset", "config"])]
    core: Option<String>,
    /// The core's clock, or the nearest below it that the board can make
    #[arg(long, value_name = "MHZ")]
    freq: Option<f64>,
    /// The folder for the bitstream, the report and the tools' logs
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Stop once the design is known to fit, before place and route
    #[arg(long)]
    fit_only: bool,
    /// While timing is missed, route with the next seed, up to this many in all [default: 3, or 1
    /// with --seed]
    #[arg(long, value_name = "N", conflicts_with = "fit_only", value_parser = clap::value_parser!(u32).range(1..=100))]
    tries: Option<u32>,
    /// Route with this many seeds whatever their timing, give the median Fmax, and keep the fastest
    #[arg(long, value_name = "N", conflicts_with_all = ["fit_only", "tries"], value_parser = clap::value_parser!(u32).range(1..=100))]
    seeds: Option<u32>,
    /// Leave an ECP5's placement to nextpnr, and not to pulsekernel's own placer
    #[arg(long, conflicts_with = "fit_only")]
    nextpnr_placer: bool,
    /// The length of a camera's ticks [default: 10000]
    #[arg(long, value_name = "MICROSECONDS", requires = "subject", value_parser = clap::value_parser!(u32).range(1..))]
    tick_us: Option<u32>,
    #[command(flatten)]
    sizes: CoreChoice,
    #[command(flatten)]
    deploying: Deploying,
}

impl Args {
    fn seeds(&self, globals: &Globals) -> Seeds {
        let usual = if globals.seed_is_given { 1 } else { TRIES };
        Seeds {
            first: globals.seed,
            least: self.seeds.unwrap_or(1),
            most: self.seeds.or(self.tries).unwrap_or(usual),
        }
    }
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let mut board = Board::find(&args.board)?;
    anyhow::ensure!(
        args.tick_us.is_none() || board.times_ticks(),
        "the AER input of {} has no tick timer: leave out --tick-us, or give it the dvs128 map",
        board.name()
    );
    let wants_its_core = args.core.is_some() || args.deploying.file().is_none();
    let chosen = match args.sizes.chosen()? {
        None if wants_its_core => {
            board = board.clocked_for(args.core.as_deref())?;
            Some(board.core(args.core.as_deref())?)
        }
        sizes => sizes,
    };
    let report_path = args.out.join("report.json");
    output::keep_inputs(&report_path, &Vec::from_iter(args.deploying.file()))?;
    let mut design = match args.deploying.resident(chosen, &board, args.tick_us)? {
        Some(resident) => Design::Resident(Box::new(resident)),
        None => Design::Bridged(chosen.unwrap_or_default()),
    };

    let bar = progress::bar("build", None, "stages begun");
    let starting = |stage: Stage| {
        bar.set_prefix(format!("{stage:?}"));
        bar.inc(1);
    };
    let seeds = args.seeds(globals);
    let routed = |placement: &Placement| {
        if seeds.least > 1 || seeds.most > 1 && !placement.timing_met {
            progress::note(format_args!(
                "Seed {}: {}.",
                placement.seed,
                verdict(placement)
            ));
        }
    };
    let lanes_are_open = chosen.is_none() && !args.deploying.has_lanes();
    let (build, outcome) = loop {
        let mut build = Build::new(&board, &design, args.freq, &args.out)?;
        if args.nextpnr_placer {
            build = build.placer(Placer::Nextpnr);
        }
        let outcome = match args.fit_only {
            true => build.fit(&starting).map(|usage| (usage, None)),
            false => (build.bitstream(seeds, &starting, &routed))
                .map(|routing| (routing.fastest().usage.clone(), Some(routing))),
        };
        // The lanes came from an estimate, which synthesis can prove wrong.
        let narrower = with_fewer_lanes(design.config()).filter(|_| lanes_are_open);
        match (&outcome, narrower, &mut design) {
            (Err(BuildError::TooLarge(_)), Some(config), Design::Resident(resident)) => {
                progress::note(format_args!("That does not fit. Trying {config}."));
                resident.deployment =
                    Deployment::new(resident.deployment.subject.clone(), &config)?;
            }
            _ => break (build, outcome),
        }
    };

    let mut report = Report::default();
    report.fact("board", board.name());
    report.config(&design.config());
    if let Design::Resident(resident) = &design {
        args.deploying.describe(&resident.deployment, &mut report)?;
        if let Some(camera) = resident.camera.filter(|_| board.times_ticks()) {
            report.fact("tick_us", camera.tick_us);
        }
    }
    report.fact("baud", design.baud(&board));
    report.data("clock_mhz", build.clock_mhz());
    report.labelled("clock", format_args!("{:.2} MHz", build.clock_mhz()));
    let ((usage, routing), missed) = match outcome {
        Ok(built) => (built, None),
        Err(ref error @ BuildError::Timing { ref routing, .. }) => {
            let usage = routing.fastest().usage.clone();
            ((usage, Some(routing.clone())), Some(error.to_string()))
        }
        Err(error) => return Err(error.into()),
    };
    if let Some(routing) = routing {
        list_seeds(&routing, args.seeds.is_some(), &mut report);
        report.fact(
            "critical_path",
            build.critical_path_file().display().to_string(),
        );
    }
    tabulate(&usage, &mut report);
    output::write(&report_path, report.render(true))?;
    report.wrote(&report_path);
    if let Some(message) = missed {
        let mut failure = Failure::new(Status::CheckFailed, message);
        failure.report = report;
        return Err(failure.into());
    }
    if !args.fit_only {
        report.wrote(&build.bitstream_path());
    }
    Ok(report)
}

fn verdict(placement: &Placement) -> String {
    let fmax = placement.usage.fmax_mhz.unwrap_or_default();
    let timing = if placement.timing_met {
        "met"
    } else {
        "missed"
    };
    format!("{fmax:.2} MHz, timing {timing}")
}

/// A search that stops at its first success has no fair median, so that is only `with_median`.
fn list_seeds(routing: &Routing, with_median: bool, report: &mut Report) {
    let mut seeds = Vec::new();
    for placement in routing.placements() {
        report.labelled(&format!("seed {}", placement.seed), verdict(placement));
        seeds.push(json!({
            "seed": placement.seed,
            "placer": placement.placer.name(),
            "fmax_mhz": placement.usage.fmax_mhz,
            "safe_fmax_mhz": placement.usage.safe_fmax_mhz,
            "timing_met": placement.timing_met,
        }));
    }
    report.data("seeds", seeds);
    if with_median {
        let median = routing.median_fmax_mhz();
        report.data("median_fmax_mhz", median);
        report.labelled("median Fmax", format_args!("{median:.2} MHz"));
    }
    report.fact("kept_seed", routing.fastest().seed);
    report.fact("placer", routing.fastest().placer.name());
    report.data("timing_met", routing.fastest().timing_met);
}

fn tabulate(usage: &Usage, report: &mut Report) {
    if let Some(fmax) = usage.fmax_mhz {
        report.data("fmax_mhz", fmax);
        report.labelled("Fmax", format_args!("{fmax:.2} MHz"));
    }
    if let Some(safe) = usage.safe_fmax_mhz {
        report.data("safe_fmax_mhz", safe);
        if usage.fmax_mhz != Some(safe) {
            report.labelled(
                "safe Fmax",
                format_args!("{safe:.2} MHz, with the DSPs' delay"),
            );
        }
    }
    report.data("resources", json!(usage.resources));
    for resource in &usage.resources {
        let (used, available) = (resource.used, resource.available);
        let percent = 100 * used / available.max(1);
        report.labelled(
            &resource.name,
            format_args!("{used} of {available} ({percent}%)"),
        );
    }
}
