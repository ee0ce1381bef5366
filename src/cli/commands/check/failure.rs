//! What becomes of a case that fails.

use std::path::Path;

use pulsekernel_sim::Waveform;
use pulsekernel_spec::BusError;
use pulsekernel_system::output;
use pulsekernel_testbench::regression::{self, Case, Outcome, Regression, Rig, shrink};

use super::options::Args;
use crate::cli::common::{Backend, Failure, Invocation, Report, Status, progress, quoted};

/// A waveform shows at most this many clocks, up to the end of its case.
const WAVEFORM_CLOCKS: u64 = 20_000;
/// A message lists at most this many steps, up to the one that fails.
const STEPS_SHOWN: usize = 16;

fn status_of(failure: &regression::Failure) -> Status {
    match failure.error {
        BusError::Backend(_) => Status::Outside,
        _ => Status::CheckFailed,
    }
}

/// The cases in which the core went wrong.
pub fn mismatches(outcomes: &[Outcome]) -> usize {
    let failures = outcomes
        .iter()
        .filter_map(|outcome| outcome.failure.as_ref());
    failures
        .filter(|failure| status_of(failure) == Status::CheckFailed)
        .count()
}

/// The error, and the steps that led to it.
fn account(case: &Case, failure: &regression::Failure) -> String {
    let steps = (1..).zip(&case.steps).take(failure.step + 1);
    let shown = steps.skip((failure.step + 1).saturating_sub(STEPS_SHOWN));
    let lines =
        shown.map(|(number, step)| format!("\n{number:>6}  {}", step.describe(&case.config)));
    failure.error.to_string() + &lines.collect::<String>()
}

/// Runs a case of `clocks` clocks again, with a waveform of its end.
pub fn record(
    args: &Args,
    rig: &Rig,
    case: &Case,
    clocks: u64,
    path: &Path,
    report: &mut Report,
) -> anyhow::Result<()> {
    let _bar = progress::bar("recording", None, "waveforms");
    let waveform = Waveform::new(path).clocks(clocks.saturating_sub(WAVEFORM_CLOCKS)..u64::MAX);
    rig.record(
        case,
        Some(args.vcd_scope.iter().fold(waveform, Waveform::scope)),
    )?;
    report.wrote(path);
    Ok(())
}

/// If the last case failed, shrinks it, saves it with its waveform and says what went wrong.
pub fn investigate(
    args: &Args,
    backend: &Backend,
    regression: &Regression,
    outcomes: &[Outcome],
    report: &mut Report,
) -> anyhow::Result<Option<Failure>> {
    let index = outcomes.len() - 1;
    let Some(first) = &outcomes[index].failure else {
        return Ok(None);
    };
    let (rig, whole) = (regression.rig(index), regression.case(index));
    let bar = progress::bar("shrinking", None, "replays");
    let replays = args.replays(backend);
    let case = shrink(&whole, first, replays, |case| {
        bar.inc(1);
        rig.run(case).failure
    });
    drop(bar);
    // A board's fault may come and go. Only the whole case is then known to have failed.
    let again = rig.run(&case);
    let (case, failure) = again
        .failure
        .as_ref()
        .map_or((&whole, first), |again| (&case, again));

    let path = args.out.join("case.json");
    output::write(&path, case.to_json())?;
    report.data("failed_case", index + 1);
    report.wrote(&path);
    if again.clocks > 0 && (replays > 0 || args.vcd.is_some()) {
        let waveform = args
            .vcd
            .clone()
            .unwrap_or_else(|| args.out.join("case.vcd"));
        record(args, rig, case, again.clocks, &waveform, report)?;
    }
    let command = replay_command(args, backend, &path);
    let message = format!(
        "case {} fails on {}. In {} of its {} steps:\n{}\nTo replay it:\n  {command}",
        index + 1,
        case.config,
        case.steps.len(),
        whole.steps.len(),
        account(case, failure),
    );
    report.data("replay", command);
    Ok(Some(Failure::new(status_of(failure), message)))
}

fn replay_command(args: &Args, backend: &Backend, case: &Path) -> String {
    let path = |path: &Path| quoted(&path.to_string_lossy());
    let program = Invocation::current()
        .words
        .first()
        .cloned()
        .unwrap_or_default();
    let backend = match backend {
        Backend::Serial { port, baud } => quoted(&format!("serial:{port}@{baud}")),
        _ => backend.to_string(),
    };
    let mut command = format!(
        "{} check --replay {} --backend {backend}",
        path(program.as_ref()),
        path(case)
    );
    if args.quick {
        command += " --quick";
    }
    if let Some(verilog) = &args.verilog {
        command += &format!(" --verilog {} --top {}", path(verilog), args.top);
    }
    command
}

/// Runs a saved case.
pub fn replay(args: &Args, rig: &Rig, case: &Case, mut report: Report) -> anyhow::Result<Report> {
    let outcome = rig.record(case, None)?;
    report.config(&case.config);
    report.fact("cases", 1);
    report.fact("mismatches", mismatches(std::slice::from_ref(&outcome)));
    if let Some(path) = &args.vcd {
        record(args, rig, case, outcome.clocks, path, &mut report)?;
    }
    let Some(failure) = outcome.failure else {
        return Ok(report);
    };
    let mut error = Failure::new(status_of(&failure), account(case, &failure));
    error.report = report;
    Err(error.into())
}
