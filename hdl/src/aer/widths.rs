//! The widths that the router and the array share. Each follows from a limit or a field in
//! [`pulsekernel_spec::npu`], and is the same at every size: synthesis trims the rest.

pub(crate) use pulsekernel_spec::npu::COORDINATE_BITS;
use pulsekernel_spec::npu::fields::{OFFSET_X, POOL_X};
use pulsekernel_spec::npu::registers::ROUTE_WORDS;
use pulsekernel_spec::npu::{
    GATHER_BLOCK, GATHER_SIDE, MAX_LANES, MAX_MASK_SIDE, MAX_WEIGHTS, TILE_SIDE, TILE_WEIGHTS,
    WEIGHT_BITS,
};

use crate::widths::{WORD_BITS, count_bits, index_bits};

/// An NPU's index in raster order. Also a word's address within a lane, since there may be one lane.
pub(crate) const INDEX_BITS: usize = 2 * COORDINATE_BITS;
/// The sum or the difference of two coordinates.
pub(crate) const WIDE_COORDINATE_BITS: usize = COORDINATE_BITS + 1;
/// The base-2 logarithm of the array's width or height.
pub(crate) const SIDE_LOG2_BITS: usize = count_bits(COORDINATE_BITS as u32);

/// Which lane.
pub(crate) const LANE_BITS: usize = index_bits(MAX_LANES);
/// A flag for each lane.
pub(crate) const LANE_SET_BITS: usize = MAX_LANES as usize;
/// How many lanes did something in one clock.
pub(crate) const LANE_COUNT_BITS: usize = count_bits(MAX_LANES);
/// The base-2 logarithm of the lanes.
pub(crate) const LANES_LOG2_BITS: usize = count_bits(LANE_BITS as u32);

/// The columns or rows of a tile, and of the largest window.
pub(crate) const WINDOW_SIDE: usize = TILE_SIDE as usize;
/// Which of them.
pub(crate) const IN_TILE_BITS: usize = index_bits(TILE_SIDE);
/// The weights in one row of a tile.
pub(crate) const TILE_ROW_BITS: usize = WINDOW_SIDE * WEIGHT_BITS;
/// Which tile of the mask memory.
pub(crate) const TILE_BITS: usize = index_bits(MAX_WEIGHTS / TILE_WEIGHTS);
/// Which row of which tile.
pub(crate) const MASK_ADDRESS_BITS: usize = TILE_BITS + IN_TILE_BITS;
/// Which column or row of a mask.
pub(crate) const IN_MASK_BITS: usize = index_bits(MAX_MASK_SIDE);
/// A route's offset along one axis, in two's complement.
pub(crate) const ROUTE_OFFSET_BITS: usize = OFFSET_X.bits as usize;
/// The base-2 logarithm of a pooling cell's side.
pub(crate) const POOL_BITS: usize = POOL_X.bits as usize;
/// The words of a route or of a section.
pub(crate) const ENTRY_WORDS: usize = ROUTE_WORDS.len();

/// The columns or rows of the largest mask that can be gathered.
pub(crate) const TAPS_A_SIDE: usize = GATHER_SIDE as usize;
/// The flags that are read from one row in a clock of gathering.
pub(crate) const BLOCK_BITS: usize = GATHER_BLOCK.0 as usize;
/// What one add brings to a potential: a weight, or a sum of them. In two's complement.
pub(crate) const ADDEND_BITS: usize = WEIGHT_BITS + index_bits(GATHER_BLOCK.0 * GATHER_BLOCK.1);
/// The synaptic operations of one clock.
pub(crate) const OPERATIONS_BITS: usize = count_bits(GATHER_SIDE * GATHER_SIDE * MAX_LANES);

const _: () = assert!(
    TILE_SIDE == 4 && TILE_ROW_BITS == WORD_BITS && MAX_LANES == TILE_WEIGHTS,
    "the logic spells out a tile of four rows, each a word, with a lane for each weight"
);
