//! The array's counters.

use pulsekernel_spec::npu::registers::*;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::Fixed;

/// A running total that wraps.
#[derive(LogicBlock, Default)]
struct Counter<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub amount: Signal<In, Bits<5>>,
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
            self.count.d.next = self.count.q.val() + bit_cast::<N, 5>(self.amount.val());
        }
        self.total.next = self.count.q.val();
    }
}

/// A count of the clocks in which something happened. It wraps.
#[derive(LogicBlock, Default)]
struct Occurrences<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub happened: Signal<In, Bit>,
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

/// A running total in two words, which keeps the carry chain short. The high word is a clock late.
#[derive(LogicBlock, Default)]
struct LongCounter<const HIGH: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub amount: Signal<In, Bits<5>>,
    pub low: Signal<Out, Bits<32>>,
    pub high: Signal<Out, Bits<32>>,
    low_word: Counter<32>,
    high_word: Occurrences<HIGH>,
    past_half: DFF<Bit>,
}

impl<const HIGH: usize> Logic for LongCounter<HIGH> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, low_word, high_word, past_half);
        self.low_word.clear.next = self.clear.val();
        self.low_word.amount.next = self.amount.val();
        self.past_half.d.next = self.low_word.total.val().get_bit(31) & !self.clear.val();
        self.high_word.clear.next = self.clear.val();
        self.high_word.happened.next =
            self.past_half.q.val() & !self.low_word.total.val().get_bit(31);
        self.low.next = self.low_word.total.val();
        self.high.next = bit_cast::<32, HIGH>(self.high_word.total.val());
    }
}

/// What the sequencer has to report in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Progress {
    /// A Clear has begun.
    pub cleared: Bit,
    pub tick_began: Bit,
    pub tick_ended: Bit,
    pub event_taken: Bit,
    pub event_refused: Bit,
    pub bad_entry: Bit,
}

/// Every counter, and the choice of one to read. Each input is counted by the next clock.
#[derive(LogicBlock, Default)]
pub(super) struct Counters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub progress: Signal<In, Progress>,
    pub pulses: Signal<In, Bits<5>>,
    pub synaptic_ops: Signal<In, Bits<5>>,
    pub saturations: Signal<In, Bits<5>>,
    pub feature_clipped: Signal<In, Bit>,
    /// The low bits of a register's offset.
    pub offset: Signal<In, Bits<5>>,
    /// The counter at that offset, or zero if there is none.
    pub word: Signal<Out, Bits<32>>,

    clear: Signal<Local, Bit>,
    tick_count: Occurrences<32>,
    tick_pulses: Counter<{ TICK_PULSES.bits as usize }>,
    pulse_count: LongCounter<{ PULSES_HIGH.bits as usize }>,
    operation_count: LongCounter<{ SYNAPTIC_OPS_HIGH.bits as usize }>,
    saturation_count: Counter<32>,
    events: Occurrences<32>,
    refused_events: Occurrences<32>,
    bad_entries: Occurrences<32>,
    clipped_features: Occurrences<32>,

    tick_count_at: Fixed<5, { TICK_COUNT.offset() }>,
    tick_pulses_at: Fixed<5, { TICK_PULSES.offset() }>,
    pulses_low_at: Fixed<5, { PULSES_LOW.offset() }>,
    pulses_high_at: Fixed<5, { PULSES_HIGH.offset() }>,
    operations_low_at: Fixed<5, { SYNAPTIC_OPS_LOW.offset() }>,
    operations_high_at: Fixed<5, { SYNAPTIC_OPS_HIGH.offset() }>,
    saturations_at: Fixed<5, { SATURATIONS.offset() }>,
    events_at: Fixed<5, { EVENTS.offset() }>,
    refused_events_at: Fixed<5, { REFUSED_EVENTS.offset() }>,
    bad_entries_at: Fixed<5, { BAD_ENTRIES.offset() }>,
    clipped_features_at: Fixed<5, { CLIPPED_FEATURES.offset() }>,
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
        self.tick_pulses.amount.next = self.pulses.val();
        self.pulse_count.clear.next = self.clear.val();
        self.pulse_count.amount.next = self.pulses.val();
        self.operation_count.clear.next = self.clear.val();
        self.operation_count.amount.next = self.synaptic_ops.val();
        self.saturation_count.clear.next = self.clear.val();
        self.saturation_count.amount.next = self.saturations.val();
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
            self.word.next = bit_cast::<32, 24>(self.tick_pulses.total.val());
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
