//! The array's number formats and limits.

/// Width of a coordinate in the array.
pub const COORDINATE_BITS: usize = 8;
/// Width of a potential, in two's complement. Sums saturate.
pub const POTENTIAL_BITS: usize = 16;
/// Width of a pixel's brightness.
pub const BRIGHTNESS_BITS: usize = 8;
/// Width of a weight, in two's complement.
pub const WEIGHT_BITS: usize = 8;
/// Width of a bin of the pulse histogram. It saturates.
pub const HISTOGRAM_BITS: usize = 16;
/// Width of the scale that turns counts into features.
pub const SCALE_BITS: usize = 15;
/// How many of the scale's bits are a fraction.
pub const SCALE_FRACTION_BITS: usize = 12;

/// The most NPUs along a side of any array.
pub const MAX_SIDE: u32 = 1 << COORDINATE_BITS;
/// The most lanes that any array has.
pub const MAX_LANES: u32 = 16;
/// The fewest sections, or routes, that any array holds.
pub const LEAST_ENTRIES: u32 = 4;
/// The fewest weights that any array holds.
pub const LEAST_WEIGHTS: u32 = 64;
/// The most sections that any array holds.
pub const MAX_SECTIONS: u32 = 1024;
/// The most routes that any array holds.
pub const MAX_ROUTES: u32 = 1024;
/// The most weights that any array holds.
pub const MAX_WEIGHTS: u32 = 65_536;
/// The most weights along a side of a mask.
pub const MAX_MASK_SIDE: u32 = 64;
/// Masks are stored in square tiles with this many weights a side.
pub const TILE_SIDE: u32 = 4;
/// The weights in a tile.
pub const TILE_WEIGHTS: u32 = TILE_SIDE * TILE_SIDE;
/// The most weights along a side of a mask that can be gathered.
pub const GATHER_SIDE: u32 = 7;
/// The columns and rows of its source that a pooling route gathers in one clock.
pub const GATHER_BLOCK: (u32, u32) = (32, 2);
