//! Wires the blocks of the fast datapath together.

use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::OVERLAP;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::WAYS;
use super::clerk::Clerk;
use super::courier::Courier;
use super::descent::{Descent, STEP_BITS};
use super::outlet::Outlet;
use super::pacer::Pacer;
use super::regular_sum::RegularSum;
use super::scorer::Scorer;
use super::strips::Strips;
use super::way::Way;
use crate::prim::At;
use crate::svm::fast::visit::Visit;
use crate::svm::ports::{Sink, Source};
use crate::svm::widths::*;

/// Holds the trap and the examples, and gives kernel values four at a time to its own blocks, or one
/// at a time to the others.
///
/// It spans the chip, so most of its blocks see the sequencer's stores a clock late.
#[derive(LogicBlock, Default)]
pub struct Fast {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Zeroes the count of clipped inputs.
    pub reset: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The entry of the tables that the sequencer reads or writes.
    pub index: Signal<In, Bits<INDEX_BITS>>,
    /// The segment that `index` chose three clocks before, if no sum was on its way.
    pub indexed_segment: Signal<Out, Bits<SEGMENT_BITS>>,
    /// What the sequencer reads in this clock.
    pub source: Signal<In, Source>,
    /// That source is this block's.
    pub is_source: Signal<Out, Bit>,
    /// Its word, if so.
    pub source_data: Signal<Out, Bits<DATA_BITS>>,
    /// High from the clock after a job's sink to its end.
    pub working: Signal<Out, Bit>,
    /// High for one clock for each sweep that `SWEEPS` counts.
    pub counts_sweep: Signal<Out, Bit>,

    /// Writes a feature of the trap.
    pub trap_write: Signal<In, Bit>,
    /// The feature of the trap to read or write.
    pub trap_index: Signal<In, Bits<FEATURE_INDEX_BITS>>,
    /// What `trap_write` writes. It must be zero for `Sink::Blank`.
    pub trap_value: Signal<In, Bits<FEATURE_BITS>>,
    /// The feature that `trap_index` chose four clocks before.
    pub trapped: Signal<Out, Bits<FEATURE_BITS>>,
    /// The host may write the trap during Classify.
    pub overlaps: Signal<Out, Bit>,
    /// Such a write must wait. It rises two clocks after a copy's sink.
    pub trap_is_read: Signal<Out, Bit>,

    /// The scanner gives a row to compare.
    pub scans: Signal<In, Bit>,
    /// Its slot, or else the slot at the position that was visited two clocks before.
    pub scanned_slot: Signal<In, Bits<SLOT_BITS>>,
    /// Its row, valid with `scans`.
    pub scanned_row: Signal<In, Bits<ROW_BITS>>,
    /// That row is the example's last.
    pub scanned_last: Signal<In, Bit>,
    /// High for one clock for each example that the scanner gave.
    pub kernel_valid: Signal<Out, Bit>,
    /// Its kernel value, in two's complement. It holds until the next.
    pub kernel: Signal<Out, Bits<KERNEL_VALUE_BITS>>,

    /// It is at the queue, between jobs.
    pub visits: Signal<Out, Bit>,
    /// The position that it reads or writes.
    pub visited: Signal<Out, Bits<SLOT_BITS>>,
    /// It stores `put_slot` there.
    pub puts_slot: Signal<Out, Bit>,
    /// The slot to store.
    pub put_slot: Signal<Out, Bits<SLOT_BITS>>,
    /// It stores `put_weight` there.
    pub puts_weight: Signal<Out, Bit>,
    /// The weight to store.
    pub put_weight: Signal<Out, Bits<WEIGHT_BITS>>,
    /// It stores `put_state` there.
    pub puts_state: Signal<Out, Bit>,
    /// The state to store.
    pub put_state: Signal<Out, Bits<SCORE_BITS>>,
    /// The weight at the position that was visited two clocks before.
    pub queued_weight: Signal<In, Bits<WEIGHT_BITS>>,
    /// The choice layer is shown an example.
    pub surveyed: Signal<In, Bit>,
    /// Its state, valid with `surveyed`.
    pub surveyed_state: Signal<In, Bits<SCORE_BITS>>,
    /// Its weight.
    pub surveyed_weight: Signal<In, Bits<WEIGHT_BITS>>,

    /// The integrator's sink: the sequencer's, or the clerk's.
    pub shared_sink: Signal<Out, Sink>,
    /// The word that goes with it.
    pub shared_data: Signal<Out, Bits<DATA_BITS>>,
    /// The slot that the integrator reads or writes.
    pub shared_index: Signal<Out, Bits<INDEX_BITS>>,
    /// The tag that it chose two clocks before.
    pub shared_tag: Signal<In, Bits<TAG_BITS>>,
    /// The weight that it chose three clocks before.
    pub shared_weight: Signal<In, Bits<WEIGHT_BITS>>,

    /// High for one clock, to start the bias unit after a `Score` job.
    pub scored: Signal<Out, Bit>,
    /// The bias unit is to take `evidence` in this clock, in place of the integrator's.
    pub testifies: Signal<Out, Bit>,
    /// The sum that it asked for.
    pub evidence: Signal<Out, Bits<SCORE_BITS>>,

