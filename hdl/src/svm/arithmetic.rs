//! Division and wide multiplication for the sequencer, one bit a clock.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use crate::prim::Slice;

/// Divides 44 bits by 28, both unsigned, in 44 clocks. Multiplies 28 bits by 16, both unsigned, in
/// 16. The divisor must not be zero. `halt` ends a job at once.
#[derive(LogicBlock, Default)]
pub struct Arithmetic {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub outcome: Signal<Out, Bits<44>>,
    pub remainder: Signal<Out, Bits<28>>,
    pub working: Signal<Out, Bit>,

    operand: DFF<Bits<28>>,
    /// The dividend turning into the quotient, or the product.
    wide: DFF<Bits<44>>,
    /// The remainder, or the bits of the factor that are still to come.
    narrow: DFF<Bits<28>>,
    dividing: DFF<Bit>,
    running: DFF<Bit>,
    steps_left: DFF<Bits<6>>,

    brought_down: Signal<Local, Bits<29>>,
    trial: Signal<Local, Bits<29>>,
    addend: Signal<Local, Bits<44>>,
}

impl Logic for Arithmetic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, operand, wide, narrow, dividing, running, steps_left
        );
        self.outcome.next = self.wide.q.val();
        self.remainder.next = self.narrow.q.val();
        self.working.next = self.running.q.val();

        self.brought_down.next = bit_cast::<29, 28>(self.narrow.q.val()) << 1;
        if self.dividing.q.val() & self.wide.q.val().get_bit(43) {
            self.brought_down.next = (bit_cast::<29, 28>(self.narrow.q.val()) << 1) | 1;
        }
        self.trial.next = self.brought_down.val() - bit_cast::<29, 28>(self.operand.q.val());
        self.addend.next = 0.into();
        if !self.dividing.q.val() & self.narrow.q.val().get_bit(15) {
            self.addend.next = bit_cast::<44, 28>(self.operand.q.val());
        }
        if self.running.q.val() {
            self.steps_left.d.next = self.steps_left.q.val() - 1;
            self.running.d.next = self.steps_left.q.val() != 1;
            self.narrow.d.next = self.brought_down.val().get_bits::<28>(0);
            self.wide.d.next = (self.wide.q.val() << 1) + self.addend.val();
            if self.dividing.q.val() & !self.trial.val().get_bit(28) {
                self.narrow.d.next = self.trial.val().get_bits::<28>(0);
                self.wide.d.next = ((self.wide.q.val() << 1) + self.addend.val()) | 1;
            }
        }

        match self.sink.val() {
            Sink::Operand => self.operand.d.next = self.data.val().get_bits::<28>(0),
            Sink::Divide => {
                self.wide.d.next = self.data.val();
                self.narrow.d.next = 0.into();
                self.dividing.d.next = true;
                self.running.d.next = true;
                self.steps_left.d.next = 44.into();
            }
            Sink::Multiply => {
                self.wide.d.next = 0.into();
                self.narrow.d.next = self.data.val().get_bits::<28>(0);
                self.dividing.d.next = false;
                self.running.d.next = true;
                self.steps_left.d.next = 16.into();
            }
            _ => {}
        }
        if self.halt.val() {
            self.running.d.next = false;
        }
    }
}
