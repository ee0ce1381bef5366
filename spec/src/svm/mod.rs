//! The learning machine.

mod config;

pub use config::SvmConfig;

/// Width of a feature.
pub const FEATURE_BITS: usize = 8;
/// Width of a feature's index in the trap.
pub const FEATURE_INDEX_BITS: usize = 10;
/// The most examples that any core holds.
pub const MAX_EXAMPLES: u32 = 4096;
/// The most features that an example has in any core.
pub const MAX_FEATURES: u32 = 1 << FEATURE_INDEX_BITS;
/// The most classes that any core tells apart.
pub const MAX_CLASSES: u32 = 16;
/// The most kernel lanes that any core has.
pub const MAX_LANES: u32 = 64;
