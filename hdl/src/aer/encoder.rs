//! From the flags of a scan to address events.

use pulsekernel_spec::npu::NpuConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::geometry::{INDEX_BITS, Pulses};
use super::queue::Queue;
use crate::prim::{Fixed, Slice};

/// Gives the address of each pulse, in order and one a clock, as a ready/valid stream.
///
/// Spans without a pulse never enter its queue, so the scan runs ahead through quiet areas.
#[derive(LogicBlock, Default)]
pub(super) struct Encoder {
    pub clock: Signal<In, Clock>,
    /// Drops every pulse.
    pub flush: Signal<In, Bit>,
    pub scanned: Signal<In, Pulses>,
    /// The scan must pause. The spans already under way still fit.
    pub crowded: Signal<Out, Bit>,
    /// It holds a pulse.
    pub busy: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    pub x: Signal<Out, Bits<8>>,
    pub y: Signal<Out, Bits<8>>,

    queue: Queue,
    /// A bit for each lane. Masking with it lets synthesis drop the others.
    lanes: Fixed<16>,
    _lane_count: usize,
    last_column: Fixed<8>,
    width_log2: Fixed<4>,

    first: DFF<Bits<INDEX_BITS>>,
    flags: DFF<Bits<16>>,
    /// All the flags but the lowest.
    others: Signal<Local, Bits<16>>,
    lowest: Signal<Local, Bits<16>>,
    column: Signal<Local, Bits<INDEX_BITS>>,
    refill: Signal<Local, Bit>,

    found: DFF<Bit>,
    index: DFF<Bits<INDEX_BITS>>,
    row: Signal<Local, Bits<INDEX_BITS>>,
}

impl Encoder {
    pub fn new(config: &NpuConfig) -> Self {
        Self {
            queue: Queue::new(),
            lanes: Fixed::new((1_u32 << config.lanes) - 1),
            _lane_count: config.lanes as usize,
            last_column: Fixed::new(config.width - 1),
            width_log2: Fixed::new(config.width.ilog2()),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, queue);
        dff_setup!(self, clock, first, flags, found, index);
        self.queue.flush.next = self.flush.val();
        self.queue.push.next = self.scanned.val().flags.any();
        self.queue.tail.next = (bit_cast::<32, 16>(self.scanned.val().flags) << 16)
            | bit_cast::<32, INDEX_BITS>(self.scanned.val().first);

        self.others.next = self.flags.q.val() & (self.flags.q.val() - 1) & self.lanes.val();
        self.lowest.next = self.flags.q.val() ^ self.others.val();
        self.column.next = 0.into();
        for i in 1..self._lane_count {
            if self.lowest.val().get_bit(i) {
                self.column.next = i.to_bits();
            }
        }

        self.refill.next = self.ready.val() & !self.others.val().any();
        self.queue.pop.next = self.refill.val();
        if self.ready.val() {
            self.found.d.next = self.flags.q.val().any();
            self.index.d.next = self.first.q.val() | self.column.val();
            self.flags.d.next = self.others.val();
        }
        if self.refill.val() & self.queue.head_valid.val() {
            self.first.d.next = self.queue.head.val().get_bits::<INDEX_BITS>(0);
            self.flags.d.next = self.queue.head.val().get_bits::<16>(16) & self.lanes.val();
        }
        if self.flush.val() {
            self.found.d.next = false;
            self.flags.d.next = 0.into();
        }

        self.row.next = self.index.q.val() >> self.width_log2.val();
        self.x.next = self.index.q.val().get_bits::<8>(0) & self.last_column.val();
        self.y.next = self.row.val().get_bits::<8>(0);
        self.valid.next = self.found.q.val();
        self.crowded.next = self.queue.crowded.val();
        self.busy.next = self.queue.occupied.val() | self.flags.q.val().any() | self.found.q.val();
    }
}
