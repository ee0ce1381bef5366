//! The array's registers. While it is busy, it refuses every write, and reads of its memories.

use super::fields::*;
use super::formats::{BRIGHTNESS_BITS, HISTOGRAM_BITS, POTENTIAL_BITS, SCALE_BITS, TILE_SIDE};
use crate::config::Config;
use crate::register::registers;

fn sections(config: &Config) -> u32 {
    config.npu.map_or(0, |npu| npu.sections)
}

fn routes(config: &Config) -> u32 {
    config.npu.map_or(0, |npu| npu.routes)
}

fn tile_rows(config: &Config) -> u32 {
    config.npu.map_or(0, |npu| npu.weights / TILE_SIDE)
}

fn npus(config: &Config) -> u32 {
    config.npu.map_or(0, |npu| npu.npus())
}

fn bins(config: &Config) -> u32 {
    let with_histogram = config.npu.filter(|npu| npu.histogram);
    with_histogram.map_or(0, |npu| npu.npus())
}

registers! {
    unit "npu" @ 0x10_0000;

    /// Starts a job.
    COMMAND @ 0x00: 32, WriteOnly, fields [OPERATION, LIGHT, LISTEN, EMIT, TICKS];
    /// How many sections are in use. More than the table holds is refused.
    SECTION_COUNT @ 0x01: 11, ReadWrite;
    /// How many routes are in use. More than the table holds is refused.
    ROUTE_COUNT @ 0x02: 11, ReadWrite;
    /// How many routes, from the first, carry events from the AER input instead of pulses. More
    /// than the table holds is refused.
    EVENT_ROUTES @ 0x03: 11, ReadWrite;
    /// HandOver makes a potential v into the feature v * FEATURE_SCALE / 4096, rounded down and
    /// limited to 0 to 255.
    FEATURE_SCALE @ 0x04: SCALE_BITS, ReadWrite;

    /// Ticks completed. Like every counter here, it runs from the last Clear or reset, and wraps.
    TICK_COUNT @ 0x10: 32, ReadOnly;
    /// Pulses fired in the last tick.
    TICK_PULSES @ 0x11: 24, ReadOnly;
    /// Pulses fired: the low word.
    PULSES_LOW @ 0x12: 32, ReadOnly;
    /// Pulses fired: the high word.
    PULSES_HIGH @ 0x13: 16, ReadOnly;
    /// Synaptic operations, that is, non-zero weights added to a potential: the low word.
    SYNAPTIC_OPS_LOW @ 0x14: 32, ReadOnly;
    /// Synaptic operations: the high word.
    SYNAPTIC_OPS_HIGH @ 0x15: 32, ReadOnly;
    /// Adds that did not fit a potential, and saturated. A gathered sum is one add.
    SATURATIONS @ 0x16: 32, ReadOnly;
    /// Events taken from the AER input, refused ones included.
    EVENTS @ 0x17: 32, ReadOnly;
    /// Events that lay in the source area of no event route.
    REFUSED_EVENTS @ 0x18: 32, ReadOnly;
    /// Times that a section or a route was skipped because it reaches outside the array.
    BAD_ENTRIES @ 0x19: 32, ReadOnly;
    /// Features that HandOver limited to 0 or 255, or dropped because 1,024 had gone before.
    CLIPPED_FEATURES @ 0x1a: 32, ReadOnly;

    /// Each section's place in the array.
    SECTION_AREA @ 0x1_0000: 32, ReadWrite,
        fields [LEFT, TOP, LAST_COLUMN, LAST_ROW], words sections;
    /// Each section's threshold and bias.
    SECTION_DRIVE @ 0x1_1000: 32, ReadWrite, fields [THRESHOLD, BIAS], words sections;
    /// Each section's floor and ceiling.
    SECTION_LIMITS @ 0x1_2000: 32, ReadWrite, fields [FLOOR, CEILING], words sections;
    /// Each section's role.
    SECTION_MODE @ 0x1_3000: 32, ReadWrite,
        fields [START, DECAY, FIRES, RESETS, PIXEL, OUTPUT, READOUT], words sections;
    /// The NPUs whose pulses each route carries; for an event route, an area of the sensor.
    ROUTE_SOURCE @ 0x1_4000: 32, ReadWrite,
        fields [LEFT, TOP, LAST_COLUMN, LAST_ROW], words routes;
    /// The NPUs that each route can reach. Weights that fall outside are dropped.
    ROUTE_TARGET @ 0x1_5000: 32, ReadWrite,
        fields [LEFT, TOP, LAST_COLUMN, LAST_ROW], words routes;
    /// Where each route lays its mask. Columns and rows count from the areas' own corners.
    ROUTE_PLACEMENT @ 0x1_6000: 32, ReadWrite,
        fields [OFFSET_X, POOL_X, OFFSET_Y, POOL_Y], words routes;
    /// Each route's mask.
    ROUTE_MASK @ 0x1_7000: 32, ReadWrite,
        fields [
            TILE, MASK_LAST_COLUMN, MASK_LAST_ROW, TAKE_ON, TAKE_OFF, NEGATE_ON, NEGATE_OFF, GATHER
        ],
        words routes;
    /// The masks, each cut into 4x4 tiles in raster order. A tile is four words, top row first. A
    /// word is four signed weights, with the leftmost in the low byte.
    WEIGHTS @ 0x2_0000: 32, ReadWrite, words tile_rows;
    /// Each NPU's potential, in raster order. Signed.
    POTENTIALS @ 0x4_0000: POTENTIAL_BITS, ReadWrite, words npus;
    /// Each NPU's brightness and last pulse, in raster order.
    PIXELS @ 0x5_0000: BRIGHTNESS_BITS + 1, ReadWrite, fields [BRIGHTNESS, FIRED], words npus;
    /// Each NPU's pulses since the last Restart or Clear, in raster order. It saturates.
    HISTOGRAM @ 0x6_0000: HISTOGRAM_BITS, ReadOnly, words bins;
}

/// The words of a section.
pub const SECTION_WORDS: [crate::register::Register; 4] =
    [SECTION_AREA, SECTION_DRIVE, SECTION_LIMITS, SECTION_MODE];
/// The words of a route.
pub const ROUTE_WORDS: [crate::register::Register; 4] =
    [ROUTE_SOURCE, ROUTE_TARGET, ROUTE_PLACEMENT, ROUTE_MASK];
