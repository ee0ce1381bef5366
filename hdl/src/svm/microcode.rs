//! The sequencer's program as the proofs read it.

use pulsekernel_spec::svm::SvmConfig;

pub use super::ports::{Sink, Source, entry};
pub use super::sequencer::expression::Variable;
pub use super::sequencer::instruction::Op;
use super::sequencer::instruction::*;
use crate::prim::Variants;

/// The variables that the proofs speak of.
pub mod variables {
    pub use crate::svm::program::shared::{
        BOUNDARY, FIRST_HIGHEST, FIRST_HIGHEST_AT, FIRST_LOWEST, FIRST_LOWEST_AT, LENGTH,
    };
    pub use crate::svm::sequencer::expression::held;
}

/// The instruction that does nothing.
pub const NOP: u16 = opcode(Op::Nop);

/// One word of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// `signs` says whether it is taken when the accumulator is negative, zero and positive.
    Jump {
        signs: [bool; 3],
        to: u16,
    },
    LoadAddress(u16),
    Operate(Op, Operand),
}

/// What an instruction reads, or stores to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Number(u16),
    Variable(u16),
    /// The register that the host is accessing.
    Accessed,
    Source(Source),
    Sink(Sink),
}

impl Instruction {
    /// The meaning of a word that the assembler wrote.
    pub fn decode(word: u16) -> Self {
        let has = |flag| word & flag != 0;
        let below = |flag| word & (flag - 1);
        if has(JUMP) {
            let to = below(IF_POSITIVE);
            return match [IF_NEGATIVE, IF_ZERO, IF_POSITIVE].map(has) {
                [false, false, false] => Self::LoadAddress(to),
                signs => Self::Jump { signs, to },
            };
        }
        let op = Op::ALL[usize::from(word / opcode(Op::Load))];
        let operand = if has(NUMBER) {
            Operand::Number(below(NUMBER))
        } else if has(PORT) && op == Op::Store {
            Operand::Sink(Sink::ALL[usize::from(below(PORT))])
        } else if has(PORT) {
            Operand::Source(Source::ALL[usize::from(below(PORT))])
        } else if has(ADDRESSED) {
            Operand::Accessed
        } else {
            Operand::Variable(word % VARIABLES)
        };
        Self::Operate(op, operand)
    }
}

/// An assembled program.
#[derive(Clone)]
pub struct Listing {
    pub words: Vec<u16>,
    /// Routines go by the paths of their functions.
    pub(super) labels: Vec<(&'static str, u16)>,
    pub(super) constants: Vec<(i64, Variable)>,
}

impl Listing {
    /// The program of a core of the given sizes.
    pub fn new(config: &SvmConfig) -> Self {
        super::program::assemble(config)
    }

    pub fn at(&self, address: u16) -> Instruction {
        Instruction::decode(self.words[usize::from(address)])
    }

    /// Where the label is whose name ends in `name`.
    pub fn address(&self, name: &str) -> u16 {
        let found = self.labels.iter().find(|(path, _)| path.ends_with(name));
        found.expect("the program has that label").1
    }

    /// The variables that a reset fills and nothing changes, with their values.
    pub fn constants(&self) -> impl Iterator<Item = (u16, i64)> {
        (self.constants.iter()).map(|&(value, Variable(address))| (address, value))
    }

    /// Whether the jump at `address` is one that a routine returns from.
    pub fn is_call(&self, address: u16) -> bool {
        address > 0 && self.at(address - 1) == Instruction::LoadAddress(address + 1)
    }

    /// Where the `JumpBack` at `address` can lead if it is a look-up, and nowhere if it is a return.
    pub fn table_rows(&self, address: u16) -> Vec<u16> {
        let looks_up = matches!(self.at(address - 1), Instruction::Operate(Op::Add, _));
        let is_row = |&row: &u16| matches!(self.at(row), Instruction::Operate(Op::Load, _));
        let rows = (address + 1..)
            .step_by(2)
            .take_while(|row| looks_up && is_row(row));
        rows.collect()
    }
}
