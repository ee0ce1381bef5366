//! A pipelined sum.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::taps::PAIR_BITS;

/// The levels of a tree, each of which takes a clock and adds a bit.
const LEVELS: usize = 5;
/// The sum of a tree's inputs.
pub(super) const TOTAL_BITS: usize = PAIR_BITS + LEVELS;

fn several<T: Default>(count: usize) -> Vec<T> {
    (0..count).map(|_| T::default()).collect()
}

/// Adds two unsigned numbers in one clock. No reset.
#[derive(LogicBlock, Default)]
struct Adder<const IN: usize, const OUT: usize> {
    pub clock: Signal<In, Clock>,
    /// One number.
    pub left: Signal<In, Bits<IN>>,
    /// The other.
    pub right: Signal<In, Bits<IN>>,
    /// Their sum, one bit wider.
    pub sum: Signal<Out, Bits<OUT>>,
    held: DFF<Bits<OUT>>,
}

impl<const IN: usize, const OUT: usize> Logic for Adder<IN, OUT> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, held);
        self.held.d.next =
            bit_cast::<OUT, IN>(self.left.val()) + bit_cast::<OUT, IN>(self.right.val());
        self.sum.next = self.held.q.val();
    }
}

/// Adds its inputs in pairs, in one clock. An odd one out passes as it is. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Level<const IN: usize, const OUT: usize> {
    pub clock: Signal<In, Clock>,
    /// Unsigned numbers.
    pub inputs: Vec<Signal<In, Bits<IN>>>,
    /// Half as many, one bit wider.
    pub sums: Vec<Signal<Out, Bits<OUT>>>,
    adders: Vec<Adder<IN, OUT>>,
    _pairs: usize,
}

impl<const IN: usize, const OUT: usize> Level<IN, OUT> {
    pub fn new(inputs: usize) -> Self {
        Self {
            clock: Signal::default(),
            inputs: several(inputs),
            sums: several(inputs.div_ceil(2)),
            adders: several(inputs.div_ceil(2)),
            _pairs: inputs / 2,
        }
    }
}

impl<const IN: usize, const OUT: usize> Logic for Level<IN, OUT> {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self._pairs {
            self.adders[i].right.next = self.inputs[2 * i + 1].val();
        }
        for i in self._pairs..self.adders.len() {
            self.adders[i].right.next = 0.into();
        }
        for i in 0..self.adders.len() {
            self.adders[i].clock.next = self.clock.val();
            self.adders[i].left.next = self.inputs[2 * i].val();
            self.sums[i].next = self.adders[i].sum.val();
        }
    }
}

/// Sums up to 32 unsigned numbers in five clocks. Nothing can overflow. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Tree {
    pub clock: Signal<In, Clock>,
    /// They are taken in every clock.
    pub inputs: Vec<Signal<In, Bits<PAIR_BITS>>>,
    /// Their sum.
    pub total: Signal<Out, Bits<TOTAL_BITS>>,
    twos: Level<PAIR_BITS, { PAIR_BITS + 1 }>,
    fours: Level<{ PAIR_BITS + 1 }, { PAIR_BITS + 2 }>,
    eights: Level<{ PAIR_BITS + 2 }, { PAIR_BITS + 3 }>,
    halves: Level<{ PAIR_BITS + 3 }, { PAIR_BITS + 4 }>,
    whole: Level<{ PAIR_BITS + 4 }, TOTAL_BITS>,
}

impl Tree {
    pub fn new(inputs: usize) -> Self {
        assert!(inputs <= 1 << LEVELS, "the levels end in one sum");
        Self {
            inputs: several(inputs),
            twos: Level::new(inputs),
            fours: Level::new(inputs.div_ceil(2)),
            eights: Level::new(inputs.div_ceil(4)),
            halves: Level::new(inputs.div_ceil(8)),
            whole: Level::new(inputs.div_ceil(16)),
            ..Self::default()
        }
    }
}

impl Logic for Tree {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, twos, fours, eights, halves, whole);
        for i in 0..self.inputs.len() {
            self.twos.inputs[i].next = self.inputs[i].val();
        }
        for i in 0..self.twos.sums.len() {
            self.fours.inputs[i].next = self.twos.sums[i].val();
        }
        for i in 0..self.fours.sums.len() {
            self.eights.inputs[i].next = self.fours.sums[i].val();
        }
        for i in 0..self.eights.sums.len() {
            self.halves.inputs[i].next = self.eights.sums[i].val();
        }
        for i in 0..self.halves.sums.len() {
            self.whole.inputs[i].next = self.halves.sums[i].val();
        }
        self.total.next = self.whole.sums[0].val();
    }
}
