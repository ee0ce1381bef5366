//! The learning machine's side of the unit port.

use pulsekernel_microcode::instruction::ADDRESS_BITS;
use pulsekernel_spec::control::Refusal;
use pulsekernel_spec::register::OFFSET_BITS;
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::{CODE, COMMAND, Command, RUNNING, SWEEPS, TRAP};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::{Sink, entry};
use super::widths::{COUNTER_BITS, DATA_BITS, FEATURE_BITS, FEATURE_INDEX_BITS};
use crate::prim::{Fixed, Optional, Place, Slice};
use crate::widths::{BIT_INDEX_BITS, REFUSAL_BITS, WORD_BITS, count_bits, index_bits};

const FEATURES_A_WORD: u32 = (WORD_BITS / FEATURE_BITS) as u32;
/// Which feature of a word.
const PART_BITS: usize = index_bits(FEATURES_A_WORD);
/// Clocks from `trap_index` to `trapped`.
const TRAP_LATENCY: u32 = 4;
/// The beat on which a word's last feature is back from the trap.
const LAST_READ_BEAT: u32 = FEATURES_A_WORD + TRAP_LATENCY;
/// A clock of an access to the trap.
const BEAT_BITS: usize = count_bits(LAST_READ_BEAT + 1);
const CODE_BITS: usize = CODE.bits as usize;

const _: () = assert!(
    LAST_READ_BEAT.is_power_of_two(),
    "one bit of the beat ends a read"
);

/// Serves the host's accesses. It answers the two live registers, moves words to and from the trap
/// a feature a clock, refuses everything else while a job runs, and otherwise calls the sequencer.
///
/// A trap word takes 5 clocks to write and 10 to read. `busy` lasts from a write to `COMMAND` until
/// the sequencer rests or refuses it.
#[derive(LogicBlock, Default)]
pub struct HostPort {
    pub clock: Signal<In, Clock>,
    /// Synchronous. It drops any access and any call.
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
    /// A command is running, or waiting for the sequencer to take it.
    pub busy: Signal<Out, Bit>,

    /// A pooled count is here for the trap. It is dropped during a command or an access to the trap.
    pub pooled_valid: Signal<In, Bit>,
    /// The count's place in the trap, while `pooled_valid` is high.
    pub pooled_index: Signal<In, Bits<FEATURE_INDEX_BITS>>,
    /// The count, while `pooled_valid` is high.
    pub pooled_value: Signal<In, Bits<FEATURE_BITS>>,

    /// An access waits for the sequencer. It stays high until a clock when `resting` is.
    pub calling: Signal<Out, Bit>,
    /// Where the sequencer must start, while `calling` is high.
    pub entry: Signal<Out, Bits<ADDRESS_BITS>>,
    /// The sequencer is waiting for a call.
    pub resting: Signal<In, Bit>,
    /// Where the sequencer stores on this clock. `Reply` and `Refuse` end the access.
    pub sink: Signal<In, Sink>,
    /// The word that it stores, unless `sink` is `Nothing`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The value of `SWEEPS`, on every clock.
    pub sweeps: Signal<In, Bits<COUNTER_BITS>>,
    /// The value of `RUNNING`, on every clock.
    pub running: Signal<In, Bits<WORD_BITS>>,

    /// Writes `trap_value` to the trap on this clock.
    pub trap_write: Signal<Out, Bit>,
    /// The feature of the trap to write, or else to read.
    pub trap_index: Signal<Out, Bits<FEATURE_INDEX_BITS>>,
    /// Zero unless `trap_write` is high, which is what blanking the trap writes.
    pub trap_value: Signal<Out, Bits<FEATURE_BITS>>,
    /// The feature that `trap_index` chose four clocks before.
    pub trapped: Signal<In, Bits<FEATURE_BITS>>,
    /// On a fast core: a write to the trap is served during Classify.
    pub overlaps: Optional<Signal<In, Bit>>,
    /// Such a write must wait, since the row before is still being read.
    pub trap_is_read: Optional<Signal<In, Bit>>,

