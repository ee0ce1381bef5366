//! Works out whether a step is worth taking, and how long it is.

use pulsekernel_spec::svm::MAX_WEIGHT;
use pulsekernel_spec::svm::registers::PRECISION;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::{Fixed, Pattern, Place, Slice, ones};
use crate::svm::ports::Sink;
use crate::svm::widths::{DATA_BITS, KERNEL_VALUE_BITS, SCORE_BITS, WEIGHT_BITS};
use crate::widths::count_bits;

const PRECISION_BITS: usize = PRECISION.bits as usize;
/// Twice a product that fits a score, plus a gap.
const PRODUCT_BITS: usize = SCORE_BITS + 2;
/// A gap and a half.
const REACH_BITS: usize = SCORE_BITS + 1;
/// The part of that which lies above a quotient as wide as a weight.
const EXCESS_BITS: usize = REACH_BITS - WEIGHT_BITS;
/// Four kernel values added up, in two's complement. Also twice a remainder, less a curvature.
const CURVATURE_BITS: usize = KERNEL_VALUE_BITS + 3;
/// The kernel values that make a curvature.
const PROBES: usize = 3;
/// A count of the precision's bits.
const TURN_BITS: usize = count_bits(PRECISION.bits);
/// The clocks from a curvature to the amount: one to bound it, one to start, a bit each, and two to cut.
const STAGES: usize = WEIGHT_BITS + 4;

/// Tests `gap * PRECISION > level`, and finds `min(1.5 gap / curvature, room)`, each one bit a clock.
///
/// The test is over before the division, since the probes take longer than the difference.
#[derive(LogicBlock, Default)]
pub struct Sizer {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// High for one clock to start on a new pair.
    pub starts: Signal<In, Bit>,
    /// The difference of their slopes. It must hold from `starts` until `ready`.
    pub gap: Signal<In, Bits<SCORE_BITS>>,
    /// The margin that the tolerance is a share of. It must hold from the first probe.
    pub level: Signal<In, Bits<SCORE_BITS>>,
    /// The most that both can move. It must hold as long.
    pub room: Signal<In, Bits<WEIGHT_BITS>>,
    /// Their y T change the same way. It must hold as long.
    pub is_alike: Signal<In, Bit>,
    /// A probe is here: of one example with itself, then across, and then of the other with itself.
    pub probed: Signal<In, Bit>,
    /// Its kernel value, in two's complement.
    pub kernel: Signal<In, Bits<KERNEL_VALUE_BITS>>,

    /// High for one clock, after which the rest hold until the next `starts`.
    pub ready: Signal<Out, Bit>,
    /// The gap is beyond the tolerance, and the amount is not zero.
    pub is_worthwhile: Signal<Out, Bit>,
    /// How far to move both.
    pub amount: Signal<Out, Bits<WEIGHT_BITS>>,

    precision: DFF<Bits<PRECISION_BITS>>,
    factor: DFF<Bits<PRECISION_BITS>>,
    turns: DFF<Bits<TURN_BITS>>,
    product: DFF<Bits<PRODUCT_BITS>>,
    overflowed: DFF<Bit>,
    is_wide: DFF<Bit>,

    /// Bit `n` is set while probe `n` is awaited.
    awaited: DFF<Bits<PROBES>>,
    curvature: DFF<Bits<CURVATURE_BITS>>,
    /// Bit `n` is set `n + 1` clocks after the last probe.
    moving: DFF<Bits<STAGES>>,
    divisor: DFF<Bits<CURVATURE_BITS>>,
    reach: DFF<Bits<REACH_BITS>>,
    saturates: DFF<Bit>,
    remainder: DFF<Bits<CURVATURE_BITS>>,
    /// The dividend's low bits, turning into the quotient.
    quotient: DFF<Bits<WEIGHT_BITS>>,
    ideal: DFF<Bits<WEIGHT_BITS>>,
    least: DFF<Bits<WEIGHT_BITS>>,
    worthwhile: DFF<Bit>,
    done: DFF<Bit>,

    addend: Signal<Local, Bits<PRODUCT_BITS>>,
    beyond_score: Signal<Local, Bits<2>>,
    wide_kernel: Signal<Local, Bits<CURVATURE_BITS>>,
    doubled: Signal<Local, Bits<CURVATURE_BITS>>,
    excess: Signal<Local, Bits<EXCESS_BITS>>,
    brought_down: Signal<Local, Bits<CURVATURE_BITS>>,
    trial: Signal<Local, Bits<CURVATURE_BITS>>,

    all_turns: Fixed<TURN_BITS, { PRECISION.bits }>,
    most_weight: Fixed<WEIGHT_BITS, MAX_WEIGHT>,
    factor_top: Place<{ PRECISION_BITS - 1 }>,
    score_bits: Place<SCORE_BITS>,
    weight_bits: Place<WEIGHT_BITS>,
    quotient_top: Place<{ WEIGHT_BITS - 1 }>,
    kernel_sign: Place<{ KERNEL_VALUE_BITS - 1 }>,
    curvature_sign: Place<{ CURVATURE_BITS - 1 }>,
    sign_extension: Pattern<CURVATURE_BITS, { ones(KERNEL_VALUE_BITS..CURVATURE_BITS) }>,
    divided_at: Place<{ STAGES - 2 }>,
    cut_at: Place<{ STAGES - 1 }>,
}

