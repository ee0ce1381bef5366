//! The learning machine of Jändel 2010 and 2014: every architecture on one datapath.
//!
//! ```text
//!  host port ─► trap ─┐                      ┌─► CQM memory layer ─► choice layer, switch
//!                     ├─► lanes ─► kernel ───┤
//!  scanner ─► examples┘            table     └─► integrator ─► bias unit ─► ballot
//! ```
//!
//! The sequencer starts each sweep, and does the little arithmetic that lies between sweeps.

mod alu;
mod arithmetic;
mod ballot;
mod bias;
mod choice;
mod contents;
mod counters;
mod cqm;
mod fast;
mod hold;
mod host_port;
mod integrator;
mod kernel;
mod lane;
mod lanes;
mod ports;
mod scanner;
mod sequencer;
mod switch;
mod unit;
mod widths;

pub(crate) use contents::Contents;
pub use unit::Svm;
pub(crate) use widths::CLASS_BITS;
