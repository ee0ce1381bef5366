//! The bit-accurate golden model of the pulsekernel core.

mod core;
pub mod npu;
pub mod svm;

pub use crate::core::Core;
