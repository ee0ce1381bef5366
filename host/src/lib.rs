//! The pulsekernel driver, network compiler and file formats.

pub mod config_file;
pub mod driver;
pub mod formats;
pub mod network;
pub mod npu;
pub mod output;
pub mod serial;
pub mod svm;
pub mod unfinished;
pub mod watchdog;
