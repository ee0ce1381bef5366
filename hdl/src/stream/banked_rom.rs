//! A ROM for a load sequence that takes many block RAMs.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::script::PLACE_BITS;
use crate::prim::{Place, Rom, RomWord, Slice};
use crate::widths::WORD_BITS;

/// An ECP5's block RAM can be this deep, so a bank needs no multiplexer.
const INDEX_BITS: usize = 12;
const BANK_BITS: usize = PLACE_BITS - INDEX_BITS;
pub(super) const BANK_WORDS: usize = 1 << INDEX_BITS;

/// A read takes two clocks: a block RAM's own delay leaves no time for a wide multiplexer, so each
/// bank's word is registered first. Past the last word, a read is undefined. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct BankedRom {
    pub clock: Signal<In, Clock>,
    /// The word to read.
    pub address: Signal<In, Bits<PLACE_BITS>>,
    /// The word that was addressed at the clock edge before the last.
    pub read_data: Signal<Out, Bits<WORD_BITS>>,

    banks: Vec<Rom<WORD_BITS, INDEX_BITS>>,
    held: Vec<DFF<Bits<WORD_BITS>>>,
    bank_read: DFF<Bits<BANK_BITS>>,
    bank_held: DFF<Bits<BANK_BITS>>,
    chosen: Signal<Local, Bits<WORD_BITS>>,
    bank_at: Place<INDEX_BITS>,
}

impl BankedRom {
    pub fn new(mut words: Vec<RomWord>) -> Self {
        // A ROM has at least two words.
        words.resize(words.len().next_multiple_of(2), 0.into());
        let banks = Vec::from_iter(words.chunks(BANK_WORDS).map(|bank| Rom::new(bank.to_vec())));
        Self {
            held: banks.iter().map(|_| DFF::default()).collect(),
            banks,
            ..Self::default()
        }
    }
}

impl Logic for BankedRom {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bank_read, bank_held);
        self.bank_read.d.next = self
            .address
            .val()
            .get_bits::<BANK_BITS>(self.bank_at.val().index());
        self.bank_held.d.next = self.bank_read.q.val();
        self.chosen.next = self.held[0].q.val();
        for bank in 0..self.banks.len() {
            self.banks[bank].clock.next = self.clock.val();
            self.banks[bank].address.next = self.address.val().get_bits::<INDEX_BITS>(0);
            self.held[bank].clock.next = self.clock.val();
            self.held[bank].d.next = self.banks[bank].read_data.val();
            if self.bank_held.q.val().index() == bank {
                self.chosen.next = self.held[bank].q.val();
            }
        }
        self.read_data.next = self.chosen.val();
    }
}
