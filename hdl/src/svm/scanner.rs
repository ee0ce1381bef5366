//! Walks through the examples that a job shows to the kernel unit.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use super::widths::{COUNT_BITS, DATA_BITS, FEATURE_INDEX_BITS, INDEX_BITS, ROW_BITS, SLOT_BITS};
use crate::prim::{Fixed, Optional, Ram, Slice};
use crate::widths::{count_bits, index_bits};

/// How many bits of a feature's index are its lane's.
pub const LANE_SHIFT_BITS: usize = count_bits(FEATURE_INDEX_BITS as u32);
/// The clocks for which a copy stays on each row.
const BEATS: u32 = 4;
/// Which of them this is.
const BEAT_BITS: usize = index_bits(BEATS);
/// A bit each for recalling, imprinting and blanking.
const COPIES: usize = 3;

/// Gives one row of one example each clock, two clocks after it starts, and holds the queue that
/// maps a machine's positions to slots.
///
/// A copy between the trap and the memory stays on each row for four clocks, so that the row has
/// been read when its strobe writes it. `index` follows the kernel unit's output, and is the entry
/// that every table reads.
#[derive(LogicBlock, Default)]
pub struct Scanner {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The feature of the trap that the host has chosen. Its row is given when there is no job.
    pub trap_index: Signal<In, Bits<FEATURE_INDEX_BITS>>,
    /// The kernel unit is giving the value for `index`.
    pub kernel_valid: Signal<In, Bit>,
    /// A fast core is at the queue, between jobs.
    pub visits: Optional<Signal<In, Bit>>,
    /// The position that it reads or writes.
    pub visited: Optional<Signal<In, Bits<SLOT_BITS>>>,
    /// It stores `put_slot` there.
    pub puts_slot: Optional<Signal<In, Bit>>,
    /// The slot to store.
    pub put_slot: Optional<Signal<In, Bits<SLOT_BITS>>>,

    /// The example to compare or copy. With no job, the slot at `index` in the queue.
    pub slot: Signal<Out, Bits<SLOT_BITS>>,
    /// The row of that example, and of the trap.
    pub row: Signal<Out, Bits<ROW_BITS>>,
    /// `row` is the example's last.
    pub is_last_row: Signal<Out, Bit>,
    /// The kernel unit is to take this row.
    pub compare: Signal<Out, Bit>,
    /// High for one clock to copy this row to the trap.
    pub recall: Signal<Out, Bit>,
    /// High for one clock to copy this row from the trap.
    pub imprint: Signal<Out, Bit>,
    /// High for one clock to zero this row of the trap.
    pub blank: Signal<Out, Bit>,
    /// The position or slot whose kernel value comes next. `Sink::Index` sets it.
    pub index: Signal<Out, Bits<INDEX_BITS>>,
    /// Rows are still to be given, or kernel values to come.
    pub working: Signal<Out, Bit>,

    queue: Ram<SLOT_BITS, SLOT_BITS>,
    lane_bits: Fixed<LANE_SHIFT_BITS>,

    count: DFF<Bits<COUNT_BITS>>,
    final_row: DFF<Bits<ROW_BITS>>,
    stop: DFF<Bits<COUNT_BITS>>,
    shown: DFF<Bits<INDEX_BITS>>,
    showing: DFF<Bit>,

    scanning: DFF<Bit>,
    position: DFF<Bits<INDEX_BITS>>,
    next_row: DFF<Bits<ROW_BITS>>,
    beat: DFF<Bits<BEAT_BITS>>,
    by_slot: DFF<Bit>,
    one_row: DFF<Bit>,
    copying: DFF<Bits<COPIES>>,

    queued: DFF<Bit>,
    queued_valid: DFF<Bit>,
    queued_position: DFF<Bits<SLOT_BITS>>,
    queued_row: DFF<Bits<ROW_BITS>>,
    queued_last: DFF<Bit>,

    given_slot: DFF<Bits<SLOT_BITS>>,
    given_row: DFF<Bits<ROW_BITS>>,
    given_last: DFF<Bit>,
    given_compare: DFF<Bit>,
    given_copy: DFF<Bits<COPIES>>,

    last: Signal<Local, Bit>,
    advances: Signal<Local, Bit>,
    starts_scan: Signal<Local, Bit>,
    starts_queue: Signal<Local, Bit>,
    starts_memory: Signal<Local, Bit>,
    starts_copy: Signal<Local, Bits<COPIES>>,
}

impl Scanner {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            queue: Ram::new(config.examples as usize),
            lane_bits: Fixed::new(config.lanes.ilog2()),
            visits: Optional::when(config.fast),
            visited: Optional::when(config.fast),
            puts_slot: Optional::when(config.fast),
            put_slot: Optional::when(config.fast),
            ..Self::default()
        }
    }
}

