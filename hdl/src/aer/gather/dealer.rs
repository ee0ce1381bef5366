//! From a step's slots to the lanes that hold their NPUs.

use pulsekernel_spec::npu::NpuConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::filter::FILTER_BIAS;
use super::sweep::Step;
use crate::aer::geometry::Deposit;
use crate::aer::widths::{
    ADDEND_BITS, COORDINATE_BITS, IN_TILE_BITS, INDEX_BITS, LANE_BITS, LANE_SET_BITS,
    SIDE_LOG2_BITS,
};
use crate::delay::Delay;
use crate::prim::{Fixed, Pattern, Place, Slice, ones};

/// A slot's sum on its way to its lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Card {
    /// In two's complement. It is zero for a slot outside the target, whose word does not matter.
    sum: Bits<ADDEND_BITS>,
    /// Its NPU is in the word after the first slot's.
    in_next_word: Bit,
}

/// What the cards of one step have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Hand {
    /// The first slot's word.
    word: Bits<INDEX_BITS>,
    /// The next in its row.
    next_word: Bits<INDEX_BITS>,
    /// The sums are subtracted.
    negate: Bit,
}

/// Makes a slot's card, in one clock. No reset.
#[derive(LogicBlock, Default)]
struct Draw {
    pub clock: Signal<In, Clock>,
    /// The slot takes the filter's sum.
    pub filters: Signal<In, Bit>,
    /// That sum, with its bias.
    pub filtered: Signal<In, Bits<ADDEND_BITS>>,
    /// Otherwise it takes this.
    pub tallied: Signal<In, Bits<ADDEND_BITS>>,
    /// Its NPU is in the word after the first slot's.
    pub in_next_word: Signal<In, Bit>,
    /// The card.
    pub card: Signal<Out, Card>,
    drawn: DFF<Card>,
    bias: Pattern<ADDEND_BITS, FILTER_BIAS>,
}

impl Logic for Draw {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, drawn);
        self.drawn.d.next.in_next_word = self.in_next_word.val();
        if self.filters.val() {
            self.drawn.d.next.sum = self.filtered.val() - self.bias.val();
        } else {
            self.drawn.d.next.sum = self.tallied.val();
        }
        self.card.next = self.drawn.q.val();
    }
}

/// Turns a lane's card into its deposit. It has no registers.
#[derive(LogicBlock, Default)]
struct Seat {
    /// There is a card in this clock.
    pub valid: Signal<In, Bit>,
    /// The card.
    pub card: Signal<In, Card>,
    /// What it shares with the other lanes'.
    pub hand: Signal<In, Hand>,
    /// What the lane is to add, and where.
    pub deposit: Signal<Out, Deposit>,
}

impl Logic for Seat {
    #[hdl_gen]
    fn update(&mut self) {
        self.deposit.next.valid = self.valid.val();
        self.deposit.next.sum = self.card.val().sum;
        self.deposit.next.negate = self.hand.val().negate;
        if self.card.val().in_next_word {
            self.deposit.next.word = self.hand.val().next_word;
        } else {
            self.deposit.next.word = self.hand.val().word;
        }
    }
}

/// Chooses each slot's sum, and turns the slots round to their lanes, in three clocks. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Dealer {
    pub clock: Signal<In, Clock>,
    /// The step whose sums arrive in this clock.
    pub step: Signal<In, Step>,
    /// The filter's sums, with their bias.
    pub filtered: [Signal<In, Bits<ADDEND_BITS>>; LANE_SET_BITS],
    /// The tally's sums, which are zero outside the target.
    pub tallied: [Signal<In, Bits<ADDEND_BITS>>; LANE_SET_BITS],
    /// There was a step three clocks ago.
    pub valid: Signal<In, Bit>,
    /// Each lane's sum.
    pub deposits: [Signal<Out, Deposit>; LANE_SET_BITS],

    row_shift: Fixed<SIDE_LOG2_BITS>,
    last_word: Fixed<INDEX_BITS>,

    x: Signal<Local, Bits<COORDINATE_BITS>>,
    y: Signal<Local, Bits<COORDINATE_BITS>>,
    filtering: Signal<Local, Bits<LANE_SET_BITS>>,
    in_next_word: Signal<Local, Bits<LANE_SET_BITS>>,
    row: Signal<Local, Bits<INDEX_BITS>>,
    word_in_row: Signal<Local, Bits<INDEX_BITS>>,
    next_in_row: Signal<Local, Bits<INDEX_BITS>>,
    hand: Delay<Hand, 3>,
    /// The first slot's lane.
    turn: DFF<Bits<LANE_BITS>>,
    quarter_turns: DFF<Bits<IN_TILE_BITS>>,
    by_slot: [Draw; LANE_SET_BITS],
    nudged: [DFF<Card>; LANE_SET_BITS],
    by_lane: [DFF<Card>; LANE_SET_BITS],
    seats: [Seat; LANE_SET_BITS],

    all_slots: Pattern<LANE_SET_BITS, { ones(0..LANE_SET_BITS) }>,
    word_at: Place<LANE_BITS>,
}

