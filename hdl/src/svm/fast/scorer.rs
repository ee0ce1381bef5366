//! The integrator of a two-class machine, for four examples a clock.

use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::{TAG_CLASS, TAG_CLASS_HIGH};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::*;
use super::way::NOTICE;
use crate::prim::{Fixed, Multiplier, Pattern, Place, Ram, Slice, ones};
use crate::svm::ports::Sink;
use crate::svm::widths::*;

/// An example's side: bit 0 for the positive class, bit 1 for the negative, and neither for another.
const SIDE_BITS: usize = 2;
/// The sum of every way's weight times kernel value.
const TERM_BITS: usize = SIGNED_WEIGHT_BITS + KERNEL_VALUE_BITS + WAY_BITS;
/// The clocks from a beat's announcement to the start of the bias unit, which asks three later.
const START_CLOCKS: usize = NOTICE as usize + 1;
/// The clocks from that announcement to the clock in which the bias unit takes the score.
const STAGES: usize = START_CLOCKS + 3;

/// One way's weights and sides. No reset.
#[derive(LogicBlock, Default)]
struct Share {
    pub clock: Signal<In, Clock>,
    /// The example to write.
    pub written: Signal<In, Bits<PLACE_BITS>>,
    /// Stores `weight` for it.
    pub writes_weight: Signal<In, Bit>,
    /// Its new weight.
    pub weight: Signal<In, Bits<WEIGHT_BITS>>,
    /// Stores `side` for it.
    pub writes_side: Signal<In, Bit>,
    /// Its new side.
    pub side: Signal<In, Bits<SIDE_BITS>>,
    /// A beat whose kernel value comes in [`NOTICE`] clocks.
    pub due: Signal<In, Beat>,
    /// It is a `Score`.
    pub scores: Signal<In, Bit>,
    /// That kernel value.
    pub kernel: Signal<In, Bits<KERNEL_VALUE_BITS>>,
    /// A clock after that: valence times weight times kernel value, or zero for any other beat.
    pub term: Signal<Out, Bits<TERM_BITS>>,

    weights: Ram<WEIGHT_BITS, PLACE_BITS>,
    sides: Ram<SIDE_BITS, PLACE_BITS>,
    multiplier: Multiplier<SIGNED_WEIGHT_BITS, KERNEL_VALUE_BITS, TERM_BITS>,
    counts: DFF<Bit>,
    read_weight: DFF<Bits<SIGNED_WEIGHT_BITS>>,
    read_side: DFF<Bits<SIDE_BITS>>,
    factor: DFF<Bits<SIGNED_WEIGHT_BITS>>,
    zero: Fixed<SIGNED_WEIGHT_BITS>,
}

impl Logic for Share {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, weights, sides, multiplier);
        dff_setup!(self, clock, counts, read_weight, read_side, factor);
        self.weights.write_enable.next = self.writes_weight.val();
        self.weights.write_address.next = self.written.val();
        self.weights.write_data.next = self.weight.val();
        self.sides.write_enable.next = self.writes_side.val();
        self.sides.write_address.next = self.written.val();
        self.sides.write_data.next = self.side.val();

        self.weights.read_address.next = self.due.val().place;
        self.sides.read_address.next = self.due.val().place;
        self.counts.d.next = self.scores.val() & self.due.val().is_present;
        self.read_weight.d.next =
            bit_cast::<SIGNED_WEIGHT_BITS, WEIGHT_BITS>(self.weights.read_data.val());
        self.read_side.d.next = 0.into();
        if self.counts.q.val() {
            self.read_side.d.next = self.sides.read_data.val();
        }
        if self.read_side.q.val().get_bit(0) {
            self.factor.d.next = self.read_weight.q.val();
        } else if self.read_side.q.val().get_bit(1) {
            self.factor.d.next = self.zero.val() - self.read_weight.q.val();
        } else {
            self.factor.d.next = 0.into();
        }
        self.multiplier.a.next = self.factor.q.val();
        self.multiplier.b.next = self.kernel.val();
        self.term.next = self.multiplier.product.val();
    }
}

/// Does a `Score` job's sum, and hands it to the bias unit as the first class's evidence.
///
/// It keeps its own copy of each slot's class and first weight, by watching the integrator's writes.
/// The sum cannot overflow.
#[derive(LogicBlock, Default)]
pub struct Scorer {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// The integrator's sink in this clock.
    pub sink: Signal<In, Sink>,
    /// Its word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The slot that it writes.
    pub index: Signal<In, Bits<INDEX_BITS>>,
    /// The kind of the beat whose kernel values come in [`NOTICE`] clocks.
    pub due_kind: Signal<In, Kind>,
    /// The rest of that beat, in each way.
    pub dues: [Signal<In, Beat>; WAYS],
    /// Each way's kernel value.
    pub values: [Signal<In, Bits<KERNEL_VALUE_BITS>>; WAYS],

    /// High from the clock after `Sink::Score` until `finished`.
    pub working: Signal<Out, Bit>,
    /// High for one clock, to start the bias unit.
    pub finished: Signal<Out, Bit>,
    /// The bias unit is to take `evidence` in this clock, in place of the integrator's.
    pub testifies: Signal<Out, Bit>,
    /// The sum for the first class, and then zero for the second.
    pub evidence: Signal<Out, Bits<SCORE_BITS>>,

