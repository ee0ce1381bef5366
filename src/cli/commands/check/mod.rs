//! `pulsekernel check`

mod failure;
mod options;

pub use options::Args;

use std::num::NonZero;
use std::path::Path;

use pulsekernel_system::output;
use pulsekernel_testbench::regression::{Case, Outcome, Regression, Rig, junit};
use serde_json::{Map, Value, json};

use crate::cli::common::{Globals, Report, progress};

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    args.keep_inputs()?;
    let mut report = Report::default();
    let backend = args.backend();
    report.fact("backend", backend.to_string());
    if let Some(path) = &args.replay {
        let case = Case::read(path)?;
        let (subject, _) = args.subject(&backend, Some(case.config))?;
        return failure::replay(args, &Rig::new(&subject, &case.config)?, &case, report);
    }

    let (subject, cores) = args.subject(&backend, args.sizes.chosen()?)?;
    let count = args.cases(&backend);
    let cores = &cores[..cores.len().min(count)];
    let bar = progress::bar("building", Some(cores.len() as u64), "cores");
    let rigs = bar
        .wrap_iter(cores.iter())
        .map(|core| Rig::new(&subject, core));
    let regression = Regression {
        rigs: rigs.collect::<Result<_, _>>()?,
        seed: globals.seed,
        always_stall: args.stalls,
    };
    drop(bar);
    let bar = progress::bar("checking", Some(count as u64), "cases");
    let jobs = args.jobs(&backend).map_or(1, NonZero::get);
    let outcomes = regression.run(count, jobs, || bar.inc(1));
    drop(bar);

    summarise(&regression, &outcomes, args.features, &mut report);
    let failed = outcomes.last().is_some_and(|last| last.failure.is_some());
    if !failed && let Some(folder) = &args.line_coverage {
        write_coverage(&regression.rigs, folder, &mut report)?;
    }
    let finding = failure::investigate(args, &backend, &regression, &outcomes, &mut report);
    if let Some(path) = &args.junit {
        let details = match &finding {
            Ok(finding) => finding.as_ref().map(|found| found.message.clone()),
            Err(error) => Some(format!("{error:#}")),
        };
        output::write(
            path,
            junit(&regression, &outcomes, &details.unwrap_or_default()),
        )?;
        report.wrote(path);
    }
    if let Some(mut failure) = finding? {
        failure.report = report;
        return Err(failure.into());
    }
    if let Some(path) = &args.vcd {
        let (rig, case) = (regression.rig(0), regression.case(0));
        failure::record(args, rig, &case, outcomes[0].clocks, path, &mut report)?;
    }
    Ok(report)
}

fn summarise(regression: &Regression, outcomes: &[Outcome], list: bool, report: &mut Report) {
    let cores = regression.rigs.iter().map(Rig::config);
    cores.clone().for_each(|core| report.labelled("core", core));
    report.data("cores", json!(cores.collect::<Vec<_>>()));
    report.fact("seed", regression.seed);
    report.fact("cases", outcomes.len());
    report.fact("mismatches", failure::mismatches(outcomes));
    if let clocks @ 1.. = outcomes.iter().map(|outcome| outcome.clocks).sum::<u64>() {
        report.fact("simulated_clocks", clocks);
    }

    let features = regression.features(outcomes);
    let missed = features.iter().filter(|&&(_, cases)| cases == 0).count();
    let counts = features
        .iter()
        .map(|&(name, cases)| (name.into(), cases.into()));
    let reached = format!("{} of {} reached", features.len() - missed, features.len());
    report.shown("features", counts.collect::<Map<_, _>>(), reached);
    for (name, cases) in features {
        if list {
            report.line(format_args!("{cases:>8}  {name}"));
        } else if cases == 0 && missed <= MISSES_SHOWN {
            report.labelled("not reached", name);
        }
    }
}

/// A short run misses so many features that they are named only on request.
const MISSES_SHOWN: usize = 8;

fn write_coverage(rigs: &[Rig], folder: &Path, report: &mut Report) -> anyhow::Result<()> {
    let mut cores = Vec::new();
    for (number, counts) in (1..).zip(rigs.iter().filter_map(Rig::line_counts)) {
        let folder = folder.join(format!("core-{number}"));
        for (name, text) in counts.files() {
            output::write(&folder.join(name), text)?;
        }
        let (covered, total) = (counts.covered(), counts.total());
        let share = covered as f64 / total.max(1) as f64;
        report.labelled(
            "line coverage",
            format_args!(
                "{:.1}%, {covered} of {total} points, in {}",
                100.0 * share,
                folder.display()
            ),
        );
        cores.push(json!({ "covered": covered, "points": total }));
    }
    report.data("line_coverage", Value::Array(cores));
    Ok(())
}