    command_offset: Fixed<OFFSET_BITS, { COMMAND.offset() }>,
    sweeps_offset: Fixed<OFFSET_BITS, { SWEEPS.offset() }>,
    running_offset: Fixed<OFFSET_BITS, { RUNNING.offset() }>,
    trap_offset: Fixed<OFFSET_BITS, { TRAP.offset() }>,
    /// The offset bits that choose a word of the trap.
    trap_words: Fixed<OFFSET_BITS>,
    last_feature: Fixed<FEATURE_INDEX_BITS>,
    access_entry: Fixed<ADDRESS_BITS, { entry::ACCESS }>,
    command_entries: Fixed<ADDRESS_BITS, { entry::COMMANDS }>,
    classify_entry: Fixed<ADDRESS_BITS, { entry::COMMANDS + Command::Classify as u32 }>,
    refused_as_busy: Fixed<REFUSAL_BITS, { Refusal::Busy as u32 }>,
    feature_bits: Place<FEATURE_BITS>,
    feature_log2: Place<{ FEATURE_BITS.ilog2() as usize }>,
    part_bits: Place<PART_BITS>,
    top_feature_at: Place<{ WORD_BITS - FEATURE_BITS }>,
    last_write_beat: Fixed<BEAT_BITS, { FEATURES_A_WORD - 1 }>,
    last_read_bit: Place<{ LAST_READ_BEAT.ilog2() as usize }>,

    answered: DFF<Bit>,
    answer: DFF<Bits<WORD_BITS>>,
    refused: DFF<Bits<REFUSAL_BITS>>,
    in_job: DFF<Bit>,
    pending: DFF<Bit>,
    pending_entry: DFF<Bits<ADDRESS_BITS>>,
    at_trap: DFF<Bit>,
    beat: DFF<Bits<BEAT_BITS>>,
    feature_write: DFF<Bit>,
    feature_index: DFF<Bits<FEATURE_INDEX_BITS>>,
    feature_value: DFF<Bits<FEATURE_BITS>>,

    is_trap: Signal<Local, Bit>,
    is_next_row: Signal<Local, Bit>,
    must_wait: Signal<Local, Bit>,
    command: Signal<Local, Bits<CODE_BITS>>,
    feature_in_word: Signal<Local, Bits<PART_BITS>>,
    byte_shift: Signal<Local, Bits<BIT_INDEX_BITS>>,
    shifted: Signal<Local, Bits<WORD_BITS>>,
}

impl HostPort {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            trap_words: Fixed::new(config.features / FEATURES_A_WORD - 1),
            last_feature: Fixed::new(config.features - 1),
            overlaps: Optional::when(config.fast),
            trap_is_read: Optional::when(config.fast),
            ..Self::default()
        }
    }
}