    shares: [Share; WAYS],
    home: Home,
    in_first_column: DFF<Bit>,
    weight_writes: [DFF<Bit>; WAYS],
    side_writes: [DFF<Bit>; WAYS],
    written: DFF<Bits<PLACE_BITS>>,
    weight: DFF<Bits<WEIGHT_BITS>>,
    side: DFF<Bits<SIDE_BITS>>,
    scoring: DFF<Bit>,
    /// Bit `n` is set `n + 1` clocks after the last beat was announced.
    ending: DFF<Bits<STAGES>>,
    replaces: DFF<Bit>,
    low_pair: DFF<Bits<TERM_BITS>>,
    high_pair: DFF<Bits<TERM_BITS>>,
    term: DFF<Bits<TERM_BITS>>,
    sum: DFF<Bits<SCORE_BITS>>,

    tag_class: Signal<Local, Bits<TAG_BITS>>,
    column: Signal<Local, Bits<CLASS_BITS>>,
    wide_term: Signal<Local, Bits<SCORE_BITS>>,

    class_bits: Fixed<TAG_BITS, { TAG_CLASS.mask() | TAG_CLASS_HIGH.mask() }>,
    starts_at: Place<{ START_CLOCKS - 1 }>,
    ready_at: Place<{ STAGES - 2 }>,
    taken_at: Place<{ STAGES - 1 }>,
    term_sign: Place<{ TERM_BITS - 1 }>,
    sign_extension: Pattern<SCORE_BITS, { ones(TERM_BITS..SCORE_BITS) }>,
}

impl Scorer {
    pub fn new(config: &SvmConfig) -> Self {
        let depth = config.examples as usize / WAYS;
        let share = |_| Share {
            weights: Ram::new(depth),
            sides: Ram::new(depth),
            ..Share::default()
        };
        Self {
            shares: std::array::from_fn(share),
            ..Self::default()
        }
    }
}

impl Logic for Scorer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            in_first_column,
            written,
            weight,
            side,
            scoring,
            ending
        );
        dff_setup!(self, clock, replaces, low_pair, high_pair, term, sum);
        self.column.next = self.data.val().get_bits::<CLASS_BITS>(0);
        if self.sink.val() == Sink::Column {
            self.in_first_column.d.next = !self.column.val().any();
        }
        self.home.slot.next = self.index.val().get_bits::<SLOT_BITS>(0);
        self.written.d.next = self.home.place.val();
        self.weight.d.next = self.data.val().get_bits::<WEIGHT_BITS>(0);
        self.tag_class.next = self.data.val().get_bits::<TAG_BITS>(0) & self.class_bits.val();
        self.side.d.next = 0.into();
        if self.tag_class.val() == 0 {
            self.side.d.next = 1.into();
        } else if self.tag_class.val() == 1 {
            self.side.d.next = 2.into();
        }
        for way in 0..WAYS {
            self.weight_writes[way].clock.next = self.clock.val();
            self.weight_writes[way].d.next = (self.sink.val() == Sink::StoredWeight)
                & self.in_first_column.q.val()
                & (self.home.way.val().index() == way);
            self.side_writes[way].clock.next = self.clock.val();
            self.side_writes[way].d.next =
                (self.sink.val() == Sink::Tag) & (self.home.way.val().index() == way);
            self.shares[way].clock.next = self.clock.val();
            self.shares[way].written.next = self.written.q.val();
            self.shares[way].writes_weight.next = self.weight_writes[way].q.val();
            self.shares[way].weight.next = self.weight.q.val();
            self.shares[way].writes_side.next = self.side_writes[way].q.val();
            self.shares[way].side.next = self.side.q.val();
            self.shares[way].due.next = self.dues[way].val();
            self.shares[way].scores.next = self.due_kind.val() == Kind::Score;
            self.shares[way].kernel.next = self.values[way].val();
        }

        self.low_pair.d.next = self.shares[0].term.val() + self.shares[1].term.val();
        self.high_pair.d.next = self.shares[2].term.val() + self.shares[3].term.val();
        self.term.d.next = self.low_pair.q.val() + self.high_pair.q.val();
        self.wide_term.next = bit_cast::<SCORE_BITS, TERM_BITS>(self.term.q.val());
        if self.term.q.val().get_bit(self.term_sign.val().index()) {
            self.wide_term.next =
                bit_cast::<SCORE_BITS, TERM_BITS>(self.term.q.val()) | self.sign_extension.val();
        }
        self.sum.d.next = self.sum.q.val() + self.wide_term.val();
        // It stays zero between jobs, which also gives the second class no evidence.
        if (!self.ending.q.val().any() & !self.scoring.q.val())
            | self.ending.q.val().get_bit(self.taken_at.val().index())
        {
            self.sum.d.next = 0.into();
        }
        self.evidence.next = self.sum.q.val();

        self.ending.d.next = self.ending.q.val() << 1;
        if (self.due_kind.val() == Kind::Score) & self.dues[0].val().ends_order {
            self.ending.d.next = (self.ending.q.val() << 1) | 1;
        }
        self.finished.next = self.ending.q.val().get_bit(self.starts_at.val().index());
        self.replaces.d.next = self.ending.q.val().get_bit(self.ready_at.val().index())
            | self.ending.q.val().get_bit(self.taken_at.val().index());
        self.testifies.next = self.replaces.q.val();
        self.working.next = self.scoring.q.val();
        if self.sink.val() == Sink::Score {
            self.scoring.d.next = true;
        }
        if self.ending.q.val().get_bit(self.starts_at.val().index()) | self.halt.val() {
            self.scoring.d.next = false;
        }
        if self.halt.val() {
            self.ending.d.next = 0.into();
        }
    }
}
