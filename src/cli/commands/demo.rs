//! `pulsekernel demo`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Output, Stdio};

use pulsekernel_system::output;
use pulsekernel_system::unfinished::unless_interrupted;
use serde_json::{Map, Value};

use crate::cli::common::{Failure, Globals, Invocation, Report, Status, progress};
use crate::cli::shipped;

/// GTKWave's view of the clocks that [`FILTER`] records.
const SAVED_SIGNALS: &str = include_str!("demo.gtkw");
/// rust-hdl's simulator runs a few thousand clocks a second, so the demo takes the first rows of
/// each table, a small picture and small cores.
const TRAINING_ROWS: usize = 32;
const TEST_ROWS: usize = 24;
const ARRAY: &str = "version = 1

[npu]
width = 32
height = 64
lanes = 4
sections = 4
routes = 4
weights = 256
histogram = false
";
const SVM: &str = "version = 1

[svm]
examples = 32
features = 32
classes = 2
lanes = 4
";

/// A name, and a command.
type Step = (&'static str, &'static str);

const STEPS: [Step; 4] = [
    ("gen", "gen --out verilog"),
    (
        "train",
        "train cancer-train.csv --nu 0.25 --gamma 0.5 --tolerance 0.1 --out cancer.json \
         --config svm.toml --backend rtl --check",
    ),
    (
        "predict",
        "predict cancer.json cancer-test.csv --config svm.toml --backend rtl --check",
    ),
    (
        "full_size",
        "filter camera.png --out filtered-by-the-model.png",
    ),
];
/// This takes as long as all the others, so it runs beside them and is shown last.
const FILTER: Step = (
    "filter",
    "filter camera.png --crop 24,0,64,128 --size 16x32 --ticks 8 --out filtered.png \
     --config array.toml --backend rtl --check --vcd filter.vcd --vcd-clocks 3900..4900",
);

/// Generate the core, filter a photograph and learn a table, clock by clock, with no other tool
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pulsekernel demo --out first-look")]
pub struct Args {
    /// The folder for the inputs and the results
    #[arg(long, value_name = "DIR", default_value = "demo-out")]
    out: PathBuf,
}

/// Runs the commands that a user would, in the output folder, so that each can be repeated there.
pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let head = |table: &str, rows: usize| {
        table
            .split_inclusive('\n')
            .take(1 + rows)
            .collect::<String>()
    };
    output::write(&args.out.join("camera.png"), shipped::CAMERA)?;
    for (name, text) in [
        (
            "cancer-train.csv",
            &*head(shipped::CANCER_TRAIN, TRAINING_ROWS),
        ),
        ("cancer-test.csv", &head(shipped::CANCER_TEST, TEST_ROWS)),
        ("array.toml", ARRAY),
        ("svm.toml", SVM),
        ("filter.gtkw", SAVED_SIGNALS),
    ] {
        output::write(&args.out.join(name), text)?;
    }

    let mut results = Map::new();
    let filter = start(FILTER, &args.out, Stdio::piped(), globals)?;
    let others = STEPS.into_iter().try_for_each(|step| {
        announce(step);
        let ended = start(step, &args.out, Stdio::inherit(), globals)?.wait_with_output()?;
        show(step, &ended, globals, &mut results)
    });
    // Killing it after a failure would leave the draft of its waveform.
    let filtered = filter.wait_with_output()?;
    others?;
    announce(FILTER);
    show(FILTER, &filtered, globals, &mut results)?;

    let mut report = Report::default();
    for (key, step) in [
        ("synaptic_ops", "filter"),
        ("support_vectors", "train"),
        ("accuracy", "predict"),
    ] {
        report.data(key, results.get(step).map(|result| result[key].clone()));
    }
    for key in ["clocks", "mismatches"] {
        report.data(
            key,
            results
                .values()
                .filter_map(|result| result[key].as_u64())
                .sum::<u64>(),
        );
    }
    report.data("steps", Value::Object(results));
    report.line(format!(
        "\nThe hardware matched the golden model in every checked step. The files are in {}.",
        args.out.display()
    ));
    report.line("GTKWave opens filter.gtkw there at the array's first tick.");
    Ok(report)
}

fn announce((_, line): Step) {
    progress::note(format_args!("\n$ pulsekernel {line}"));
}

fn start((_, line): Step, folder: &Path, errors: Stdio, globals: &Globals) -> io::Result<Child> {
    let mut command = Invocation::again()?;
    command.args(line.split_whitespace()).current_dir(folder);
    command.arg("--seed").arg(globals.seed.to_string());
    command.args(globals.json.then_some("--json"));
    command.stdout(Stdio::piped()).stderr(errors);
    unless_interrupted(|| command.spawn())
}

/// Passes on what a step printed, or keeps its JSON, and fails as it failed.
fn show(
    (name, _): Step,
    ended: &Output,
    globals: &Globals,
    results: &mut Map<String, Value>,
) -> anyhow::Result<()> {
    io::stderr().write_all(&ended.stderr)?;
    let status = match ended.status.code() {
        Some(0) if globals.json => {
            results.insert(name.into(), serde_json::from_slice(&ended.stdout)?);
            return Ok(());
        }
        Some(0) => return Ok(io::stdout().write_all(&ended.stdout)?),
        Some(1) => Status::CheckFailed,
        Some(2) => Status::BadInput,
        _ => Status::Outside,
    };
    Err(Failure::new(status, "the demo stopped at the step above").into())
}
