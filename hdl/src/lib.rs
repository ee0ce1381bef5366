//! The pulsekernel core as rust-hdl blocks.

pub mod bus;
pub mod prim;
