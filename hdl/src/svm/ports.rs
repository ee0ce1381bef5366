//! What the sequencer can write and read in the datapath.
//!
//! Every block sees `sink` and `data`, and acts on the sinks that are its own.

use rust_hdl_core::prelude::*;

/// Declares an enum that signals can carry and instructions can name.
macro_rules! named_codes {
    ($(#[$meta:meta])+ $name:ident { $($(#[$doc:meta])* $variant:ident,)+ }) => {
        $(#[$meta])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, LogicState)]
        #[allow(missing_docs)]
        pub enum $name { $($(#[$doc])* $variant,)+ }

        impl $crate::prim::Variants for $name {
            const ALL: &[Self] = &[$(Self::$variant),+];
        }
    };
}
pub(super) use named_codes;

named_codes! {
    /// Where a word goes. Those marked *job* need no data, and keep the datapath working for a while.
    Sink {
        Nothing,
        /// Ends the host's access with this word.
        Reply,
        /// Ends the host's access with this refusal.
        Refuse,

        /// The entry of every table that is read and written, and where the next job starts.
        /// A sweep leaves it at `End`.
        Index,
        /// Where the next sweep stops.
        End,
        /// The column of `StoredWeight`.
        Column,
        /// The slot that this position of the queue stands for.
        Slot,
        /// The endurance time at this position of the queue.
        Weight,
        /// The margin or drive at this position of the queue.
        State,
        /// The even switch's credit at this position of the queue.
        Credit,
        /// This slot's tag.
        Tag,
        /// This slot's weight in the shared memory.
        StoredWeight,
        /// Entry `4 * machine + field` of the bias unit's table.
        MachineValue,
        /// This segment of the kernel table.
        Segment,

        LastFeature,
        KernelInput,
        KernelOrigin,
        KernelSpan,
        KernelShift,
        Count,
        Classes,

        /// What a sweep multiplies each kernel value by.
        Amount,
        /// What a sweep adds to each state besides.
        Offset,
        /// Makes the choice layer forget what it has seen.
        NewSurvey,
        /// Starts a cycle for the switch, which picks the example on display at this time into it.
        Moment,

        /// Job: adds to the margins of a range of the queue.
        Sweep,
        /// Job: adds to its drives, and derives the weights from them.
        Drive,
        /// Job: as `Sweep`, at one clock an example and with meaningless kernel values.
        Scan,
        /// Job: as `Drive`, at one clock an example and with meaningless kernel values.
        Nudge,
        /// Job: scores the trap with every machine, and votes.
        Classify,
        /// Job: as `Classify`, without counting clipped kernel inputs.
        Evaluate,
        /// Job: copies this slot to the trap.
        Recall,
        /// Job: copies the trap to this slot.
        Imprint,
        /// Job: zeroes the trap.
        Blank,

        /// The divisor, or the wide factor.
        Operand,
        /// Job: divides this word by the operand, both unsigned.
        Divide,
        /// Job: multiplies the operand by the low 16 bits of this word.
        Multiply,

        /// Zeroes the running score.
        NewIntegral,
        /// What each clock of a hold adds to it.
        Slope,
        /// Job: holds for this many clocks.
        Hold,

        /// Zeroes the votes.
        NewBallot,
        /// Casts a vote for this class.
        Vote,
        /// Counts one sweep.
        CountSweep,
        /// Zeroes the counts of sweeps and clips.
        ClearCounts,
    }
}

named_codes! {
    /// Where a word comes from.
    Source {
        /// One if the host's access is a write. It comes first because a code that names no source
        /// reads as the first in Rust, and as the `match`'s last arm in Verilog.
        Writing,
        /// The offset of that access.
        Address,
        /// The word that the host writes.
        Data,

        Slot,
        Weight,
        State,
        Tag,
        StoredWeight,
        MachineValue,
        Segment,

        /// The last kernel value.
        Kernel,
        /// The smallest state whose weight can rise, or `SCORE_BOUND`.
        Lowest,
        LowestAt,
        /// The largest state whose weight can fall, or `-SCORE_BOUND`.
        Highest,
        HighestAt,
        /// The sum of the weights surveyed.
        Sum,
        /// How many of them are strictly inside the box.
        Regular,
        /// The position on display at `Moment`.
        OnDisplay,
        /// The low 32 bits of the largest credit.
        Richest,
        RichestAt,

        /// The quotient or the product.
        Outcome,
        Remainder,
        Running,
        Winner,
        Clips,
    }
}

impl Sink {
    /// Whether writing here changes what the tables read.
    pub(super) fn disturbs_tables(self) -> bool {
        (Self::Index as u8..=Self::Segment as u8).contains(&(self as u8))
    }
}

impl Source {
    /// Whether it is read from a memory, at `Sink::Index`.
    pub(super) fn is_table(self) -> bool {
        (Self::Slot as u8..=Self::Segment as u8).contains(&(self as u8))
    }
}

/// Where the sequencer starts, by the reason for starting. A command's entry is `COMMANDS + code`.
pub mod entry {
    /// After a reset.
    pub const RESET: u32 = 0;
    /// After an abort.
    pub const ABORT: u32 = 1;
    /// For any access but a command.
    pub const ACCESS: u32 = 2;
    /// For the command whose code is zero.
    pub const COMMANDS: u32 = 3;
}

/// The fields of each machine in the bias unit's table.
pub mod machine_field {
    pub const BIAS: u32 = 0;
    pub const SCORE: u32 = 1;
    pub const MARGIN: u32 = 2;
    /// Entries from one machine to the next.
    pub const STRIDE: u32 = 4;
}
