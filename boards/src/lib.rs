//! Boards, their top levels and the flow from a pulsekernel core to a bitstream.

mod board;
mod constraints;
mod device;
mod flow;
mod pll;
mod simulated;
mod system;
#[cfg(unix)]
mod terminal;
mod top;
mod usage;

pub use board::Board;
pub use flow::{Build, BuildError, Stage, flash, tools};
pub use simulated::SimulatedBoard;
#[cfg(unix)]
pub use terminal::Terminal;
pub use usage::{Resource, Usage};
