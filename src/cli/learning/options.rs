//! Groups of options that several subcommands take.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clap::ValueEnum;
use pulsekernel_formats::{Labelling, TableOptions};
use pulsekernel_learning::{Classifier, Dataset, Kernel, Plan, Problem, ReadOptions, Scale};
use pulsekernel_network::Network;

use crate::cli::common::{CameraOptions, Hardware, warn};

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum IncompleteName {
    /// Stop at the first
    #[default]
    Refuse,
    /// Leave them out, and say how many
    Skip,
}

/// Where the labels are, and which rows count.
#[derive(clap::Args, Default)]
pub struct LabelOptions {
    /// The labels, as an IDX or NumPy file, or one a line
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// The label's column, by name or by number from 1 [default: the last]
    #[arg(long, value_name = "COLUMN", conflicts_with = "labels")]
    label: Option<String>,
    /// What becomes of a table's rows that have a missing value
    #[arg(long, value_enum, default_value_t)]
    incomplete: IncompleteName,
    #[command(flatten)]
    camera: CameraOptions,
}

impl LabelOptions {
    fn reading(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.table = TableOptions::labelled(self.label.as_deref(), self.labels.as_deref());
        options.table.skip_incomplete = self.incomplete == IncompleteName::Skip;
        options.recordings = self.camera.reading();
        options
    }

    /// Reads examples on which to solve `problem`.
    pub fn read(
        &self,
        path: &Path,
        features: &FeatureOptions,
        problem: Problem,
    ) -> anyhow::Result<Dataset> {
        let is_one_class = problem == Problem::OneClass;
        ensure!(
            is_one_class || !features.unlabelled,
            "only --machine one-class can learn from --unlabelled rows"
        );
        let mut options = self.reading();
        options.side = features.size;
        (options.table.drop, options.table.categories) =
            (features.drop.clone(), features.categories.clone());
        options.table.labelling = match (is_one_class, features.unlabelled) {
            (false, _) => Labelling::Required,
            (true, false) => Labelling::Possible,
            (true, true) => Labelling::Absent,
        };
        let data = Dataset::read_with(path, &options)?;
        Ok(with_warnings(
            if is_one_class {
                data.into_one_class()
            } else {
                data
            },
            path,
        ))
    }

    pub fn read_for(&self, model: &Classifier, path: &Path) -> anyhow::Result<Dataset> {
        let data = Dataset::read_for_with(model.preprocessor(), path, &self.reading())?;
        Ok(with_warnings(data, path))
    }

    /// `others`, and the label file if there is one.
    pub fn among<'a>(&'a self, others: &[&'a Path]) -> Vec<&'a Path> {
        others
            .iter()
            .copied()
            .chain(self.labels.as_deref())
            .collect()
    }
}

fn with_warnings(data: Dataset, path: &Path) -> Dataset {
    for warning in data.warnings() {
        warn(format!("{}: {warning}", path.display()));
    }
    data
}

#[derive(Clone, Copy, ValueEnum)]
enum ScaleName {
    /// Each feature to [0, 1] over the training set
    Minmax,
    /// Each to a mean of 0 and a standard deviation of 1
    Standard,
    /// Each to a median of 0 and quartiles 1 apart, with outliers clipped
    Robust,
    /// Keep the file's own units
    None,
}

/// How examples become features.
#[derive(clap::Args)]
#[command(next_help_heading = "Features")]
pub struct FeatureOptions {
    /// How a table's features are scaled [default: minmax]
    #[arg(long, value_enum)]
    scale: Option<ScaleName>,
    /// Columns to leave out, by name or by number from 1
    #[arg(long, value_name = "COLUMN", num_args = 1..)]
    drop: Vec<String>,
    /// Columns whose numbers stand for categories. Columns of text do anyway
    #[arg(long, value_name = "COLUMN", num_args = 1..)]
    categories: Vec<String>,
    /// For --machine one-class: every column is a feature, even if the last looks like a label
    #[arg(long, conflicts_with_all = ["label", "labels"])]
    unlabelled: bool,
    /// The network that turns an image or a recording into pooled counts: fine-bank, bank,
    /// event-bank or a file [default: fine-bank for images if the core holds it, and event-bank]
    #[arg(long, value_name = "NAME|FILE.toml")]
    net: Option<PathBuf>,
    /// The ticks for which each image is exposed, or into which a recording is cut [default: the network's]
    #[arg(long, value_name = "N")]
    ticks: Option<u32>,
    /// Shrink images or recordings to at most this many pixels each way [default: 32 and 34]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=256))]
    size: Option<u32>,
}

impl FeatureOptions {
    pub fn plan(&self, data: &Dataset, hardware: &Hardware) -> anyhow::Result<Plan> {
        let input = data.network_input();
        let is_table = input.is_none();
        ensure!(
            !is_table || (self.net.is_none() && self.ticks.is_none() && self.size.is_none()),
            "--net, --ticks and --size are for images and recordings, and the data is a table"
        );
        ensure!(
            is_table || self.scale.is_none(),
            "--scale is for tables: the core gives a network's pooled counts one common scale"
        );
        let network = self
            .net
            .as_deref()
            .zip(input)
            .map(|(name, input)| match name.to_str() {
                Some("bank") => Ok(Network::bank(input.size())),
                Some("fine-bank") => Ok(Network::fine_bank(input.size())),
                Some("event-bank") => Ok(Network::event_bank(input.size())),
                _ => Network::read(name),
            });
        let core = if is_table { None } else { hardware.chosen()? };
        Ok(Plan::new(
            data,
            self.scale(),
            network.transpose()?,
            self.ticks,
            core,
        )?)
    }

    pub fn scale(&self) -> Scale {
        match self.scale {
            None | Some(ScaleName::Minmax) => Scale::MinMax,
            Some(ScaleName::Standard) => Scale::Standard,
            Some(ScaleName::Robust) => Scale::Robust,
            Some(ScaleName::None) => Scale::None,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum KernelName {
    /// exp(-gamma |a - b|^2)
    #[default]
    Rbf,
    /// a . b
    Linear,
    /// (gamma a . b + coef0)^degree
    Poly,
    /// tanh(gamma a . b + coef0)
    Sigmoid,
}

/// The kernel.
#[derive(clap::Args)]
#[command(next_help_heading = "Kernel")]
pub struct KernelOptions {
    /// The kernel
    #[arg(long, value_enum, default_value_t)]
    kernel: KernelName,
    /// Its gamma, on the scaled features [default: to train on a table, 1 / features; otherwise
    /// 1 / their total variance]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub gamma: Option<f64>,
    /// The constant of poly and sigmoid
    #[arg(
        long,
        value_name = "X",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    coef0: f64,
    /// The degree of poly
    #[arg(long, value_name = "N", default_value_t = 3)]
    degree: u32,
}

impl KernelOptions {
    /// The kernel, with `gamma` unless the user gave one.
    pub fn kernel(&self, gamma: f64) -> Kernel {
        let (gamma, coef0, degree) = (self.gamma.unwrap_or(gamma), self.coef0, self.degree);
        match self.kernel {
            KernelName::Rbf => Kernel::Rbf { gamma },
            KernelName::Linear => Kernel::Linear,
            KernelName::Poly => Kernel::Poly {
                gamma,
                coef0,
                degree,
            },
            KernelName::Sigmoid => Kernel::Sigmoid { gamma, coef0 },
        }
    }
}
