//! The second half of the kernel unit: the kernel's function, as a table of straight segments.

use pulsekernel_spec::svm::registers::{KERNEL_SHIFT, SEGMENT_RISE};
use pulsekernel_spec::svm::{KERNEL_DOMAIN_BITS, KERNEL_SEGMENTS, SEGMENT_FRACTION_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use super::widths::{DATA_BITS, INDEX_BITS, KERNEL_SUM_BITS, KERNEL_VALUE_BITS, SEGMENT_BITS};
use crate::prim::{At, Multiplier, Pattern, Place, Ram, Slice, ones};
use crate::widths::index_bits;

/// The table's origin and span, and a distance from the origin.
const DOMAIN_BITS: usize = KERNEL_DOMAIN_BITS as usize;
/// The base-2 logarithm of a segment's length.
const SHIFT_BITS: usize = KERNEL_SHIFT.bits as usize;
/// Which segment.
const SEGMENT_INDEX_BITS: usize = index_bits(KERNEL_SEGMENTS);
/// How far along a segment.
const FRACTION_BITS: usize = SEGMENT_FRACTION_BITS as usize;
/// The same, for the signed multiplier.
const SIGNED_FRACTION_BITS: usize = FRACTION_BITS + 1;
/// A segment and a fraction of it.
const PLACE_BITS: usize = SEGMENT_INDEX_BITS + FRACTION_BITS;
/// A distance with room for a fraction below it.
const SCALED_BITS: usize = DOMAIN_BITS + FRACTION_BITS;
/// A kernel value in half steps.
const HALVES_BITS: usize = KERNEL_VALUE_BITS + 1;
/// The clocks from a sum to its kernel value.
pub const STAGES: usize = 7;

const _: () = assert!(
    KERNEL_SUM_BITS == DOMAIN_BITS + 1,
    "the table's domain holds every sum that is not below the origin"
);

/// Turns one sum a clock into a kernel value, seven clocks later.
///
/// A sum outside the table is moved to its nearer end, and flagged.
#[derive(LogicBlock, Default)]
pub struct KernelTable {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The segment that the sequencer reads or writes.
    pub index: Signal<In, Bits<INDEX_BITS>>,
    /// The segment that `index` chose two clocks before, if no sum was on its way.
    pub indexed_segment: Signal<Out, Bits<SEGMENT_BITS>>,

    /// High for one clock for each example's `sum`.
    pub sum_valid: Signal<In, Bit>,
    /// A squared distance or a dot product, in two's complement.
    pub sum: Signal<In, Bits<KERNEL_SUM_BITS>>,
    /// High for one clock for each sum that was outside.
    pub clipped: Signal<Out, Bit>,
    /// High for one clock for each new `value`.
    pub valid: Signal<Out, Bit>,
    /// The kernel value, in two's complement. It holds until the next.
    pub value: Signal<Out, Bits<KERNEL_VALUE_BITS>>,

    segments: Ram<SEGMENT_BITS, SEGMENT_INDEX_BITS>,
    multiplier: Multiplier<
        KERNEL_VALUE_BITS,
        SIGNED_FRACTION_BITS,
        { KERNEL_VALUE_BITS + SIGNED_FRACTION_BITS },
    >,
    origin: DFF<Bits<KERNEL_SUM_BITS>>,
    span: DFF<Bits<DOMAIN_BITS>>,
    shift: DFF<Bits<SHIFT_BITS>>,

    /// Bit `n` is `sum_valid` of `n + 1` clocks ago.
    moving: DFF<Bits<STAGES>>,
    above_origin: DFF<Bits<KERNEL_SUM_BITS>>,
    in_table: DFF<Bits<DOMAIN_BITS>>,
    was_outside: DFF<Bit>,
    /// A segment's number above a fraction of it.
    place: DFF<Bits<PLACE_BITS>>,
    fraction_read: DFF<Bits<FRACTION_BITS>>,
    fraction: DFF<Bits<FRACTION_BITS>>,
    segment: DFF<Bits<SEGMENT_BITS>>,
    start: DFF<Bits<KERNEL_VALUE_BITS>>,
    result: DFF<Bits<KERNEL_VALUE_BITS>>,

    distance: Signal<Local, Bits<DOMAIN_BITS>>,
    scaled: Signal<Local, Bits<SCALED_BITS>>,
    halves: Signal<Local, Bits<HALVES_BITS>>,

    origin_sign: Place<{ DOMAIN_BITS - 1 }>,
    sign_extension: Pattern<KERNEL_SUM_BITS, { ones(DOMAIN_BITS..KERNEL_SUM_BITS) }>,
    sum_sign: Place<{ KERNEL_SUM_BITS - 1 }>,
    fraction_bits: Place<FRACTION_BITS>,
    half_step: Place<{ FRACTION_BITS - 1 }>,
    rise_at: At<{ SEGMENT_RISE.offset }>,
}

impl KernelTable {
    pub fn new() -> Self {
        Self {
            segments: Ram::new(KERNEL_SEGMENTS as usize),
            ..Self::default()
        }
    }

    /// Makes the table hold `segments` for good.
    pub fn freeze(&mut self, segments: &[u64]) {
        self.segments.freeze(segments);
    }
}

impl Logic for KernelTable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, segments, multiplier);
        dff_setup!(
            self,
            clock,
            origin,
            span,
            shift,
            moving,
            above_origin,
            in_table,
            was_outside
        );
        dff_setup!(
            self,
            clock,
            place,
            fraction_read,
            fraction,
            segment,
            start,
            result
        );
        match self.sink.val() {
            Sink::KernelOrigin => {
                self.origin.d.next = self.data.val().get_bits::<KERNEL_SUM_BITS>(0);
                if self.data.val().get_bit(self.origin_sign.val().index()) {
                    self.origin.d.next =
                        self.data.val().get_bits::<KERNEL_SUM_BITS>(0) | self.sign_extension.val();
                }
            }
            Sink::KernelSpan => self.span.d.next = self.data.val().get_bits::<DOMAIN_BITS>(0),
            Sink::KernelShift => self.shift.d.next = self.data.val().get_bits::<SHIFT_BITS>(0),
            _ => {}
        }
        self.moving.d.next = self.moving.q.val() << 1;
        if self.sum_valid.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }

        self.above_origin.d.next = self.sum.val() - self.origin.q.val();

        self.distance.next = self.above_origin.q.val().get_bits::<DOMAIN_BITS>(0);
        self.was_outside.d.next = self.moving.q.val().get_bit(0);
        if self
            .above_origin
            .q
            .val()
            .get_bit(self.sum_sign.val().index())
        {
            self.in_table.d.next = 0.into();
        } else if self.distance.val() > self.span.q.val() {
            self.in_table.d.next = self.span.q.val();
        } else {
            self.in_table.d.next = self.distance.val();
            self.was_outside.d.next = false;
        }
        self.clipped.next = self.was_outside.q.val();

        self.scaled.next = (bit_cast::<SCALED_BITS, DOMAIN_BITS>(self.in_table.q.val())
            << self.fraction_bits.val())
            >> self.shift.q.val();
        self.place.d.next = self.scaled.val().get_bits::<PLACE_BITS>(0);

        if self.moving.q.val().get_bit(2) {
            self.segments.read_address.next = self
                .place
                .q
                .val()
                .get_bits::<SEGMENT_INDEX_BITS>(self.fraction_bits.val().index());
        } else {
            self.segments.read_address.next = self.index.val().get_bits::<SEGMENT_INDEX_BITS>(0);
        }
        self.segments.write_address.next = self.index.val().get_bits::<SEGMENT_INDEX_BITS>(0);
        self.segments.write_enable.next = self.sink.val() == Sink::Segment;
        self.segments.write_data.next = self.data.val().get_bits::<SEGMENT_BITS>(0);
        self.fraction_read.d.next = self.place.q.val().get_bits::<FRACTION_BITS>(0);

        self.segment.d.next = self.segments.read_data.val();
        self.fraction.d.next = self.fraction_read.q.val();
        self.indexed_segment.next = self.segment.q.val();

        self.multiplier.a.next = self
            .segment
            .q
            .val()
            .get_bits::<KERNEL_VALUE_BITS>(self.rise_at.val().index());
        self.multiplier.b.next =
            bit_cast::<SIGNED_FRACTION_BITS, FRACTION_BITS>(self.fraction.q.val());
        self.start.d.next = self.segment.q.val().get_bits::<KERNEL_VALUE_BITS>(0);

        // Adding in half steps, with one half to spare, rounds to nearest.
        self.halves.next = ((bit_cast::<HALVES_BITS, KERNEL_VALUE_BITS>(self.start.q.val()) << 1)
            | 1)
            + self
                .multiplier
                .product
                .val()
                .get_bits::<HALVES_BITS>(self.half_step.val().index());
        if self.moving.q.val().get_bit(5) {
            self.result.d.next = self.halves.val().get_bits::<KERNEL_VALUE_BITS>(1);
        }
        self.value.next = self.result.q.val();
        self.valid.next = self.moving.q.val().get_bit(6);

        if self.halt.val() {
            self.moving.d.next = 0.into();
        }
    }
}
