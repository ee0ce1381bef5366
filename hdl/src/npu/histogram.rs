//! A lane's share of the pulse histogram.

use pulsekernel_spec::npu::{HISTOGRAM_BITS, NpuConfig};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::neuron::NEURON_STAGES;
use super::state_ram::StateRam;
use crate::aer::widths::INDEX_BITS;
use crate::delay::Delay;

/// Counts each NPU's pulses, in step with the lane's fire pipeline. A count saturates. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Histogram {
    pub clock: Signal<In, Clock>,
    /// The bin to read.
    pub read_address: Signal<In, Bits<INDEX_BITS>>,
    /// The bin that was addressed two clocks ago.
    pub pulses: Signal<Out, Bits<HISTOGRAM_BITS>>,
    /// The bin that `count` or `empty` writes.
    pub write_address: Signal<In, Bits<INDEX_BITS>>,
    /// Write one more than the bin that was addressed six clocks ago.
    pub count: Signal<In, Bit>,
    /// Write zero.
    pub empty: Signal<In, Bit>,

    ram: StateRam<HISTOGRAM_BITS>,
    bin: DFF<Bits<HISTOGRAM_BITS>>,
    raised: Delay<Bits<HISTOGRAM_BITS>, NEURON_STAGES>,
}

impl Histogram {
    pub fn new(config: &NpuConfig) -> Self {
        Self {
            ram: StateRam::new(config),
            ..Self::default()
        }
    }
}

impl Logic for Histogram {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, bin, raised);
        self.ram.read_address.next = self.read_address.val();
        self.bin.d.next = self.ram.read_data.val();
        self.pulses.next = self.bin.q.val();
        if self.bin.q.val().all() {
            self.raised.value.next = self.bin.q.val();
        } else {
            self.raised.value.next = self.bin.q.val() + 1;
        }

        self.ram.write_enable.next = self.count.val() | self.empty.val();
        self.ram.write_address.next = self.write_address.val();
        if self.empty.val() {
            self.ram.write_data.next = 0.into();
        } else {
            self.ram.write_data.next = self.raised.delayed.val();
        }
    }
}
