//! The registers that belong to the core as a whole.

use crate::register::codes;

codes! {
    /// Why a unit turned an access down. A refused write changes nothing, and a refused read
    /// gives zero.
    Refusal {
        /// No register is at that address, or it cannot be written.
        Unmapped = 1,
        /// The unit is running a job.
        Busy = 2,
        /// The command does not exist in this core, or its operands are out of range.
        Invalid = 3,
    }
}
