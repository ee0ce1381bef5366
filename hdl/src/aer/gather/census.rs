//! The count of a filter's synaptic operations.

use pulsekernel_spec::npu::{GATHER_SIDE, MAX_LANES};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::sweep::Step;
use super::taps::{PAIR_BITS, TAPS};
use super::tree::Tree;
use crate::aer::widths::{
    BLOCK_BITS, LANE_COUNT_BITS, LANE_SET_BITS, OPERATIONS_BITS, TAPS_A_SIDE,
};
use crate::delay::Delay;
use crate::population::Population;
use crate::prim::Slice;
use crate::widths::count_bits;

/// The operations of one column of the mask in one step.
const COLUMN_BITS: usize = count_bits(GATHER_SIDE * MAX_LANES);

/// One weight's part of the count. A row of flags passes under each weight of a column in turn, so it
/// is counted once, and each weight credits it to the step in which it will be there. No reset.
#[derive(LogicBlock, Default)]
struct Credit {
    pub clock: Signal<In, Clock>,
    /// The pulses that the new row has under this column, for the slots that are in the target.
    pub pulses: Signal<In, Bits<LANE_COUNT_BITS>>,
    /// The weight is not zero.
    pub nonzero: Signal<In, Bit>,
    /// The row is the first of its strip, so `below` is dropped.
    pub fresh: Signal<In, Bit>,
    /// What the weights below this one have credited to the same step.
    pub below: Signal<In, Bits<PAIR_BITS>>,
    /// One clock later: that, and this weight's part.
    pub owed: Signal<Out, Bits<PAIR_BITS>>,
    own: Signal<Local, Bits<COLUMN_BITS>>,
    carried: Signal<Local, Bits<COLUMN_BITS>>,
    held: DFF<Bits<COLUMN_BITS>>,
}

impl Logic for Credit {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, held);
        if self.nonzero.val() {
            self.own.next = bit_cast::<COLUMN_BITS, LANE_COUNT_BITS>(self.pulses.val());
        } else {
            self.own.next = 0.into();
        }
        if self.fresh.val() {
            self.carried.next = 0.into();
        } else {
            self.carried.next = self.below.val().get_bits::<COLUMN_BITS>(0);
        }
        self.held.d.next = self.own.val() + self.carried.val();
        self.owed.next = bit_cast::<PAIR_BITS, COLUMN_BITS>(self.held.q.val());
    }
}

/// Counts each pulse times the weights that are not zero and take it to a step's targets, in eight
/// clocks. A pooling route counts nothing here. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Census {
    pub clock: Signal<In, Clock>,
    /// The step whose flags arrive in this clock.
    pub step: Signal<In, Step>,
    /// Its row of flags, as the filter takes them.
    pub flags: Signal<In, Bits<BLOCK_BITS>>,
    /// Two clocks later: for each weight in raster order, that it is not zero.
    pub nonzero: Vec<Signal<In, Bit>>,
    /// The step's operations, if its row is in the target.
    pub operations: Signal<Out, Bits<OPERATIONS_BITS>>,

    slots: Signal<Local, Bits<LANE_SET_BITS>>,
    fresh: Delay<Bit, 2>,
    counts: [Population; TAPS_A_SIDE],
    credits: Vec<Credit>,
    tree: Tree,
}

impl Census {
    pub fn new() -> Self {
        Self {
            credits: (0..TAPS).map(|_| Credit::default()).collect(),
            nonzero: (0..TAPS).map(|_| Signal::default()).collect(),
            tree: Tree::new(TAPS_A_SIDE),
            ..Self::default()
        }
    }
}

impl Logic for Census {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fresh, tree);
        if self.step.val().pools {
            self.slots.next = 0.into();
        } else {
            self.slots.next = self.step.val().slots;
        }
        self.fresh.value.next = self.step.val().fresh;
        for i in 0..TAPS_A_SIDE {
            self.counts[i].clock.next = self.clock.val();
            self.counts[i].flags.next =
                self.flags.val().get_bits::<LANE_SET_BITS>(6 - i) & self.slots.val();
            for row in 1..TAPS_A_SIDE {
                self.credits[7 * row - 7 + i].below.next = self.credits[7 * row + i].owed.val();
            }
            self.credits[42 + i].below.next = 0.into();
            self.tree.inputs[i].next = self.credits[i].owed.val();
        }
        for i in 0..TAPS {
            self.credits[i].clock.next = self.clock.val();
            self.credits[i].pulses.next = self.counts[i % 7].count.val();
            self.credits[i].nonzero.next = self.nonzero[i].val();
            self.credits[i].fresh.next = self.fresh.delayed.val();
        }
        self.operations.next = self.tree.total.val().get_bits::<OPERATIONS_BITS>(0);
    }
}
