//! A lane's potentials, and the pipeline that adds weights to them.

use pulsekernel_spec::npu::{NpuConfig, POTENTIAL_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::state_ram::StateRam;
use super::synapse::Add;
use crate::aer::widths::{ADDEND_BITS, INDEX_BITS};
use crate::prim::{Fixed, Pattern, Place, Slice, ones};

/// One bit more than a potential, which shows an overflow.
const GUARDED_BITS: usize = POTENTIAL_BITS + 1;
/// One bit more than an addend, so that the most negative one can be negated.
const WIDE_ADDEND_BITS: usize = ADDEND_BITS + 1;
/// The clocks from an add's read to its write.
const STAGES: usize = 3;

/// Holds a lane's potentials, and makes one saturating add a clock, at any addresses.
///
/// An add reads in its first clock and writes in its fourth, so the three adds before it may have
/// left the memory stale: their sums are forwarded. In single-port memory, no two adds may be one
/// or three clocks apart. Plain reads and writes must wait until no add is under way.
#[derive(LogicBlock, Default)]
pub(super) struct Accumulator {
    pub clock: Signal<In, Clock>,
    /// Drops the adds that are under way.
    pub flush: Signal<In, Bit>,
    /// The add to begin in this clock.
    pub add: Signal<In, Add>,
    /// The word to read in a clock with no add.
    pub read_address: Signal<In, Bits<INDEX_BITS>>,
    /// The word that was read two clocks ago.
    pub potential: Signal<Out, Bits<POTENTIAL_BITS>>,
    /// Makes a plain write.
    pub write_enable: Signal<In, Bit>,
    /// The word that it writes.
    pub write_address: Signal<In, Bits<INDEX_BITS>>,
    /// That word's new potential.
    pub write_data: Signal<In, Bits<POTENTIAL_BITS>>,
    /// High for one clock for each add that saturated.
    pub saturated: Signal<Out, Bit>,

    ram: StateRam<POTENTIAL_BITS>,
    /// Whether adds can be one or three clocks apart.
    back_to_back: Fixed<1>,
    address_mask: Fixed<INDEX_BITS>,

    /// Bit n is set while the add that began n + 1 clocks ago is under way.
    adding: DFF<Bits<STAGES>>,
    word: Signal<Local, Bits<INDEX_BITS>>,
    weight: Signal<Local, Bits<ADDEND_BITS>>,
    wide_weight: Signal<Local, Bits<WIDE_ADDEND_BITS>>,

    reading_address: DFF<Bits<INDEX_BITS>>,
    signed_weight: DFF<Bits<WIDE_ADDEND_BITS>>,
    follows_by_one: DFF<Bit>,
    follows_by_two: DFF<Bit>,
    follows_by_three: DFF<Bit>,

    summing_address: DFF<Bits<INDEX_BITS>>,
    /// Block RAM is slow to answer, so its word meets no logic before this.
    stored: DFF<Bits<POTENTIAL_BITS>>,
    forwarded: DFF<Bits<POTENTIAL_BITS>>,
    takes_sum: DFF<Bit>,
    takes_forwarded: DFF<Bit>,
    augend: Signal<Local, Bits<POTENTIAL_BITS>>,
    addend: DFF<Bits<GUARDED_BITS>>,
    guarded: Signal<Local, Bits<GUARDED_BITS>>,
    exact_sum: Signal<Local, Bits<GUARDED_BITS>>,
    overflow: Signal<Local, Bit>,
    limited_sum: Signal<Local, Bits<POTENTIAL_BITS>>,

    writing_address: DFF<Bits<INDEX_BITS>>,
    sum: DFF<Bits<POTENTIAL_BITS>>,
    overflowed: DFF<Bit>,

    written: DFF<Bits<POTENTIAL_BITS>>,

    weight_sign: Place<{ ADDEND_BITS - 1 }>,
    weight_extension: Pattern<WIDE_ADDEND_BITS, { 1 << ADDEND_BITS }>,
    addend_sign: Place<{ WIDE_ADDEND_BITS - 1 }>,
    addend_extension: Pattern<GUARDED_BITS, { ones(WIDE_ADDEND_BITS..GUARDED_BITS) }>,
    sign: Place<{ POTENTIAL_BITS - 1 }>,
    guard: Place<POTENTIAL_BITS>,
    guard_bit: Pattern<GUARDED_BITS, { 1 << POTENTIAL_BITS }>,
    least: Pattern<POTENTIAL_BITS, { 1 << (POTENTIAL_BITS - 1) }>,
    most: Pattern<POTENTIAL_BITS, { ones(0..POTENTIAL_BITS - 1) }>,
}

impl Accumulator {
    pub fn new(config: &NpuConfig) -> Self {
        Self {
            ram: StateRam::new(config),
            back_to_back: Fixed::new(!config.single_port),
            address_mask: Fixed::new(config.npus() / config.lanes - 1),
            ..Self::default()
        }
    }
}

impl Logic for Accumulator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, adding, reading_address, signed_weight);
        clock!(
            self,
            clock,
            follows_by_one,
            follows_by_two,
            follows_by_three
        );
        clock!(self, clock, summing_address, stored, forwarded, addend);
        clock!(self, clock, takes_sum, takes_forwarded);
        clock!(self, clock, writing_address, sum, overflowed, written);

        if self.flush.val() {
            self.adding.d.next = 0.into();
        } else if self.add.val().valid {
            self.adding.d.next = (self.adding.q.val() << 1) | 1;
        } else {
            self.adding.d.next = self.adding.q.val() << 1;
        }

        // Address the memory, and look for the same word further down the pipeline.
        self.word.next = self.add.val().word & self.address_mask.val();
        if self.add.val().valid {
            self.ram.read_address.next = self.word.val();
        } else {
            self.ram.read_address.next = self.read_address.val();
        }
        self.reading_address.d.next = self.word.val();
        self.follows_by_one.d.next = self.back_to_back.val().any()
            & self.adding.q.val().get_bit(0)
            & (self.word.val() == self.reading_address.q.val());
        self.follows_by_two.d.next =
            self.adding.q.val().get_bit(1) & (self.word.val() == self.summing_address.q.val());
        self.follows_by_three.d.next = self.back_to_back.val().any()
            & self.adding.q.val().get_bit(2)
            & (self.word.val() == self.writing_address.q.val());
        self.weight.next = self.add.val().addend;
        self.wide_weight.next = bit_cast::<WIDE_ADDEND_BITS, ADDEND_BITS>(self.weight.val());
        if self.weight.val().get_bit(self.weight_sign.val().index()) {
            self.wide_weight.next = bit_cast::<WIDE_ADDEND_BITS, ADDEND_BITS>(self.weight.val())
                | self.weight_extension.val();
        }
        if self.add.val().negate {
            self.signed_weight.d.next = !self.wide_weight.val() + 1;
        } else {
            self.signed_weight.d.next = self.wide_weight.val();
        }

        // Keep the memory's word, and any newer value of it.
        self.summing_address.d.next = self.reading_address.q.val();
        self.stored.d.next = self.ram.read_data.val();
        self.takes_sum.d.next = self.follows_by_one.q.val();
        self.takes_forwarded.d.next = self.follows_by_two.q.val() | self.follows_by_three.q.val();
        if self.follows_by_two.q.val() {
            self.forwarded.d.next = self.sum.q.val();
        } else {
            self.forwarded.d.next = self.written.q.val();
        }
        if self
            .signed_weight
            .q
            .val()
            .get_bit(self.addend_sign.val().index())
        {
            self.addend.d.next =
                bit_cast::<GUARDED_BITS, WIDE_ADDEND_BITS>(self.signed_weight.q.val())
                    | self.addend_extension.val();
        } else {
            self.addend.d.next =
                bit_cast::<GUARDED_BITS, WIDE_ADDEND_BITS>(self.signed_weight.q.val());
        }

        // Add to the newest value.
        if self.takes_sum.q.val() {
            self.augend.next = self.sum.q.val();
        } else if self.takes_forwarded.q.val() {
            self.augend.next = self.forwarded.q.val();
        } else {
            self.augend.next = self.stored.q.val();
        }
        self.guarded.next = bit_cast::<GUARDED_BITS, POTENTIAL_BITS>(self.augend.val());
        if self.augend.val().get_bit(self.sign.val().index()) {
            self.guarded.next =
                bit_cast::<GUARDED_BITS, POTENTIAL_BITS>(self.augend.val()) | self.guard_bit.val();
        }
        self.exact_sum.next = self.guarded.val() + self.addend.q.val();
        self.overflow.next = self.exact_sum.val().get_bit(self.guard.val().index())
            ^ self.exact_sum.val().get_bit(self.sign.val().index());
        if !self.overflow.val() {
            self.limited_sum.next = self.exact_sum.val().get_bits::<POTENTIAL_BITS>(0);
        } else if self.augend.val().get_bit(self.sign.val().index()) {
            self.limited_sum.next = self.least.val();
        } else {
            self.limited_sum.next = self.most.val();
        }
        self.writing_address.d.next = self.summing_address.q.val();
        self.sum.d.next = self.limited_sum.val();
        self.overflowed.d.next = self.overflow.val();

        // Write.
        self.written.d.next = self.sum.q.val();
        self.ram.write_enable.next = self.adding.q.val().get_bit(2) | self.write_enable.val();
        if self.adding.q.val().get_bit(2) {
            self.ram.write_address.next = self.writing_address.q.val();
            self.ram.write_data.next = self.sum.q.val();
        } else {
            self.ram.write_address.next = self.write_address.val();
            self.ram.write_data.next = self.write_data.val();
        }

        self.potential.next = self.stored.q.val();
        self.saturated.next = self.adding.q.val().get_bit(2) & self.overflowed.q.val();
    }
}
