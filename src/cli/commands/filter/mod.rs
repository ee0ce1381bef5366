//! `pulsekernel filter`

mod choice;
mod stimulus;

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use pulsekernel_formats::events::EventWriter;
use pulsekernel_network::{Filter, Input, Network, Program, Response, picture};
use pulsekernel_system::output;

use crate::cli::common::{Globals, Hardware, Report, Run, progress, warn};
use choice::Choice;

/// Run an image or a recording through a pulse network
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pulsekernel filter photo.png --angle 45 --out lines.png")]
pub struct Args {
    /// The pulse count of each pixel: FILE.csv as numbers, or FILE.png as a picture
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    stimulus: stimulus::Options,
    #[command(flatten)]
    extras: Extras,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    hardware: Hardware,
}

#[derive(clap::Args)]
#[command(next_help_heading = "More outputs")]
struct Extras {
    /// Picture the pulses of the whole array, with its sections labelled
    #[arg(long, value_name = "FILE.png")]
    histogram: Option<PathBuf>,
    /// Picture the response as it builds up over the ticks; for a recording, in eight spans
    #[arg(long, value_name = "FILE.png")]
    build_up: Option<PathBuf>,
    /// Save the output pulses: FILE.csv as t,x,y,p, or FILE.aedat as AEDAT 2.0
    #[arg(long, value_name = "FILE")]
    events_out: Option<PathBuf>,
    /// Save the network, as a start for your own
    #[arg(long, value_name = "FILE.toml")]
    save_net: Option<PathBuf>,
}

fn ends_in(path: &Path, ending: &str) -> bool {
    (path.extension()).is_some_and(|found| found.eq_ignore_ascii_case(ending))
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let extras = &args.extras;
    let outputs = args.outputs()?;
    let network = args.choice.network()?;
    let mut report = Report::default();
    let stimulus = args.stimulus.read(&network, &mut report)?;
    let program = args.compile(&network, stimulus.input())?;
    ensure!(
        extras.histogram.is_none() || program.config().histogram,
        "this array has no pulse histogram: set npu.histogram, or leave out --histogram"
    );
    let mut pulses = match &extras.events_out {
        Some(path) => {
            let silent = "no section emits events: give one the key emit = \"on\"";
            Some(EventWriter::create(
                path,
                program.emitted_size().context(silent)?,
            )?)
        }
        None => None,
    };

    let ticks = args.stimulus.ticks(&stimulus, &program);
    let ((response, histogram), run) = args.hardware.run(program.config(), globals, |bus| {
        let bar = progress::bar("filter", Some(ticks), "ticks");
        let mut filter = Filter::new(&program, bus).progress(move |done| bar.set_position(done));
        if let Some(writer) = &mut pulses {
            filter = filter.pulses(writer);
        }
        if extras.build_up.is_some() {
            filter = filter.snapshots(stimulus.snapshots(ticks));
        }
        let response = args.stimulus.feed(&stimulus, filter, ticks, globals.seed)?;
        let histogram = extras.histogram.as_ref().map(|_| program.histogram(bus));
        Ok((response, histogram.transpose()?))
    })?;
    describe(&program, &response, &run, &mut report);

    if ends_in(&args.out, "png") {
        output::write(&args.out, picture::response(&response.counts))?;
    } else {
        response.counts.write_csv(&args.out)?;
    }
    if let Some((path, histogram)) = extras.histogram.as_ref().zip(histogram) {
        output::write(path, picture::histogram(&program, &histogram))?;
    }
    if let Some(path) = &extras.build_up {
        let draw = match program.input() {
            Input::Image(_) => picture::build_up,
            Input::Events(_) => picture::intervals,
        };
        output::write(path, draw(&response.build_up))?;
    }
    if let Some(writer) = pulses {
        writer.warning().into_iter().for_each(warn);
        report.fact("events_out", writer.commit()?);
    }
    if let Some(path) = &extras.save_net {
        output::write(path, network.to_toml())?;
    }
    outputs.into_iter().for_each(|path| report.wrote(path));
    Ok(report)
}

impl Args {
    /// The files to write, checked before the work is done.
    fn outputs(&self) -> anyhow::Result<Vec<&Path>> {
        let Extras {
            histogram,
            build_up,
            events_out,
            save_net,
        } = &self.extras;
        ensure!(
            self.out.extension().is_none()
                || ends_in(&self.out, "csv")
                || ends_in(&self.out, "png"),
            "--out takes FILE.csv or FILE.png; --events-out saves events"
        );
        let mut pictures = [histogram, build_up].into_iter().flatten();
        ensure!(
            pictures.all(|path| ends_in(path, "png")),
            "--histogram and --build-up take FILE.png"
        );
        let extras = [histogram, build_up, events_out, save_net]
            .into_iter()
            .flatten();
        let outputs: Vec<&Path> = [&self.out]
            .into_iter()
            .chain(extras)
            .map(|path| &**path)
            .collect();
        let inputs: Vec<&Path> = self.choice.files().chain([&*self.stimulus.input]).collect();
        for (index, path) in outputs.iter().enumerate() {
            output::keep_inputs(path, &inputs)?;
            ensure!(
                !outputs[..index].contains(path),
                "{} is named for two outputs",
                path.display()
            );
        }
        Ok(outputs)
    }

    /// The size of the input does not depend on the hardware, so that neither does the result.
    fn compile(&self, network: &Network, whole: Input) -> anyhow::Result<Program> {
        let array = match self.hardware.chosen()?.map(|config| config.npu) {
            Some(None) => bail!("this core has no NPU array: choose one that has"),
            chosen => chosen.flatten(),
        };
        let asked = self.stimulus.size;
        let input = match asked {
            Some(size) => whole.resized(size),
            None => network
                .largest_input(whole, self.choice.room())
                .unwrap_or(whole),
        };
        let program = network.compile(input, array.as_ref()).map_err(|error| {
            let smaller =
                array.and_then(|array| network.largest_input(input, (array.width, array.height)));
            match smaller {
                Some(smaller) if smaller != input => anyhow!("{error}\n--size scales the input"),
                _ => error.into(),
            }
        })?;
        let ((width, height), (columns, rows)) = (whole.size(), program.input().size());
        if asked.unwrap_or((width, height)) != (columns, rows) {
            warn(format_args!(
                "the {width}x{height} input was scaled to {columns}x{rows} to suit the network"
            ));
        }
        Ok(program)
    }
}

fn describe(program: &Program, response: &Response, run: &Run, report: &mut Report) {
    response.warnings.iter().for_each(warn);
    let ((width, height), counters) = (response.counts.size, response.counters);
    report.config(&program.config().into());
    let text = format!("{width}x{height}, counts up to {}", response.counts.peak());
    report.shown("output", [width, height], text);
    report.data("peak", response.counts.peak());
    report.fact("ticks", response.ticks);
    if let Input::Events(_) = program.input() {
        report.fact("events_taken", counters.events);
        report.fact("events_cropped", response.cropped);
        report.fact("events_lost", response.lost);
        report.fact("events_unrouted", counters.refused_events);
        report.fact("early_ticks", response.early_ticks);
    }
    report.fact("pulses", counters.pulses);
    let operations = counters.synaptic_ops;
    let rate = run
        .clocks
        .map(|clocks| format!(", {:.2} a clock", operations as f64 / clocks as f64));
    report.shown(
        "synaptic_ops",
        operations,
        format!("{operations}{}", rate.unwrap_or_default()),
    );
    report.run(run);
}
