//! `pulsekernel reproduce`

use std::cell::Cell;
use std::path::PathBuf;

use anyhow::Context;
use clap::builder::{PossibleValue, PossibleValuesParser};
use pulsekernel_papers::{Claim, EXPERIMENTS, Entry, Job, Lab, PAGE, Verdict, files};
use pulsekernel_spec::Config;
use pulsekernel_system::output;
use serde_json::{Map, Value, json};

use crate::cli::common::{Backend, Globals, Hardware, Report, Run, progress};
use crate::cli::shipped;

/// Repeat the papers' experiments, and write a page that sets each claim beside our measurement
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  pulsekernel reproduce --out papers\n  \
                        pulsekernel reproduce edge --backend verilator --check --out edge")]
pub struct Args {
    /// The experiments to run [default: all]
    #[arg(value_name = "NAME", value_parser = names())]
    names: Vec<String>,
    /// The folder for index.html and the CSV files
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// What runs the bit-accurate design: model, rtl, verilator, icarus, netlist[:ice40|:ecp5] or serial:PORT[@BAUD]
    #[arg(long, value_name = "NAME", default_value_t)]
    backend: Backend,
    /// Also run the golden model, and compare everything readable
    #[arg(long)]
    check: bool,
}

fn names() -> PossibleValuesParser {
    let names = EXPERIMENTS.iter();
    PossibleValuesParser::new(names.map(|each| PossibleValue::new(each.name).help(each.title)))
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let hardware = Hardware {
        backend: args.backend.clone(),
        check: args.check,
        ..Hardware::default()
    };
    let total: Cell<Option<Run>> = Cell::new(None);
    let cores = |config: Config, job: Job| {
        let ((), mut run) = hardware.run(config, globals, job)?;
        let earlier = total.take().and_then(|total| total.clocks).unwrap_or(0);
        run.clocks = run.clocks.map(|clocks| clocks + earlier);
        total.set(Some(run));
        Ok(())
    };
    let lab = Lab::new(&cores, shipped::CAMERA, globals.seed)?;

    let is_chosen = |name| args.names.is_empty() || args.names.iter().any(|each| each == name);
    let chosen: Vec<_> = EXPERIMENTS
        .iter()
        .filter(|each| is_chosen(each.name))
        .collect();
    let bar = progress::bar("reproduce", Some(chosen.len() as u64), "experiments");
    let (mut entries, mut claims, mut report) = (Vec::new(), Vec::new(), Report::default());
    for experiment in bar.wrap_iter(chosen.into_iter()) {
        let entry = (experiment.run)(&lab).context(experiment.name)?;
        report.labelled(experiment.name, tally(&entry));
        if let Some(choice) = entry.hindsight {
            report.labelled("  hindsight", choice);
        }
        let as_json = |claim| to_json(experiment.name, claim, entry.hindsight);
        claims.extend(entry.claims.iter().map(as_json));
        entries.push((experiment, entry));
    }
    drop(bar);
    report.data("claims", claims);
    if let Some(total) = total.take() {
        report.run(&total);
    }

    let mut paths = Vec::new();
    for (name, contents) in files(&entries, globals.seed)? {
        let path = args.out.join(name);
        output::write(&path, contents)?;
        paths.push(path.display().to_string());
    }
    let (page, others) = (args.out.join(PAGE), paths.len() - 1);
    report.labelled(
        "wrote",
        format!("{} and {others} CSV files", page.display()),
    );
    report.data("files", paths);
    Ok(report)
}

fn tally(entry: &Entry) -> String {
    let agrees = |claim: &&Claim| claim.verdict() == Verdict::Agrees;
    let (agreed, all) = (
        entry.claims.iter().filter(agrees).count(),
        entry.claims.len(),
    );
    format!("{agreed} of {all} claims borne out")
}

fn to_json(entry: &str, claim: &Claim, hindsight: Option<&str>) -> Value {
    let measures = claim
        .measures
        .iter()
        .map(|each| (each.key.clone(), each.value.into()));
    json!({
        "entry": entry,
        "claim": claim.says,
        "ran_on": claim.ran_on.to_string(),
        "verdict": claim.verdict().to_string(),
        "hindsight": hindsight,
        "measures": measures.collect::<Map<_, _>>(),
    })
}
