//! Primitives: the memories and the arithmetic that rust-hdl cannot express safely.
//!
//! These are the only blocks with hand-written Verilog.

mod decode;
mod derived;
mod fixed;
mod gather;
mod multiplier;
mod optional;
mod ram;
mod replica;
mod rom;
mod slice;

pub use decode::{Decode, Variants};
pub(crate) use derived::{At, Pattern, Place, ones};
pub use fixed::Fixed;
pub(crate) use gather::{Gather, Merge};
pub use multiplier::Multiplier;
pub use optional::Optional;
pub use ram::{Ram, SinglePortRam};
pub(crate) use replica::Replica;
pub use rom::{Rom, RomWord};
pub(crate) use slice::Slice;
