//! Primitives: the memories and the arithmetic that rust-hdl cannot express safely.
//!
//! These are the only blocks with hand-written Verilog.

mod fixed;
mod multiplier;
mod optional;
mod ram;

pub use fixed::Fixed;
pub use multiplier::Multiplier;
pub use optional::Optional;
pub use ram::{Ram, SinglePortRam};

use rust_hdl_core::prelude::*;

/// A constant of `N` bits. A Rust `const` used directly would be emitted as an undeclared name.
pub fn constant<const N: usize>(value: impl Into<u64>) -> Constant<Bits<N>> {
    Constant::new(bits(value.into()))
}
