//! The scoreboard, scenarios and float references that verify pulsekernel.

pub mod reference;
pub mod scenario;
mod scoreboard;

pub use scoreboard::{Mismatch, Moment, Scoreboard, checked};