impl Logic for Scanner {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, queue);
        dff_setup!(self, clock, count, final_row, stop, shown, showing);
        dff_setup!(
            self, clock, scanning, position, next_row, beat, by_slot, one_row, copying
        );
        dff_setup!(
            self,
            clock,
            queued,
            queued_valid,
            queued_position,
            queued_row,
            queued_last
        );
        dff_setup!(
            self,
            clock,
            given_slot,
            given_row,
            given_last,
            given_compare,
            given_copy
        );
        self.slot.next = self.given_slot.q.val();
        self.row.next = self.given_row.q.val();
        self.is_last_row.next = self.given_last.q.val();
        self.compare.next = self.given_compare.q.val();
        self.recall.next = self.given_copy.q.val().get_bit(0);
        self.imprint.next = self.given_copy.q.val().get_bit(1);
        self.blank.next = self.given_copy.q.val().get_bit(2);
        self.index.next = self.shown.q.val();
        self.working.next = self.scanning.q.val() | self.showing.q.val();

        self.last.next = self.one_row.q.val() | (self.next_row.q.val() == self.final_row.q.val());
        if self.copying.q.val().any() {
            self.advances.next = self.scanning.q.val() & self.beat.q.val().all();
        } else {
            self.advances.next =
                self.scanning.q.val() & (self.position.q.val() != self.stop.q.val());
            self.scanning.d.next = self.advances.val();
        }
        self.beat.d.next = self.beat.q.val() + 1;
        if !self.scanning.q.val() {
            self.beat.d.next = 0.into();
            self.next_row.d.next = 0.into();
        } else if self.advances.val() & !self.last.val() {
            self.next_row.d.next = self.next_row.q.val() + 1;
        } else if self.advances.val() & self.copying.q.val().any() {
            self.scanning.d.next = false;
        } else if self.advances.val() {
            self.next_row.d.next = 0.into();
            self.position.d.next = self.position.q.val() + 1;
        }

        self.queue.read_address.next = self.position.q.val().get_bits::<SLOT_BITS>(0);
        self.queue.write_address.next = self.position.q.val().get_bits::<SLOT_BITS>(0);
        self.queue.write_enable.next = self.sink.val() == Sink::Slot;
        self.queue.write_data.next = self.data.val().get_bits::<SLOT_BITS>(0);
        for _present in 0..self.visits.count() {
            if self.visits.val() {
                self.queue.read_address.next = self.visited.val();
                self.queue.write_address.next = self.visited.val();
                self.queue.write_enable.next = self.puts_slot.val();
                self.queue.write_data.next = self.put_slot.val();
            }
        }
        self.queued.d.next = self.scanning.q.val();
        self.queued_valid.d.next = self.advances.val();
        self.queued_position.d.next = self.position.q.val().get_bits::<SLOT_BITS>(0);
        self.queued_row.d.next = self.next_row.q.val();
        self.queued_last.d.next = self.last.val();

        self.given_slot.d.next = self.queue.read_data.val();
        self.given_row.d.next = self.trap_index.val() >> self.lane_bits.val();
        if self.queued.q.val() {
            self.given_row.d.next = self.queued_row.q.val();
            if self.by_slot.q.val() {
                self.given_slot.d.next = self.queued_position.q.val();
            }
        }
        self.given_last.d.next = self.queued_last.q.val();
        self.given_compare.d.next = self.queued_valid.q.val() & !self.copying.q.val().any();
        self.given_copy.d.next = 0.into();
        if self.queued_valid.q.val() {
            self.given_copy.d.next = self.copying.q.val();
        }

        if self.kernel_valid.val() {
            self.shown.d.next = self.shown.q.val() + 1;
        }
        self.showing.d.next = self.showing.q.val() & (self.shown.q.val() != self.stop.q.val());

        self.starts_scan.next = (self.sink.val() == Sink::Scan) | (self.sink.val() == Sink::Nudge);
        self.starts_queue.next = self.starts_scan.val()
            | (self.sink.val() == Sink::Sweep)
            | (self.sink.val() == Sink::Drive);
        self.starts_memory.next =
            (self.sink.val() == Sink::Classify) | (self.sink.val() == Sink::Evaluate);
        self.starts_copy.next = 0.into();
        match self.sink.val() {
            Sink::Recall => self.starts_copy.next = 1.into(),
            Sink::Imprint => self.starts_copy.next = 2.into(),
            Sink::Blank => self.starts_copy.next = 4.into(),
            Sink::Index => {
                self.position.d.next = self.data.val().get_bits::<INDEX_BITS>(0);
                self.shown.d.next = self.data.val().get_bits::<INDEX_BITS>(0);
            }
            Sink::End => self.stop.d.next = self.data.val().get_bits::<COUNT_BITS>(0),
            Sink::Count => self.count.d.next = self.data.val().get_bits::<COUNT_BITS>(0),
            Sink::LastFeature => {
                self.final_row.d.next =
                    bit_cast::<ROW_BITS, DATA_BITS>(self.data.val()) >> self.lane_bits.val();
            }
            _ => {}
        }
        if self.starts_queue.val() | self.starts_memory.val() | self.starts_copy.val().any() {
            self.scanning.d.next = true;
            self.showing.d.next = !self.starts_copy.val().any();
            self.by_slot.d.next = !self.starts_queue.val();
            self.one_row.d.next = self.starts_scan.val();
            self.copying.d.next = self.starts_copy.val();
        }
        if self.starts_memory.val() {
            self.position.d.next = 0.into();
            self.shown.d.next = 0.into();
            self.stop.d.next = self.count.q.val();
        }

        if self.halt.val() {
            self.scanning.d.next = false;
            self.showing.d.next = false;
            self.queued_valid.d.next = false;
            self.given_compare.d.next = false;
            self.given_copy.d.next = 0.into();
        }
    }
}
