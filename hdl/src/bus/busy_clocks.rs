//! The stopwatch of one unit.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Counts the clocks for which a unit is busy, and marks the end of each job.
///
/// The count is one clock behind. It has 48 bits, which wrap after a month at 100 MHz.
#[derive(LogicBlock, Default)]
pub(super) struct BusyClocks {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Zeroes the count.
    pub clear: Signal<In, Bit>,
    pub busy: Signal<In, Bit>,
    /// High for the first clock after a job.
    pub ended: Signal<Out, Bit>,
    pub low: Signal<Out, Bits<32>>,
    pub high: Signal<Out, Bits<16>>,
    was_busy: DFF<Bit>,
    count_low: DFF<Bits<32>>,
    count_high: DFF<Bits<16>>,
}

impl Logic for BusyClocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_busy, count_low, count_high);
        self.low.next = self.count_low.q.val();
        self.high.next = self.count_high.q.val();
        self.ended.next = self.was_busy.q.val() & !self.busy.val();

        self.was_busy.d.next = self.busy.val() & !self.reset.val();
        if self.was_busy.q.val() {
            self.count_low.d.next = self.count_low.q.val() + 1;
            if self.count_low.q.val().all() {
                self.count_high.d.next = self.count_high.q.val() + 1;
            }
        }
        if self.reset.val() | self.clear.val() {
            self.count_low.d.next = 0.into();
            self.count_high.d.next = 0.into();
        }
    }
}
