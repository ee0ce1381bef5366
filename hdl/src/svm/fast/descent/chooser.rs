//! Picks a step's two examples from the extremes, and the bounds for shrinking.

use pulsekernel_spec::svm::SHRINK_SLACK_SHIFT;
use pulsekernel_spec::svm::registers::SHRINK;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::key::{KEY_BITS, ZERO_RANK};
use crate::prim::{At, Fixed, Pattern, Place, Slice, ones};
use crate::svm::ports::{Sink, form};
use crate::svm::widths::{DATA_BITS, SCORE_BITS, SLOT_BITS};

/// The sum or the difference of two ranks, with its carry.
const CARRIED_BITS: usize = SCORE_BITS + 1;
/// The clocks from the extremes to the pair and its gap.
pub const CHOOSING_CLOCKS: usize = 2;

/// One group's gap, and the ranks beyond which its members have settled. No reset.
#[derive(LogicBlock, Default)]
struct Opening {
    pub clock: Signal<In, Clock>,
    /// The group's least key in the search for the lowest slope.
    pub low_key: Signal<In, Bits<KEY_BITS>>,
    /// The same for the highest.
    pub high_key: Signal<In, Bits<KEY_BITS>>,
    /// The position with the lowest slope.
    pub lowest_at: Signal<Out, Bits<SLOT_BITS>>,
    /// The position with the highest.
    pub highest_at: Signal<Out, Bits<SLOT_BITS>>,
    /// Its rank.
    pub highest: Signal<Out, Bits<SCORE_BITS>>,
    /// A clock later: the highest slope less the lowest, or zero if that is less or one is missing.
    pub gap: Signal<Out, Bits<SCORE_BITS>>,

    /// Sets the bounds, two clocks later.
    pub fixes: Signal<In, Bit>,
    /// Members may be dropped.
    pub shrinks: Signal<In, Bit>,
    /// How far beyond the extremes the bounds lie, valid with `fixes`.
    pub slack: Signal<In, Bits<SCORE_BITS>>,
    /// The upper bound. Without a gap, no rank lies beyond either.
    pub ceiling: Signal<Out, Bits<SCORE_BITS>>,
    /// The lower bound.
    pub floor: Signal<Out, Bits<SCORE_BITS>>,

    difference: DFF<Bits<CARRIED_BITS>>,
    is_open: DFF<Bit>,
    above: DFF<Bits<CARRIED_BITS>>,
    below: DFF<Bits<CARRIED_BITS>>,
    upper: DFF<Bits<SCORE_BITS>>,
    lower: DFF<Bits<SCORE_BITS>>,

    upright_key: Signal<Local, Bits<KEY_BITS>>,
    low: Signal<Local, Bits<SCORE_BITS>>,
    high: Signal<Local, Bits<SCORE_BITS>>,
    width: Signal<Local, Bits<SCORE_BITS>>,

    rank_at: Place<SLOT_BITS>,
    nobody_at: Place<{ KEY_BITS - 1 }>,
    carry_at: Place<SCORE_BITS>,
    top_rank: Pattern<SCORE_BITS, { ones(0..SCORE_BITS) }>,
}

impl Logic for Opening {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, difference, is_open, above, below, upper, lower);
        self.upright_key.next = !self.high_key.val();
        self.low.next = self
            .low_key
            .val()
            .get_bits::<SCORE_BITS>(self.rank_at.val().index());
        self.high.next = self
            .upright_key
            .val()
            .get_bits::<SCORE_BITS>(self.rank_at.val().index());
        self.lowest_at.next = self.low_key.val().get_bits::<SLOT_BITS>(0);
        self.highest_at.next = self.upright_key.val().get_bits::<SLOT_BITS>(0);
        self.highest.next = self.high.val();
        self.difference.d.next = bit_cast::<CARRIED_BITS, SCORE_BITS>(self.high.val())
            - bit_cast::<CARRIED_BITS, SCORE_BITS>(self.low.val());
        if self.low_key.val().get_bit(self.nobody_at.val().index())
            | self.high_key.val().get_bit(self.nobody_at.val().index())
        {
            self.difference.d.next = 0.into();
        }
        self.width.next = self.difference.q.val().get_bits::<SCORE_BITS>(0);
        if self.difference.q.val().get_bit(self.carry_at.val().index()) {
            self.width.next = 0.into();
        }
        self.gap.next = self.width.val();

        if self.fixes.val() {
            self.is_open.d.next = self.shrinks.val() & self.width.val().any();
            self.above.d.next = bit_cast::<CARRIED_BITS, SCORE_BITS>(self.high.val())
                + bit_cast::<CARRIED_BITS, SCORE_BITS>(self.slack.val());
            self.below.d.next = bit_cast::<CARRIED_BITS, SCORE_BITS>(self.low.val())
                - bit_cast::<CARRIED_BITS, SCORE_BITS>(self.slack.val());
        }
        self.upper.d.next = self.above.q.val().get_bits::<SCORE_BITS>(0);
        if !self.is_open.q.val() | self.above.q.val().get_bit(self.carry_at.val().index()) {
            self.upper.d.next = self.top_rank.val();
        }
        self.lower.d.next = self.below.q.val().get_bits::<SCORE_BITS>(0);
        if !self.is_open.q.val() | self.below.q.val().get_bit(self.carry_at.val().index()) {
            self.lower.d.next = 0.into();
        }
        self.ceiling.next = self.upper.q.val();
        self.floor.next = self.lower.q.val();
    }
}

