//! The sequencer's arithmetic.

use rust_hdl_core::prelude::*;

use super::instruction::Op;
use crate::prim::Slice;

/// Gives the accumulator's next value. Combinational; sums wrap at 44 bits.
#[derive(LogicBlock, Default)]
pub struct Alu {
    pub op: Signal<In, Op>,
    pub accumulator: Signal<In, Bits<44>>,
    pub operand: Signal<In, Bits<44>>,
    pub result: Signal<Out, Bits<44>>,

    augend: Signal<Local, Bits<45>>,
    addend: Signal<Local, Bits<45>>,
    sum: Signal<Local, Bits<45>>,
    sign_fill: Signal<Local, Bits<44>>,
    random: Signal<Local, Bits<32>>,
    mixed_once: Signal<Local, Bits<32>>,
    mixed_twice: Signal<Local, Bits<32>>,
    mixed: Signal<Local, Bits<32>>,
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        // One adder also subtracts: an extra low bit carries the one of the two's complement.
        self.augend.next = (bit_cast::<45, 44>(self.accumulator.val()) << 1) | 1;
        if self.op.val() == Op::Subtract {
            self.addend.next = !(bit_cast::<45, 44>(self.operand.val()) << 1);
        } else {
            self.addend.next = bit_cast::<45, 44>(self.operand.val()) << 1;
        }
        self.sum.next = self.augend.val() + self.addend.val();

        self.sign_fill.next = 0.into();
        if self.accumulator.val().get_bit(43) {
            self.sign_fill.next = 0xfff_ffff_ffff_u64.into();
        }

        self.random.next = self.accumulator.val().get_bits::<32>(0);
        self.mixed_once.next = self.random.val() ^ (self.random.val() << 13);
        self.mixed_twice.next = self.mixed_once.val() ^ (self.mixed_once.val() >> 17);
        self.mixed.next = self.mixed_twice.val() ^ (self.mixed_twice.val() << 5);

        match self.op.val() {
            Op::Load => self.result.next = self.operand.val(),
            Op::Add => self.result.next = self.sum.val().get_bits::<44>(1),
            Op::Subtract => self.result.next = self.sum.val().get_bits::<44>(1),
            Op::And => self.result.next = self.accumulator.val() & self.operand.val(),
            Op::PushByte => {
                self.result.next = (self.accumulator.val() << 8) | (self.operand.val() & 0xff);
            }
            Op::DropByte => {
                self.result.next = (self.accumulator.val() >> 8) | (self.sign_fill.val() << 36);
            }
            Op::Double => self.result.next = self.accumulator.val() << 1,
            Op::Halve => {
                self.result.next = (self.accumulator.val() >> 1) | (self.sign_fill.val() << 43);
            }
            Op::Scramble => self.result.next = bit_cast::<44, 32>(self.mixed.val()),
            _ => self.result.next = self.accumulator.val(),
        }
    }
}
