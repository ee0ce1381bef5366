//! The descent's side of the queue: looks examples up, and writes weights and margins back.

use pulsekernel_spec::svm::registers::SECOND_CUT;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::key::{KEY_BITS, ZERO_RANK};
use crate::prim::{At, Pattern, Place, Slice};
use crate::svm::fast::visit::Visit;
use crate::svm::ports::{Sink, form};
use crate::svm::widths::*;

/// The clocks from asking about a position to its seat.
const STAGES: usize = 4;

/// What the queue holds at one position, in the terms of a descent.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Seat {
    /// The position.
    pub position: Bits<SLOT_BITS>,
    /// The example's slot.
    pub slot: Bits<SLOT_BITS>,
    /// Its weight.
    pub weight: Bits<WEIGHT_BITS>,
    /// How much more weight it can take.
    pub headroom: Bits<WEIGHT_BITS>,
    /// Its valence is negative.
    pub is_negative: Bit,
    /// It rises by losing weight.
    pub is_flipped: Bit,
    /// It belongs to the last group, as all do if there is only one.
    pub is_last: Bit,
}

/// Holds the form of the problem, and does one thing at the queue in each clock.
///
/// A slope is a margin less the target, or minus that for a flipped example.
#[derive(LogicBlock, Default)]
pub struct Usher {
    pub clock: Signal<In, Clock>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The margin that the problem aims for, or zero.
    pub target: Signal<Out, Bits<SCORE_BITS>>,

    /// Looks up `position`.
    pub asks: Signal<In, Bit>,
    /// Stores `weight` at `position`.
    pub puts: Signal<In, Bit>,
    /// The position to look up or write.
    pub position: Signal<In, Bits<SLOT_BITS>>,
    /// The weight to store.
    pub weight: Signal<In, Bits<WEIGHT_BITS>>,
    /// Drops the look-ups that are under way, this clock's too.
    pub forgets: Signal<In, Bit>,
    /// A look-up is under way, or `answers` is high.
    pub working: Signal<Out, Bit>,
    /// `seat` answers the look-up of four clocks before.
    pub answers: Signal<Out, Bit>,
    /// The answer.
    pub seat: Signal<Out, Seat>,
    /// That example's rank while no example has weight.
    pub first_rank: Signal<Out, Bits<SCORE_BITS>>,

    /// Turns each `key` that has an example into its margin, and stores that two clocks later.
    pub reports: Signal<In, Bit>,
    /// A key from the search for the lowest slope.
    pub key: Signal<In, Bits<KEY_BITS>>,

    /// What it does at the queue.
    pub visit: Signal<Out, Visit>,
    /// The state that it stores there.
    pub state: Signal<Out, Bits<SCORE_BITS>>,
    /// The slot at the position that it visited two clocks before.
    pub queued_slot: Signal<In, Bits<SLOT_BITS>>,
    /// The weight there.
    pub queued_weight: Signal<In, Bits<WEIGHT_BITS>>,

    has_two_groups: DFF<Bit>,
    flips: DFF<Bit>,
    split: DFF<Bits<COUNT_BITS>>,
    aim: DFF<Bits<SCORE_BITS>>,
    positive_ceiling: DFF<Bits<WEIGHT_BITS>>,
    negative_ceiling: DFF<Bits<WEIGHT_BITS>>,
    plain_rank: DFF<Bits<SCORE_BITS>>,

    /// Bit `n` is set `n + 1` clocks after a look-up.
    moving: DFF<Bits<STAGES>>,
    visiting: DFF<Visit>,
    read_position: DFF<Bits<SLOT_BITS>>,
    found_position: DFF<Bits<SLOT_BITS>>,
    found_negative: DFF<Bit>,
    found: DFF<Seat>,

    has_slope: DFF<Bit>,
    slope: DFF<Bits<SCORE_BITS>>,
    slope_position: DFF<Bits<SLOT_BITS>>,
    slope_flipped: DFF<Bit>,
    margin: DFF<Bits<SCORE_BITS>>,

    key_position: Signal<Local, Bits<SLOT_BITS>>,
    key_rank: Signal<Local, Bits<SCORE_BITS>>,
    cut: Signal<Local, Bits<WEIGHT_BITS>>,
    second_cut: Signal<Local, Bits<WEIGHT_BITS>>,
    ceiling: Signal<Local, Bits<WEIGHT_BITS>>,

    two_groups_at: Place<{ form::TWO_GROUPS }>,
    flips_at: Place<{ form::FLIPS }>,
    second_cut_at: At<{ SECOND_CUT.offset }>,
    answers_at: Place<{ STAGES - 1 }>,
    rank_at: Place<SLOT_BITS>,
    nobody_at: Place<{ KEY_BITS - 1 }>,
    zero_rank: Pattern<SCORE_BITS, ZERO_RANK>,
}

