//! `pulsekernel import`

mod nir;

use std::path::PathBuf;

use crate::svm::Fitted;
use anyhow::ensure;
use pulsekernel_learning::libsvm::{self, Imported};
use pulsekernel_learning::read_back;
use pulsekernel_system::output;

use crate::cli::common::{Report, warn};
use crate::cli::learning;

const NOTABLE_SCORE_ERROR: f64 = 0.05;
const NOTABLE_SHARE_CHANGED: f64 = 0.03;

/// Make a model file from a LIBSVM model or from what the C driver read back, or a network from a NIR graph
#[derive(clap::Args)]
#[command(after_help = "Example:
  svm-scale -s train.range train.txt > scaled.txt
  svm-train scaled.txt train.model
  pulsekernel import train.model --range train.range --out model.json
  pulsekernel import learnt.bin --out learnt.json
  pulsekernel import graph.nir --dt 0.001 --out net.toml")]
pub struct Args {
    /// A C-SVC, nu-SVC or one-class model from svm-train, the bytes from pk_read_back, or a NIR graph
    file: PathBuf,
    /// Where to write the model, or the network. A network's weights go beside it, in an .npz file
    #[arg(long, value_name = "MODEL")]
    out: PathBuf,
    /// The ranges from svm-scale -s. With them the model takes unscaled data
    #[arg(long, value_name = "FILE")]
    range: Option<PathBuf>,
    #[command(flatten)]
    graph: nir::Options,
}

pub fn run(args: &Args) -> anyhow::Result<Report> {
    let inputs: Vec<_> = args
        .range
        .as_deref()
        .into_iter()
        .chain([&*args.file])
        .collect();
    output::keep_inputs(&args.out, &inputs)?;
    if args.graph.is_given() || pulsekernel_nir::is_at(&args.file) {
        ensure!(
            args.range.is_none(),
            "--range is for a LIBSVM model, and not for a NIR graph. Leave it out"
        );
        return nir::run(&args.file, &args.out, &args.graph);
    }
    match read_back::is_at(&args.file) {
        true => from_the_driver(args),
        false => from_libsvm(args),
    }
}

fn from_the_driver(args: &Args) -> anyhow::Result<Report> {
    ensure!(
        args.range.is_none(),
        "{} is from pk_read_back, and has its own scaling. Leave out --range",
        args.file.display()
    );
    let model = read_back::read(&args.file)?;
    model.save(&args.out)?;
    learning::advice::about_sleep(&model, 0);

    let mut report = Report::default();
    learning::describe(&mut report, &model);
    report.wrote(&args.out);
    Ok(report)
}

fn from_libsvm(args: &Args) -> anyhow::Result<Report> {
    let imported = libsvm::import(&args.file, args.range.as_deref())?;
    let model = &imported.classifier;
    model.save(&args.out)?;
    if imported.had_probabilities {
        warn(
            "the core gives no probability estimates, so the model's are dropped. Its labels are those of svm-predict without -b 1",
        );
    }

    let mut report = Report::default();
    learning::describe(&mut report, model);
    report.shown(
        "dropped",
        imported.dropped,
        format!("{}, too light to keep", imported.dropped),
    );
    for (key, error, unit) in [
        (
            "feature_error",
            imported.feature_error,
            "in the scaled features' units",
        ),
        (
            "weight_error",
            imported.weight_error,
            "of the largest coefficient",
        ),
        (
            "kernel_error",
            imported.kernel_error,
            "of the kernel's peak",
        ),
    ] {
        report.shown(key, error, format!("at most {error:.1e} {unit}"));
    }
    let moved = imported.score_error;
    report.shown(
        "score_error",
        moved,
        format!("typically {moved:.4} of the margin"),
    );
    report.shown(
        "refitted",
        imported.is_refitted,
        if imported.is_refitted { "yes" } else { "no" },
    );
    compare(&imported, &mut report)?;
    report.wrote(&args.out);
    Ok(report)
}

/// Has the golden model answer the original's support vectors, and says how far it strays and why.
fn compare(imported: &Imported, report: &mut Report) -> anyhow::Result<()> {
    let Some(witnesses) = &imported.witnesses else {
        return Ok(());
    };
    let kept = Fitted::from(imported.classifier.clone()).accuracy(witnesses)?;
    let text = format!(
        "{:.1}% of {} support vectors, its hardest rows",
        100.0 * kept,
        witnesses.len()
    );
    report.shown("labels_kept", kept, text);
    let (changed, moved) = (1.0 - kept, imported.score_error);
    if moved > NOTABLE_SCORE_ERROR || changed > NOTABLE_SHARE_CHANGED {
        warn(format!(
            "some answers will differ from LIBSVM's: {:.1}% of the model's own support vectors get \
             another label. Rounding a row's features to 8 bits changes {:.1}% by itself, and rounding \
             the model moves a typical score by {moved:.2} of the margin. Train with a smaller gamma or \
             C, or on the core with pulsekernel train",
            100.0 * changed,
            100.0 * imported.changed_by_inputs
        ));
    }
    Ok(())
}
