//! The NPU array and the AER router.

use serde::{Deserialize, Serialize};

/// The sizes of the array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NpuConfig {
    /// NPUs in a row.
    pub width: u32,
    /// NPUs in a column.
    pub height: u32,
    /// NPUs updated in one clock.
    pub lanes: u32,
}
