//! `pulsekernel import GRAPH.nir`

use std::path::Path;

use anyhow::Context;
use clap::ValueEnum;
use pulsekernel_network::{Input, Network};
use pulsekernel_nir::Reset;
use pulsekernel_system::output;
use serde_json::json;

use crate::cli::common::{Report, warn};

const NOTABLE_ERROR: f64 = 0.1;

#[derive(Clone, Copy, ValueEnum)]
enum ResetName {
    /// Return to zero
    Zero,
    /// Lose the threshold
    Subtract,
}

#[derive(clap::Args)]
#[group(id = "graph")]
#[command(next_help_heading = "For a NIR graph")]
pub struct Options {
    /// The step that it was trained with, which becomes a tick
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    dt: Option<f64>,
    /// The steps of one example. A longer recording runs on to its end [default: 256]
    #[arg(long, value_name = "N", requires = "dt", value_parser = clap::value_parser!(u32).range(1..=65_535))]
    ticks: Option<u32>,
    /// What a neuron does on firing [default: subtract for IF, as in Sinabs, and otherwise zero]
    #[arg(long, value_enum, requires = "dt")]
    reset: Option<ResetName>,
}

impl Options {
    pub fn is_given(&self) -> bool {
        self.dt.is_some()
    }
}

pub fn run(file: &Path, out: &Path, options: &Options) -> anyhow::Result<Report> {
    let dt = options.dt.with_context(|| {
        format!(
            "{} is a NIR graph, which does not record its time step. Give it with --dt SECONDS",
            file.display()
        )
    })?;
    let mut settings = pulsekernel_nir::Options::with_step(dt).context("--dt")?;
    settings.reset = options.reset.map(|name| match name {
        ResetName::Zero => Reset::Zero,
        ResetName::Subtract => Reset::Subtract,
    });
    settings.ticks = options.ticks.unwrap_or(settings.ticks);
    let imported = pulsekernel_nir::import(file, settings)?;
    // The network's own pixel section gives the size.
    let program = imported.network.compile(Input::Events((1, 1)), None)?;
    let weights = Network::weights_path(out);
    output::keep_inputs(&weights, &[file])?;
    imported.network.save(out)?;

    let mut report = Report::default();
    let (width, height) = program.input().size();
    report.shown(
        "input",
        [width, height],
        format!("events of {width}x{height}"),
    );
    report.fact("tick_us", settings.tick_us);
    let mut layers = Vec::new();
    for layer in &imported.layers {
        let (name, kind, threshold, error) = (
            &layer.name,
            &layer.kind,
            layer.threshold,
            layer.weight_error,
        );
        let shape = Vec::from_iter(layer.shape.iter().map(usize::to_string)).join("x");
        let reset = layer.reset.name();
        let text = format!(
            "{shape} {kind}, reset {reset}, threshold {threshold}, weight error {:.2}%",
            100.0 * error
        );
        report.labelled(&format!("layer {name}"), text);
        if error > NOTABLE_ERROR {
            warn(format!(
                "8 bits hold the weights of layer {name} poorly: clip its largest ones in training"
            ));
        }
        layers.push(json!({"name": name, "type": kind, "shape": layer.shape, "reset": reset, "threshold": threshold, "weight_error": error}));
    }
    report.data("layers", layers);
    let array = program.least_array();
    report.config(&array.into());
    let tables = format!(
        "{} sections, {} routes and {} weights",
        array.sections, array.routes, array.weights
    );
    report.labelled("its tables", tables);
    report.wrote(out);
    report.wrote(&weights);
    Ok(report)
}
