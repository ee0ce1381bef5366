//! Formal proofs. Each also shows that its covers can be reached, and that it fails on a planted fault.

mod circuits;
mod microcode;
mod prover;

use pulsekernel_sim::tool::Tool;

const Z3: Tool = Tool {
    programs: &["z3"],
    version_flag: Some("--version"),
    install: "sudo apt install z3",
};
/// The most clocks that the SVM's program takes to answer a call, or to come to rest.
const PROMPT: u32 = 256;
