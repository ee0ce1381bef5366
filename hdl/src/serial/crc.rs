//! CRC-32, one bit a clock.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::Fixed;

/// What the remainder is after a frame and its own CRC.
pub(super) const RESIDUE: u32 = 0xdebb_20e3;

/// The remainder of the bytes fed since `restart`. Each takes nine clocks, and the next must wait.
/// The CRC to send is the remainder's complement.
#[derive(LogicBlock, Default)]
pub(super) struct Crc {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub feed: Signal<In, Bit>,
    pub octet: Signal<In, Bits<8>>,
    pub remainder: Signal<Out, Bits<32>>,
    state: DFF<Bits<32>>,
    bits_left: DFF<Bits<4>>,
    shifted: Signal<Local, Bits<32>>,
    polynomial: Fixed<32, 0xedb8_8320>,
    seed: Fixed<32, { u32::MAX }>,
}

impl Logic for Crc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, bits_left);
        self.remainder.next = self.state.q.val();
        self.shifted.next = self.state.q.val() >> 1;
        if self.state.q.val().get_bit(0) {
            self.shifted.next = self.shifted.val() ^ self.polynomial.val();
        }
        if self.restart.val() {
            self.state.d.next = self.seed.val();
            self.bits_left.d.next = 0.into();
        } else if self.feed.val() {
            self.state.d.next = self.state.q.val() ^ bit_cast::<32, 8>(self.octet.val());
            self.bits_left.d.next = 8.into();
        } else if self.bits_left.q.val().any() {
            self.state.d.next = self.shifted.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
        }
    }
}
