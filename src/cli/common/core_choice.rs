//! `--preset` and `--config`.

use std::path::PathBuf;

use crate::Config;
use clap::builder::{PossibleValue, PossibleValuesParser};
use pulsekernel_config as config_file;
use pulsekernel_spec::preset::PRESETS;

/// The user's choice of hardware sizes.
#[derive(clap::Args, Clone, Default)]
pub struct CoreChoice {
    /// Ready-made hardware sizes
    #[arg(long, value_name = "NAME", value_parser = presets(), conflicts_with = "config")]
    preset: Option<String>,
    /// Hardware sizes from a TOML file
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// A preset's SVM gains the modes that no preset has.
    #[arg(skip)]
    gains_modes: bool,
}

fn presets() -> PossibleValuesParser {
    let values = PRESETS
        .iter()
        .map(|p| PossibleValue::new(p.name).help(p.doc));
    PossibleValuesParser::new(values)
}

impl CoreChoice {
    /// The sizes that the user asked for, if any.
    pub fn chosen(&self) -> anyhow::Result<Option<Config>> {
        Ok(match &self.config {
            Some(path) => Some(config_file::read(path)?),
            None => self
                .preset
                .as_deref()
                .and_then(Config::preset)
                .map(|mut config| {
                    config.svm = config.svm.map(|svm| {
                        if self.gains_modes {
                            svm.with_every_mode()
                        } else {
                            svm
                        }
                    });
                    config
                }),
        })
    }

    /// The same choice, in which a preset has every mode.
    pub fn with_every_mode(&self) -> Self {
        Self {
            gains_modes: true,
            ..self.clone()
        }
    }
}