/// Follows the extremes with the pair across the wider gap. The last group wins a tie. No reset.
#[derive(LogicBlock, Default)]
pub struct Chooser {
    pub clock: Signal<In, Clock>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The least key of each group in the search for the lowest slope.
    pub low_keys: [Signal<In, Bits<KEY_BITS>>; 2],
    /// The same for the highest.
    pub high_keys: [Signal<In, Bits<KEY_BITS>>; 2],
    /// The margin that the problem aims for, or zero.
    pub target: Signal<In, Bits<SCORE_BITS>>,

    /// The position to raise, [`CHOOSING_CLOCKS`] after the keys.
    pub raise: Signal<Out, Bits<SLOT_BITS>>,
    /// The position to lower.
    pub lower: Signal<Out, Bits<SLOT_BITS>>,
    /// The difference of their slopes. It is zero if there is no such pair.
    pub gap: Signal<Out, Bits<SCORE_BITS>>,
    /// A clock later: the size of the margin that the tolerance is a share of.
    pub level: Signal<Out, Bits<SCORE_BITS>>,

    /// Sets the bounds for shrinking from this `gap`. They hold while the extremes change.
    pub fixes: Signal<In, Bit>,
    /// The last group's bounds are wanted in the next clock.
    pub wants_last: Signal<In, Bit>,
    /// The rank above which a member that cannot fall has settled.
    pub ceiling: Signal<Out, Bits<SCORE_BITS>>,
    /// The rank below which a member that cannot rise has settled.
    pub floor: Signal<Out, Bits<SCORE_BITS>>,

    groups: [Opening; 2],
    shrinks: DFF<Bit>,
    has_two_groups: DFF<Bit>,
    has_target: DFF<Bit>,
    raised: DFF<Bits<SLOT_BITS>>,
    lowered: DFF<Bits<SLOT_BITS>>,
    widest: DFF<Bits<SCORE_BITS>>,
    rank_sum: DFF<Bits<CARRIED_BITS>>,
    signed_level: DFF<Bits<SCORE_BITS>>,
    size: DFF<Bits<SCORE_BITS>>,
    upper: DFF<Bits<SCORE_BITS>>,
    lower_bound: DFF<Bits<SCORE_BITS>>,

    other_highest: Signal<Local, Bits<SCORE_BITS>>,
    mean_rank: Signal<Local, Bits<SCORE_BITS>>,

    shrink_at: At<{ SHRINK.offset }>,
    two_groups_at: Place<{ form::TWO_GROUPS }>,
    has_target_at: Place<{ form::HAS_TARGET }>,
    slack_shift: Place<{ SHRINK_SLACK_SHIFT as usize }>,
    sign_at: Place<{ SCORE_BITS - 1 }>,
    zero_rank: Pattern<SCORE_BITS, ZERO_RANK>,
    zero: Fixed<SCORE_BITS>,
}

impl Logic for Chooser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            shrinks,
            has_two_groups,
            has_target,
            raised,
            lowered,
            widest
        );
        dff_setup!(
            self,
            clock,
            rank_sum,
            signed_level,
            size,
            upper,
            lower_bound
        );
        if self.sink.val() == Sink::Shortcuts {
            self.shrinks.d.next = self.data.val().get_bit(self.shrink_at.val().index());
        }
        if self.sink.val() == Sink::Form {
            self.has_two_groups.d.next = self.data.val().get_bit(self.two_groups_at.val().index());
            self.has_target.d.next = self.data.val().get_bit(self.has_target_at.val().index());
        }
        for group in 0..self.groups.len() {
            self.groups[group].clock.next = self.clock.val();
            self.groups[group].low_key.next = self.low_keys[group].val();
            self.groups[group].high_key.next = self.high_keys[group].val();
            self.groups[group].fixes.next = self.fixes.val();
            self.groups[group].shrinks.next = self.shrinks.q.val();
            self.groups[group].slack.next = self.widest.q.val() >> self.slack_shift.val();
        }
        if self.groups[0].gap.val() > self.groups[1].gap.val() {
            self.raised.d.next = self.groups[0].lowest_at.val();
            self.lowered.d.next = self.groups[0].highest_at.val();
            self.widest.d.next = self.groups[0].gap.val();
        } else {
            self.raised.d.next = self.groups[1].lowest_at.val();
            self.lowered.d.next = self.groups[1].highest_at.val();
            self.widest.d.next = self.groups[1].gap.val();
        }
        self.raise.next = self.raised.q.val();
        self.lower.next = self.lowered.q.val();
        self.gap.next = self.widest.q.val();

        self.other_highest.next = self.groups[1].highest.val();
        if self.has_two_groups.q.val() {
            self.other_highest.next = self.groups[0].highest.val();
        }
        self.rank_sum.d.next = bit_cast::<CARRIED_BITS, SCORE_BITS>(self.other_highest.val())
            + bit_cast::<CARRIED_BITS, SCORE_BITS>(self.groups[1].highest.val());
        self.mean_rank.next = self.rank_sum.q.val().get_bits::<SCORE_BITS>(1);
        self.signed_level.d.next = self.mean_rank.val() ^ self.zero_rank.val();
        if self.has_target.q.val() {
            self.signed_level.d.next = self.target.val();
        }
        self.size.d.next = self.signed_level.q.val();
        if self
            .signed_level
            .q
            .val()
            .get_bit(self.sign_at.val().index())
        {
            self.size.d.next = self.zero.val() - self.signed_level.q.val();
        }
        self.level.next = self.size.q.val();

        if self.wants_last.val() {
            self.upper.d.next = self.groups[1].ceiling.val();
            self.lower_bound.d.next = self.groups[1].floor.val();
        } else {
            self.upper.d.next = self.groups[0].ceiling.val();
            self.lower_bound.d.next = self.groups[0].floor.val();
        }
        self.ceiling.next = self.upper.q.val();
        self.floor.next = self.lower_bound.q.val();
    }
}
