//! The sequencer: a small accumulator machine that steps the datapath through its jobs.
//!
//! Whatever happens once for each example of a sweep is wired. Whatever happens once a sweep, or
//! less often, is a few instructions here, which costs a block RAM instead of a state machine with
//! its own 44-bit registers and adders for each learning rule.

mod alu;
pub mod assembler;
pub mod expression;
pub mod instruction;

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::{Sink, Source, entry};
use crate::prim::{Decode, Fixed, Ram, Rom, Slice};
use alu::Alu;
use instruction::{ADDRESS_BITS, Op, VARIABLES};

/// Runs a program in four stages: fetch, decode, select the operand, execute.
///
/// An instruction takes one clock, and a taken jump four. `reset` and `abort` restart it at their
/// entries on the next clock.
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub abort: Signal<In, Bit>,
    /// An access waits to be served from `entry`. It is taken on a clock when `resting` is high.
    pub called: Signal<In, Bit>,
    pub entry: Signal<In, Bits<ADDRESS_BITS>>,
    /// The low bits of that access's offset.
    pub accessed: Signal<In, Bits<8>>,
    pub resting: Signal<Out, Bit>,
    /// The datapath has a job.
    pub working: Signal<In, Bit>,
    /// What `source_data` must carry in this same clock.
    pub source: Signal<Out, Source>,
    pub source_data: Signal<In, Bits<44>>,
    pub sink: Signal<Out, Sink>,
    pub data: Signal<Out, Bits<44>>,

    microcode: Rom<16, ADDRESS_BITS>,
    variables: Ram<44, 8>,
    alu: Alu,
    op_name: Decode<Op, 4>,
    sink_name: Decode<Sink, 6>,
    source_name: Decode<Source, 5>,
    reset_entry: Fixed<ADDRESS_BITS, { entry::RESET }>,
    abort_entry: Fixed<ADDRESS_BITS, { entry::ABORT }>,

    counter: DFF<Bits<ADDRESS_BITS>>,
    waiting: DFF<Bit>,
    at_rest: DFF<Bit>,
    decoding: DFF<Bit>,
    selecting: DFF<Bit>,
    instruction: DFF<Bits<16>>,
    op: DFF<Op>,
    jump_signs: DFF<Bits<3>>,
    target: DFF<Bits<ADDRESS_BITS>>,
    operand: DFF<Bits<44>>,
    stored_sink: DFF<Sink>,
    stores_variable: DFF<Bit>,
    accumulator: DFF<Bits<44>>,

    sign: Signal<Local, Bits<3>>,
    jumps: Signal<Local, Bit>,
    flushes: Signal<Local, Bit>,
}