impl Logic for Usher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            has_two_groups,
            flips,
            split,
            aim,
            positive_ceiling
        );
        dff_setup!(
            self,
            clock,
            negative_ceiling,
            plain_rank,
            moving,
            visiting,
            read_position
        );
        dff_setup!(
            self,
            clock,
            found_position,
            found_negative,
            found,
            has_slope,
            slope
        );
        dff_setup!(self, clock, slope_position, slope_flipped, margin);
        self.cut.next = self.data.val().get_bits::<WEIGHT_BITS>(0);
        self.second_cut.next = self
            .data
            .val()
            .get_bits::<WEIGHT_BITS>(self.second_cut_at.val().index());
        match self.sink.val() {
            Sink::Form => {
                self.has_two_groups.d.next =
                    self.data.val().get_bit(self.two_groups_at.val().index());
                self.flips.d.next = self.data.val().get_bit(self.flips_at.val().index());
            }
            Sink::Split => self.split.d.next = self.data.val().get_bits::<COUNT_BITS>(0),
            Sink::Target => self.aim.d.next = self.data.val(),
            Sink::Cuts => {
                self.positive_ceiling.d.next = !self.cut.val();
                self.negative_ceiling.d.next = !self.second_cut.val();
            }
            _ => {}
        }
        self.target.next = self.aim.q.val();

        self.key_position.next = self.key.val().get_bits::<SLOT_BITS>(0);
        self.key_rank.next = self
            .key
            .val()
            .get_bits::<SCORE_BITS>(self.rank_at.val().index());
        self.has_slope.d.next =
            self.reports.val() & !self.key.val().get_bit(self.nobody_at.val().index());
        self.slope.d.next = self.key_rank.val() ^ self.zero_rank.val();
        self.slope_position.d.next = self.key_position.val();
        self.slope_flipped.d.next = self.flips.q.val()
            & (bit_cast::<COUNT_BITS, SLOT_BITS>(self.key_position.val()) >= self.split.q.val());
        if self.slope_flipped.q.val() {
            self.margin.d.next = self.aim.q.val() - self.slope.q.val();
        } else {
            self.margin.d.next = self.aim.q.val() + self.slope.q.val();
        }
        self.state.next = self.margin.q.val();

        self.visiting.d.next.is_active = self.asks.val() | self.puts.val() | self.has_slope.q.val();
        self.visiting.d.next.position = self.position.val();
        if self.has_slope.q.val() {
            self.visiting.d.next.position = self.slope_position.q.val();
        }
        self.visiting.d.next.puts_slot = false;
        self.visiting.d.next.slot = 0.into();
        self.visiting.d.next.puts_weight = self.puts.val();
        self.visiting.d.next.weight = self.weight.val();
        self.visiting.d.next.puts_state = self.has_slope.q.val();
        self.visit.next = self.visiting.q.val();

        self.moving.d.next = self.moving.q.val() << 1;
        if self.forgets.val() {
            self.moving.d.next = 0.into();
        } else if self.asks.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }
        self.working.next = self.moving.q.val().any();
        self.read_position.d.next = self.visiting.q.val().position;
        self.found_position.d.next = self.read_position.q.val();
        self.found_negative.d.next =
            bit_cast::<COUNT_BITS, SLOT_BITS>(self.read_position.q.val()) >= self.split.q.val();
        self.ceiling.next = self.positive_ceiling.q.val();
        if self.found_negative.q.val() {
            self.ceiling.next = self.negative_ceiling.q.val();
        }
        self.found.d.next.position = self.found_position.q.val();
        self.found.d.next.slot = self.queued_slot.val();
        self.found.d.next.weight = self.queued_weight.val();
        self.found.d.next.headroom = self.ceiling.val() - self.queued_weight.val();
        self.found.d.next.is_negative = self.found_negative.q.val();
        self.found.d.next.is_flipped = self.found_negative.q.val() & self.flips.q.val();
        self.found.d.next.is_last = self.found_negative.q.val() | !self.has_two_groups.q.val();
        self.answers.next = self.moving.q.val().get_bit(self.answers_at.val().index());
        self.seat.next = self.found.q.val();

        self.plain_rank.d.next = self.zero_rank.val() - self.aim.q.val();
        if self.found.q.val().is_flipped {
            self.first_rank.next = self.aim.q.val() ^ self.zero_rank.val();
        } else {
            self.first_rank.next = self.plain_rank.q.val();
        }
    }
}
