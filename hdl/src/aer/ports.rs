//! The two ends of the core's event streams.
//!
//! A word crosses on a clock edge where `valid` and `ready` are both high. Once `valid` is high,
//! it and the word hold until then. Neither end has a path from `valid` to `ready`, or back.

use pulsekernel_spec::npu::event::{ON, TICK_END, X, Y};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::route::At;
use crate::prim::{Fixed, Slice};

/// Holds the last word taken from the AER input while it is routed. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Inlet {
    pub clock: Signal<In, Clock>,
    /// `word` crosses in this clock.
    pub take: Signal<In, Bit>,
    pub word: Signal<In, Bits<32>>,
    pub ends_tick: Signal<Out, Bit>,
    pub x: Signal<Out, Bits<8>>,
    pub y: Signal<Out, Bits<8>>,
    pub on: Signal<Out, Bit>,
    /// Its coordinates fitted `x` and `y`.
    pub addressable: Signal<Out, Bit>,

    x_at: At<{ X.offset }>,
    y_at: At<{ Y.offset }>,
    on_at: At<{ ON.offset }>,
    tick_end_at: At<{ TICK_END.offset }>,
    too_far: Fixed<32, { X.place(!0xff) | Y.place(!0xff) }>,
    held: DFF<Bits<32>>,
}

impl Logic for Inlet {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        if self.take.val() {
            self.held.d.next = self.word.val();
        }
        self.ends_tick.next = self.held.q.val().get_bit(self.tick_end_at.val().index());
        self.x.next = self.held.q.val().get_bits::<8>(self.x_at.val().index());
        self.y.next = self.held.q.val().get_bits::<8>(self.y_at.val().index());
        self.on.next = self.held.q.val().get_bit(self.on_at.val().index());
        self.addressable.next = !(self.held.q.val() & self.too_far.val()).any();
    }
}

/// The register that drives the AER output, at up to one word every two clocks.
///
/// It takes a pulse or the end of a tick only while `valid` is low. Only a reset withdraws a word.
#[derive(LogicBlock, Default)]
pub(super) struct Outlet {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub send_pulse: Signal<In, Bit>,
    pub x: Signal<In, Bits<8>>,
    pub y: Signal<In, Bits<8>>,
    pub send_tick_end: Signal<In, Bit>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    pub word: Signal<Out, Bits<32>>,

    x_at: At<{ X.offset }>,
    y_at: At<{ Y.offset }>,
    on: Fixed<32, { ON.mask() }>,
    tick_end: Fixed<32, { TICK_END.mask() }>,
    offering: DFF<Bit>,
    held: DFF<Bits<32>>,
}

impl Logic for Outlet {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offering, held);
        if self.offering.q.val() {
            self.offering.d.next = !self.ready.val();
        } else if self.send_pulse.val() {
            self.offering.d.next = true;
            self.held.d.next = (bit_cast::<32, 8>(self.x.val()) << self.x_at.val())
                | (bit_cast::<32, 8>(self.y.val()) << self.y_at.val())
                | self.on.val();
        } else if self.send_tick_end.val() {
            self.offering.d.next = true;
            self.held.d.next = self.tick_end.val();
        }
        if self.reset.val() {
            self.offering.d.next = false;
        }
        self.valid.next = self.offering.q.val();
        self.word.next = self.held.q.val();
    }
}
