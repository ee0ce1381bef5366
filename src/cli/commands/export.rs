//! `pulsekernel export`

use std::path::PathBuf;

use anyhow::ensure;
use pulsekernel_learning::{Classifier, libsvm};
use pulsekernel_system::output;
use serde_json::json;

use crate::cli::common::Report;
use crate::cli::learning;

const SOURCE_ENDINGS: [&str; 10] = ["h", "hh", "hpp", "c", "cc", "cpp", "v", "vh", "sv", "svh"];

/// Write a model for LIBSVM's svm-predict, and beside it FILE.range for svm-scale
#[derive(clap::Args)]
#[command(after_help = "Example:
  pulsekernel export cancer.json --out cancer.model
  svm-scale -r cancer.model.range test.txt > scaled.txt
  svm-predict scaled.txt cancer.model labels.txt")]
pub struct Args {
    /// A model that was trained on a table
    model: PathBuf,
    /// Where to write the LIBSVM model
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn run(args: &Args) -> anyhow::Result<Report> {
    let ending = args
        .out
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase();
    ensure!(
        !SOURCE_ENDINGS.iter().any(|source| ending == *source),
        "{}: export writes LIBSVM's text, which is neither C nor Verilog. For those, use \
         pulsekernel gen --model",
        args.out.display()
    );
    let range_file = args.out.with_added_extension("range");
    for out in [&args.out, &range_file] {
        output::keep_inputs(out, &[&args.model])?;
    }
    let model = Classifier::load(&args.model)?;
    let exported = libsvm::export(&model).map_err(|error| error.in_file(&args.model))?;
    learning::advice::about_sleep(&model, 0);

    let mut report = Report::default();
    learning::describe(&mut report, &model);
    let numbered = || model.labels().iter().zip(&exported.numbers);
    let text: Vec<_> = numbered()
        .map(|(label, number)| format!("{label} = {number}"))
        .collect();
    let object = numbered().map(|(label, number)| (label.clone(), json!(number)));
    report.shown(
        "libsvm_labels",
        object.collect::<serde_json::Map<_, _>>(),
        text.join(", "),
    );
    output::write(&args.out, &exported.model)?;
    report.wrote(&args.out);
    if let Some(ranges) = &exported.ranges {
        output::write(&range_file, ranges)?;
        report.wrote(&range_file);
        report.line(
            "\nThe model takes scaled data: pass yours through svm-scale -r with the range file.",
        );
    }
    if model.feature_names().is_some() {
        report.line("Give LIBSVM the features that are named above, in that order.");
    }
    Ok(report)
}
