//! Four features of a dot product from two multipliers (Winograd 1968).
//!
//! (x₀ + y₁)(x₁ + y₀) is x₀y₀ + x₁y₁, plus x₀x₁ and y₀y₁. Those two depend on one vector each, so a
//! constant for each vector takes them away again. The same goes for adding 128 to every signed
//! feature, which leaves the multipliers only unsigned numbers of nine bits.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::{Multiplier, Pattern, Place, Slice};
use crate::svm::lane::ROW_SUM_BITS;
use crate::svm::widths::FEATURE_BITS;

/// The lanes that share a word of memory, which is as wide as an ECP5's block RAM.
pub const QUAD: usize = 4;
/// That many features, the first in the low byte.
pub const QUAD_BITS: usize = QUAD * FEATURE_BITS;
/// The sum of two unsigned features.
const FACTOR_BITS: usize = FEATURE_BITS + 1;
/// The same, for a signed multiplier.
const SIGNED_FACTOR_BITS: usize = FACTOR_BITS + 1;
/// The product of two such sums.
const PRODUCT_BITS: usize = 2 * FACTOR_BITS;
/// What one lane adds to the products of two signed vectors of zeros.
pub const SIGNED_EXCESS: u32 = 1 << (2 * FEATURE_BITS - 1);

/// Adds a feature of one vector to a feature of the other, in one clock. No reset.
#[derive(LogicBlock, Default)]
struct Factor {
    pub clock: Signal<In, Clock>,
    /// The features are in two's complement, and each gains 128.
    pub is_signed: Signal<In, Bit>,
    /// The trap's feature.
    pub trapped: Signal<In, Bits<FEATURE_BITS>>,
    /// The example's.
    pub stored: Signal<In, Bits<FEATURE_BITS>>,
    /// Their sum in the clock before.
    pub sum: Signal<Out, Bits<SIGNED_FACTOR_BITS>>,

    held: DFF<Bits<FACTOR_BITS>>,
    flip: Signal<Local, Bits<FEATURE_BITS>>,
    trapped_unsigned: Signal<Local, Bits<FEATURE_BITS>>,
    stored_unsigned: Signal<Local, Bits<FEATURE_BITS>>,
    sign_bit: Pattern<FEATURE_BITS, { 1 << (FEATURE_BITS - 1) }>,
}

impl Logic for Factor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.flip.next = 0.into();
        if self.is_signed.val() {
            self.flip.next = self.sign_bit.val();
        }
        self.trapped_unsigned.next = self.trapped.val() ^ self.flip.val();
        self.stored_unsigned.next = self.stored.val() ^ self.flip.val();
        self.held.d.next = bit_cast::<FACTOR_BITS, FEATURE_BITS>(self.trapped_unsigned.val())
            + bit_cast::<FACTOR_BITS, FEATURE_BITS>(self.stored_unsigned.val());
        self.sum.next = bit_cast::<SIGNED_FACTOR_BITS, FACTOR_BITS>(self.held.q.val());
    }
}

/// Gives (x₀ + y₁)(x₁ + y₀) + (x₂ + y₃)(x₃ + y₂), two clocks later. No reset.
#[derive(LogicBlock, Default)]
pub struct Products {
    pub clock: Signal<In, Clock>,
    /// The features are in two's complement, and each gains 128.
    pub is_signed: Signal<In, Bit>,
    /// Four features of the trap: x.
    pub trapped: Signal<In, Bits<QUAD_BITS>>,
    /// The same four of an example: y.
    pub stored: Signal<In, Bits<QUAD_BITS>>,
    /// The sum.
    pub sum: Signal<Out, Bits<ROW_SUM_BITS>>,

    factors: [Factor; QUAD],
    low: Multiplier<SIGNED_FACTOR_BITS, SIGNED_FACTOR_BITS, PRODUCT_BITS>,
    high: Multiplier<SIGNED_FACTOR_BITS, SIGNED_FACTOR_BITS, PRODUCT_BITS>,

    second_at: Place<FEATURE_BITS>,
    third_at: Place<{ 2 * FEATURE_BITS }>,
    fourth_at: Place<{ 3 * FEATURE_BITS }>,
}

impl Logic for Products {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, low, high);
        for number in 0..QUAD {
            self.factors[number].clock.next = self.clock.val();
            self.factors[number].is_signed.next = self.is_signed.val();
        }
        self.factors[0].trapped.next = self.trapped.val().get_bits::<FEATURE_BITS>(0);
        self.factors[0].stored.next = self
            .stored
            .val()
            .get_bits::<FEATURE_BITS>(self.second_at.val().index());
        self.factors[1].trapped.next = self
            .trapped
            .val()
            .get_bits::<FEATURE_BITS>(self.second_at.val().index());
        self.factors[1].stored.next = self.stored.val().get_bits::<FEATURE_BITS>(0);
        self.factors[2].trapped.next = self
            .trapped
            .val()
            .get_bits::<FEATURE_BITS>(self.third_at.val().index());
        self.factors[2].stored.next = self
            .stored
            .val()
            .get_bits::<FEATURE_BITS>(self.fourth_at.val().index());
        self.factors[3].trapped.next = self
            .trapped
            .val()
            .get_bits::<FEATURE_BITS>(self.fourth_at.val().index());
        self.factors[3].stored.next = self
            .stored
            .val()
            .get_bits::<FEATURE_BITS>(self.third_at.val().index());
        self.low.a.next = self.factors[0].sum.val();
        self.low.b.next = self.factors[1].sum.val();
        self.high.a.next = self.factors[2].sum.val();
        self.high.b.next = self.factors[3].sum.val();
        self.sum.next = bit_cast::<ROW_SUM_BITS, PRODUCT_BITS>(self.low.product.val())
            + bit_cast::<ROW_SUM_BITS, PRODUCT_BITS>(self.high.product.val());
    }
}
