//! The options that put a model or a network into hardware.

use std::path::{Path, PathBuf};

use crate::{Config, Family};
use anyhow::{Context, bail, ensure};
use pulsekernel_boards::{Board, Camera, Estimate, Resident};
use pulsekernel_deploy::{Deployment, Subject};
use pulsekernel_hdl::inventory::Inventory;
use pulsekernel_hdl::stream::Stream;
use pulsekernel_learning::{Classifier, Problem};
use pulsekernel_network::{Input, Network};
use pulsekernel_spec::npu::MAX_SIDE;
use pulsekernel_spec::npu::NpuConfig;
use serde_json::json;

use crate::cli::common::{Report, geometry, warn};
use crate::cli::learning;

/// The side of the images that a network is compiled for, unless it or the user says.
const USUAL_SIDE: u32 = 64;
/// The arrays that a network is tried in, until one fits the board.
const ARRAY_SIDES: [u32; 3] = [MAX_SIDE, MAX_SIDE / 2, MAX_SIDE / 4];

#[derive(clap::Args, Default)]
#[command(next_help_heading = "What it holds")]
pub struct Deploying {
    /// A model from train, learn or import, or a network file that classifies. Unless sizes are given, the core is the smallest that
    /// holds it
    #[arg(long, value_name = "MODEL", group = "subject")]
    model: Option<PathBuf>,
    /// Let it go on learning: adds the label port, and unless sizes are given, the critic and room
    #[arg(long, requires = "model", conflicts_with = "net")]
    pub learn: bool,
    /// A network alone: gabor, edge, edge-corrected, pyramid, or a network file
    #[arg(long, value_name = "NAME|FILE", group = "subject")]
    net: Option<PathBuf>,
    /// The size of that network's images [default: its own, or 64x64, or the largest that fits]
    #[arg(long, value_name = "WxH", value_parser = geometry::size, requires = "net", conflicts_with = "model")]
    size: Option<(u32, u32)>,
    /// The network takes events from a camera of this size, instead of images. For a model of
    /// recordings, the board's camera if that is not the one that it was trained on
    #[arg(long, value_name = "WxH", value_parser = geometry::size, requires = "subject")]
    sensor: Option<(u32, u32)>,
    /// The SVM's lanes, or for a network alone the array's [default: all that it can use, or that fit
    /// the board]
    #[arg(long, value_name = "N", requires = "subject")]
    lanes: Option<u32>,
}

impl Deploying {
    /// The file that it reads, if any.
    pub fn file(&self) -> Option<&Path> {
        self.model.as_deref().or(self.net.as_deref())
    }

    /// What was asked for, if anything. It goes on a core of the `chosen` sizes, or else on the
    /// smallest, with the lanes that fit `board`.
    pub fn deployment(
        &self,
        chosen: Option<Config>,
        board: Option<&Board>,
    ) -> anyhow::Result<Option<Deployment>> {
        self.fitted(chosen, board, &|deployment| self.inventory(deployment))
    }

    /// The same, for a board that wakes with it. A camera's ticks last `tick_us`.
    pub fn resident(
        &self,
        chosen: Option<Config>,
        board: &Board,
        tick_us: Option<u32>,
    ) -> anyhow::Result<Option<Resident>> {
        let resident = |deployment: Deployment| {
            let trained_on = deployment
                .subject
                .model()
                .and_then(|it| it.preprocessor().camera());
            let tick_us = match &deployment.subject {
                Subject::Network(network, _) => network.tick_us_or_usual(tick_us),
                Subject::Model(_) => tick_us
                    .or(trained_on.map(|it| it.tick_us))
                    .unwrap_or_default(),
            };
            let sensor = self.sensor.or(trained_on.map(|it| it.sensor));
            Resident {
                deployment,
                learns: self.learn,
                camera: sensor.map(|sensor| Camera { sensor, tick_us }),
            }
        };
        let inventory =
            |deployment: &Deployment| Ok(resident(deployment.clone()).inventory(board)?);
        let resident = self.fitted(chosen, Some(board), &inventory)?.map(resident);
        ensure!(
            tick_us.is_none() || resident.as_ref().is_some_and(|it| it.camera.is_some()),
            "--tick-us is for a camera: give --sensor, or a model of recordings"
        );
        Ok(resident)
    }

    /// Whether the user has chosen the lanes.
    pub fn has_lanes(&self) -> bool {
        self.lanes.is_some()
    }

