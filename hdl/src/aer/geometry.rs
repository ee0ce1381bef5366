//! How the array is spread over its lanes, and the shapes in which it is addressed.
//!
//! The NPU at (x, y) is word `(y * width + x) / lanes` of lane `(x + 4y) mod lanes`. With that skew
//! both a row of 16 NPUs and any 4x4 window touch each of 16 lanes once. Rows let the array fire
//! and be scanned in raster order at full speed, and windows let masks land anywhere.

use pulsekernel_spec::npu::{NpuConfig, TILE_SIDE};
use rust_hdl_core::prelude::*;

use super::widths::{
    ADDEND_BITS, COORDINATE_BITS, INDEX_BITS, LANE_BITS, LANE_SET_BITS, TILE_ROW_BITS, WINDOW_SIDE,
};

/// The columns and rows of the window that the lanes update in one clock.
pub(crate) fn window(config: &NpuConfig) -> (u32, u32) {
    let columns = config.lanes.min(TILE_SIDE);
    (columns, config.lanes / columns)
}

/// A rectangle of NPUs, by its outermost columns and rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Bounds {
    /// The first column.
    pub left: Bits<COORDINATE_BITS>,
    /// The first row.
    pub top: Bits<COORDINATE_BITS>,
    /// The last column.
    pub right: Bits<COORDINATE_BITS>,
    /// The last row.
    pub bottom: Bits<COORDINATE_BITS>,
}

/// Up to a lane's worth of neighbouring NPUs in one row. It never crosses a multiple of the lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Span {
    /// The leftmost NPU's index in raster order.
    pub first: Bits<INDEX_BITS>,
    /// The low bits of the rightmost NPU's column.
    pub last: Bits<LANE_BITS>,
}

/// Which NPUs in a lane's worth of one row have fired.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Pulses {
    /// The index in raster order of the NPU that bit 0 stands for: a multiple of the lanes.
    pub first: Bits<INDEX_BITS>,
    /// Bit n is set if NPU `first + n` has fired.
    pub flags: Bits<LANE_SET_BITS>,
}

/// Up to 4x4 NPUs that gain a weight each. Its corner can wrap round the array's edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Window {
    /// The column of the top left NPU.
    pub left: Bits<COORDINATE_BITS>,
    /// Its row.
    pub top: Bits<COORDINATE_BITS>,
    /// The lane of the top left NPU.
    pub first_lane: Bits<LANE_BITS>,
    /// The columns that take part. With none, there is no window in this clock.
    pub columns: Bits<WINDOW_SIDE>,
    /// The rows that take part.
    pub rows: Bits<WINDOW_SIDE>,
    /// The weights are subtracted.
    pub negate: Bit,
}

/// The weights of a window. The leftmost of a row is in its low byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Tile {
    /// The top row.
    pub row_0: Bits<TILE_ROW_BITS>,
    /// The second row.
    pub row_1: Bits<TILE_ROW_BITS>,
    /// The third row.
    pub row_2: Bits<TILE_ROW_BITS>,
    /// The bottom row.
    pub row_3: Bits<TILE_ROW_BITS>,
}

/// The flags of 16 NPUs in a row, just after some of them were written.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct FlagWrite {
    /// There is a write in this clock.
    pub valid: Bit,
    /// The word that holds those NPUs in every lane.
    pub word: Bits<INDEX_BITS>,
    /// Their flags, from the left.
    pub flags: Bits<LANE_SET_BITS>,
}

/// A gathered sum, for one lane to add.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Deposit {
    /// There is a sum in this clock.
    pub valid: Bit,
    /// The lane's word that gains it.
    pub word: Bits<INDEX_BITS>,
    /// The sum, in two's complement.
    pub sum: Bits<ADDEND_BITS>,
    /// It is subtracted.
    pub negate: Bit,
}
