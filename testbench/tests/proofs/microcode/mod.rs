//! Proofs on the SVM sequencer's program, which runs for too many clocks to unroll the circuit.

mod answers;
mod executor;
mod pairwise;
mod query;

use pulsekernel_hdl::svm::microcode::{Instruction, Listing, NOP, Op, Operand};

/// A planted fault: the program without its first such instruction from `label` on.
fn without(listing: &Listing, label: &str, op: Op, operand: Operand) -> Listing {
    let mut faulty = listing.clone();
    let mut words = faulty.words.iter_mut().skip(listing.address(label).into());
    let found = words.find(|word| Instruction::decode(**word) == Instruction::Operate(op, operand));
    *found.expect("the program has that instruction") = NOP;
    faulty
}
