//! A pulse network, and its response to an image or a recording.

use std::path::PathBuf;

use pulsekernel::network::{self, Area, Binning, Filter, Input, Program, Response};
use pulsekernel::svm::{Classifier, RecordingOptions};
use pulsekernel::{Image, NpuConfig, nir};
use pulsekernel_formats::{RecordingFile, limits};
use pulsekernel_spec::npu::MAX_SIDE;
use pyo3::prelude::*;

use crate::errors::{bad_input, unwritten};
use crate::hardware::Hardware;
use crate::model::Model;

#[derive(IntoPyObject)]
pub struct Counted {
    size: (u32, u32),
    counts: Vec<i32>,
    warnings: Vec<String>,
}

impl Counted {
    fn new(response: Response, warnings: Vec<String>) -> Self {
        Self {
            size: response.counts.size,
            counts: response.counts.values,
            warnings: [warnings, response.warnings].concat(),
        }
    }
}

#[pyclass(frozen, module = "pulsekernel._native")]
pub struct Network(network::Network);

#[pymethods]
impl Network {
    #[new]
    fn parse(text: &str) -> PyResult<Self> {
        network::Network::from_toml(text)
            .map(Self)
            .map_err(bad_input)
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.0.to_toml(),)
    }

    #[staticmethod]
    fn named(name: PathBuf, angle: Option<f64>) -> PyResult<Self> {
        if angle.is_some() && !network::Network::BUILT_IN.contains(&&*name.to_string_lossy()) {
            return Err(bad_input("angle cannot turn a network file: leave it out"));
        }
        let network = network::Network::named(&name, angle.unwrap_or(0.0));
        network.map(Self).map_err(bad_input)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(&path).map_err(unwritten)
    }

    fn classifier(&self, py: Python) -> PyResult<Model> {
        let model = py.detach(|| Classifier::of_network(&self.0));
        model.map(Model).map_err(bad_input)
    }

    #[staticmethod]
    fn is_image(path: PathBuf) -> bool {
        Image::is_at(&path)
    }

    fn run_image(
        &self,
        py: Python,
        path: PathBuf,
        ticks: Option<u32>,
        hardware: Hardware,
    ) -> PyResult<Counted> {
        let (image, mut warnings) = Image::read_with_warnings(&path).map_err(bad_input)?;
        let program = self.compile(py, Input::Image(image.size()), &hardware, &mut warnings)?;
        let ticks = within_limit(ticks.unwrap_or(program.ticks()).into())?;
        let response = hardware.run(py, program.config().into(), |bus| {
            Ok(Filter::new(&program, bus).image(&image, ticks)?)
        })?;
        Ok(Counted::new(response, warnings))
    }

    fn run_events(
        &self,
        py: Python,
        path: PathBuf,
        sensor: Option<(u32, u32)>,
        tick_us: Option<u32>,
        hardware: Hardware,
    ) -> PyResult<Counted> {
        let mut options = RecordingOptions::default();
        options.sensor = sensor;
        let file = py
            .detach(|| RecordingFile::survey(&path, options))
            .map_err(bad_input)?;
        let (summary, tick_us) = (file.summary(), self.0.tick_us_or_usual(tick_us));
        let (width, height) = self.0.sensor_for(summary);
        let binning = Binning::new(Area::new(0, 0, width, height), tick_us.into());
        within_limit(summary.duration_us / binning.tick_us + 1)?;
        let mut warnings = summary.warnings();
        let program = self.compile(py, Input::Events((width, height)), &hardware, &mut warnings)?;
        let response = hardware.run(py, program.config().into(), |bus| {
            Ok(Filter::new(&program, bus).recording(&file, binning)?)
        })?;
        Ok(Counted::new(response, warnings))
    }
}

impl Network {
    /// For the largest input that fits, and no larger than `whole`.
    fn compile(
        &self,
        py: Python,
        whole: Input,
        hardware: &Hardware,
        warnings: &mut Vec<String>,
    ) -> PyResult<Program> {
        let array = hardware.board(py)?.and_then(|config| config.npu);
        let sides = |array: NpuConfig| (array.width, array.height);
        let program = py.detach(|| {
            let room = array.map_or((MAX_SIDE, MAX_SIDE), sides);
            let input = self.0.largest_input(whole, room).unwrap_or(whole);
            self.0.compile(input, array.as_ref())
        });
        let program = program.map_err(bad_input)?;
        let ((width, height), (columns, rows)) = (whole.size(), program.input().size());
        warnings.extend(((width, height) != (columns, rows)).then(|| {
            format!("the {width}x{height} input was scaled to {columns}x{rows} to suit the network")
        }));
        Ok(program)
    }
}

fn within_limit(ticks: u64) -> PyResult<u32> {
    match ticks.try_into() {
        Ok(ticks @ 1..=limits::TICKS) => Ok(ticks),
        _ => Err(bad_input(format!(
            "that is {ticks} ticks, and a run has 1 to {}: change ticks or tick_us",
            limits::TICKS
        ))),
    }
}

#[derive(IntoPyObject)]
pub struct Layer {
    name: String,
    kind: String,
    shape: Vec<usize>,
    reset: &'static str,
    threshold: u16,
    weight_error: f64,
}

/// Converts a NIR file. Gives the network, and what became of each spiking node.
#[pyfunction]
pub fn import_nir(
    py: Python,
    path: PathBuf,
    dt: f64,
    ticks: Option<u32>,
    reset: Option<&str>,
) -> PyResult<(Network, Vec<Layer>)> {
    let mut options = nir::Options::with_step(dt).map_err(bad_input)?;
    options.ticks = ticks.unwrap_or(options.ticks);
    let named = |name| {
        let mut all = [nir::Reset::Zero, nir::Reset::Subtract].into_iter();
        all.find(|reset| reset.name() == name)
            .ok_or_else(|| bad_input(format!("reset is {name:?}: give \"zero\" or \"subtract\"")))
    };
    options.reset = reset.map(named).transpose()?;
    let imported = py
        .detach(|| nir::import(&path, options))
        .map_err(bad_input)?;
    let layer = |layer: nir::Layer| Layer {
        name: layer.name,
        kind: layer.kind,
        shape: layer.shape,
        reset: layer.reset.name(),
        threshold: layer.threshold,
        weight_error: layer.weight_error,
    };
    let layers = imported.layers.into_iter().map(layer).collect();
    Ok((Network(imported.network), layers))
}
