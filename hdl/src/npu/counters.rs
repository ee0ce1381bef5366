//! The array's counters.

use pulsekernel_spec::npu::registers::*;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::aer::widths::{LANE_COUNT_BITS, OPERATIONS_BITS};
use crate::prim::{Fixed, Place};
use crate::widths::{WORD_BITS, count_bits};

/// The low bits of an offset, which tell the counters apart.
pub(super) const COUNTER_OFFSET_BITS: usize = count_bits(CLIPPED_FEATURES.offset());
/// The pulses fired in one tick.
const TICK_PULSE_BITS: usize = TICK_PULSES.bits as usize;

/// Keeps a running total, which wraps.
#[derive(LogicBlock, Default)]
struct Counter<const N: usize> {
    pub clock: Signal<In, Clock>,
    /// Zeroes the count, whatever else comes in this clock.
    pub clear: Signal<In, Bit>,
    /// What to add in this clock.
    pub amount: Signal<In, Bits<OPERATIONS_BITS>>,
    /// The count up to the last clock.
    pub total: Signal<Out, Bits<N>>,
    count: DFF<Bits<N>>,
}

impl<const N: usize> Logic for Counter<N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, count);
        if self.clear.val() {
            self.count.d.next = 0.into();
        } else {
            self.count.d.next =
                self.count.q.val() + bit_cast::<N, OPERATIONS_BITS>(self.amount.val());
        }
        self.total.next = self.count.q.val();
    }
}

/// Counts the clocks in which something happened. The count wraps.
#[derive(LogicBlock, Default)]
struct Occurrences<const N: usize> {
    pub clock: Signal<In, Clock>,
    /// Zeroes the count, whatever else comes in this clock.
    pub clear: Signal<In, Bit>,
    /// Count this clock.
    pub happened: Signal<In, Bit>,
    /// The count up to the last clock.
    pub total: Signal<Out, Bits<N>>,
    count: DFF<Bits<N>>,
}

impl<const N: usize> Logic for Occurrences<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        if self.clear.val() {
            self.count.d.next = 0.into();
        } else if self.happened.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.total.next = self.count.q.val();
    }
}

/// Keeps a running total in two words, which keeps the carry chain short.
#[derive(LogicBlock, Default)]
struct LongCounter<const HIGH: usize> {
    pub clock: Signal<In, Clock>,
    /// Zeroes the count, whatever else comes in this clock.
    pub clear: Signal<In, Bit>,
    /// What to add in this clock.
    pub amount: Signal<In, Bits<OPERATIONS_BITS>>,
    /// The total's low word, up to the last clock.
    pub low: Signal<Out, Bits<WORD_BITS>>,
    /// Its high word, which takes a carry one clock late.
    pub high: Signal<Out, Bits<WORD_BITS>>,
    low_word: Counter<WORD_BITS>,
    high_word: Occurrences<HIGH>,
    past_half: DFF<Bit>,

    top: Place<{ WORD_BITS - 1 }>,
}

impl<const HIGH: usize> Logic for LongCounter<HIGH> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, low_word, high_word, past_half);
        self.low_word.clear.next = self.clear.val();
        self.low_word.amount.next = self.amount.val();
        self.past_half.d.next =
            self.low_word.total.val().get_bit(self.top.val().index()) & !self.clear.val();
        self.high_word.clear.next = self.clear.val();
        self.high_word.happened.next =
            self.past_half.q.val() & !self.low_word.total.val().get_bit(self.top.val().index());
        self.low.next = self.low_word.total.val();
        self.high.next = bit_cast::<WORD_BITS, HIGH>(self.high_word.total.val());
    }
}

/// What the sequencer has to report in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Progress {
    /// A Clear has begun.
    pub cleared: Bit,
    /// A tick has begun.
    pub tick_began: Bit,
    /// A tick is complete.
    pub tick_ended: Bit,
    /// An event has come from the AER input.
    pub event_taken: Bit,
    /// No event route's source held the last event.
    pub event_refused: Bit,
    /// A section or a route was skipped, because it reaches outside the array.
    pub bad_entry: Bit,
}

/// Keeps every one of the array's counts, and gives the one that is read. Each input is counted by
/// the next clock.
#[derive(LogicBlock, Default)]
pub(super) struct Counters {
    pub clock: Signal<In, Clock>,
    /// Zeroes every count, as a Clear does.
    pub reset: Signal<In, Bit>,
    /// The sequencer's report. Each flag is high for one clock.
    pub progress: Signal<In, Progress>,
    /// Pulses to count in this clock.
    pub pulses: Signal<In, Bits<LANE_COUNT_BITS>>,
    /// Synaptic operations to count in this clock.
    pub synaptic_ops: Signal<In, Bits<OPERATIONS_BITS>>,
    /// Saturated sums to count in this clock.
    pub saturations: Signal<In, Bits<LANE_COUNT_BITS>>,
    /// High for one clock for each feature that was limited or dropped.
    pub feature_clipped: Signal<In, Bit>,
    /// The low bits of a register's offset.
    pub offset: Signal<In, Bits<COUNTER_OFFSET_BITS>>,
    /// The counter at that offset, or zero if there is none.
    pub word: Signal<Out, Bits<WORD_BITS>>,

