//! The sizes that are fixed when Verilog is generated.

use serde::{Deserialize, Serialize};

use crate::config_error::ConfigError;
use crate::npu::config::NpuConfig;
use crate::svm::config::SvmConfig;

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

    /// The first version of the file formats that can hold these sizes.
    #[doc(hidden)]
    pub fn file_version(&self) -> u32 {
        let is_newer = |svm: SvmConfig| svm.has_problems() || svm.is_wide();
        let gathers = self.npu.is_some_and(|npu| npu.gathers());
        1 + u32::from(gathers || self.svm.is_some_and(is_newer))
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
