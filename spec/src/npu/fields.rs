//! The parts of the array's registers.

use super::formats::{BRIGHTNESS_BITS, COORDINATE_BITS, POTENTIAL_BITS};
use crate::register::{codes, fields};

codes! {
    /// A job for the array.
    Operation {
        /// Zero every potential, pixel, histogram bin and counter. The tables stay.
        Clear = 1,
        /// Give each section's NPUs their start potential and an empty histogram bin.
        Restart = 2,
        /// Run TICKS ticks.
        Run = 3,
        /// Pass the potentials of the READOUT sections to the learning machine's trap: in table
        /// order, then raster order.
        HandOver = 4,
    }
}

fields! {
    /// The job to start.
    OPERATION @ 0: 4, codes Operation;
    /// In a run, pixel cells see their brightness. Otherwise they are dark.
    LIGHT @ 4: 1;
    /// In a run, each tick takes words from the AER input up to a TICK_END.
    LISTEN @ 5: 1;
    /// In a run, the pulses of OUTPUT sections leave by the AER output, with a TICK_END after each
    /// tick.
    EMIT @ 6: 1;
    /// The length of a run. It cannot be zero.
    TICKS @ 16: 16;

    /// The leftmost column.
    LEFT @ 0: COORDINATE_BITS;
    /// The top row.
    TOP @ 8: COORDINATE_BITS;
    /// The width, less one.
    LAST_COLUMN @ 16: COORDINATE_BITS;
    /// The height, less one.
    LAST_ROW @ 24: COORDINATE_BITS;

    /// The potential at which an NPU fires.
    THRESHOLD @ 0: POTENTIAL_BITS - 1;
    /// Added to the potential every tick. Signed.
    BIAS @ 16: POTENTIAL_BITS;

    /// The least potential before firing. Signed.
    FLOOR @ 0: POTENTIAL_BITS;
    /// The greatest potential before firing. Signed. It is tested before FLOOR.
    CEILING @ 16: POTENTIAL_BITS;

    /// The potential after a Restart. Signed.
    START @ 0: POTENTIAL_BITS;
    /// Unless zero, each tick moves the potential v towards zero by ceil(abs(v) / 2^DECAY).
    DECAY @ 16: 4;
    /// The NPUs fire at THRESHOLD. Otherwise they only count.
    FIRES @ 20: 1;
    /// Firing zeroes the potential. Otherwise it subtracts THRESHOLD.
    RESETS @ 21: 1;
    /// The NPUs are pixel cells: under LIGHT, each adds its brightness every tick.
    PIXEL @ 22: 1;
    /// Under EMIT, the pulses leave by the AER output.
    OUTPUT @ 23: 1;
    /// HandOver passes the potentials on.
    READOUT @ 24: 1;

    /// The target column under the mask's left edge, for a pulse in source column 0. Signed.
    OFFSET_X @ 0: COORDINATE_BITS + 1;
    /// The source column is first shifted right by this.
    POOL_X @ 12: 4;
    /// The target row under the mask's top edge, for a pulse in source row 0. Signed.
    OFFSET_Y @ 16: COORDINATE_BITS + 1;
    /// The source row is first shifted right by this.
    POOL_Y @ 28: 4;

    /// The mask's first tile. Tiles past the end of WEIGHTS wrap round to its start.
    TILE @ 0: 12;
    /// The mask's width, less one.
    MASK_LAST_COLUMN @ 12: 6;
    /// The mask's height, less one.
    MASK_LAST_ROW @ 18: 6;
    /// An event route delivers ON events.
    TAKE_ON @ 24: 1;
    /// An event route delivers OFF events.
    TAKE_OFF @ 25: 1;
    /// Pulses and ON events subtract the weights.
    NEGATE_ON @ 26: 1;
    /// OFF events subtract the weights.
    NEGATE_OFF @ 27: 1;
    /// Each target sums the weights that reach it, and adds the sum. It acts in an array that has
    /// GATHERING, on a route for pulses whose mask is at most 7x7 with no pooling, or 1x1 with
    /// pooling both ways.
    GATHER @ 28: 1;

    /// What a pixel cell adds to its potential in each tick of light.
    BRIGHTNESS @ 0: BRIGHTNESS_BITS;
    /// The NPU fired in the last tick.
    FIRED @ 8: 1;
}