impl Logic for HostPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            answered,
            answer,
            refused,
            in_job,
            pending,
            pending_entry
        );
        dff_setup!(
            self,
            clock,
            at_trap,
            beat,
            feature_write,
            feature_index,
            feature_value
        );
        self.done.next = self.answered.q.val();
        self.read_data.next = self.answer.q.val();
        self.refusal.next = self.refused.q.val();
        self.busy.next = self.in_job.q.val();
        self.calling.next = self.pending.q.val();
        self.entry.next = self.pending_entry.q.val();
        self.trap_write.next = self.feature_write.q.val();
        self.trap_index.next = self.feature_index.q.val();
        self.trap_value.next = self.feature_value.q.val();

        self.answered.d.next = false;
        self.refused.d.next = 0.into();
        self.answer.d.next = 0.into();
        if self.resting.val() {
            self.pending.d.next = false;
            self.in_job.d.next = self.in_job.q.val() & self.pending.q.val();
        }
        if self.sink.val() == Sink::Reply {
            self.answered.d.next = true;
            self.answer.d.next = self.data.val().get_bits::<WORD_BITS>(0);
        }
        if self.sink.val() == Sink::Refuse {
            self.answered.d.next = true;
            self.refused.d.next = self.data.val().get_bits::<REFUSAL_BITS>(0);
            self.in_job.d.next = false;
        }

        self.is_trap.next = (self.offset.val() & !self.trap_words.val()) == self.trap_offset.val();
        self.is_next_row.next = false;
        self.must_wait.next = false;
        for _present in 0..self.overlaps.count() {
            self.is_next_row.next = self.overlaps.val()
                & self.write.val()
                & self.is_trap.val()
                & (self.pending_entry.q.val() == self.classify_entry.val());
            self.must_wait.next = self.trap_is_read.val();
        }

        self.feature_in_word.next = self.beat.q.val().get_bits::<PART_BITS>(0);
        self.byte_shift.next = bit_cast::<BIT_INDEX_BITS, PART_BITS>(self.feature_in_word.val())
            << self.feature_log2.val();
        self.shifted.next = self.write_data.val() >> self.byte_shift.val();
        self.feature_write.d.next = false;
        self.feature_value.d.next = 0.into();
        self.beat.d.next = 0.into();
        if self.at_trap.q.val() & !self.must_wait.val() {
            self.beat.d.next = self.beat.q.val() + 1;
            self.feature_index.d.next =
                (bit_cast::<FEATURE_INDEX_BITS, OFFSET_BITS>(self.offset.val())
                    << self.part_bits.val())
                    | bit_cast::<FEATURE_INDEX_BITS, PART_BITS>(self.feature_in_word.val());
            if self.write.val() {
                self.feature_write.d.next = true;
                self.feature_value.d.next = self.shifted.val().get_bits::<FEATURE_BITS>(0);
            } else {
                self.answer.d.next = (self.answer.q.val() >> self.feature_bits.val())
                    | (bit_cast::<WORD_BITS, FEATURE_BITS>(self.trapped.val())
                        << self.top_feature_at.val());
            }
            if (self.write.val() & (self.beat.q.val() == self.last_write_beat.val()))
                | self.beat.q.val().get_bit(self.last_read_bit.val().index())
            {
                self.at_trap.d.next = false;
                self.answered.d.next = true;
            }
        } else if self.pooled_valid.val()
            & !self.in_job.q.val()
            & (self.pooled_index.val() <= self.last_feature.val())
        {
            self.feature_write.d.next = true;
            self.feature_index.d.next = self.pooled_index.val();
            self.feature_value.d.next = self.pooled_value.val();
        }

        self.command.next = self.write_data.val().get_bits::<CODE_BITS>(0);
        if self.request.val() {
            if !self.write.val() & (self.offset.val() == self.sweeps_offset.val()) {
                self.answered.d.next = true;
                self.answer.d.next = self.sweeps.val();
            } else if !self.write.val() & (self.offset.val() == self.running_offset.val()) {
                self.answered.d.next = true;
                self.answer.d.next = self.running.val();
            } else if self.in_job.q.val() & !self.is_next_row.val() {
                self.answered.d.next = true;
                self.refused.d.next = self.refused_as_busy.val();
            } else if self.is_trap.val() {
                self.at_trap.d.next = true;
            } else if self.write.val() & (self.offset.val() == self.command_offset.val()) {
                self.pending.d.next = true;
                self.in_job.d.next = true;
                self.pending_entry.d.next = self.command_entries.val()
                    + bit_cast::<ADDRESS_BITS, CODE_BITS>(self.command.val());
            } else {
                self.pending.d.next = true;
                self.pending_entry.d.next = self.access_entry.val();
            }
        }

        if self.reset.val() {
            self.answered.d.next = false;
            self.in_job.d.next = false;
            self.pending.d.next = false;
            self.at_trap.d.next = false;
        }
    }
}
