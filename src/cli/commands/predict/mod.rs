//! `pulsekernel predict`

mod windows;

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clap::ValueEnum;
use pulsekernel_formats::CsvWriter;
use pulsekernel_learning::{Classifier, Confusion, Predictions, Reading, Readout};
use pulsekernel_system::output;
use serde_json::json;

use crate::cli::common::{Globals, Hardware, Report, warn};
use crate::cli::learning::{self, LabelOptions};
use windows::Windows;

/// Beyond this many, the labels are probably another column.
const MOST_ROWS: usize = 64;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum ReadoutName {
    /// Multiply each kernel value by its weight
    #[default]
    Multiply,
    /// Hold each example for its endurance time, heaviest first
    Playback,
    /// Hold each example for its endurance time, in random order
    Oscillate,
}

/// Classify examples on the core
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel predict cancer.json data/tables/cancer-test.csv --out labels.txt
  pulsekernel predict gestures.json session.aedat4 --window 500 --plot session.png")]
pub struct Args {
    /// A model from train, learn or import, or a network file, whose class is the output NPU with most pulses
    model: PathBuf,
    /// Examples of the kind that it was trained on, with or without labels
    data: PathBuf,
    #[command(flatten)]
    labels: LabelOptions,
    /// Classify each span of this many milliseconds in one recording
    #[arg(long, value_name = "MS", conflicts_with = "labels", value_parser = windows::microseconds)]
    window: Option<u64>,
    /// Draw the windows' classes and events against time
    #[arg(long, value_name = "FILE.png", requires = "window")]
    plot: Option<PathBuf>,
    /// Write one label a line, or with --window, CSV that also has each window's time
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write each example's features as the core holds them: bytes from 0 to 255, with no header
    #[arg(long, value_name = "FILE.csv")]
    features_out: Option<PathBuf>,
    /// Follow each label with the score of each pair of classes, as CSV
    #[arg(long)]
    scores: bool,
    /// How a weight enters a score
    #[arg(long, value_enum, default_value_t)]
    readout: ReadoutName,
    /// Take each machine's running answer after this many clocks [default: one whole cycle]
    #[arg(long, value_name = "CLOCKS")]
    time: Option<u32>,
    /// One clock of playback stands for 2 to this power steps of weight
    #[arg(long, value_name = "N", default_value_t = Reading::default().time_shift)]
    time_shift: u32,
    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let reading = reading(args, globals)?;
    let outputs = Vec::from_iter(
        [&args.out, &args.features_out, &args.plot]
            .into_iter()
            .flatten(),
    );
    for (at, out) in outputs.iter().enumerate() {
        output::keep_inputs(out, &args.labels.among(&[&args.model, &args.data]))?;
        ensure!(
            !outputs[..at].contains(out),
            "two outputs name the same file. Give each its own"
        );
    }
    let model = Classifier::load(&args.model)?;
    let mut data = args.labels.read_for(&model, &args.data)?;
    if let Some(window_us) = args.window {
        data = data.into_windows(window_us)?;
    }
    model
        .preprocessor()
        .warnings(&data)
        .into_iter()
        .for_each(warn);
    let config = model.fitting_core(model.support_vectors())?;
    let ((features, answers), run) = args.hardware.run(config, globals, |bus| {
        // This comes first, so that the clocks that are reported are the classification's alone.
        let features = args.features_out.as_ref().map(|_| {
            model.feature_bytes(bus, &data, &mut learning::progress_of("encoding", &data))
        });
        let features = features.transpose()?.unwrap_or_default();
        let mut progress = learning::progress_of("classifying", &data);
        Ok((
            features,
            model.predict(bus, &data, &reading, &mut progress)?,
        ))
    })?;

