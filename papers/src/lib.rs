//! Repeats the experiments of the papers that pulsekernel is built on.
//!
//! Each of [`EXPERIMENTS`] runs in a [`Lab`] and gives an [`Entry`]: the paper's claims, what we
//! measured, and figures. [`files`] makes a page and CSV files of the entries.

mod chessboard;
mod entry;
mod experiments;
mod figure;
mod float;
mod lab;
mod output;
mod photograph;
mod statistics;

pub use entry::{Claim, Entry, Measure, RanOn, Verdict};
pub use experiments::{EXPERIMENTS, Experiment};
pub use lab::{Cores, Job, Lab};
pub use output::{PAGE, files};
