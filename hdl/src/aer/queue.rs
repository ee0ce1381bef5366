//! The queue between the scan and the delivery of pulses.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::Ram;

/// A first-in, first-out queue of up to 15 words, for a producer that takes time to stop.
///
/// At most six words may be pushed from the clock in which `crowded` rises. A word reaches the head
/// two clocks after its push, and the head can be popped in every clock.
#[derive(LogicBlock, Default)]
pub(super) struct Queue {
    pub clock: Signal<In, Clock>,
    /// Empties it.
    pub flush: Signal<In, Bit>,
    pub push: Signal<In, Bit>,
    pub tail: Signal<In, Bits<32>>,
    /// It held eight words or more in the last clock.
    pub crowded: Signal<Out, Bit>,
    /// It holds a word, at the head or on its way there.
    pub occupied: Signal<Out, Bit>,
    pub head_valid: Signal<Out, Bit>,
    pub head: Signal<Out, Bits<32>>,
    /// Takes the head, if it is valid.
    pub pop: Signal<In, Bit>,

    ram: Ram<32, 4>,
    pushed: DFF<Bits<4>>,
    popped: DFF<Bits<4>>,
    readable: DFF<Bit>,
    half_full: DFF<Bit>,
    level: Signal<Local, Bits<4>>,
    next_head: Signal<Local, Bits<4>>,
}

impl Queue {
    pub fn new() -> Self {
        Self {
            ram: Ram::new(16),
            ..Self::default()
        }
    }
}

impl Logic for Queue {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, popped, readable, half_full);
        dff_setup!(self, clock, pushed);
        self.ram.write_enable.next = self.push.val();
        self.ram.write_address.next = self.pushed.q.val();
        self.ram.write_data.next = self.tail.val();
        if self.push.val() {
            self.pushed.d.next = self.pushed.q.val() + 1;
        }

        self.level.next = self.pushed.q.val() - self.popped.q.val();
        self.half_full.d.next = self.level.val().get_bit(3);
        if self.pop.val() & self.readable.q.val() {
            self.next_head.next = self.popped.q.val() + 1;
            self.readable.d.next = self.level.val() != 1;
        } else {
            self.next_head.next = self.popped.q.val();
            self.readable.d.next = self.level.val().any();
        }
        self.ram.read_address.next = self.next_head.val();
        self.popped.d.next = self.next_head.val();
        if self.flush.val() {
            self.pushed.d.next = 0.into();
            self.popped.d.next = 0.into();
            self.readable.d.next = false;
        }

        self.crowded.next = self.half_full.q.val();
        self.occupied.next = self.pushed.q.val() != self.popped.q.val();
        self.head_valid.next = self.readable.q.val();
        self.head.next = self.ram.read_data.val();
    }
}
