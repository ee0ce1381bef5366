//! The NPU array and the AER router.
//!
//! Time advances in ticks. In each tick:
//!
//! 1. **Fire.** Section by section, every NPU decays, gains its bias, is clamped, and emits a pulse
//!    if it has reached the threshold.
//! 2. **Route.** Route by route, every pulse in the source area adds a mask of weights to the
//!    potentials in the target area.
//! 3. **Listen**, if the run asks for it. Events from the AER input go through the event routes,
//!    up to the word that ends the tick.
//!
//! Pulses are always taken in raster order, so no result depends on the number of lanes.

mod config;
pub mod event;
pub mod fields;
pub mod registers;
mod tables;

pub use config::NpuConfig;
pub use event::AerWord;
pub use fields::Operation;
pub use registers::UNIT;
pub use tables::{Area, Firing, Mask, Route, Section, Tables, Trigger};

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
