//! The geometry of a gathered route along one axis.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::aer::axis::Projection;
use crate::aer::widths::{BLOCK_BITS, COORDINATE_BITS, ROUTE_OFFSET_BITS};
use crate::prim::{Fixed, Pattern, Place, Slice, ones};
use crate::widths::index_bits;

/// A place counted from the edge of a source or a target, or its distance from the other edge. In
/// two's complement.
pub(super) const PLACE_BITS: usize = ROUTE_OFFSET_BITS + 2;
/// A place within a block.
const IN_BLOCK_BITS: usize = index_bits(BLOCK_BITS as u32);
/// A place in whole blocks.
const BLOCKS_BITS: usize = PLACE_BITS - IN_BLOCK_BITS;

/// Finds which of the 32 places from `place` on lie in an area. It takes two clocks. No reset.
#[derive(LogicBlock, Default)]
struct Overlap {
    pub clock: Signal<In, Clock>,
    /// The first of them, counted from the area's edge.
    pub place: Signal<In, Bits<PLACE_BITS>>,
    /// The area's extent, less one, in the same clock.
    pub last: Signal<In, Bits<COORDINATE_BITS>>,
    /// Bit n is set if `place + n` is in the area.
    pub covered: Signal<Out, Bits<BLOCK_BITS>>,

    first: DFF<Bits<PLACE_BITS>>,
    room: DFF<Bits<PLACE_BITS>>,
    short_by: Signal<Local, Bits<IN_BLOCK_BITS>>,
    beyond_by: Signal<Local, Bits<IN_BLOCK_BITS>>,
    past_near_edge: Signal<Local, Bits<BLOCK_BITS>>,
    short_of_far_edge: Signal<Local, Bits<BLOCK_BITS>>,
    both: DFF<Bits<BLOCK_BITS>>,

    all: Pattern<BLOCK_BITS, { ones(0..BLOCK_BITS) }>,
    all_but_first: Pattern<BLOCK_BITS, { ones(1..BLOCK_BITS) }>,
    blocks_at: Place<IN_BLOCK_BITS>,
    sign: Place<{ PLACE_BITS - 1 }>,
}

impl Logic for Overlap {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first, room, both);
        self.first.d.next = self.place.val();
        self.room.d.next =
            bit_cast::<PLACE_BITS, COORDINATE_BITS>(self.last.val()) - self.place.val();

        self.short_by.next = !self.first.q.val().get_bits::<IN_BLOCK_BITS>(0);
        if !self.first.q.val().get_bit(self.sign.val().index()) {
            self.past_near_edge.next = self.all.val();
        } else if self
            .first
            .q
            .val()
            .get_bits::<BLOCKS_BITS>(self.blocks_at.val().index())
            .all()
        {
            self.past_near_edge.next = self.all_but_first.val() << self.short_by.val();
        } else {
            self.past_near_edge.next = 0.into();
        }
        self.beyond_by.next = !self.room.q.val().get_bits::<IN_BLOCK_BITS>(0);
        if self.room.q.val().get_bit(self.sign.val().index()) {
            self.short_of_far_edge.next = 0.into();
        } else if self
            .room
            .q
            .val()
            .get_bits::<BLOCKS_BITS>(self.blocks_at.val().index())
            .any()
        {
            self.short_of_far_edge.next = self.all.val();
        } else {
            self.short_of_far_edge.next = self.all.val() >> self.beyond_by.val();
        }
        self.both.d.next = self.past_near_edge.val() & self.short_of_far_edge.val();
        self.covered.next = self.both.q.val();
    }
}

/// Turns a step's position into its places in the source and in the target. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Track {
    pub clock: Signal<In, Clock>,
    /// The route's settings along this axis. They must hold for a clock after `position`.
    pub projection: Signal<In, Projection>,
    /// The route pools, so `position` counts from the source's edge and not from the target's.
    pub pools: Signal<In, Bit>,
    /// Where the step is, in two's complement.
    pub position: Signal<In, Bits<PLACE_BITS>>,
    /// The projection's offset, at the width of a place.
    pub offset: Signal<Out, Bits<PLACE_BITS>>,
    /// Two clocks later: where in the array the step's flags begin. It can wrap round.
    pub source: Signal<Out, Bits<COORDINATE_BITS>>,
    /// Two clocks later: where its targets begin, likewise.
    pub target: Signal<Out, Bits<COORDINATE_BITS>>,
    /// Three clocks later: which places from `source` on are in the route's source.
    pub in_source: Signal<Out, Bits<BLOCK_BITS>>,
    /// Three clocks later: which places from `target` on are in the route's target.
    pub in_target: Signal<Out, Bits<BLOCK_BITS>>,

    /// How far before the flag under a mask's first weight a step's flags begin.
    lead: Fixed<PLACE_BITS>,
    narrow_offset: Signal<Local, Bits<ROUTE_OFFSET_BITS>>,
    wide_offset: Signal<Local, Bits<PLACE_BITS>>,
    pooled: Signal<Local, Bits<PLACE_BITS>>,
    source_place: DFF<Bits<PLACE_BITS>>,
    target_place: DFF<Bits<PLACE_BITS>>,
    source_start: DFF<Bits<COORDINATE_BITS>>,
    target_start: DFF<Bits<COORDINATE_BITS>>,
    source_overlap: Overlap,
    target_overlap: Overlap,

    offset_sign: Place<{ ROUTE_OFFSET_BITS - 1 }>,
    sign_extension: Pattern<PLACE_BITS, { ones(ROUTE_OFFSET_BITS..PLACE_BITS) }>,
}

impl Track {
    pub fn new(lead: u32) -> Self {
        Self {
            lead: Fixed::new(lead),
            ..Self::default()
        }
    }
}

impl Logic for Track {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, source_place, target_place, source_start);
        clock!(self, clock, target_start, source_overlap, target_overlap);
        self.narrow_offset.next = self.projection.val().offset;
        if self
            .narrow_offset
            .val()
            .get_bit(self.offset_sign.val().index())
        {
            self.wide_offset.next =
                bit_cast::<PLACE_BITS, ROUTE_OFFSET_BITS>(self.narrow_offset.val())
                    | self.sign_extension.val();
        } else {
            self.wide_offset.next =
                bit_cast::<PLACE_BITS, ROUTE_OFFSET_BITS>(self.narrow_offset.val());
        }
        self.pooled.next = self.position.val() >> self.projection.val().pool;
        if self.pools.val() {
            self.source_place.d.next = self.position.val();
            self.target_place.d.next = self.pooled.val() + self.wide_offset.val();
        } else {
            self.source_place.d.next =
                self.position.val() - self.wide_offset.val() - self.lead.val();
            self.target_place.d.next = self.position.val();
        }

        self.source_start.d.next = self.projection.val().source_first
            + self.source_place.q.val().get_bits::<COORDINATE_BITS>(0);
        self.target_start.d.next = self.projection.val().target_first
            + self.target_place.q.val().get_bits::<COORDINATE_BITS>(0);
        self.source_overlap.place.next = self.source_place.q.val();
        self.source_overlap.last.next = self.projection.val().source_last;
        self.target_overlap.place.next = self.target_place.q.val();
        self.target_overlap.last.next = self.projection.val().target_last;

        self.offset.next = self.wide_offset.val();
        self.source.next = self.source_start.q.val();
        self.target.next = self.target_start.q.val();
        self.in_source.next = self.source_overlap.covered.val();
        self.in_target.next = self.target_overlap.covered.val();
    }
}
