//! The sizes and options of the array.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::formats::{
    LEAST_ENTRIES, LEAST_WEIGHTS, MAX_LANES, MAX_ROUTES, MAX_SECTIONS, MAX_SIDE, MAX_WEIGHTS,
};
use crate::config_error::{ConfigError, power_of_two};
use crate::field::{Field, fields};

/// The sizes of the array and of its router's tables.
///
/// Later releases may add fields, so end a literal with `..Default::default()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct NpuConfig {
    /// NPUs in a row.
    pub width: u32,
    /// NPUs in a column.
    pub height: u32,
    /// NPUs updated in one clock.
    pub lanes: u32,
    /// Entries in the section table.
    pub sections: u32,
    /// Entries in the route table.
    pub routes: u32,
    /// Weights in the mask memory.
    pub weights: u32,
    /// Whether every NPU counts its own pulses.
    pub histogram: bool,
    /// Whether the NPUs' state is in single-port memory, such as iCE40 SPRAM. An update then takes
    /// two clocks.
    pub single_port: bool,
    /// Whether routes can gather, which is faster where many NPUs fire. It acts only with 16
    /// lanes, and memory with two ports.
    #[serde(skip_serializing_if = "Not::not")]
    pub gather: bool,
    /// Makes a literal end in `..`, which `non_exhaustive` would forbid.
    #[doc(hidden)]
    #[serde(skip)]
    pub _more: (),
}

impl Default for NpuConfig {
    fn default() -> Self {
        Self {
            width: 128,
            height: 128,
            lanes: 16,
            sections: 64,
            routes: 64,
            weights: 8192,
            histogram: true,
            single_port: false,
            gather: false,
            _more: (),
        }
    }
}

fields! {
    /// The base-2 logarithm of the NPUs in a row.
    WIDTH_LOG2 @ 0: 4;
    /// The base-2 logarithm of the NPUs in a column.
    HEIGHT_LOG2 @ 4: 4;
    /// The base-2 logarithm of the lanes.
    LANES_LOG2 @ 8: 4;
    /// The base-2 logarithm of the entries in the section table.
    SECTIONS_LOG2 @ 12: 4;
    /// The base-2 logarithm of the entries in the route table.
    ROUTES_LOG2 @ 16: 4;
    /// The base-2 logarithm of the weights in the mask memory.
    WEIGHTS_LOG2 @ 20: 5;
    /// The pulse histogram is built in.
    HISTOGRAM @ 25: 1;
    /// The state is in single-port memory.
    SINGLE_PORT @ 26: 1;
    /// Routes can gather.
    GATHERING @ 27: 1;
}

impl NpuConfig {
    /// The layout of [`NpuConfig::pack`].
    #[doc(hidden)]
    pub const FIELDS: &[Field] = &[
        WIDTH_LOG2,
        HEIGHT_LOG2,
        LANES_LOG2,
        SECTIONS_LOG2,
        ROUTES_LOG2,
        WEIGHTS_LOG2,
        HISTOGRAM,
        SINGLE_PORT,
        GATHERING,
    ];

    /// Checks that hardware of these sizes can be generated.
    pub fn validate(&self) -> Result<(), ConfigError> {
        power_of_two("npu.width", self.width, 16, MAX_SIDE)?;
        power_of_two("npu.height", self.height, 16, MAX_SIDE)?;
        if ![1, 4, 16].contains(&self.lanes) {
            return Err(ConfigError {
                key: "npu.lanes",
                found: self.lanes.to_string(),
                allowed: "1, 4 or 16".into(),
            });
        }
        power_of_two("npu.sections", self.sections, LEAST_ENTRIES, MAX_SECTIONS)?;
        power_of_two("npu.routes", self.routes, LEAST_ENTRIES, MAX_ROUTES)?;
        power_of_two("npu.weights", self.weights, LEAST_WEIGHTS, MAX_WEIGHTS)
    }

    /// Whether the array has a gatherer. A program may narrow the sizes that it was given without
    /// knowing of `gather`, so that alone is no error.
    #[doc(hidden)]
    pub const fn gathers(&self) -> bool {
        self.gather && self.lanes == MAX_LANES && !self.single_port
    }

    /// The same array, with `gather` only if it acts.
    #[doc(hidden)]
    #[must_use]
    pub const fn as_built(self) -> Self {
        Self {
            gather: self.gathers(),
            ..self
        }
    }

    /// How many NPUs the array has.
    pub const fn npus(&self) -> u32 {
        self.width * self.height
    }

    /// The word by which a core tells its host these sizes. It is never zero.
    #[doc(hidden)]
    pub const fn pack(&self) -> u32 {
        WIDTH_LOG2.place(self.width.ilog2())
            | HEIGHT_LOG2.place(self.height.ilog2())
            | LANES_LOG2.place(self.lanes.ilog2())
            | SECTIONS_LOG2.place(self.sections.ilog2())
            | ROUTES_LOG2.place(self.routes.ilog2())
            | WEIGHTS_LOG2.place(self.weights.ilog2())
            | HISTOGRAM.place(self.histogram as u32)
            | SINGLE_PORT.place(self.single_port as u32)
            | GATHERING.place(self.gathers() as u32)
    }

    /// The reverse of [`NpuConfig::pack`].
    #[doc(hidden)]
    pub fn unpack(word: u32) -> Result<Self, ConfigError> {
        let config = Self {
            width: 1 << WIDTH_LOG2.of(word),
            height: 1 << HEIGHT_LOG2.of(word),
            lanes: 1 << LANES_LOG2.of(word),
            sections: 1 << SECTIONS_LOG2.of(word),
            routes: 1 << ROUTES_LOG2.of(word),
            weights: 1 << WEIGHTS_LOG2.of(word),
            histogram: HISTOGRAM.of(word) == 1,
            single_port: SINGLE_PORT.of(word) == 1,
            gather: GATHERING.of(word) == 1,
            _more: (),
        };
        config.validate().map(|()| config)
    }
}
