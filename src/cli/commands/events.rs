//! `pulsekernel events`

use std::path::{Path, PathBuf};

use anyhow::ensure;
use pulsekernel_formats::RecordingFile;
use pulsekernel_formats::events::{EventWriter, HotPixel, Recording, Summary};
use pulsekernel_system::output;
use serde_json::json;

use crate::cli::common::{CameraOptions, Report, warn};

/// Summarise an event camera's recording, or convert it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pulsekernel events walk.aedat --out walk.csv")]
pub struct Args {
    /// A recording: AEDAT 2.0, 3.1 or 4, EVT2, EVT3, DAT, Event Stream, N-MNIST, N-Caltech101,
    /// NumPy or CSV, plain or gzip
    input: PathBuf,
    /// Save the events: FILE.csv as t,x,y,p, or FILE.aedat as AEDAT 2.0
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    camera: CameraOptions,
}

pub fn run(args: &Args) -> anyhow::Result<Report> {
    // Without masking, one pass will do, and so will a pipe.
    let surveyed = args
        .camera
        .mask_hot_pixels
        .then(|| RecordingFile::survey(&args.input, args.camera.reading()));
    let surveyed = surveyed.transpose()?;
    let recording = match &surveyed {
        Some(file) => file.open()?,
        None => Recording::open(&args.input, args.camera.sensor)?,
    };
    let summary = match &args.out {
        Some(path) => convert(recording, args, path)?,
        None => recording.survey()?,
    };
    let summary = surveyed.map_or(summary, |file| file.summary().clone());
    let mut report = Report::default();
    describe(&summary, &mut report);
    args.out.iter().for_each(|path| report.wrote(path));
    Ok(report)
}

fn convert(mut recording: Recording, args: &Args, path: &Path) -> anyhow::Result<Summary> {
    output::keep_inputs(path, &[&args.input])?;
    // AEDAT names its sensor first, and some inputs show theirs only by their last event.
    let mut sensor = recording.summary().sensor();
    if EventWriter::is_aedat(path) {
        let remedy = "saving AEDAT reads the input twice: give a file, not a pipe";
        ensure!(args.input.is_file(), "{}: {remedy}", args.input.display());
        sensor = Recording::open(&args.input, args.camera.sensor)?
            .survey()?
            .sensor();
    }
    let mut writer = EventWriter::create(path, sensor)?;
    for event in &mut recording {
        writer.write(event?)?;
    }
    writer.warning().into_iter().for_each(warn);
    writer.commit()?;
    Ok(recording.summary().clone())
}

/// Reports a recording's figures, and warns of its anomalies.
pub fn describe(summary: &Summary, report: &mut Report) {
    summary.warnings().into_iter().for_each(warn);
    let (width, height) = summary.sensor();
    report.fact("format", summary.format);
    report.shown("sensor", [width, height], format!("{width}x{height}"));
    let (events, on) = (summary.events, summary.on);
    report.shown("events", events, format!("{events}, of which {on} ON"));
    report.data("on", on);
    if let Some((first, last)) = summary.times {
        let seconds = summary.duration_us as f64 / 1e6;
        report.labelled("time", format!("{first} to {last} µs, {seconds} s"));
        report.data("first_t", first);
        report.data("last_t", last);
    }
    let hot = &summary.hot_pixels;
    report.data(
        "hot_pixels",
        Vec::from_iter(
            hot.iter()
                .map(|it| json!({"x": it.x, "y": it.y, "events": it.events})),
        ),
    );
    if !hot.is_empty() {
        let remedy = if summary.masked == 0 {
            "; --mask-hot-pixels leaves them out"
        } else {
            ""
        };
        report.labelled("hot pixels", HotPixel::list(hot) + remedy);
    }
    for (key, count) in [
        ("masked", summary.masked),
        ("out_of_range", summary.out_of_range),
        ("steps_back", summary.steps_back),
        ("cut_off_bytes", summary.cut_off_bytes),
        ("other_records", summary.other_records),
    ] {
        match count {
            0 => report.data(key, 0),
            _ => report.fact(key, count),
        }
    }
}
