//! The fields of a route.

use pulsekernel_spec::npu::fields::*;
use rust_hdl_core::prelude::*;

use super::axis::Projection;
use super::widths::{
    COORDINATE_BITS, ENTRY_WORDS, IN_MASK_BITS, POOL_BITS, ROUTE_OFFSET_BITS, TILE_BITS,
};
use crate::prim::{At, Slice};
use crate::widths::WORD_BITS;

/// Takes the four words of a route apart. It has no registers.
#[derive(LogicBlock, Default)]
pub(super) struct Route {
    /// The route's source, target, placement and mask words.
    pub words: [Signal<In, Bits<WORD_BITS>>; ENTRY_WORDS],
    /// It is carrying an OFF event.
    pub off: Signal<In, Bit>,
    /// Its settings from left to right.
    pub columns: Signal<Out, Projection>,
    /// Its settings from top to bottom.
    pub rows: Signal<Out, Projection>,
    /// Its mask's first tile.
    pub tile: Signal<Out, Bits<TILE_BITS>>,
    /// It delivers events of this polarity.
    pub takes: Signal<Out, Bit>,
    /// It subtracts the weights for this polarity.
    pub negates: Signal<Out, Bit>,
    /// It asks to be gathered.
    pub asks_to_gather: Signal<Out, Bit>,

    left: At<{ LEFT.offset }>,
    top: At<{ TOP.offset }>,
    last_x: At<{ LAST_COLUMN.offset }>,
    last_y: At<{ LAST_ROW.offset }>,
    offset_x: At<{ OFFSET_X.offset }>,
    offset_y: At<{ OFFSET_Y.offset }>,
    pool_x: At<{ POOL_X.offset }>,
    pool_y: At<{ POOL_Y.offset }>,
    first_tile: At<{ TILE.offset }>,
    mask_x: At<{ MASK_LAST_COLUMN.offset }>,
    mask_y: At<{ MASK_LAST_ROW.offset }>,
    take_on: At<{ TAKE_ON.offset }>,
    take_off: At<{ TAKE_OFF.offset }>,
    negate_on: At<{ NEGATE_ON.offset }>,
    negate_off: At<{ NEGATE_OFF.offset }>,
    gather: At<{ GATHER.offset }>,

    source: Signal<Local, Bits<WORD_BITS>>,
    target: Signal<Local, Bits<WORD_BITS>>,
    placement: Signal<Local, Bits<WORD_BITS>>,
    mask: Signal<Local, Bits<WORD_BITS>>,
}

impl Logic for Route {
    #[hdl_gen]
    fn update(&mut self) {
        self.source.next = self.words[0].val();
        self.target.next = self.words[1].val();
        self.placement.next = self.words[2].val();
        self.mask.next = self.words[3].val();

        self.columns.next.source_first = self
            .source
            .val()
            .get_bits::<COORDINATE_BITS>(self.left.val().index());
        self.columns.next.source_last = self
            .source
            .val()
            .get_bits::<COORDINATE_BITS>(self.last_x.val().index());
        self.columns.next.target_first = self
            .target
            .val()
            .get_bits::<COORDINATE_BITS>(self.left.val().index());
        self.columns.next.target_last = self
            .target
            .val()
            .get_bits::<COORDINATE_BITS>(self.last_x.val().index());
        self.columns.next.offset = self
            .placement
            .val()
            .get_bits::<ROUTE_OFFSET_BITS>(self.offset_x.val().index());
        self.columns.next.pool = self
            .placement
            .val()
            .get_bits::<POOL_BITS>(self.pool_x.val().index());
        self.columns.next.mask_last = self
            .mask
            .val()
            .get_bits::<IN_MASK_BITS>(self.mask_x.val().index());

        self.rows.next.source_first = self
            .source
            .val()
            .get_bits::<COORDINATE_BITS>(self.top.val().index());
        self.rows.next.source_last = self
            .source
            .val()
            .get_bits::<COORDINATE_BITS>(self.last_y.val().index());
        self.rows.next.target_first = self
            .target
            .val()
            .get_bits::<COORDINATE_BITS>(self.top.val().index());
        self.rows.next.target_last = self
            .target
            .val()
            .get_bits::<COORDINATE_BITS>(self.last_y.val().index());
        self.rows.next.offset = self
            .placement
            .val()
            .get_bits::<ROUTE_OFFSET_BITS>(self.offset_y.val().index());
        self.rows.next.pool = self
            .placement
            .val()
            .get_bits::<POOL_BITS>(self.pool_y.val().index());
        self.rows.next.mask_last = self
            .mask
            .val()
            .get_bits::<IN_MASK_BITS>(self.mask_y.val().index());

        self.tile.next = self
            .mask
            .val()
            .get_bits::<TILE_BITS>(self.first_tile.val().index());
        self.asks_to_gather.next = self.mask.val().get_bit(self.gather.val().index());
        if self.off.val() {
            self.takes.next = self.mask.val().get_bit(self.take_off.val().index());
            self.negates.next = self.mask.val().get_bit(self.negate_off.val().index());
        } else {
            self.takes.next = self.mask.val().get_bit(self.take_on.val().index());
            self.negates.next = self.mask.val().get_bit(self.negate_on.val().index());
        }
    }
}
