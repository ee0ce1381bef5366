//! Wires the blocks of the learning machine together.

use pulsekernel_microcode::assemble;
use pulsekernel_microcode::instruction::VARIABLE_BITS;
use pulsekernel_spec::register::OFFSET_BITS;
use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;

use super::arithmetic::Arithmetic;
use super::ballot::Ballot;
use super::bias::BiasUnit;
use super::choice::ChoiceLayer;
use super::contents::Contents;
use super::counters::Counters;
use super::cqm::Cqm;
use super::fast::Fast;
use super::hold::Hold;
use super::host_port::HostPort;
use super::integrator::Integrator;
use super::kernel::KernelTable;
use super::lanes::Lanes;
use super::ports::{Sink, Source};
use super::scanner::Scanner;
use super::sequencer::Sequencer;
use super::switch::Switch;
use super::widths::*;
use crate::prim::{Optional, Pattern, Place, Slice, ones};
use crate::widths::{REFUSAL_BITS, WORD_BITS};

/// Learns and classifies: the whole learning machine, behind the [unit port](crate::bus).
///
/// A sweep takes `ceil(features / lanes)` clocks an example. After a reset, the first access waits
/// about a hundred clocks for the sequencer to set the registers up.
#[derive(LogicBlock, Default)]
pub struct Svm {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Synchronous. It clears the registers and empties the memory.
    pub reset: Signal<In, Bit>,
    /// Starts an access. It is high for one clock.
    pub request: Signal<In, Bit>,
    /// The access is a write. It holds from `request` until `done`.
    pub write: Signal<In, Bit>,
    /// The access's word offset. It holds as long.
    pub offset: Signal<In, Bits<OFFSET_BITS>>,
    /// The word to write. It holds as long.
    pub write_data: Signal<In, Bits<WORD_BITS>>,
    /// Ends the access. It is high for one clock.
    pub done: Signal<Out, Bit>,
    /// The word that was read, while `done` is high.
    pub read_data: Signal<Out, Bits<WORD_BITS>>,
    /// Zero, or why the access was refused, while `done` is high.
    pub refusal: Signal<Out, Bits<REFUSAL_BITS>>,
    /// A command is running.
    pub busy: Signal<Out, Bit>,
    /// Ends the running command, on any clock. It is ignored unless `busy` is high.
    pub abort: Signal<In, Bit>,
    /// A pooled count is here for the trap. It is dropped during a command or an access to the trap.
    pub feature_valid: Signal<In, Bit>,
    /// The count's place in the trap, while `feature_valid` is high.
    pub feature_index: Signal<In, Bits<FEATURE_INDEX_BITS>>,
    /// The count, while `feature_valid` is high.
    pub feature_value: Signal<In, Bits<FEATURE_BITS>>,
    /// The class that won the last ballot, valid once `busy` has fallen after Classify.
    pub winner: Signal<Out, Bits<CLASS_BITS>>,

    port: HostPort,
    sequencer: Sequencer,
    arithmetic: Optional<Arithmetic>,
    scanner: Scanner,
    lanes: Optional<Lanes>,
    kernel: Optional<KernelTable>,
    fast: Optional<Fast>,
    cqm: Optional<Cqm>,
    choice: Optional<ChoiceLayer>,
    switch: Optional<Switch>,
    integrator: Integrator,
    bias: BiasUnit,
    ballot: Ballot,
    hold: Optional<Hold>,
    counters: Counters,

    /// Where the bits of the running score start that the host can read.
    top_word_at: Place<{ DATA_BITS - WORD_BITS }>,
    kernel_sign_at: Place<{ KERNEL_VALUE_BITS - 1 }>,
    /// The bits of a word that a kernel value's sign fills.
    above_kernel: Pattern<DATA_BITS, { ones(KERNEL_VALUE_BITS..DATA_BITS) }>,

