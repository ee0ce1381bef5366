//! The pulsekernel core as rust-hdl blocks.

pub mod bus;
mod core;
pub mod prim;
pub mod svm;
pub mod verilog;

pub use crate::core::Core;
