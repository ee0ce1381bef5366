//! The learning machine's side of the unit port.

use pulsekernel_spec::control::Refusal;
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::{COMMAND, RUNNING, SWEEPS, TRAP};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::{Sink, entry};
use crate::prim::{Fixed, Slice};

/// Answers the two live registers, moves words to and from the trap a feature a clock, refuses
/// everything else while a job runs, and otherwise calls the sequencer.
///
/// A trap word takes 5 clocks to write and 10 to read. `busy` lasts from a write to `COMMAND` until
/// the sequencer rests or refuses it.
#[derive(LogicBlock, Default)]
pub struct HostPort {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub request: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub offset: Signal<In, Bits<20>>,
    pub write_data: Signal<In, Bits<32>>,
    pub done: Signal<Out, Bit>,
    pub read_data: Signal<Out, Bits<32>>,
    pub refusal: Signal<Out, Bits<2>>,
    pub busy: Signal<Out, Bit>,

    pub pooled_valid: Signal<In, Bit>,
    pub pooled_index: Signal<In, Bits<10>>,
    pub pooled_value: Signal<In, Bits<8>>,

    pub calling: Signal<Out, Bit>,
    pub entry: Signal<Out, Bits<12>>,
    pub resting: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub sweeps: Signal<In, Bits<32>>,
    pub running: Signal<In, Bits<32>>,

    pub trap_write: Signal<Out, Bit>,
    pub trap_index: Signal<Out, Bits<10>>,
    /// Zero unless `trap_write` is high, which is what blanking the trap writes.
    pub trap_value: Signal<Out, Bits<8>>,
    /// The feature that `trap_index` chose four clocks before.
    pub trapped: Signal<In, Bits<8>>,

    command_offset: Fixed<20, { COMMAND.offset() }>,
    sweeps_offset: Fixed<20, { SWEEPS.offset() }>,
    running_offset: Fixed<20, { RUNNING.offset() }>,
    trap_offset: Fixed<20, { TRAP.offset() }>,
    /// The offset bits that choose a word of the trap.
    trap_words: Fixed<20>,
    last_feature: Fixed<10>,
    access_entry: Fixed<12, { entry::ACCESS }>,
    command_entries: Fixed<12, { entry::COMMANDS }>,
    refused_as_busy: Fixed<2, { Refusal::Busy as u32 }>,

    answered: DFF<Bit>,
    answer: DFF<Bits<32>>,
    refused: DFF<Bits<2>>,
    in_job: DFF<Bit>,
    pending: DFF<Bit>,
    pending_entry: DFF<Bits<12>>,
    at_trap: DFF<Bit>,
    beat: DFF<Bits<4>>,
    feature_write: DFF<Bit>,
    feature_index: DFF<Bits<10>>,
    feature_value: DFF<Bits<8>>,

    feature_in_word: Signal<Local, Bits<2>>,
    byte_shift: Signal<Local, Bits<5>>,
    shifted: Signal<Local, Bits<32>>,
}

impl HostPort {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            trap_words: Fixed::new(config.features / 4 - 1),
            last_feature: Fixed::new(config.features - 1),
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
            self.answer.d.next = self.data.val().get_bits::<32>(0);
        }
        if self.sink.val() == Sink::Refuse {
            self.answered.d.next = true;
            self.refused.d.next = self.data.val().get_bits::<2>(0);
            self.in_job.d.next = false;
        }

        self.feature_in_word.next = self.beat.q.val().get_bits::<2>(0);
        self.byte_shift.next = bit_cast::<5, 2>(self.feature_in_word.val()) << 3;
        self.shifted.next = self.write_data.val() >> self.byte_shift.val();
        self.feature_write.d.next = false;
        self.feature_value.d.next = 0.into();
        self.beat.d.next = 0.into();
        if self.at_trap.q.val() {
            self.beat.d.next = self.beat.q.val() + 1;
            self.feature_index.d.next = (bit_cast::<10, 20>(self.offset.val()) << 2)
                | bit_cast::<10, 2>(self.feature_in_word.val());
            if self.write.val() {
                self.feature_write.d.next = true;
                self.feature_value.d.next = self.shifted.val().get_bits::<8>(0);
            } else {
                self.answer.d.next =
                    (self.answer.q.val() >> 8) | (bit_cast::<32, 8>(self.trapped.val()) << 24);
            }
            if (self.write.val() & (self.beat.q.val() == 3)) | self.beat.q.val().get_bit(3) {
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

        if self.request.val() {
            if !self.write.val() & (self.offset.val() == self.sweeps_offset.val()) {
                self.answered.d.next = true;
                self.answer.d.next = self.sweeps.val();
            } else if !self.write.val() & (self.offset.val() == self.running_offset.val()) {
                self.answered.d.next = true;
                self.answer.d.next = self.running.val();
            } else if self.in_job.q.val() {
                self.answered.d.next = true;
                self.refused.d.next = self.refused_as_busy.val();
            } else if (self.offset.val() & !self.trap_words.val()) == self.trap_offset.val() {
                self.at_trap.d.next = true;
            } else if self.write.val() & (self.offset.val() == self.command_offset.val()) {
                self.pending.d.next = true;
                self.in_job.d.next = true;
                self.pending_entry.d.next =
                    self.command_entries.val() + (bit_cast::<12, 32>(self.write_data.val()) & 0xf);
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