impl Dealer {
    pub fn new(config: &NpuConfig) -> Self {
        let words_a_row = config.width / config.lanes;
        Self {
            row_shift: Fixed::new(words_a_row.ilog2()),
            last_word: Fixed::new(words_a_row - 1),
            ..Self::default()
        }
    }
}

impl Logic for Dealer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, hand, turn, quarter_turns);
        self.x.next = self.step.val().x;
        self.y.next = self.step.val().y;
        if self.step.val().on_target & !self.step.val().pools {
            self.filtering.next = self.step.val().slots;
        } else {
            self.filtering.next = 0.into();
        }
        self.in_next_word.next = !(self.all_slots.val() >> self.x.val().get_bits::<LANE_BITS>(0));
        self.row.next =
            bit_cast::<INDEX_BITS, COORDINATE_BITS>(self.y.val()) << self.row_shift.val();
        self.word_in_row.next = (bit_cast::<INDEX_BITS, COORDINATE_BITS>(self.x.val())
            >> self.word_at.val())
            & self.last_word.val();
        self.next_in_row.next = (self.word_in_row.val() + 1) & self.last_word.val();
        self.hand.value.next.word = self.row.val() | self.word_in_row.val();
        self.hand.value.next.next_word = self.row.val() | self.next_in_row.val();
        self.hand.value.next.negate = self.step.val().negate;
        self.turn.d.next =
            self.x.val().get_bits::<LANE_BITS>(0) + (self.y.val().get_bits::<LANE_BITS>(0) << 2);
        self.quarter_turns.d.next = self.turn.q.val().get_bits::<IN_TILE_BITS>(2);

        for i in 0..LANE_SET_BITS {
            self.by_slot[i].clock.next = self.clock.val();
            self.by_slot[i].filters.next = self.filtering.val().get_bit(i);
            self.by_slot[i].filtered.next = self.filtered[i].val();
            self.by_slot[i].tallied.next = self.tallied[i].val();
            self.by_slot[i].in_next_word.next = self.in_next_word.val().get_bit(i);

            self.nudged[i].clock.next = self.clock.val();
            match self.turn.q.val().get_bits::<IN_TILE_BITS>(0).index() {
                0 => self.nudged[i].d.next = self.by_slot[i].card.val(),
                1 => self.nudged[i].d.next = self.by_slot[(i + 15) % 16].card.val(),
                2 => self.nudged[i].d.next = self.by_slot[(i + 14) % 16].card.val(),
                _ => self.nudged[i].d.next = self.by_slot[(i + 13) % 16].card.val(),
            }

            self.by_lane[i].clock.next = self.clock.val();
            match self.quarter_turns.q.val().index() {
                0 => self.by_lane[i].d.next = self.nudged[i].q.val(),
                1 => self.by_lane[i].d.next = self.nudged[(i + 12) % 16].q.val(),
                2 => self.by_lane[i].d.next = self.nudged[(i + 8) % 16].q.val(),
                _ => self.by_lane[i].d.next = self.nudged[(i + 4) % 16].q.val(),
            }

            self.seats[i].valid.next = self.valid.val();
            self.seats[i].card.next = self.by_lane[i].q.val();
            self.seats[i].hand.next = self.hand.delayed.val();
            self.deposits[i].next = self.seats[i].deposit.val();
        }
    }
}
