//! The counts that must be kept as things happen.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;

/// Counts sweeps, and the kernel inputs clipped in `Classify` jobs. Both wrap at 32 bits, and clear
/// on `reset`.
#[derive(LogicBlock, Default)]
pub struct Counters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub integrating: Signal<In, Bit>,
    pub clipped: Signal<In, Bit>,
    pub sweeps: Signal<Out, Bits<32>>,
    pub clips: Signal<Out, Bits<32>>,

    awake: DFF<Bit>,
    sweep_count: DFF<Bits<32>>,
    clip_count: DFF<Bits<32>>,
}

impl Logic for Counters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awake, sweep_count, clip_count);
        self.sweeps.next = self.sweep_count.q.val();
        self.clips.next = self.clip_count.q.val();
        self.awake.d.next =
            (self.sink.val() == Sink::Classify) | (self.awake.q.val() & self.integrating.val());
        if self.sink.val() == Sink::CountSweep {
            self.sweep_count.d.next = self.sweep_count.q.val() + 1;
        }
        if self.awake.q.val() & self.clipped.val() {
            self.clip_count.d.next = self.clip_count.q.val() + 1;
        }
        if self.reset.val() | (self.sink.val() == Sink::ClearCounts) {
            self.sweep_count.d.next = 0.into();
            self.clip_count.d.next = 0.into();
        }
    }
}
