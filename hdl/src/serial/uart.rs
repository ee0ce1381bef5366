//! Bytes on a line: 8 data bits, no parity, one stop bit.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::Fixed;

/// The width of a bit timer on the slowest line.
const TIMER_BITS: usize = 16;

/// The timer bits that `clocks_per_bit` needs. Synthesis drops the others.
fn timer_mask(clocks_per_bit: u16) -> Fixed<TIMER_BITS> {
    Fixed::new(u32::from(clocks_per_bit).next_power_of_two() - 1)
}

/// Samples each bit in its middle. `valid` is high for one clock for each byte that has a stop bit.
#[derive(LogicBlock, Default)]
pub(super) struct UartReceiver {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub line: Signal<In, Bit>,
    pub valid: Signal<Out, Bit>,
    pub octet: Signal<Out, Bits<8>>,
    // The synchroniser is inverted so that its power-up state means an idle line.
    maybe_low: DFF<Bit>,
    low: DFF<Bit>,
    timer: DFF<Bits<TIMER_BITS>>,
    bits_left: DFF<Bits<4>>,
    shifter: DFF<Bits<8>>,
    complete: DFF<Bit>,
    whole_bit: Fixed<TIMER_BITS>,
    half_bit: Fixed<TIMER_BITS>,
    timer_mask: Fixed<TIMER_BITS>,
}

impl UartReceiver {
    pub fn new(clocks_per_bit: u16) -> Self {
        Self {
            whole_bit: Fixed::new(clocks_per_bit - 1),
            half_bit: Fixed::new(clocks_per_bit / 2 - 1),
            timer_mask: timer_mask(clocks_per_bit),
            ..Self::default()
        }
    }
}

impl Logic for UartReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, maybe_low, low, timer, bits_left);
        dff_setup!(self, clock, shifter, complete);
        self.valid.next = self.complete.q.val();
        self.octet.next = self.shifter.q.val();
        self.maybe_low.d.next = !self.line.val();
        self.low.d.next = self.maybe_low.q.val();

        self.complete.d.next = false;
        if !self.bits_left.q.val().any() {
            self.timer.d.next = self.half_bit.val();
            if self.low.q.val() {
                self.bits_left.d.next = 10.into();
            }
        } else if self.timer.q.val().any() {
            self.timer.d.next = (self.timer.q.val() - 1) & self.timer_mask.val();
        } else {
            self.timer.d.next = self.whole_bit.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            if self.bits_left.q.val() == 1 {
                self.complete.d.next = !self.low.q.val();
            } else if self.low.q.val() {
                self.shifter.d.next = self.shifter.q.val() >> 1;
            } else if self.bits_left.q.val() == 10 {
                // The start bit was a glitch.
                self.bits_left.d.next = 0.into();
            } else {
                self.shifter.d.next = (self.shifter.q.val() >> 1) | 128;
            }
        }
        if self.reset.val() {
            self.bits_left.d.next = 0.into();
        }
    }
}

/// Sends `octet` when `valid` and `ready` are both high. `ready` is then low for ten bits.
#[derive(LogicBlock, Default)]
pub(super) struct UartTransmitter {
    pub clock: Signal<In, Clock>,
    pub valid: Signal<In, Bit>,
    pub octet: Signal<In, Bits<8>>,
    pub ready: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    /// Inverted, so that zeros shift in as the stop bit and the idle line.
    shifter: DFF<Bits<9>>,
    timer: DFF<Bits<TIMER_BITS>>,
    bits_left: DFF<Bits<4>>,
    inverted: Signal<Local, Bits<8>>,
    whole_bit: Fixed<TIMER_BITS>,
    timer_mask: Fixed<TIMER_BITS>,
}

impl UartTransmitter {
    pub fn new(clocks_per_bit: u16) -> Self {
        Self {
            whole_bit: Fixed::new(clocks_per_bit - 1),
            timer_mask: timer_mask(clocks_per_bit),
            ..Self::default()
        }
    }
}

impl Logic for UartTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shifter, timer, bits_left);
        self.line.next = !self.shifter.q.val().get_bit(0);
        self.ready.next = !self.bits_left.q.val().any();
        self.inverted.next = !self.octet.val();
        if !self.bits_left.q.val().any() {
            self.timer.d.next = self.whole_bit.val();
            if self.valid.val() {
                self.shifter.d.next = (bit_cast::<9, 8>(self.inverted.val()) << 1) | 1;
                self.bits_left.d.next = 10.into();
            }
        } else if self.timer.q.val().any() {
            self.timer.d.next = (self.timer.q.val() - 1) & self.timer_mask.val();
        } else {
            self.timer.d.next = self.whole_bit.val();
            self.shifter.d.next = self.shifter.q.val() >> 1;
            self.bits_left.d.next = self.bits_left.q.val() - 1;
        }
    }
}
