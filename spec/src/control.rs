//! The registers that belong to the core as a whole.

use crate::register::{codes, fields, registers};

/// The [`MAGIC`] of every pulsekernel core: "PK" in ASCII.
pub const CORE_MAGIC: u32 = 0x504b;
/// The [`VERSION`] of the register map in this crate.
pub const MAP_VERSION: u32 = 1;
/// What [`IDENTITY`] reads as.
pub const IDENTITY_WORD: u32 = MAGIC.place(CORE_MAGIC) | VERSION.place(MAP_VERSION);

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

fields! {
    /// The version of the register map.
    VERSION @ 0: 16;
    /// 0x504b, which is "PK" in ASCII.
    MAGIC @ 16: 16;

    /// The NPU array.
    NPU @ 0: 1;
    /// The learning machine.
    SVM @ 1: 1;
    /// A refused access.
    FAULTED @ 2: 1;

    /// The word address of the access.
    ADDRESS @ 0: 22;
    /// The access was a write.
    WRITE @ 22: 1;
    /// Later accesses were refused too.
    MORE @ 23: 1;
    /// Why it was refused.
    REFUSAL @ 24: 2, codes Refusal;

    /// Ends the running jobs. Their results are undefined.
    ABORT @ 0: 1;
    /// Zeroes FAULT.
    CLEAR_FAULT @ 1: 1;
    /// Zeroes both clock counters.
    CLEAR_CLOCKS @ 2: 1;
}

registers! {
    unit "control" @ 0;

    /// Tells a pulsekernel core from anything else on the bus.
    IDENTITY @ 0: 32, ReadOnly, fields [VERSION, MAGIC];
    /// The sizes of the NPU array, or zero if the core has none.
    NPU_SIZES @ 1: 32, ReadOnly, fields_of crate::npu::NpuConfig::FIELDS;
    /// The sizes and modes of the learning machine, or zero if the core has none.
    SVM_SIZES @ 2: 32, ReadOnly, fields_of crate::svm::SvmConfig::FIELDS;
    /// Holds any word, for testing a link. Reset zeroes it.
    SCRATCH @ 3: 32, ReadWrite;
    /// Which units are running a job, and whether FAULT holds anything.
    STATUS @ 4: 3, Timing, fields [NPU, SVM, FAULTED];
    /// The first access that was refused since the last reset or CLEAR_FAULT, or zero.
    FAULT @ 5: 26, ReadOnly, fields [ADDRESS, WRITE, MORE, REFUSAL];
    /// Each bit that is written as one acts once.
    COMMAND @ 6: 3, WriteOnly, fields [ABORT, CLEAR_FAULT, CLEAR_CLOCKS];
    /// Which bits of IRQ_PENDING raise the interrupt.
    IRQ_ENABLE @ 7: 3, ReadWrite, fields [NPU, SVM, FAULTED];
    /// A bit is set when that unit ends a job, or an access is refused.
    IRQ_PENDING @ 8: 3, Timing, fields [NPU, SVM, FAULTED];
    /// Each bit that is written as one clears that bit of IRQ_PENDING.
    IRQ_CLEAR @ 9: 3, WriteOnly, fields [NPU, SVM, FAULTED];
    /// Bits 31 to 0 of the number of clocks for which the array has been busy.
    NPU_CLOCKS_LOW @ 10: 32, Timing;
    /// Bits 47 to 32 of that number. Read both words while the array is idle.
    NPU_CLOCKS_HIGH @ 11: 16, Timing;
    /// Bits 31 to 0 of the number of clocks for which the learning machine has been busy.
    SVM_CLOCKS_LOW @ 12: 32, Timing;
    /// Bits 47 to 32 of that number. Read both words while the learning machine is idle.
    SVM_CLOCKS_HIGH @ 13: 16, Timing;
}
