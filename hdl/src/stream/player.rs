//! The bus master of the stream block.

use pulsekernel_spec::register::ADDRESS_BITS;
use pulsekernel_spec::svm::FEATURE_INDEX_BITS;
use pulsekernel_spec::svm::registers::{CLASS, Command};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::banked_rom::{BANK_WORDS, BankedRom};
use super::codes::{FAILED_ROW, FLAW_BITS, Flaw, LABEL_BITS};
use super::script::{ACTION_BITS, Action, COUNT_BITS, PLACE_BITS, Script};
use crate::prim::{At, Fixed, Optional, Place, Rom, Slice};
use crate::svm::CLASS_BITS;
use crate::widths::{BYTE_BITS, WORD_BITS};

/// A class or a count on its way out.
const RESULT_BITS: usize = 2 * BYTE_BITS;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Fetch,
    Decode,
    AwaitIdle,
    Take,
    Access,
    Advance,
    DropRest,
    Offer,
}

/// Plays a script from its ROM: after each reset the writes that load a model, and then, over and
/// over, the steps that take a row and give its answer.
///
/// A feature takes one clock, and a pixel six. Every row gets an answer, even one of the wrong length.
#[derive(LogicBlock, Default)]
pub(super) struct Player {
    pub clock: Signal<In, Clock>,
    /// Synchronous. It drops the row and the answer, and starts the script again.
    pub reset: Signal<In, Bit>,
    /// The model is loaded.
    pub loaded: Signal<Out, Bit>,

    /// A byte of a row is on offer.
    pub in_valid: Signal<In, Bit>,
    /// Takes it.
    pub in_ready: Signal<Out, Bit>,
    /// The byte, valid with `in_valid`.
    pub in_data: Signal<In, Bits<BYTE_BITS>>,
    /// It is the row's last.
    pub in_last: Signal<In, Bit>,
    /// The row is to be learned, valid with `in_last`.
    pub in_teach: Signal<In, Bit>,
    /// Its true class, valid with `in_teach`.
    pub in_label: Signal<In, Bits<LABEL_BITS>>,

    /// A byte of an answer is on offer.
    pub out_valid: Signal<Out, Bit>,
    /// The consumer takes it.
    pub out_ready: Signal<In, Bit>,
    /// The byte, valid with `out_valid`.
    pub out_data: Signal<Out, Bits<BYTE_BITS>>,
    /// It is the answer's last.
    pub out_last: Signal<Out, Bit>,
    /// Zero, or what was wrong with the row. Valid with `out_valid`.
    pub out_flaw: Signal<Out, Bits<FLAW_BITS>>,

    /// A unit is running a job, so the next step must wait.
    pub busy: Signal<In, Bit>,
    /// High for one clock to start an access.
    pub request: Signal<Out, Bit>,
    /// The access is a write. It holds from `request` to `done`, as do the address and the data.
    pub write: Signal<Out, Bit>,
    /// The word address.
    pub address: Signal<Out, Bits<ADDRESS_BITS>>,
    /// What a write writes.
    pub write_data: Signal<Out, Bits<WORD_BITS>>,
    /// The unit ends the access.
    pub done: Signal<In, Bit>,
    /// What it read, valid with `done`.
    pub read_data: Signal<In, Bits<WORD_BITS>>,
    /// The class of the last Classify, valid unless `busy`. It saves reading `WINNER`.
    pub winner: Signal<In, Bits<CLASS_BITS>>,

    /// A feature is here for the trap.
    pub feature_valid: Signal<Out, Bit>,
    /// Its place in the trap, valid with `feature_valid`.
    pub feature_index: Signal<Out, Bits<FEATURE_INDEX_BITS>>,
    /// Its value, valid with `feature_valid`.
    pub feature_value: Signal<Out, Bits<BYTE_BITS>>,

