//! The sequencer's instructions, 16 bits each.
//!
//! | Bits, from the top | Instruction |
//! |---|---|
//! | `1 n z p` address | Jump if the accumulator is negative, zero or positive, as marked |
//! | `1 0 0 0` address | Load the address |
//! | `0` [`Op`] `1` number | Operate on a number below 1024 |
//! | `0` [`Op`] `0 1` port | Operate on a `Source`, or store to a `Sink` |
//! | `0` [`Op`] `0 0 1` | Operate on the variable at the offset of the host's access |
//! | `0` [`Op`] `0 0 0` variable | Operate on a variable |

use rust_hdl_core::prelude::*;

use crate::svm::ports::named_codes;

named_codes! {
    /// What an instruction does with the accumulator and its operand.
    Op {
        Nop,
        Load,
        Add,
        Subtract,
        And,
        Store,
        /// Shifts left by eight, and brings in the operand's low byte.
        PushByte,
        /// Shifts right by eight, keeping the sign.
        DropByte,
        Double,
        Halve,
        /// One step of the 13-17-5 xorshift generator on the low 32 bits.
        Scramble,
        /// Jumps to the address in the accumulator.
        JumpBack,
        /// Stops until the datapath has finished its job.
        Wait,
        /// Stops until the host makes an access, and starts at that access's entry.
        Rest,
    }
}

pub const ADDRESS_BITS: usize = 12;
pub const VARIABLES: u16 = 256;

pub const JUMP: u16 = 1 << 15;
pub const IF_NEGATIVE: u16 = 1 << 14;
pub const IF_ZERO: u16 = 1 << 13;
pub const IF_POSITIVE: u16 = 1 << 12;
pub const ALWAYS: u16 = IF_NEGATIVE | IF_ZERO | IF_POSITIVE;

pub const LOAD_ADDRESS: u16 = JUMP;

pub const NUMBER: u16 = 1 << 10;
pub const PORT: u16 = 1 << 9;
pub const ADDRESSED: u16 = 1 << 8;

/// The pipeline has no interlocks. These are the least distances, in instructions, from a store to
/// a read that sees it. A taken jump counts for four, which with the store covers them all.
pub const VARIABLE_DELAY: usize = 3;
pub const PORT_DELAY: usize = 2;
pub const TABLE_DELAY: usize = 5;
/// How far fetching runs ahead of execution.
pub const PREFETCH: usize = 3;

pub const fn opcode(op: Op) -> u16 {
    (op as u16) << 11
}
