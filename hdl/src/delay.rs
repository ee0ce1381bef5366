//! A delay line.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Delays a value by a fixed number of clocks, at least one. No reset.
#[derive(LogicBlock)]
pub(crate) struct Delay<T: Synth, const CLOCKS: usize> {
    pub clock: Signal<In, Clock>,
    /// It is taken in every clock.
    pub value: Signal<In, T>,
    /// What `value` was that many clocks ago.
    pub delayed: Signal<Out, T>,
    earlier: Vec<DFF<T>>,
    last: DFF<T>,
}

impl<T: Synth, const CLOCKS: usize> Default for Delay<T, CLOCKS> {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            value: Signal::default(),
            delayed: Signal::default(),
            earlier: (1..CLOCKS).map(|_| DFF::default()).collect(),
            last: DFF::default(),
        }
    }
}

impl<T: Synth, const CLOCKS: usize> Logic for Delay<T, CLOCKS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, last);
        self.last.d.next = self.value.val();
        for i in 0..self.earlier.len() {
            self.earlier[i].clock.next = self.clock.val();
            self.earlier[i].d.next = self.value.val();
            self.last.d.next = self.earlier[i].q.val();
        }
        for i in 1..self.earlier.len() {
            self.earlier[i].d.next = self.earlier[i - 1].q.val();
        }
        self.delayed.next = self.last.q.val();
    }
}
