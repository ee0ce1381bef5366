//! The sizes that are fixed when Verilog is generated.

use serde::{Deserialize, Serialize};

use crate::control;
use crate::npu::{self, NpuConfig};
use crate::register::{Register, Unit};
use crate::svm::{self, SvmConfig};

/// The sizes of a core. A part that is `None` is left out of the hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    /// The NPU array and its router.
    pub npu: Option<NpuConfig>,
    /// The learning machine.
    pub svm: Option<SvmConfig>,
}

impl Default for Config {
    /// The 128x128 array with the learning machine.
    fn default() -> Self {
        Self {
            npu: Some(NpuConfig::default()),
            svm: Some(SvmConfig::default()),
        }
    }
}

impl From<NpuConfig> for Config {
    fn from(npu: NpuConfig) -> Self {
        Self {
            npu: Some(npu),
            svm: None,
        }
    }
}

impl From<SvmConfig> for Config {
    fn from(svm: SvmConfig) -> Self {
        Self {
            npu: None,
            svm: Some(svm),
        }
    }
}

impl Config {
    /// Checks that hardware of these sizes can be generated.
    pub fn validate(&self) -> Result<(), ConfigError> {
        if self.npu.is_none() && self.svm.is_none() {
            return Err(ConfigError {
                key: "a core",
                found: "empty".into(),
                allowed: "an [npu] table, an [svm] table or both".into(),
            });
        }
        self.npu.as_ref().map_or(Ok(()), NpuConfig::validate)?;
        self.svm.as_ref().map_or(Ok(()), SvmConfig::validate)
    }

    /// The register tables of the parts that this core has, by address.
    #[doc(hidden)]
    pub fn units(&self) -> impl Iterator<Item = Unit> + use<> {
        let (npu, svm) = (self.npu.map(|_| npu::UNIT), self.svm.map(|_| svm::UNIT));
        [Some(control::UNIT), npu, svm].into_iter().flatten()
    }

    /// The registers that move while a job gets on. They can be read while it runs.
    #[doc(hidden)]
    pub fn progress_registers(&self) -> impl Iterator<Item = Register> + use<> {
        let npu = [npu::registers::TICK_COUNT, npu::registers::SYNAPTIC_OPS_LOW];
        let svm = [svm::registers::SWEEPS, svm::registers::RUNNING];
        let units = [self.npu.map(|_| npu), self.svm.map(|_| svm)];
        units.into_iter().flatten().flatten()
    }
}

impl std::fmt::Display for Config {
    /// The main sizes, as a phrase.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let npu = self
            .npu
            .map(|npu| format!("a {}-lane {}x{} array", npu.lanes, npu.width, npu.height));
        let svm = self.svm.map(|svm| {
            format!(
                "a {}-lane SVM of {} examples, {} features and {} classes",
                svm.lanes, svm.examples, svm.features, svm.classes
            )
        });
        let parts: Vec<String> = npu.into_iter().chain(svm).collect();
        f.write_str(&parts.join(" and "))
    }
}

/// A size that the hardware cannot have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{key} cannot be {found}: use {allowed}")]
pub struct ConfigError {
    /// The setting, as a configuration file spells it.
    pub key: &'static str,
    /// Its value.
    pub found: String,
    /// The values that would do.
    pub allowed: String,
}

/// Checks that `value` is a power of two from `least` to `most`.
pub(crate) fn power_of_two(
    key: &'static str,
    value: u32,
    least: u32,
    most: u32,
) -> Result<(), ConfigError> {
    if value.is_power_of_two() && (least..=most).contains(&value) {
        return Ok(());
    }
    Err(ConfigError {
        key,
        found: value.to_string(),
        allowed: format!("a power of two from {least} to {most}"),
    })
}
