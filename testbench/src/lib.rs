//! The scoreboard, scenarios and float references that verify pulsekernel.

pub mod exported;
mod random_network;
pub mod reference;
pub mod regression;
pub mod scenario;
mod scoreboard;

pub use random_network::random_program;
pub use scoreboard::{Mismatch, Moment, Scoreboard, checked};