impl Sequencer {
    pub fn new(program: &[u16]) -> Self {
        Self {
            microcode: Rom::new(program.iter().map(|&word| word.into())),
            variables: Ram::new(VARIABLES.into()),
            ..Self::default()
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, microcode, variables);
        dff_setup!(
            self,
            clock,
            counter,
            waiting,
            at_rest,
            decoding,
            selecting,
            instruction
        );
        dff_setup!(
            self,
            clock,
            op,
            jump_signs,
            target,
            operand,
            stored_sink,
            stores_variable
        );
        dff_setup!(self, clock, accumulator);

        // Execute.
        self.alu.op.next = self.op.q.val();
        self.alu.accumulator.next = self.accumulator.q.val();
        self.alu.operand.next = self.operand.q.val();
        self.accumulator.d.next = self.alu.result.val();
        self.sink.next = self.stored_sink.q.val();
        self.data.next = self.accumulator.q.val();
        self.variables.write_enable.next = self.stores_variable.q.val();
        self.variables.write_data.next = self.accumulator.q.val();
        if self.target.q.val().get_bit(8) {
            self.variables.write_address.next = self.accessed.val();
        } else {
            self.variables.write_address.next = self.target.q.val().get_bits::<8>(0);
        }
        if self.accumulator.q.val().get_bit(43) {
            self.sign.next = 4.into();
        } else if self.accumulator.q.val().any() {
            self.sign.next = 1.into();
        } else {
            self.sign.next = 2.into();
        }
        self.jumps.next = (self.sign.val() & self.jump_signs.q.val()).any()
            | (self.op.q.val() == Op::JumpBack)
            | (self.op.q.val() == Op::Wait)
            | (self.op.q.val() == Op::Rest);
        self.flushes.next = self.jumps.val() | self.reset.val() | self.abort.val();

        // Select the operand.
        self.op_name.code.next = self.instruction.q.val().get_bits::<4>(11);
        self.sink_name.code.next = self.instruction.q.val().get_bits::<6>(0);
        self.source_name.code.next = self.instruction.q.val().get_bits::<5>(0);
        self.source.next = self.source_name.variant.val();
        self.target.d.next = self.instruction.q.val().get_bits::<ADDRESS_BITS>(0);
        if self.instruction.q.val().get_bit(15) {
            self.operand.d.next = bit_cast::<44, 16>(self.instruction.q.val()) & 0xfff;
        } else if self.instruction.q.val().get_bit(10) {
            self.operand.d.next = bit_cast::<44, 16>(self.instruction.q.val()) & 0x3ff;
        } else if self.instruction.q.val().get_bit(9) {
            self.operand.d.next = self.source_data.val();
        } else {
            self.operand.d.next = self.variables.read_data.val();
        }
        self.op.d.next = Op::Nop;
        self.jump_signs.d.next = 0.into();
        self.stored_sink.d.next = Sink::Nothing;
        self.stores_variable.d.next = false;
        if self.selecting.q.val() & !self.flushes.val() {
            if self.instruction.q.val().get_bit(15) {
                self.jump_signs.d.next = self.instruction.q.val().get_bits::<3>(12);
                if !self.instruction.q.val().get_bits::<3>(12).any() {
                    self.op.d.next = Op::Load;
                }
            } else if self.op_name.variant.val() != Op::Store {
                self.op.d.next = self.op_name.variant.val();
            } else if self.instruction.q.val().get_bit(9) {
                self.stored_sink.d.next = self.sink_name.variant.val();
            } else {
                self.stores_variable.d.next = true;
            }
        }

        // Decode.
        self.instruction.d.next = self.microcode.read_data.val();
        self.selecting.d.next = self.decoding.q.val() & !self.flushes.val();
        if self.microcode.read_data.val().get_bit(8) {
            self.variables.read_address.next = self.accessed.val();
        } else {
            self.variables.read_address.next = self.microcode.read_data.val().get_bits::<8>(0);
        }

        // Fetch.
        self.microcode.address.next = self.counter.q.val();
        self.resting.next = self.at_rest.q.val();
        self.decoding.d.next = false;
        if self.reset.val() | self.abort.val() {
            self.waiting.d.next = false;
            self.at_rest.d.next = false;
            if self.reset.val() {
                self.counter.d.next = self.reset_entry.val();
            } else {
                self.counter.d.next = self.abort_entry.val();
            }
        } else if self.jumps.val() {
            self.waiting.d.next = self.op.q.val() == Op::Wait;
            self.at_rest.d.next = self.op.q.val() == Op::Rest;
            if self.op.q.val() == Op::JumpBack {
                self.counter.d.next = self.accumulator.q.val().get_bits::<ADDRESS_BITS>(0);
            } else if self.op.q.val() == Op::Wait {
                // Fetching is two instructions past the next one.
                self.counter.d.next = self.counter.q.val() - 2;
            } else {
                self.counter.d.next = self.target.q.val();
            }
        } else if self.at_rest.q.val() {
            self.at_rest.d.next = !self.called.val();
            self.counter.d.next = self.entry.val();
        } else if self.waiting.q.val() {
            self.waiting.d.next = self.working.val();
        } else {
            self.decoding.d.next = true;
            self.counter.d.next = self.counter.q.val() + 1;
        }
    }
}