    /// The load sequence, if it is long.
    load: Optional<BankedRom>,
    /// The rest of the script, from `script_start` on.
    script: Rom<WORD_BITS, PLACE_BITS>,
    script_start: Fixed<PLACE_BITS>,
    row_start: Fixed<PLACE_BITS>,
    script_end: Fixed<PLACE_BITS>,
    /// The bits that a place in this script needs. Synthesis drops the others.
    place_mask: Fixed<PLACE_BITS>,
    classes: Fixed<LABEL_BITS>,

    phase: DFF<Phase>,
    place: DFF<Bits<PLACE_BITS>>,
    serving: DFF<Bit>,
    action: DFF<Bits<ACTION_BITS>>,
    target: DFF<Bits<ADDRESS_BITS>>,
    /// The words or bytes of this step that follow the one at hand.
    left: DFF<Bits<COUNT_BITS>>,
    asking: DFF<Bit>,
    word: DFF<Bits<WORD_BITS>>,
    trapping: DFF<Bit>,
    trap_index: DFF<Bits<FEATURE_INDEX_BITS>>,
    row_ended: DFF<Bit>,
    teaching: DFF<Bit>,
    label: DFF<Bits<LABEL_BITS>>,
    flaw: DFF<Bits<FLAW_BITS>>,
    result: DFF<Bits<RESULT_BITS>>,
    high_byte_follows: DFF<Bit>,
    just_moved: DFF<Bit>,

    fetched: Signal<Local, Bits<WORD_BITS>>,
    /// `fetched` is still the word of an earlier place.
    is_stale: Signal<Local, Bit>,
    next_place: Signal<Local, Bits<PLACE_BITS>>,
    wide_label: Signal<Local, Bits<WORD_BITS>>,
    takes: Signal<Local, Bit>,
    sends: Signal<Local, Bit>,
    step_ends: Signal<Local, Bit>,

    count_at: Place<ADDRESS_BITS>,
    action_at: Place<{ ADDRESS_BITS + COUNT_BITS }>,
    byte_bits: Place<BYTE_BITS>,
    class_at: At<{ CLASS.offset }>,
    learn: Fixed<WORD_BITS, { Command::Learn as u32 }>,
    failed_row: Fixed<RESULT_BITS, { FAILED_ROW as u32 }>,
    too_short: Fixed<FLAW_BITS, { Flaw::TooShort as u32 }>,
    too_long: Fixed<FLAW_BITS, { Flaw::TooLong as u32 }>,
    no_such_class: Fixed<FLAW_BITS, { Flaw::NoSuchClass as u32 }>,
    write_step: Fixed<ACTION_BITS, { Action::Write as u32 }>,
    repeat_step: Fixed<ACTION_BITS, { Action::Repeat as u32 }>,
    features_step: Fixed<ACTION_BITS, { Action::Features as u32 }>,
    pixels_step: Fixed<ACTION_BITS, { Action::Pixels as u32 }>,
    end_row_step: Fixed<ACTION_BITS, { Action::EndRow as u32 }>,
    judge_step: Fixed<ACTION_BITS, { Action::Judge as u32 }>,
    class_step: Fixed<ACTION_BITS, { Action::SendClass as u32 }>,
    counts_step: Fixed<ACTION_BITS, { Action::SendCounts as u32 }>,
}

impl Player {
    pub fn new(mut script: Script, classes: u32) -> Self {
        let end = script.words.len() as u32;
        // The ROM is read for a clock at the end, before the player goes back.
        script.words.push(0.into());
        let is_long = script.row_start > BANK_WORDS;
        let script_start = if is_long { script.row_start } else { 0 };
        let rest = script.words.split_off(script_start);
        Self {
            load: Optional::new(is_long.then(|| BankedRom::new(script.words))),
            script_start: Fixed::new(script_start as u32),
            row_start: Fixed::new(script.row_start as u32),
            script_end: Fixed::new(end),
            place_mask: Fixed::new((end + 1).next_power_of_two() - 1),
            classes: Fixed::new(classes),
            script: Rom::new(rest),
            ..Self::default()
        }
    }
}

