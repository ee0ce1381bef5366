//! The scoreboard, scenarios and float references that verify pulsekernel.

pub mod reference;
