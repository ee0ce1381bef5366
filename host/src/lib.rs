//! The pulsekernel driver, network compiler and file formats.

pub mod formats;
pub mod npu;
pub mod output;
