//! The bit-accurate golden model of the pulsekernel core.

pub mod npu;
pub mod svm;
