//! The hand-over of counts to the learning machine.

use pulsekernel_spec::npu::{POTENTIAL_BITS, SCALE_BITS, SCALE_FRACTION_BITS};
use pulsekernel_spec::svm::{FEATURE_BITS, FEATURE_INDEX_BITS, MAX_FEATURES};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::{Fixed, Multiplier, Slice};

/// Scales counts into numbered features, one a clock. A feature leaves six clocks after `asked`.
#[derive(LogicBlock, Default)]
pub(super) struct Readout {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way, and numbers the next feature zero.
    pub flush: Signal<In, Bit>,
    pub scale: Signal<In, Bits<SCALE_BITS>>,
    /// The array has been asked for a count, which comes four clocks later.
    pub asked: Signal<In, Bit>,
    pub count: Signal<In, Bits<POTENTIAL_BITS>>,
    pub feature_valid: Signal<Out, Bit>,
    pub feature_index: Signal<Out, Bits<FEATURE_INDEX_BITS>>,
    pub feature_value: Signal<Out, Bits<FEATURE_BITS>>,
    /// High for one clock for each feature that was limited, or had no index left.
    pub clipped: Signal<Out, Bit>,

    multiplier: Multiplier<16, 16, 32>,
    fraction_bits: Fixed<5, { SCALE_FRACTION_BITS as u32 }>,
    most_features: Fixed<11, MAX_FEATURES>,
    /// Bit n is set if a count was asked for n + 1 clocks ago.
    coming: DFF<Bits<6>>,
    scaled: Signal<Local, Bits<32>>,
    value: DFF<Bits<FEATURE_BITS>>,
    limited: DFF<Bit>,
    index: DFF<Bits<11>>,
    full: Signal<Local, Bit>,
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, multiplier, coming, value, limited);
        dff_setup!(self, clock, index);
        self.multiplier.a.next = self.count.val();
        self.multiplier.b.next = bit_cast::<16, SCALE_BITS>(self.scale.val());

        self.scaled.next = self.multiplier.product.val() >> self.fraction_bits.val();
        self.limited.d.next = self.scaled.val().get_bits::<24>(8).any();
        if self.multiplier.product.val().get_bit(31) {
            self.value.d.next = 0.into();
        } else if self.scaled.val().get_bits::<24>(8).any() {
            self.value.d.next = 0xff.into();
        } else {
            self.value.d.next = self.scaled.val().get_bits::<FEATURE_BITS>(0);
        }

        self.full.next = self.index.q.val() == self.most_features.val();
        if self.coming.q.val().get_bit(5) & !self.full.val() {
            self.index.d.next = self.index.q.val() + 1;
        }
        self.coming.d.next = self.coming.q.val() << 1;
        if self.asked.val() {
            self.coming.d.next = (self.coming.q.val() << 1) | 1;
        }
        if self.flush.val() {
            self.coming.d.next = 0.into();
            self.index.d.next = 0.into();
        }

        self.feature_valid.next = self.coming.q.val().get_bit(5) & !self.full.val();
        self.feature_index.next = self.index.q.val().get_bits::<FEATURE_INDEX_BITS>(0);
        self.feature_value.next = self.value.q.val();
        self.clipped.next =
            self.coming.q.val().get_bit(5) & (self.limited.q.val() | self.full.val());
    }
}
