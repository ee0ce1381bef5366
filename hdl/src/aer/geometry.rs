//! How the array is spread over its lanes, and the shapes in which it is addressed.
//!
//! The NPU at (x, y) is word `(y * width + x) / lanes` of lane `(x + 4y) mod lanes`. With that skew
//! both a row of 16 NPUs and any 4x4 window touch each of 16 lanes once. Rows let the array fire
//! and be scanned in raster order at full speed, and windows let masks land anywhere.

use pulsekernel_spec::npu::{NpuConfig, TILE_SIDE};
use rust_hdl_core::prelude::*;

/// Width of a word's address within a lane, and of an NPU's index in raster order.
pub(crate) const INDEX_BITS: usize = 16;

/// The columns and rows of the window that the lanes update in one clock.
pub(crate) fn window(config: &NpuConfig) -> (u32, u32) {
    let columns = config.lanes.min(TILE_SIDE);
    (columns, config.lanes / columns)
}

/// A rectangle of NPUs, by its corners.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Bounds {
    pub left: Bits<8>,
    pub top: Bits<8>,
    pub right: Bits<8>,
    pub bottom: Bits<8>,
}

/// Up to a lane's worth of neighbouring NPUs in one row. It never crosses a multiple of the lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Span {
    /// The leftmost NPU's index in raster order.
    pub first: Bits<INDEX_BITS>,
    /// The low bits of the rightmost NPU's column.
    pub last: Bits<4>,
}

/// Which NPUs in a lane's worth of one row have fired.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Pulses {
    /// The index in raster order of the NPU that bit 0 stands for: a multiple of the lanes.
    pub first: Bits<INDEX_BITS>,
    pub flags: Bits<16>,
}

/// Up to 4x4 NPUs that gain a weight each. Its corner can wrap round the array's edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Window {
    pub left: Bits<8>,
    pub top: Bits<8>,
    /// The lane of the top left NPU.
    pub first_lane: Bits<4>,
    /// The columns that take part. With none, there is no window in this clock.
    pub columns: Bits<4>,
    /// The rows that take part.
    pub rows: Bits<4>,
    /// The weights are subtracted.
    pub negate: Bit,
}

/// The weights of a window. The leftmost of a row is in its low byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Tile {
    pub row_0: Bits<32>,
    pub row_1: Bits<32>,
    pub row_2: Bits<32>,
    pub row_3: Bits<32>,
}
