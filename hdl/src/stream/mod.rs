//! The stream block: the core's units with a model inside, and no CPU.

mod banked_rom;
mod block;
mod codes;
mod player;
mod script;

pub use block::Stream;
pub use codes::{FAILED_ROW, FLAW_BITS, Flaw, LABEL_BITS};
