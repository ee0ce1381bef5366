//! What the sequencer can write and read in the datapath.

use crate::codes::codes;

/// Hands the variants of [`Sink`] to the macro `$declare`.
#[macro_export]
macro_rules! with_sinks {
    ($declare:ident) => {
        $declare! {
            /// Where a word goes. Those marked *job* keep the datapath working for a while.
            Sink {
                /// No sink. The datapath sees this on every clock without a store.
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

                /// The index of the last feature in use.
                LastFeature,
                /// The datapath's copy of `KERNEL_INPUT`.
                KernelInput,
                /// Its copy of `KERNEL_ORIGIN`.
                KernelOrigin,
                /// Its copy of `KERNEL_SPAN`.
                KernelSpan,
                /// Its copy of `KERNEL_SHIFT`.
                KernelShift,
                /// Its copy of `COUNT`.
                Count,
                /// Its copy of `CLASSES`.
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
                /// How far below Tmax the choice layer finds a weight full, until `NewSurvey`.
                Cut,

                /// A fast core's copy of `SHORTCUTS`. The sinks from here on are a fast core's alone.
                Shortcuts,
                /// Job: copies the trap to the working trap, which is the one that a fast core compares.
                Latch,
                /// Job: `Latch` and `Classify` for two classes, four examples at once. It leaves the votes uncleared.
                Score,
                /// Job: queues the slots whose tag, less its age, is this word, from the position `Index` on.
                Gather,
                /// Job: copies the weights of a range of the queue to `Column` of the shared memory.
                Scatter,
                /// The form of the descent's problem.
                Form,
                /// The descent's first position of negative valence.
                Split,
                /// The length of its queue.
                Length,
                /// The margin that it aims for, or zero.
                Target,
                /// Its word of `CUTS`, or zero.
                Cuts,
                /// Its copy of `PRECISION`.
                Precision,
                /// Job: puts every example of the queue on the descent's rosters, and measures their margins.
                Enrol,
                /// Job: takes steps until the examples on the rosters have settled, and at most this many.
                Descend,
                /// Job: copies the margins from the rosters to the queue.
                Report,
            }
        }
    };
}
with_sinks!(codes);

/// Hands the variants of [`Source`] to the macro `$declare`.
#[macro_export]
macro_rules! with_sources {
    ($declare:ident) => {
        $declare! {
            /// Where a word comes from.
            Source {
                // It comes first because a code that names no source reads as the first in Rust, and
                // as the `match`'s last arm in Verilog.
                /// One if the host's access is a write.
                Writing,
                /// The offset of that access.
                Address,
                /// The word that the host writes.
                Data,

                /// Table: the slot at this position of the queue.
                Slot,
                /// Table: the endurance time at this position.
                Weight,
                /// Table: the margin or drive at this position.
                State,
                /// Table: this slot's tag.
                Tag,
                /// Table: this slot's weight in the shared memory, in `Column`.
                StoredWeight,
                /// Table: this entry of the bias unit's table.
                MachineValue,
                /// Table: this segment of the kernel table.
                Segment,

                /// The last kernel value.
                Kernel,
                /// The smallest state whose weight can rise, or `SCORE_BOUND`.
                Lowest,
                /// Its position.
                LowestAt,
                /// The largest state whose weight can fall, or `-SCORE_BOUND`.
                Highest,
                /// Its position.
                HighestAt,
                /// The sum of the weights surveyed.
                Sum,
                /// How many of them are strictly inside the box.
                Regular,
                /// The position on display at `Moment`.
                OnDisplay,
                /// The low 32 bits of the largest credit.
                Richest,
                /// Its position.
                RichestAt,

                /// The quotient or the product.
                Outcome,
                /// What the division left over.
                Remainder,
                /// The running score of the holds since `NewIntegral`.
                Running,
                /// The class with the most votes.
                Winner,
                /// Kernel inputs clipped since `ClearCounts`.
                Clips,

                /// The position after the last that `Gather` filled. The sources from here on are a fast core's alone.
                Gathered,
                /// The sum of the regular support vectors' states that were surveyed, each less its low 12 bits.
                RegularSum,
                /// The steps that `Descend` was allowed and did not take.
                StepsLeft,
                /// One if it found no step worth taking.
                Settled,
                /// One if an example has left the rosters since `Enrol`.
                Shrunk,
            }
        }
    };
}
with_sources!(codes);

impl Sink {
    /// Whether writing here changes what the tables read.
    pub(crate) fn disturbs_tables(self) -> bool {
        (Self::Index as u8..=Self::Segment as u8).contains(&(self as u8))
    }
}

impl Source {
    /// Whether it is read from a memory, at `Sink::Index`.
    pub(crate) fn is_table(self) -> bool {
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
    /// Its bias.
    pub const BIAS: u32 = 0;
    /// Its last score.
    pub const SCORE: u32 = 1;
    /// The margin of its regular support vectors.
    pub const MARGIN: u32 = 2;
    /// Its word of `CUTS`.
    pub const CUTS: u32 = 3;
    /// Entries from one machine to the next.
    pub const STRIDE: u32 = 4;
}

/// The bits of `Sink::Form`, by their places.
pub mod form {
    /// Each valence keeps its own sum.
    pub const TWO_GROUPS: usize = 0;
    /// An example of negative valence rises by losing weight, as under C-SVC.
    pub const FLIPS: usize = 1;
    /// The tolerance is a share of `Sink::Target`.
    pub const HAS_TARGET: usize = 2;
}
