//! A register that synthesis must not merge with its twins.

use rust_hdl_core::prelude::*;

/// One bit, one clock later. Several of these share out a signal that would otherwise have to reach
/// hundreds of cells across the chip. No reset.
#[derive(LogicBlock, Default)]
pub(crate) struct Replica {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// It is taken in every clock.
    pub value: Signal<In, Bit>,
    /// What `value` was at the last clock edge.
    pub held: Signal<Out, Bit>,
}

impl Logic for Replica {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.held.next = self.value.val();
        }
    }

    fn connect(&mut self) {
        self.held.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            "initial held = 0;\n(* keep *) always @(posedge clock) held <= value;".into(),
        )
    }
}
