//! The pulsekernel core as rust-hdl blocks.

mod aer;
pub mod bus;
mod core;
mod delay;
mod four_phase;
pub mod inventory;
pub mod npu;
pub mod package;
mod population;
mod power_on;
pub mod prim;
pub mod serial;
pub mod standalone;
pub mod stream;
pub mod svm;
pub mod verilog;
mod widths;

pub use crate::core::Core;
pub use four_phase::FourPhase;
pub use power_on::PowerOn;
