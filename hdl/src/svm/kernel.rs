//! The second half of the kernel unit: the kernel's function, as a table of straight segments.

use pulsekernel_spec::svm::KERNEL_SEGMENTS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use crate::prim::{Multiplier, Ram, Slice};

/// Turns one sum a clock into a kernel value, seven clocks later.
///
/// A sum outside the table is moved to its nearer end, and flagged. `value` keeps the last kernel
/// value. `halt` drops what is on its way.
#[derive(LogicBlock, Default)]
pub struct KernelTable {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub index: Signal<In, Bits<13>>,
    /// The segment at `index`, while no sum is on its way.
    pub indexed_segment: Signal<Out, Bits<32>>,

    pub sum_valid: Signal<In, Bit>,
    pub sum: Signal<In, Bits<28>>,
    /// High for one clock for each sum that was outside.
    pub clipped: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    /// In two's complement.
    pub value: Signal<Out, Bits<16>>,

    segments: Ram<32, 9>,
    multiplier: Multiplier<16, 13, 29>,
    origin: DFF<Bits<28>>,
    span: DFF<Bits<27>>,
    shift: DFF<Bits<5>>,

    /// Bit `n` is `sum_valid` of `n + 1` clocks ago.
    moving: DFF<Bits<7>>,
    above_origin: DFF<Bits<28>>,
    in_table: DFF<Bits<27>>,
    was_outside: DFF<Bit>,
    /// A segment's number above a 12-bit fraction of it.
    place: DFF<Bits<21>>,
    fraction_read: DFF<Bits<12>>,
    fraction: DFF<Bits<12>>,
    segment: DFF<Bits<32>>,
    start: DFF<Bits<16>>,
    result: DFF<Bits<16>>,

    distance: Signal<Local, Bits<27>>,
    scaled: Signal<Local, Bits<39>>,
    halves: Signal<Local, Bits<17>>,
}

impl KernelTable {
    pub fn new() -> Self {
        Self {
            segments: Ram::new(KERNEL_SEGMENTS as usize),
            ..Self::default()
        }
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
                self.origin.d.next = self.data.val().get_bits::<28>(0);
                if self.data.val().get_bit(26) {
                    self.origin.d.next = self.data.val().get_bits::<28>(0) | 0x800_0000;
                }
            }
            Sink::KernelSpan => self.span.d.next = self.data.val().get_bits::<27>(0),
            Sink::KernelShift => self.shift.d.next = self.data.val().get_bits::<5>(0),
            _ => {}
        }
        self.moving.d.next = self.moving.q.val() << 1;
        if self.sum_valid.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }

        self.above_origin.d.next = self.sum.val() - self.origin.q.val();

        self.distance.next = self.above_origin.q.val().get_bits::<27>(0);
        self.was_outside.d.next = self.moving.q.val().get_bit(0);
        if self.above_origin.q.val().get_bit(27) {
            self.in_table.d.next = 0.into();
        } else if self.distance.val() > self.span.q.val() {
            self.in_table.d.next = self.span.q.val();
        } else {
            self.in_table.d.next = self.distance.val();
            self.was_outside.d.next = false;
        }
        self.clipped.next = self.was_outside.q.val();

        self.scaled.next = (bit_cast::<39, 27>(self.in_table.q.val()) << 12) >> self.shift.q.val();
        self.place.d.next = self.scaled.val().get_bits::<21>(0);

        if self.moving.q.val().get_bit(2) {
            self.segments.read_address.next = self.place.q.val().get_bits::<9>(12);
        } else {
            self.segments.read_address.next = self.index.val().get_bits::<9>(0);
        }
        self.segments.write_address.next = self.index.val().get_bits::<9>(0);
        self.segments.write_enable.next = self.sink.val() == Sink::Segment;
        self.segments.write_data.next = self.data.val().get_bits::<32>(0);
        self.fraction_read.d.next = self.place.q.val().get_bits::<12>(0);

        self.segment.d.next = self.segments.read_data.val();
        self.fraction.d.next = self.fraction_read.q.val();
        self.indexed_segment.next = self.segment.q.val();

        self.multiplier.a.next = self.segment.q.val().get_bits::<16>(16);
        self.multiplier.b.next = bit_cast::<13, 12>(self.fraction.q.val());
        self.start.d.next = self.segment.q.val().get_bits::<16>(0);

        // Adding in half steps, with one half to spare, rounds to nearest.
        self.halves.next = ((bit_cast::<17, 16>(self.start.q.val()) << 1) | 1)
            + self.multiplier.product.val().get_bits::<17>(11);
        if self.moving.q.val().get_bit(5) {
            self.result.d.next = self.halves.val().get_bits::<16>(1);
        }
        self.value.next = self.result.q.val();
        self.valid.next = self.moving.q.val().get_bit(6);

        if self.halt.val() {
            self.moving.d.next = 0.into();
        }
    }
}