    clear: Signal<Local, Bit>,
    tick_count: Occurrences<WORD_BITS>,
    tick_pulses: Counter<TICK_PULSE_BITS>,
    pulse_count: LongCounter<{ PULSES_HIGH.bits as usize }>,
    operation_count: LongCounter<{ SYNAPTIC_OPS_HIGH.bits as usize }>,
    saturation_count: Counter<WORD_BITS>,
    events: Occurrences<WORD_BITS>,
    refused_events: Occurrences<WORD_BITS>,
    bad_entries: Occurrences<WORD_BITS>,
    clipped_features: Occurrences<WORD_BITS>,

    tick_count_at: Fixed<COUNTER_OFFSET_BITS, { TICK_COUNT.offset() }>,
    tick_pulses_at: Fixed<COUNTER_OFFSET_BITS, { TICK_PULSES.offset() }>,
    pulses_low_at: Fixed<COUNTER_OFFSET_BITS, { PULSES_LOW.offset() }>,
    pulses_high_at: Fixed<COUNTER_OFFSET_BITS, { PULSES_HIGH.offset() }>,
    operations_low_at: Fixed<COUNTER_OFFSET_BITS, { SYNAPTIC_OPS_LOW.offset() }>,
    operations_high_at: Fixed<COUNTER_OFFSET_BITS, { SYNAPTIC_OPS_HIGH.offset() }>,
    saturations_at: Fixed<COUNTER_OFFSET_BITS, { SATURATIONS.offset() }>,
    events_at: Fixed<COUNTER_OFFSET_BITS, { EVENTS.offset() }>,
    refused_events_at: Fixed<COUNTER_OFFSET_BITS, { REFUSED_EVENTS.offset() }>,
    bad_entries_at: Fixed<COUNTER_OFFSET_BITS, { BAD_ENTRIES.offset() }>,
    clipped_features_at: Fixed<COUNTER_OFFSET_BITS, { CLIPPED_FEATURES.offset() }>,
}

impl Logic for Counters {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            tick_count,
            tick_pulses,
            pulse_count,
            operation_count
        );
        clock!(
            self,
            clock,
            saturation_count,
            events,
            refused_events,
            bad_entries
        );
        clock!(self, clock, clipped_features);
        self.clear.next = self.reset.val() | self.progress.val().cleared;

        self.tick_count.clear.next = self.clear.val();
        self.tick_count.happened.next = self.progress.val().tick_ended;
        self.tick_pulses.clear.next = self.clear.val() | self.progress.val().tick_began;
        self.tick_pulses.amount.next =
            bit_cast::<OPERATIONS_BITS, LANE_COUNT_BITS>(self.pulses.val());
        self.pulse_count.clear.next = self.clear.val();
        self.pulse_count.amount.next =
            bit_cast::<OPERATIONS_BITS, LANE_COUNT_BITS>(self.pulses.val());
        self.operation_count.clear.next = self.clear.val();
        self.operation_count.amount.next = self.synaptic_ops.val();
        self.saturation_count.clear.next = self.clear.val();
        self.saturation_count.amount.next =
            bit_cast::<OPERATIONS_BITS, LANE_COUNT_BITS>(self.saturations.val());
        self.events.clear.next = self.clear.val();
        self.events.happened.next = self.progress.val().event_taken;
        self.refused_events.clear.next = self.clear.val();
        self.refused_events.happened.next = self.progress.val().event_refused;
        self.bad_entries.clear.next = self.clear.val();
        self.bad_entries.happened.next = self.progress.val().bad_entry;
        self.clipped_features.clear.next = self.clear.val();
        self.clipped_features.happened.next = self.feature_clipped.val();

        if self.offset.val() == self.tick_count_at.val() {
            self.word.next = self.tick_count.total.val();
        } else if self.offset.val() == self.tick_pulses_at.val() {
            self.word.next = bit_cast::<WORD_BITS, TICK_PULSE_BITS>(self.tick_pulses.total.val());
        } else if self.offset.val() == self.pulses_low_at.val() {
            self.word.next = self.pulse_count.low.val();
        } else if self.offset.val() == self.pulses_high_at.val() {
            self.word.next = self.pulse_count.high.val();
        } else if self.offset.val() == self.operations_low_at.val() {
            self.word.next = self.operation_count.low.val();
        } else if self.offset.val() == self.operations_high_at.val() {
            self.word.next = self.operation_count.high.val();
        } else if self.offset.val() == self.saturations_at.val() {
            self.word.next = self.saturation_count.total.val();
        } else if self.offset.val() == self.events_at.val() {
            self.word.next = self.events.total.val();
        } else if self.offset.val() == self.refused_events_at.val() {
            self.word.next = self.refused_events.total.val();
        } else if self.offset.val() == self.bad_entries_at.val() {
            self.word.next = self.bad_entries.total.val();
        } else if self.offset.val() == self.clipped_features_at.val() {
            self.word.next = self.clipped_features.total.val();
        } else {
            self.word.next = 0.into();
        }
    }
}
