//! The pulsekernel driver, network compiler and file formats.

pub mod formats;
pub mod output;
