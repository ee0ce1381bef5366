//! Slopes as numbers that compare without a sign, and the search for the least of them.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::super::beat::WAYS;
use crate::svm::widths::{SCORE_BITS, SLOT_BITS};

/// The rank of a slope of zero. A rank is a slope with its sign bit flipped.
pub const ZERO_RANK: u64 = 1 << (SCORE_BITS - 1);
/// From the top: a bit that is set for no example, a rank, and a position. Positions differ, so the
/// least key is the same however the examples are shared among the ways. In the search for the
/// highest slope, the rank and the position are inverted.
pub const KEY_BITS: usize = 1 + SCORE_BITS + SLOT_BITS;
/// The clocks from a key to its being included in a group's least.
pub const LEAST_CLOCKS: usize = 3;

/// Finds the least key in each group, from a key of each way in each clock. No reset.
#[derive(LogicBlock, Default)]
pub struct Least {
    pub clock: Signal<In, Clock>,
    /// The keys.
    pub keys: [Signal<In, Bits<KEY_BITS>>; WAYS],
    /// They are the first of a group.
    pub opens_group: Signal<In, Bit>,
    /// The least of the keys of two clocks before.
    pub of_beat: Signal<Out, Bits<KEY_BITS>>,
    /// The least in the group before the last that was opened.
    pub of_first: Signal<Out, Bits<KEY_BITS>>,
    /// The least so far in that last one.
    pub of_last: Signal<Out, Bits<KEY_BITS>>,

    low_pair: DFF<Bits<KEY_BITS>>,
    high_pair: DFF<Bits<KEY_BITS>>,
    winner: DFF<Bits<KEY_BITS>>,
    first: DFF<Bits<KEY_BITS>>,
    last: DFF<Bits<KEY_BITS>>,
    pairs_open: DFF<Bit>,
    winner_opens: DFF<Bit>,
}

impl Logic for Least {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            low_pair,
            high_pair,
            winner,
            first,
            last,
            pairs_open,
            winner_opens
        );
        self.low_pair.d.next = self.keys[0].val();
        if self.keys[1].val() < self.keys[0].val() {
            self.low_pair.d.next = self.keys[1].val();
        }
        self.high_pair.d.next = self.keys[2].val();
        if self.keys[3].val() < self.keys[2].val() {
            self.high_pair.d.next = self.keys[3].val();
        }
        self.pairs_open.d.next = self.opens_group.val();

        self.winner.d.next = self.low_pair.q.val();
        if self.high_pair.q.val() < self.low_pair.q.val() {
            self.winner.d.next = self.high_pair.q.val();
        }
        self.winner_opens.d.next = self.pairs_open.q.val();

        if self.winner_opens.q.val() {
            self.first.d.next = self.last.q.val();
        }
        if self.winner_opens.q.val() | (self.winner.q.val() < self.last.q.val()) {
            self.last.d.next = self.winner.q.val();
        }
        self.of_beat.next = self.winner.q.val();
        self.of_first.next = self.first.q.val();
        self.of_last.next = self.last.q.val();
    }
}