    aborts: Signal<Local, Bit>,
    halt: Signal<Local, Bit>,
    holding: Signal<Local, Bit>,
    fast_working: Signal<Local, Bit>,
    trapped: Signal<Local, Bits<FEATURE_BITS>>,
    kernel_valid: Signal<Local, Bit>,
    kernel_value: Signal<Local, Bits<KERNEL_VALUE_BITS>>,
    segment: Signal<Local, Bits<SEGMENT_BITS>>,
    running: Signal<Local, Bits<DATA_BITS>>,
    queue_working: Signal<Local, Bit>,
    queued_weight: Signal<Local, Bits<WEIGHT_BITS>>,
    queued_state: Signal<Local, Bits<SCORE_BITS>>,
    lowest: Signal<Local, Bits<SCORE_BITS>>,
    lowest_at: Signal<Local, Bits<SLOT_BITS>>,
    highest: Signal<Local, Bits<SCORE_BITS>>,
    highest_at: Signal<Local, Bits<SLOT_BITS>>,
    weight_sum: Signal<Local, Bits<WEIGHT_SUM_BITS>>,
    regular: Signal<Local, Bits<COUNT_BITS>>,
    outcome: Signal<Local, Bits<DATA_BITS>>,
    remainder: Signal<Local, Bits<OPERAND_BITS>>,
    on_display: Signal<Local, Bits<SLOT_BITS>>,
    richest: Signal<Local, Bits<CREDIT_BITS>>,
    richest_at: Signal<Local, Bits<SLOT_BITS>>,
    source: Signal<Local, Bits<DATA_BITS>>,
}

impl Svm {
    /// A learning machine of the given sizes, which must be valid.
    pub fn new(config: &SvmConfig) -> Self {
        // A machine that only classifies by multiplying never fills a queue.
        let queues = config.pairwise || config.inner || config.outer || config.playback;
        Self {
            port: HostPort::new(config),
            sequencer: Sequencer::new(&assemble(config)),
            scanner: Scanner::new(config),
            lanes: Optional::new((!config.fast).then(|| Lanes::new(config))),
            kernel: Optional::new((!config.fast).then(KernelTable::new)),
            fast: Optional::new(config.fast.then(|| Fast::new(config))),
            cqm: Optional::new(queues.then(|| Cqm::new(config))),
            choice: Optional::new(queues.then(|| ChoiceLayer::new(config))),
            arithmetic: Optional::when(queues),
            switch: Optional::new(config.inner.then(|| Switch::new(config))),
            integrator: Integrator::new(config),
            bias: BiasUnit::new(config),
            ballot: Ballot::new(config),
            hold: Optional::when(config.playback),
            ..Self::default()
        }
    }

    /// Builds a model into the memories, which then ignore writes. A fast core has no such memories.
    pub(crate) fn freeze(&mut self, contents: &Contents) {
        self.lanes.freeze(contents);
        self.kernel.freeze(&contents.segments);
        self.integrator.freeze(contents);
    }
}