    let mut report = Report::default();
    let labels = answers.classes.iter().map(|&class| &*model.labels()[class]);
    let windows = args
        .window
        .map(|window_us| Windows::of(&data, window_us))
        .transpose()?;
    if let Some(windows) = &windows {
        windows.describe(&mut report, rows(&model, &answers), args.out.is_none());
    } else if args.out.is_none() && (args.scores || data.labels().is_none()) {
        rows(&model, &answers).for_each(|row| report.line(row.join("  ")));
        report.line("");
    }
    report.data("predictions", labels.collect::<Vec<_>>());
    report.fact("examples", data.len());
    report.fact("support_vectors", model.support_vectors());
    if args.scores {
        let name = |class: usize| &model.labels()[class];
        let pairs: Vec<_> = model.pairs().map(|(p, q)| [name(p), name(q)]).collect();
        let text: Vec<_> = pairs.iter().map(|[p, q]| format!("{p} over {q}")).collect();
        report.shown("score_columns", json!(pairs), text.join(", "));
        report.data("scores", json!(answers.scores));
    }
    let confusion = data
        .labels()
        .map(|truth| Confusion::new(&model, truth, &answers.classes));
    if let Some(confusion) = &confusion {
        let (accuracy, correct) = (confusion.accuracy(), confusion.correct());
        let text = format!("{:.2}% ({correct} of {})", 100.0 * accuracy, data.len());
        report.shown("accuracy", accuracy, text);
        if confusion.labels.len() <= MOST_ROWS {
            learning::add_recalls(&mut report, confusion);
        }
    }
    learning::advice::about_clipping(&mut report, answers.clipped, &model, &data);
    if answers.clipped_kernels > 0 {
        warn(format!(
            "{} kernel values were clipped, for examples far longer than any in the training data",
            answers.clipped_kernels
        ));
    }
    report.run(&run);
    if let Some(clocks) = run.clocks {
        report.fact("clocks_per_example", clocks.div_ceil(data.len() as u64));
    }
    if let Some(out) = &args.out {
        match &windows {
            Some(windows) => windows.write(out, &model, rows(&model, &answers), args.scores)?,
            None => write(out, &model, &answers)?,
        }
        report.wrote(out);
    }
    if let Some((plot, windows)) = args.plot.as_ref().zip(windows) {
        output::write(plot, windows.picture(&model, &answers.classes))?;
        report.wrote(plot);
    }
    if let Some(out) = &args.features_out {
        let mut file = CsvWriter::create(out)?;
        features.iter().try_for_each(|row| file.row(row))?;
        file.commit()?;
        report.wrote(out);
    }
    if let Some(confusion) = &confusion {
        add_confusion(&mut report, confusion, &model);
    }
    Ok(report)
}

fn reading(args: &Args, globals: &Globals) -> anyhow::Result<Reading> {
    ensure!(
        args.time.is_none() || args.readout != ReadoutName::Multiply,
        "--time needs --readout playback or oscillate"
    );
    let mut reading = Reading::default();
    reading.readout = match args.readout {
        ReadoutName::Multiply => Readout::Multiply,
        ReadoutName::Playback => Readout::Playback,
        ReadoutName::Oscillate => Readout::Oscillate,
    };
    (reading.time, reading.time_shift) = (args.time, args.time_shift);
    (reading.seed, reading.scores) = (globals.seed, args.scores);
    reading.validate()?;
    Ok(reading)
}

/// Each example's label, and its scores if they were read.
fn rows(model: &Classifier, answers: &Predictions) -> impl Iterator<Item = Vec<String>> {
    answers.classes.iter().enumerate().map(|(number, &class)| {
        let scores = answers.scores.get(number).into_iter().flatten();
        let label = std::iter::once(model.labels()[class].clone());
        label
            .chain(scores.map(|score| format!("{score:.6}")))
            .collect()
    })
}

fn write(path: &Path, model: &Classifier, answers: &Predictions) -> anyhow::Result<()> {
    if answers.scores.is_empty() {
        let lines = rows(model, answers).map(|row| row.concat() + "\n");
        return Ok(output::write(path, lines.collect::<String>())?);
    }
    let mut file = CsvWriter::create(path)?;
    rows(model, answers).try_for_each(|row| file.row(row))?;
    Ok(file.commit()?)
}

fn add_confusion(report: &mut Report, confusion: &Confusion, model: &Classifier) {
    let unknown = &confusion.labels[model.labels().len()..];
    if let Some(first) = unknown.first() {
        let count = unknown.len();
        warn(format!(
            "the model has never seen {count} of the labels, such as {first:?}"
        ));
    }
    if confusion.labels.len() <= MOST_ROWS {
        report.data(
            "confusion",
            json!({"labels": confusion.labels, "counts": confusion.counts}),
        );
        report.line("");
        learning::confusion_table(confusion)
            .iter()
            .for_each(|line| report.line(line));
    }
}