impl Logic for Sizer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, precision, factor, turns, product, overflowed, is_wide, awaited
        );
        dff_setup!(
            self, clock, curvature, moving, divisor, reach, saturates, remainder, quotient
        );
        dff_setup!(self, clock, ideal, least, worthwhile, done);
        if self.sink.val() == Sink::Precision {
            self.precision.d.next = self.data.val().get_bits::<PRECISION_BITS>(0);
        }

        self.addend.next = 0.into();
        if self.factor.q.val().get_bit(self.factor_top.val().index()) {
            self.addend.next = bit_cast::<PRODUCT_BITS, SCORE_BITS>(self.gap.val());
        }
        self.beyond_score.next = self
            .product
            .q
            .val()
            .get_bits::<2>(self.score_bits.val().index());
        self.overflowed.d.next = self.overflowed.q.val() | self.beyond_score.val().any();
        if self.turns.q.val().any() {
            self.turns.d.next = self.turns.q.val() - 1;
            self.factor.d.next = self.factor.q.val() << 1;
            self.product.d.next = (self.product.q.val() << 1) + self.addend.val();
        }
        self.is_wide.d.next =
            self.product.q.val() > bit_cast::<PRODUCT_BITS, SCORE_BITS>(self.level.val());

        self.wide_kernel.next = bit_cast::<CURVATURE_BITS, KERNEL_VALUE_BITS>(self.kernel.val());
        if self.kernel.val().get_bit(self.kernel_sign.val().index()) {
            self.wide_kernel.next =
                bit_cast::<CURVATURE_BITS, KERNEL_VALUE_BITS>(self.kernel.val())
                    | self.sign_extension.val();
        }
        self.doubled.next = self.wide_kernel.val() << 1;
        self.moving.d.next = self.moving.q.val() << 1;
        if self.probed.val() {
            self.awaited.d.next = self.awaited.q.val() << 1;
            if !self.awaited.q.val().get_bit(1) {
                self.curvature.d.next = self.curvature.q.val() + self.wide_kernel.val();
            } else if self.is_alike.val() {
                self.curvature.d.next = self.curvature.q.val() + self.doubled.val();
            } else {
                self.curvature.d.next = self.curvature.q.val() - self.doubled.val();
            }
            if self.awaited.q.val().get_bit(2) {
                self.moving.d.next = 1.into();
            }
        }

        self.divisor.d.next = self.curvature.q.val();
        if self
            .curvature
            .q
            .val()
            .get_bit(self.curvature_sign.val().index())
            | !self.curvature.q.val().any()
        {
            self.divisor.d.next = 1.into();
        }
        self.reach.d.next = bit_cast::<REACH_BITS, SCORE_BITS>(self.gap.val())
            + (bit_cast::<REACH_BITS, SCORE_BITS>(self.gap.val()) >> 1);
        self.excess.next = self
            .reach
            .q
            .val()
            .get_bits::<EXCESS_BITS>(self.weight_bits.val().index());
        self.saturates.d.next =
            self.excess.val() >= bit_cast::<EXCESS_BITS, CURVATURE_BITS>(self.divisor.q.val());
        self.brought_down.next = self.remainder.q.val() << 1;
        if self
            .quotient
            .q
            .val()
            .get_bit(self.quotient_top.val().index())
        {
            self.brought_down.next = (self.remainder.q.val() << 1) | 1;
        }
        self.trial.next = self.brought_down.val() - self.divisor.q.val();
        if self.moving.q.val().get_bit(1) {
            self.remainder.d.next = self.excess.val().get_bits::<CURVATURE_BITS>(0);
            self.quotient.d.next = self.reach.q.val().get_bits::<WEIGHT_BITS>(0);
        } else if self.trial.val().get_bit(self.curvature_sign.val().index()) {
            self.remainder.d.next = self.brought_down.val();
            self.quotient.d.next = self.quotient.q.val() << 1;
        } else {
            self.remainder.d.next = self.trial.val();
            self.quotient.d.next = (self.quotient.q.val() << 1) | 1;
        }
        if self.moving.q.val().get_bit(self.divided_at.val().index()) {
            self.ideal.d.next = self.quotient.q.val();
            if self.saturates.q.val() {
                self.ideal.d.next = self.most_weight.val();
            }
        }
        if self.moving.q.val().get_bit(self.cut_at.val().index()) {
            self.least.d.next = self.room.val();
            if self.ideal.q.val() < self.room.val() {
                self.least.d.next = self.ideal.q.val();
            }
            self.worthwhile.d.next =
                self.ideal.q.val().any() & (self.is_wide.q.val() | self.overflowed.q.val());
        }
        self.done.d.next = self.moving.q.val().get_bit(self.cut_at.val().index());
        self.ready.next = self.done.q.val();
        self.is_worthwhile.next = self.worthwhile.q.val();
        self.amount.next = self.least.q.val();

        if self.starts.val() {
            self.factor.d.next = self.precision.q.val();
            self.turns.d.next = self.all_turns.val();
            self.product.d.next = 0.into();
            self.overflowed.d.next = false;
            self.awaited.d.next = 1.into();
            self.curvature.d.next = 0.into();
        }
        if self.halt.val() {
            self.moving.d.next = 0.into();
        }
    }
}