impl Logic for Player {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, script);
        dff_setup!(self, clock, phase, place, serving, action, target, left);
        dff_setup!(self, clock, asking, word, trapping, trap_index, row_ended);
        dff_setup!(
            self,
            clock,
            teaching,
            label,
            flaw,
            result,
            high_byte_follows
        );
        dff_setup!(self, clock, just_moved);
        self.just_moved.d.next =
            (self.phase.q.val() == Phase::Fetch) | (self.phase.q.val() == Phase::Advance);
        self.script.address.next = self.place.q.val() - self.script_start.val();
        self.fetched.next = self.script.read_data.val();
        self.is_stale.next = false;
        for _present in 0..self.load.count() {
            self.load.clock.next = self.clock.val();
            self.load.address.next = self.place.q.val();
            if !self.serving.q.val() {
                self.fetched.next = self.load.read_data.val();
                self.is_stale.next = self.just_moved.q.val();
            }
        }
        self.next_place.next = self.place.q.val() + 1;
        self.wide_label.next = bit_cast::<WORD_BITS, LABEL_BITS>(self.label.q.val());
        self.takes.next = (self.action.q.val() == self.features_step.val())
            | (self.action.q.val() == self.pixels_step.val());
        self.sends.next = (self.action.q.val() == self.class_step.val())
            | (self.action.q.val() == self.counts_step.val());
        self.step_ends.next = !self.left.q.val().any();

        self.loaded.next = self.serving.q.val();
        self.in_ready.next = !self.reset.val()
            & ((self.phase.q.val() == Phase::Take) | (self.phase.q.val() == Phase::DropRest));
        self.out_valid.next = !self.reset.val() & (self.phase.q.val() == Phase::Offer);
        self.out_data.next = self.result.q.val().get_bits::<BYTE_BITS>(0);
        self.out_flaw.next = self.flaw.q.val();
        self.out_last.next = self.flaw.q.val().any()
            | ((self.place.q.val() == self.script_end.val())
                & self.step_ends.val()
                & !self.high_byte_follows.q.val());
        self.request.next = self.asking.q.val();
        self.write.next = !self.sends.val();
        self.address.next = self.target.q.val();
        self.write_data.next = self.word.q.val();
        self.feature_valid.next = self.trapping.q.val();
        self.feature_index.next = self.trap_index.q.val();
        self.feature_value.next = self.word.q.val().get_bits::<BYTE_BITS>(0);

        self.asking.d.next = false;
        self.trapping.d.next = false;
        match self.phase.q.val() {
            Phase::Fetch => {
                if self.place.q.val() == self.row_start.val() {
                    self.serving.d.next = true;
                    self.row_ended.d.next = false;
                    self.flaw.d.next = 0.into();
                }
                if self.place.q.val() == self.script_end.val() {
                    self.place.d.next = self.row_start.val();
                } else {
                    self.place.d.next = self.next_place.val() & self.place_mask.val();
                    self.phase.d.next = Phase::Decode;
                }
            }
            Phase::Decode => {
                self.target.d.next = self.fetched.val().get_bits::<ADDRESS_BITS>(0);
                self.left.d.next = self
                    .fetched
                    .val()
                    .get_bits::<COUNT_BITS>(self.count_at.val().index());
                self.action.d.next = self
                    .fetched
                    .val()
                    .get_bits::<ACTION_BITS>(self.action_at.val().index());
                if !self.is_stale.val() {
                    self.phase.d.next = Phase::AwaitIdle;
                }
            }
            Phase::AwaitIdle => {
                self.word.d.next = self.fetched.val();
                if (self.action.q.val() == self.judge_step.val()) & self.teaching.q.val() {
                    self.word.d.next =
                        (self.wide_label.val() << self.class_at.val()) | self.learn.val();
                }
                self.result.d.next = self.failed_row.val();
                if self.action.q.val() == self.end_row_step.val() {
                    self.phase.d.next = Phase::Fetch;
                    if !self.row_ended.q.val() {
                        self.flaw.d.next = self.too_long.val();
                        self.phase.d.next = Phase::DropRest;
                    } else if self.teaching.q.val() & (self.label.q.val() >= self.classes.val()) {
                        self.flaw.d.next = self.no_such_class.val();
                        self.phase.d.next = Phase::Offer;
                    }
                } else if self.takes.val() & self.row_ended.q.val() {
                    self.flaw.d.next = self.too_short.val();
                    self.phase.d.next = Phase::Offer;
                } else if self.takes.val() & !self.busy.val() {
                    self.phase.d.next = Phase::Take;
                } else if (self.action.q.val() == self.class_step.val()) & !self.teaching.q.val() {
                    self.result.d.next = bit_cast::<RESULT_BITS, CLASS_BITS>(self.winner.val());
                    if !self.busy.val() {
                        self.phase.d.next = Phase::Offer;
                    }
                } else if !self.busy.val() & !self.is_stale.val() {
                    self.asking.d.next = true;
                    self.phase.d.next = Phase::Access;
                }
            }
            Phase::Take => {
                self.word.d.next = bit_cast::<WORD_BITS, BYTE_BITS>(self.in_data.val());
                self.trap_index.d.next = self.target.q.val().get_bits::<FEATURE_INDEX_BITS>(0);
                if self.in_valid.val() {
                    self.row_ended.d.next = self.in_last.val();
                    self.teaching.d.next = self.in_teach.val();
                    self.label.d.next = self.in_label.val();
                    if self.action.q.val() == self.pixels_step.val() {
                        self.asking.d.next = true;
                        self.phase.d.next = Phase::Access;
                    } else {
                        self.trapping.d.next = true;
                        self.target.d.next = self.target.q.val() + 1;
                        self.left.d.next = self.left.q.val() - 1;
                        if self.step_ends.val() {
                            self.phase.d.next = Phase::Fetch;
                        } else if self.in_last.val() {
                            self.phase.d.next = Phase::AwaitIdle;
                        }
                    }
                }
            }
            Phase::Access => {
                if self.done.val() & self.sends.val() {
                    self.result.d.next = self.read_data.val().get_bits::<RESULT_BITS>(0);
                    self.high_byte_follows.d.next = self.action.q.val() == self.counts_step.val();
                    self.phase.d.next = Phase::Offer;
                } else if self.done.val() {
                    self.phase.d.next = Phase::Advance;
                    if (self.action.q.val() == self.write_step.val())
                        | (self.step_ends.val() & !self.takes.val())
                    {
                        self.place.d.next = self.next_place.val() & self.place_mask.val();
                    }
                }
            }
            Phase::Advance => {
                if self.action.q.val() != self.repeat_step.val() {
                    self.target.d.next = self.target.q.val() + 1;
                }
                self.left.d.next = self.left.q.val() - 1;
                self.phase.d.next = Phase::AwaitIdle;
                if self.step_ends.val() {
                    self.phase.d.next = Phase::Fetch;
                }
            }
            Phase::DropRest => {
                if self.in_valid.val() & self.in_last.val() {
                    self.phase.d.next = Phase::Offer;
                }
            }
            _ => {
                if self.out_ready.val() {
                    self.result.d.next = self.result.q.val() >> self.byte_bits.val();
                    self.high_byte_follows.d.next = false;
                    if self.flaw.q.val().any() {
                        self.place.d.next = self.row_start.val();
                        self.phase.d.next = Phase::Fetch;
                    } else if !self.high_byte_follows.q.val() {
                        self.phase.d.next = Phase::Advance;
                    }
                }
            }
        }

        if self.reset.val() {
            self.phase.d.next = Phase::Fetch;
            self.place.d.next = 0.into();
            self.serving.d.next = false;
            self.asking.d.next = false;
            self.high_byte_follows.d.next = false;
        }
    }
}