    courier: Courier,
    pacer: Pacer,
    strips: Strips,
    ways: [Way; WAYS],
    outlet: Outlet,
    scorer: Scorer,
    descent: Descent,
    clerk: Clerk,
    regular_sum: RegularSum,

    late_halt: DFF<Bit>,
    late_sink: DFF<Sink>,
    late_data: DFF<Bits<DATA_BITS>>,
    late_index: DFF<Bits<INDEX_BITS>>,
    busy: DFF<Bit>,
    overlapping: DFF<Bit>,
    trap_constant: DFF<Bits<KERNEL_SUM_BITS>>,

    visit: Signal<Local, Visit>,
    table_sink: Signal<Local, Sink>,
    table_data: Signal<Local, Bits<DATA_BITS>>,
    table_index: Signal<Local, Bits<INDEX_BITS>>,
    overlap_at: At<{ OVERLAP.offset }>,
}

impl Fast {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            pacer: Pacer::new(config),
            strips: Strips::new(config),
            ways: std::array::from_fn(|number| Way::new(config, number)),
            outlet: Outlet::new(),
            scorer: Scorer::new(config),
            descent: Descent::new(config),
            ..Self::default()
        }
    }
}

impl Logic for Fast {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            courier,
            pacer,
            strips,
            outlet,
            scorer,
            descent,
            clerk,
            regular_sum
        );
        dff_setup!(
            self,
            clock,
            late_halt,
            late_sink,
            late_data,
            late_index,
            busy,
            overlapping
        );
        dff_setup!(self, clock, trap_constant);
        self.late_halt.d.next = self.halt.val();
        self.late_sink.d.next = self.sink.val();
        self.late_data.d.next = self.data.val();
        self.late_index.d.next = self.index.val();
        if self.late_sink.q.val() == Sink::Shortcuts {
            self.overlapping.d.next = self
                .late_data
                .q
                .val()
                .get_bit(self.overlap_at.val().index());
        }
        self.overlaps.next = self.overlapping.q.val();
        // Any store may be a job's, and this covers the clocks until its block says so itself.
        self.busy.d.next = (self.sink.val() != Sink::Nothing)
            | (self.late_sink.q.val() != Sink::Nothing)
            | self.courier.copying.val()
            | self.pacer.working.val()
            | self.scorer.working.val()
            | self.descent.working.val()
            | self.clerk.working.val();
        self.working.next = self.busy.q.val();

        self.courier.halt.next = self.late_halt.q.val();
        self.courier.sink.next = self.sink.val();
        self.courier.data.next = self.data.val();
        self.courier.ready.next = self.pacer.ready.val();
        self.trap_is_read.next = self.courier.copying.val();

        self.pacer.halt.next = self.late_halt.q.val();
        self.pacer.sink.next = self.late_sink.q.val();
        self.pacer.data.next = self.late_data.q.val();
        if self.descent.working.val() {
            self.pacer.order.next = self.descent.order.val();
            self.pacer.slot.next = self.descent.slot.val();
        } else {
            self.pacer.order.next = self.courier.order.val();
            self.pacer.slot.next = self.courier.slot.val();
        }
        self.pacer.first_longest.next = self.descent.first_longest.val();
        self.pacer.last_longest.next = self.descent.last_longest.val();
        self.pacer.scans.next = self.scans.val();
        self.pacer.scanned_slot.next = self.scanned_slot.val();
        self.pacer.scanned_row.next = self.scanned_row.val();
        self.pacer.scanned_last.next = self.scanned_last.val();

        self.strips.halt.next = self.late_halt.q.val();
        self.strips.sink.next = self.late_sink.q.val();
        self.strips.data.next = self.late_data.q.val();
        self.strips.kind.next = self.pacer.kind.val();
        self.strips.beat.next = self.pacer.beat.val();
        self.strips.trap_write.next = self.trap_write.val();
        self.strips.trap_index.next = self.trap_index.val();
        self.strips.trap_value.next = self.trap_value.val();
        self.trapped.next = self.strips.trapped.val();

        for way in 0..WAYS {
            self.ways[way].clock.next = self.clock.val();
            self.ways[way].halt.next = self.late_halt.q.val();
            self.ways[way].sink.next = self.late_sink.q.val();
            self.ways[way].data.next = self.late_data.q.val();
            self.ways[way].index.next = self.late_index.q.val();
            self.ways[way].kind.next = self.pacer.kind.val();
            self.ways[way].beat.next = self.pacer.beat.val();
            self.ways[way].is_listed.next = self.descent.is_listed[way].val();
            self.ways[way].listed.next = self.descent.listed[way].val();
            self.ways[way].row_sum.next = self.strips.sums[way].val();
            self.ways[way].found_constant.next = self.ways[0].total.val();
            self.ways[way].trap_constant.next = self.trap_constant.q.val();
            self.strips.places[way].next = self.ways[way].place.val();
            self.outlet.values[way].next = self.ways[way].value.val();
            self.outlet.clipped[way].next = self.ways[way].clipped.val();
            self.scorer.dues[way].next = self.ways[way].due.val();
            self.scorer.values[way].next = self.ways[way].value.val();
            self.descent.dues[way].next = self.ways[way].due.val();
            self.descent.values[way].next = self.ways[way].value.val();
            if self.ways[way].takes.val() {
                self.trap_constant.d.next = self.ways[way].taken_constant.val();
            }
        }
        if self.ways[0].owns.val() {
            self.trap_constant.d.next = self.ways[0].total.val();
        }
        self.indexed_segment.next = self.ways[0].indexed_segment.val();

        self.outlet.halt.next = self.late_halt.q.val();
        self.outlet.reset.next = self.reset.val();
        self.outlet.sink.next = self.late_sink.q.val();
        self.outlet.due_kind.next = self.ways[0].due_kind.val();
        self.outlet.due.next = self.ways[0].due.val();
        self.kernel_valid.next = self.outlet.is_single.val();
        self.kernel.next = self.outlet.value.val();

        self.clerk.halt.next = self.late_halt.q.val();
        self.clerk.sink.next = self.late_sink.q.val();
        self.clerk.data.next = self.late_data.q.val();
        self.clerk.stored_tag.next = self.shared_tag.val();
        self.clerk.stored_weight.next = self.shared_weight.val();
        self.clerk.queued_slot.next = self.scanned_slot.val();
        self.clerk.queued_weight.next = self.queued_weight.val();
        if self.clerk.stores.val() {
            self.table_sink.next = Sink::StoredWeight;
            self.table_data.next = bit_cast::<DATA_BITS, WEIGHT_BITS>(self.clerk.weight.val());
        } else {
            self.table_sink.next = self.sink.val();
            self.table_data.next = self.data.val();
        }
        if self.clerk.working.val() {
            self.table_index.next = self.clerk.slot.val();
            self.visit.next = self.clerk.visit.val();
        } else {
            self.table_index.next = self.index.val();
            self.visit.next = self.descent.visit.val();
        }
        self.visits.next = self.visit.val().is_active;
        self.visited.next = self.visit.val().position;
        self.puts_slot.next = self.visit.val().puts_slot;
        self.put_slot.next = self.visit.val().slot;
        self.puts_weight.next = self.visit.val().puts_weight;
        self.put_weight.next = self.visit.val().weight;
        self.puts_state.next = self.visit.val().puts_state;
        self.shared_sink.next = self.table_sink.val();
        self.shared_data.next = self.table_data.val();
        self.shared_index.next = self.table_index.val();

        self.scorer.halt.next = self.late_halt.q.val();
        self.scorer.sink.next = self.table_sink.val();
        self.scorer.data.next = self.table_data.val();
        self.scorer.index.next = self.table_index.val();
        self.scorer.due_kind.next = self.ways[0].due_kind.val();
        self.scored.next = self.scorer.finished.val() & !self.late_halt.q.val();
        self.testifies.next = self.scorer.testifies.val();
        self.evidence.next = self.scorer.evidence.val();

        self.descent.halt.next = self.late_halt.q.val();
        self.descent.sink.next = self.late_sink.q.val();
        self.descent.data.next = self.late_data.q.val();
        self.descent.ready.next = self.pacer.ready.val();
        self.descent.next_entry.next = self.pacer.next_entry.val();
        self.descent.due_kind.next = self.ways[0].due_kind.val();
        self.descent.probed.next = self.outlet.is_probe.val();
        self.descent.probe.next = self.outlet.value.val();
        self.descent.queued_slot.next = self.scanned_slot.val();
        self.descent.queued_weight.next = self.queued_weight.val();
        self.put_state.next = self.descent.state.val();
        self.counts_sweep.next = self.descent.counts_sweep.val();

        self.regular_sum.sink.next = self.late_sink.q.val();
        self.regular_sum.valid.next = self.surveyed.val();
        self.regular_sum.state.next = self.surveyed_state.val();
        self.regular_sum.weight.next = self.surveyed_weight.val();

        self.is_source.next = (self.source.val() == Source::Clips)
            | (self.source.val() == Source::Gathered)
            | (self.source.val() == Source::RegularSum)
            | (self.source.val() == Source::StepsLeft)
            | (self.source.val() == Source::Settled)
            | (self.source.val() == Source::Shrunk);
        match self.source.val() {
            Source::Clips => {
                self.source_data.next = bit_cast::<DATA_BITS, COUNTER_BITS>(self.outlet.clips.val())
            }
            Source::Gathered => {
                self.source_data.next = bit_cast::<DATA_BITS, COUNT_BITS>(self.clerk.gathered.val())
            }
            Source::RegularSum => self.source_data.next = self.regular_sum.sum.val(),
            Source::StepsLeft => {
                self.source_data.next =
                    bit_cast::<DATA_BITS, STEP_BITS>(self.descent.steps_left.val())
            }
            _ => {
                if ((self.source.val() == Source::Settled) & self.descent.is_settled.val())
                    | ((self.source.val() == Source::Shrunk) & self.descent.has_shrunk.val())
                {
                    self.source_data.next = 1.into();
                } else {
                    self.source_data.next = 0.into();
                }
            }
        }
    }
}