    /// `inventory` counts the whole design around a deployment.
    fn fitted(
        &self,
        chosen: Option<Config>,
        board: Option<&Board>,
        inventory: &dyn Fn(&Deployment) -> anyhow::Result<Inventory>,
    ) -> anyhow::Result<Option<Deployment>> {
        let Some(file) = self.file() else {
            return Ok(None);
        };
        let deploy = |subject: &Subject, config: &Config| {
            config.validate()?;
            Deployment::new(subject.clone(), config).with_context(|| file.display().to_string())
        };
        let mut subject = self.subject(file, chosen, MAX_SIDE)?;
        let mut config = chosen.map_or_else(|| subject.smallest_core(self.learn), Ok)?;
        if let Some(board) = board.filter(|_| chosen.is_none()) {
            // A network whose input the user has left open shrinks until it fits.
            let shrinks = self.net.is_some() && self.size.is_none();
            for side in ARRAY_SIDES {
                if side < MAX_SIDE {
                    subject = self.subject(file, None, side)?;
                }
                let count = |config: &Config| inventory(&deploy(&subject, config)?);
                config = board.lanes_that_fit(subject.smallest_core(self.learn)?, count)?;
                if !shrinks || Estimate::new(&config, &count(&config)?, Some(board)).fits(board) {
                    break;
                }
            }
        }
        match (self.lanes, &mut config.svm, &mut config.npu) {
            (Some(lanes), Some(svm), _) if self.model.is_some() => svm.lanes = lanes,
            (Some(lanes), _, Some(npu)) => *npu = NpuConfig { lanes, ..*npu }.as_built(),
            _ => {}
        }
        if let Some((svm, model)) = config.svm.zip(subject.model()).filter(|_| self.learn) {
            let (has_problem, keys) = match model.problem() {
                Problem::CSvc => (svm.c_svc, "svm.one_shot and svm.c_svc"),
                Problem::OneClass => (svm.one_class, "svm.one_shot and svm.one_class"),
                _ => (svm.pairwise, "svm.one_shot and svm.pairwise"),
            };
            ensure!(
                svm.one_shot && has_problem,
                "this core cannot learn: set {keys}, or leave out --learn"
            );
        }
        deploy(&subject, &config).map(Some)
    }

    /// Reads `file`. Unless sizes are `chosen`, a network has an array of at most `side` by `side`.
    fn subject(&self, file: &Path, chosen: Option<Config>, side: u32) -> anyhow::Result<Subject> {
        if self.model.is_some() {
            let model = Classifier::load(file)?;
            ensure!(
                self.sensor.is_none() || model.preprocessor().camera().is_some(),
                "{} does not take recordings: leave out --sensor",
                file.display()
            );
            return Ok(Subject::Model(Box::new(model)));
        }
        let network = Network::named(file, 0.0)?;
        let whole = match self.sensor {
            Some(size) => Input::Events(size),
            None => Input::Image((USUAL_SIDE, USUAL_SIDE)),
        };
        let room = match chosen.map(|config| config.npu) {
            Some(None) => bail!("this core has no NPU array: choose one that has"),
            Some(Some(npu)) => (npu.width, npu.height),
            None => (side, side),
        };
        let input = match self.size {
            Some(size) => whole.resized(size),
            None => network.largest_input(whole, room).unwrap_or(whole),
        };
        Ok(Subject::Network(Box::new(network), input))
    }

    fn inventory(&self, deployment: &Deployment) -> anyhow::Result<Inventory> {
        Ok(Inventory::of(&Stream::new(&deployment.recipe, self.learn)?))
    }

    /// Adds what the hardware takes and gives, and the clocks of an answer.
    pub fn describe(&self, deployment: &Deployment, report: &mut Report) -> anyhow::Result<()> {
        if let Some(model) = deployment.subject.model() {
            let numbered = (0..).zip(model.labels());
            let text: Vec<_> = numbered
                .map(|(n, label)| format!("{n} = {label}"))
                .collect();
            report.shown("labels", model.labels(), text.join(", "));
            report.fact("features", model.features());
            if let Some(names) = model.feature_names() {
                report.shown("feature_names", names.clone(), names.join(", "));
            }
            report.fact("support_vectors", model.support_vectors());
            learning::describe_camera(report, model);
        }
        if let Some(program) = &deployment.program {
            let (width, height) = program.input().size();
            let kind = program.pixel_cells().map_or("events", |_| "images");
            report.shown(
                "input",
                [width, height],
                format!("{kind} of {width}x{height}"),
            );
        }
        match (deployment.array_clocks()?, deployment.svm_clocks()) {
            (None, None) => {}
            (None, Some(clocks)) if deployment.program.is_some() => {
                let text = format!("{clocks} for the SVM, once the array has run its ticks");
                report.shown("clocks_per_answer", clocks, text);
            }
            (None, Some(clocks)) => report.fact("clocks_per_answer", clocks),
            (Some(array), svm) => {
                let clocks = array + svm.unwrap_or(0);
                let text = format!("about {clocks} for a mid-grey image");
                report.shown("clocks_per_answer", clocks, text);
            }
        }
        Ok(())
    }

    /// Adds the resources that the stream block is expected to take.
    pub fn estimate(
        &self,
        deployment: &Deployment,
        board: Option<&Board>,
        report: &mut Report,
    ) -> anyhow::Result<()> {
        let inventory = self.inventory(deployment)?;
        let estimate = Estimate::new(&deployment.recipe.config, &inventory, board);
        let Estimate {
            luts,
            block_rams,
            dsps,
            ..
        } = estimate;
        let family = match estimate.family {
            Family::Ice40 => "iCE40",
            Family::Ecp5 => "ECP5",
        };
        report.shown(
            "expected_resources",
            json!({"family": family, "luts": luts, "block_rams": block_rams, "dsps": dsps}),
            format!("about {luts} LUTs, {block_rams} block RAMs and {dsps} DSPs of an {family}"),
        );
        if let Some(board) = board.filter(|board| !estimate.fits(board)) {
            warn(format_args!(
                "this is not expected to fit {}: use fewer support vectors, features or lanes",
                board.name()
            ));
        }
        Ok(())
    }
}
