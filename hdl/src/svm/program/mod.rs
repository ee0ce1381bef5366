//! The sequencer's program. Modes that a configuration leaves out are not assembled.

mod access;
mod bias;
mod commands;
mod inner;
mod one_shot;
mod outer;
mod pairwise;
mod playback;
mod queue;
pub mod shared;
mod sleep;

use pulsekernel_spec::svm::registers::CODE;
use pulsekernel_spec::svm::{Command, SvmConfig};

use super::microcode::Listing;
use super::ports::entry;
use super::sequencer::assembler::Assembler;

/// The instructions for a core of the given sizes.
pub fn assemble(config: &SvmConfig) -> Listing {
    let mut code = Assembler::new(config, shared::RESERVED_VARIABLES);
    let start = code.label();
    for address in 0..entry::COMMANDS + (1 << CODE.bits) {
        let target = match address {
            entry::RESET => start,
            entry::ABORT => code.passage(commands::aborted),
            entry::ACCESS => code.passage(access::serve),
            _ => commands::entry(&mut code, Command::from_code(address - entry::COMMANDS)),
        };
        code.jump(target);
    }
    let boot = code.passage(commands::boot);
    code.finish(start, boot)
}