impl Logic for Svm {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, port, sequencer, scanner);
        clock!(self, clock, integrator, bias, ballot, counters);
        self.aborts.next = self.abort.val() & self.port.busy.val();
        self.halt.next = self.reset.val() | self.aborts.val();

        self.holding.next = false;
        self.running.next = 0.into();
        for _present in 0..self.hold.count() {
            self.hold.clock.next = self.clock.val();
            self.hold.halt.next = self.halt.val();
            self.hold.sink.next = self.sequencer.sink.val();
            self.hold.data.next = self.sequencer.data.val();
            self.holding.next = self.hold.working.val();
            self.running.next = self.hold.running.val();
        }

        for _present in 0..self.lanes.count() {
            self.lanes.clock.next = self.clock.val();
            self.kernel.clock.next = self.clock.val();
            self.lanes.halt.next = self.halt.val();
            self.lanes.sink.next = self.sequencer.sink.val();
            self.lanes.data.next = self.sequencer.data.val();
            self.lanes.slot.next = self.scanner.slot.val();
            self.lanes.row.next = self.scanner.row.val();
            self.lanes.is_last_row.next = self.scanner.is_last_row.val();
            self.lanes.compare.next = self.scanner.compare.val();
            self.lanes.recall.next = self.scanner.recall.val();
            self.lanes.imprint.next = self.scanner.imprint.val();
            self.lanes.blank.next = self.scanner.blank.val();
            self.lanes.trap_write.next = self.port.trap_write.val();
            self.lanes.trap_index.next = self.port.trap_index.val();
            self.lanes.trap_value.next = self.port.trap_value.val();

            self.kernel.halt.next = self.halt.val();
            self.kernel.sink.next = self.sequencer.sink.val();
            self.kernel.data.next = self.sequencer.data.val();
            self.kernel.index.next = self.scanner.index.val();
            self.kernel.sum_valid.next = self.lanes.sum_valid.val();
            self.kernel.sum.next = self.lanes.sum.val();

            self.trapped.next = self.lanes.trapped.val();
            self.kernel_valid.next = self.kernel.valid.val();
            self.kernel_value.next = self.kernel.value.val();
            self.segment.next = self.kernel.indexed_segment.val();
            self.fast_working.next = false;
            self.scanner.sink.next = self.sequencer.sink.val();
            self.integrator.sink.next = self.sequencer.sink.val();
            self.integrator.data.next = self.sequencer.data.val();
            self.integrator.index.next = self.scanner.index.val();
            self.bias.start.next = self.integrator.finished.val();
            self.bias.evidence.next = self.integrator.evidence.val();
            self.counters.sink.next = self.sequencer.sink.val();
            self.counters.clipped.next = self.kernel.clipped.val();
        }
        for _present in 0..self.fast.count() {
            self.fast.clock.next = self.clock.val();
            self.fast.halt.next = self.halt.val();
            self.fast.reset.next = self.reset.val();
            self.fast.sink.next = self.sequencer.sink.val();
            self.fast.data.next = self.sequencer.data.val();
            self.fast.source.next = self.sequencer.source.val();
            self.fast.index.next = self.scanner.index.val();
            self.fast.trap_write.next = self.port.trap_write.val();
            self.fast.trap_index.next = self.port.trap_index.val();
            self.fast.trap_value.next = self.port.trap_value.val();
            self.fast.scans.next = self.scanner.compare.val();
            self.fast.scanned_slot.next = self.scanner.slot.val();
            self.fast.scanned_row.next = self.scanner.row.val();
            self.fast.scanned_last.next = self.scanner.is_last_row.val();
            self.fast.queued_weight.next = self.cqm.indexed_weight.val();
            self.fast.surveyed.next = self.cqm.updated.val();
            self.fast.surveyed_state.next = self.cqm.state.val();
            self.fast.surveyed_weight.next = self.cqm.weight.val();
            self.fast.shared_tag.next = self.integrator.indexed_tag.val();
            self.fast.shared_weight.next = self.integrator.indexed_weight.val();

            self.trapped.next = self.fast.trapped.val();
            self.kernel_valid.next = self.fast.kernel_valid.val();
            self.kernel_value.next = self.fast.kernel.val();
            self.segment.next = self.fast.indexed_segment.val();
            self.fast_working.next = self.fast.working.val();
            self.port.overlaps.next = self.fast.overlaps.val();
            self.port.trap_is_read.next = self.fast.trap_is_read.val();
            // It makes its own copies.
            if (self.sequencer.sink.val() == Sink::Recall)
                | (self.sequencer.sink.val() == Sink::Imprint)
                | (self.sequencer.sink.val() == Sink::Blank)
            {
                self.scanner.sink.next = Sink::Nothing;
            } else {
                self.scanner.sink.next = self.sequencer.sink.val();
            }
            self.scanner.visits.next = self.fast.visits.val();
            self.scanner.visited.next = self.fast.visited.val();
            self.scanner.puts_slot.next = self.fast.puts_slot.val();
            self.scanner.put_slot.next = self.fast.put_slot.val();
            self.cqm.visits.next = self.fast.visits.val();
            self.cqm.visited.next = self.fast.visited.val();
            self.cqm.puts_weight.next = self.fast.puts_weight.val();
            self.cqm.put_weight.next = self.fast.put_weight.val();
            self.cqm.puts_state.next = self.fast.puts_state.val();
            self.cqm.put_state.next = self.fast.put_state.val();
            self.integrator.sink.next = self.fast.shared_sink.val();
            self.integrator.data.next = self.fast.shared_data.val();
            self.integrator.index.next = self.fast.shared_index.val();
            self.bias.start.next = self.integrator.finished.val() | self.fast.scored.val();
            if self.fast.testifies.val() {
                self.bias.evidence.next = self.fast.evidence.val();
            } else {
                self.bias.evidence.next = self.integrator.evidence.val();
            }
            if self.fast.counts_sweep.val() {
                self.counters.sink.next = Sink::CountSweep;
            } else {
                self.counters.sink.next = self.sequencer.sink.val();
            }
            self.counters.clipped.next = false;
        }

        self.port.reset.next = self.reset.val();
        self.port.request.next = self.request.val();
        self.port.write.next = self.write.val();
        self.port.offset.next = self.offset.val();
        self.port.write_data.next = self.write_data.val();
        self.port.pooled_valid.next = self.feature_valid.val();
        self.port.pooled_index.next = self.feature_index.val();
        self.port.pooled_value.next = self.feature_value.val();
        self.port.resting.next = self.sequencer.resting.val();
        self.port.sink.next = self.sequencer.sink.val();
        self.port.data.next = self.sequencer.data.val();
        self.port.sweeps.next = self.counters.sweeps.val();
        self.port.trapped.next = self.trapped.val();
        self.port.running.next = self
            .running
            .val()
            .get_bits::<WORD_BITS>(self.top_word_at.val().index());
        self.done.next = self.port.done.val();
        self.read_data.next = self.port.read_data.val();
        self.refusal.next = self.port.refusal.val();
        self.busy.next = self.port.busy.val();

        self.scanner.halt.next = self.halt.val();
        self.scanner.data.next = self.sequencer.data.val();
        self.scanner.trap_index.next = self.port.trap_index.val();
        self.scanner.kernel_valid.next = self.kernel_valid.val();

        self.queued_weight.next = 0.into();
        self.queued_state.next = 0.into();
        self.lowest.next = 0.into();
        self.lowest_at.next = 0.into();
        self.highest.next = 0.into();
        self.highest_at.next = 0.into();
        self.weight_sum.next = 0.into();
        self.regular.next = 0.into();
        self.outcome.next = 0.into();
        self.remainder.next = 0.into();
        self.queue_working.next = false;
        for _present in 0..self.cqm.count() {
            self.arithmetic.clock.next = self.clock.val();
            self.cqm.clock.next = self.clock.val();
            self.choice.clock.next = self.clock.val();
            self.arithmetic.halt.next = self.halt.val();
            self.arithmetic.sink.next = self.sequencer.sink.val();
            self.arithmetic.data.next = self.sequencer.data.val();

            self.cqm.halt.next = self.halt.val();
            self.cqm.sink.next = self.sequencer.sink.val();
            self.cqm.data.next = self.sequencer.data.val();
            self.cqm.index.next = self.scanner.index.val();
            self.cqm.kernel_valid.next = self.kernel_valid.val();
            self.cqm.kernel.next = self.kernel_value.val();

            self.choice.sink.next = self.sequencer.sink.val();
            self.choice.data.next = self.sequencer.data.val();
            self.choice.valid.next = self.cqm.updated.val();
            self.choice.position.next = self.cqm.position.val();
            self.choice.state.next = self.cqm.state.val();
            self.choice.weight.next = self.cqm.weight.val();

            self.queued_weight.next = self.cqm.indexed_weight.val();
            self.queued_state.next = self.cqm.indexed_state.val();
            self.lowest.next = self.choice.lowest.val();
            self.lowest_at.next = self.choice.lowest_at.val();
            self.highest.next = self.choice.highest.val();
            self.highest_at.next = self.choice.highest_at.val();
            self.weight_sum.next = self.choice.sum.val();
            self.regular.next = self.choice.regular.val();
            self.outcome.next = self.arithmetic.outcome.val();
            self.remainder.next = self.arithmetic.remainder.val();
            self.queue_working.next = self.arithmetic.working.val() | self.cqm.working.val();
        }

        self.on_display.next = 0.into();
        self.richest.next = 0.into();
        self.richest_at.next = 0.into();
        for _present in 0..self.switch.count() {
            self.switch.clock.next = self.clock.val();
            self.switch.halt.next = self.halt.val();
            self.switch.sink.next = self.sequencer.sink.val();
            self.switch.data.next = self.sequencer.data.val();
            self.switch.index.next = self.scanner.index.val();
            self.switch.scanning.next = self.scanner.working.val();
            self.switch.kernel_valid.next = self.kernel_valid.val();
            self.switch.weight.next = self.queued_weight.val();
            self.on_display.next = self.switch.on_display.val();
            self.richest.next = self.switch.richest.val();
            self.richest_at.next = self.switch.richest_at.val();
        }

        self.integrator.halt.next = self.halt.val();
        self.integrator.scanning.next = self.scanner.working.val();
        self.integrator.kernel_valid.next = self.kernel_valid.val();
        self.integrator.kernel.next = self.kernel_value.val();
        self.integrator.asked_class.next = self.bias.asked_class.val();
        self.integrator.asked_column.next = self.bias.asked_column.val();

        self.bias.halt.next = self.halt.val();
        self.bias.sink.next = self.sequencer.sink.val();
        self.bias.data.next = self.sequencer.data.val();
        self.bias.index.next = self.scanner.index.val();

        self.ballot.sink.next = self.sequencer.sink.val();
        self.ballot.data.next = self.sequencer.data.val();
        self.ballot.votes.next = self.bias.votes.val();
        self.ballot.favoured.next = self.bias.favoured.val();
        self.winner.next = self.ballot.winner.val();

        self.counters.reset.next = self.reset.val();
        self.counters.integrating.next = self.integrator.working.val();

        match self.sequencer.source.val() {
            Source::Address => {
                self.source.next = bit_cast::<DATA_BITS, OFFSET_BITS>(self.offset.val())
            }
            Source::Data => {
                self.source.next = bit_cast::<DATA_BITS, WORD_BITS>(self.write_data.val())
            }
            Source::Slot => {
                self.source.next = bit_cast::<DATA_BITS, SLOT_BITS>(self.scanner.slot.val())
            }
            Source::Weight => {
                self.source.next = bit_cast::<DATA_BITS, WEIGHT_BITS>(self.queued_weight.val())
            }
            Source::State => self.source.next = self.queued_state.val(),
            Source::Tag => {
                self.source.next =
                    bit_cast::<DATA_BITS, TAG_BITS>(self.integrator.indexed_tag.val())
            }
            Source::StoredWeight => {
                self.source.next =
                    bit_cast::<DATA_BITS, WEIGHT_BITS>(self.integrator.indexed_weight.val())
            }
            Source::MachineValue => self.source.next = self.bias.indexed_value.val(),
            Source::Segment => {
                self.source.next = bit_cast::<DATA_BITS, SEGMENT_BITS>(self.segment.val())
            }
            Source::Lowest => self.source.next = self.lowest.val(),
            Source::LowestAt => {
                self.source.next = bit_cast::<DATA_BITS, SLOT_BITS>(self.lowest_at.val())
            }
            Source::Highest => self.source.next = self.highest.val(),
            Source::HighestAt => {
                self.source.next = bit_cast::<DATA_BITS, SLOT_BITS>(self.highest_at.val())
            }
            Source::Sum => {
                self.source.next = bit_cast::<DATA_BITS, WEIGHT_SUM_BITS>(self.weight_sum.val())
            }
            Source::Regular => {
                self.source.next = bit_cast::<DATA_BITS, COUNT_BITS>(self.regular.val())
            }
            Source::OnDisplay => {
                self.source.next = bit_cast::<DATA_BITS, SLOT_BITS>(self.on_display.val())
            }
            Source::Richest => {
                self.source.next = bit_cast::<DATA_BITS, CREDIT_BITS>(self.richest.val())
            }
            Source::RichestAt => {
                self.source.next = bit_cast::<DATA_BITS, SLOT_BITS>(self.richest_at.val())
            }
            Source::Outcome => self.source.next = self.outcome.val(),
            Source::Remainder => {
                self.source.next = bit_cast::<DATA_BITS, OPERAND_BITS>(self.remainder.val())
            }
            Source::Running => self.source.next = self.running.val(),
            Source::Winner => {
                self.source.next = bit_cast::<DATA_BITS, CLASS_BITS>(self.ballot.winner.val())
            }
            Source::Clips => {
                self.source.next = bit_cast::<DATA_BITS, COUNTER_BITS>(self.counters.clips.val())
            }
            Source::Kernel => {
                self.source.next =
                    bit_cast::<DATA_BITS, KERNEL_VALUE_BITS>(self.kernel_value.val());
                if self
                    .kernel_value
                    .val()
                    .get_bit(self.kernel_sign_at.val().index())
                {
                    self.source.next =
                        bit_cast::<DATA_BITS, KERNEL_VALUE_BITS>(self.kernel_value.val())
                            | self.above_kernel.val();
                }
            }
            // `Source::Writing`, and the codes that no instruction has.
            _ => {
                self.source.next = 0.into();
                if self.write.val() {
                    self.source.next = 1.into();
                }
            }
        }
        for _present in 0..self.fast.count() {
            if self.fast.is_source.val() {
                self.source.next = self.fast.source_data.val();
            }
        }
        self.sequencer.reset.next = self.reset.val();
        self.sequencer.abort.next = self.aborts.val();
        self.sequencer.called.next = self.port.calling.val();
        self.sequencer.entry.next = self.port.entry.val();
        self.sequencer.source_data.next = self.source.val();
        self.sequencer.accessed.next = self.offset.val().get_bits::<VARIABLE_BITS>(0);
        self.sequencer.working.next = self.queue_working.val()
            | self.scanner.working.val()
            | self.integrator.working.val()
            | self.bias.working.val()
            | self.fast_working.val()
            | self.holding.val();
    }
}
