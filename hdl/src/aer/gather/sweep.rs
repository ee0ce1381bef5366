//! The steps in which a route is gathered.

use pulsekernel_spec::npu::{GATHER_BLOCK, GATHER_SIDE, MAX_LANES};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::flags::BLOCK_ROWS;
use super::taps::{IN_TAPS_BITS, MaskPlace};
use super::track::{PLACE_BITS, Track};
use crate::aer::axis::Projection;
use crate::aer::widths::{
    BLOCK_BITS, COORDINATE_BITS, IN_MASK_BITS, LANE_SET_BITS, POOL_BITS, TILE_BITS,
};
use crate::prim::{Fixed, Place, Slice};

/// What travels with a step. Its 16 slots are neighbouring NPUs in one row of the array.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Step {
    /// The first slot's column. It can wrap round the array's edge.
    pub x: Bits<COORDINATE_BITS>,
    /// The slots' row.
    pub y: Bits<COORDINATE_BITS>,
    /// The slots whose columns are in the target.
    pub slots: Bits<LANE_SET_BITS>,
    /// Their row is in the target.
    pub on_target: Bit,
    /// It is the first of its strip.
    pub fresh: Bit,
    /// The route pools.
    pub pools: Bit,
    /// The base-2 logarithm of its cells' width.
    pub pool: Bits<POOL_BITS>,
    /// The sums are subtracted.
    pub negate: Bit,
}

/// Cuts a route into steps, one a clock.
///
/// A filter's strips are 16 columns of the target. Each begins with the rows above the target whose
/// flags its first row needs. A pooling route's strips are 32 columns of the source, two rows a step.
#[derive(LogicBlock, Default)]
pub(super) struct Sweep {
    pub clock: Signal<In, Clock>,
    /// Ends the sweep.
    pub flush: Signal<In, Bit>,
    /// The route's settings from left to right. The route is copied in the clock after `start`.
    pub columns: Signal<In, Projection>,
    /// Its settings from top to bottom.
    pub rows: Signal<In, Projection>,
    /// Where its mask starts in the memory.
    pub first_tile: Signal<In, Bits<TILE_BITS>>,
    /// Its weights are to be subtracted.
    pub negate: Signal<In, Bit>,
    /// It asks to be gathered.
    pub asked: Signal<In, Bit>,
    /// The route of one clock ago asks to be gathered, and has a mask that allows it.
    pub accepts: Signal<Out, Bit>,
    /// Begins such a route, while not `stepping`.
    pub start: Signal<In, Bit>,
    /// A step is still to come.
    pub busy: Signal<Out, Bit>,
    /// High in the clock of each step, from the third after `start`.
    pub stepping: Signal<Out, Bit>,
    /// High in the clock of a route's first step.
    pub begins: Signal<Out, Bit>,
    /// The route's mask, from the second clock after `start` until that after the next.
    pub mask: Signal<Out, MaskPlace>,

    /// Two clocks after a step: the column at which its flags begin.
    pub source_x: Signal<Out, Bits<COORDINATE_BITS>>,
    /// With it, their upper row.
    pub source_y: Signal<Out, Bits<COORDINATE_BITS>>,
    /// Three clocks after a step: which columns from there are in the source.
    pub source_columns: Signal<Out, Bits<BLOCK_BITS>>,
    /// With it, which rows are.
    pub source_rows: Signal<Out, Bits<BLOCK_ROWS>>,
    /// With it, where the step's sums go.
    pub step: Signal<Out, Step>,

    allowed: DFF<Bit>,
    copying: DFF<Bit>,
    preparing: DFF<Bit>,
    beginning: DFF<Bit>,
    active: DFF<Bit>,

    across: DFF<Projection>,
    down: DFF<Projection>,
    tile: DFF<Bits<TILE_BITS>>,
    subtracts: DFF<Bit>,
    pools: DFF<Bit>,

    rows_above: Signal<Local, Bits<PLACE_BITS>>,
    highest_reach: Signal<Local, Bits<PLACE_BITS>>,
    first_row: Signal<Local, Bits<PLACE_BITS>>,
    top: DFF<Bits<PLACE_BITS>>,
    /// The low bits of a position that differ within a step.
    in_strip: Signal<Local, Bits<PLACE_BITS>>,
    in_row: Signal<Local, Bits<PLACE_BITS>>,
    right: DFF<Bits<PLACE_BITS>>,
    bottom: DFF<Bits<PLACE_BITS>>,
    x: DFF<Bits<PLACE_BITS>>,
    y: DFF<Bits<PLACE_BITS>>,
    /// Bit n is set n clocks after the first step of a strip.
    fresh: DFF<Bits<4>>,
    column_track: Track,
    row_track: Track,
    target_x: DFF<Bits<COORDINATE_BITS>>,
    target_y: DFF<Bits<COORDINATE_BITS>>,
    late_pools: DFF<Bit>,
    late_pool: DFF<Bits<POOL_BITS>>,
    late_negate: DFF<Bit>,
    last_column: Signal<Local, Bits<IN_MASK_BITS>>,
    last_row: Signal<Local, Bits<IN_MASK_BITS>>,

    taps_a_side: Fixed<IN_MASK_BITS, GATHER_SIDE>,
    last_slot: Fixed<PLACE_BITS, { MAX_LANES - 1 }>,
    last_block_column: Fixed<PLACE_BITS, { GATHER_BLOCK.0 - 1 }>,
    last_block_row: Fixed<PLACE_BITS, { GATHER_BLOCK.1 - 1 }>,
    sign: Place<{ PLACE_BITS - 1 }>,
}

impl Sweep {
    pub fn new() -> Self {
        Self {
            column_track: Track::new(GATHER_SIDE - 1),
            ..Self::default()
        }
    }
}

impl Logic for Sweep {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, allowed, copying, preparing, beginning);
        clock!(self, clock, top, right, bottom, fresh);
        clock!(self, clock, column_track, row_track, target_x, target_y);
        clock!(self, clock, late_pools, late_pool, late_negate);
        dff_setup!(self, clock, across, down, tile, subtracts, pools);
        dff_setup!(self, clock, active, x, y);

        if self.columns.val().pool.any() {
            self.allowed.d.next = self.asked.val()
                & self.rows.val().pool.any()
                & !self.columns.val().mask_last.any()
                & !self.rows.val().mask_last.any();
        } else {
            self.allowed.d.next = self.asked.val()
                & !self.rows.val().pool.any()
                & (self.columns.val().mask_last < self.taps_a_side.val())
                & (self.rows.val().mask_last < self.taps_a_side.val());
        }
        self.copying.d.next = self.start.val();
        self.preparing.d.next = self.copying.q.val();
        self.beginning.d.next = self.preparing.q.val();
        if self.copying.q.val() {
            self.across.d.next = self.columns.val();
            self.down.d.next = self.rows.val();
            self.tile.d.next = self.first_tile.val();
            self.subtracts.d.next = self.negate.val();
            self.pools.d.next = self.columns.val().pool.any();
        }
        self.last_column.next = self.across.q.val().mask_last;
        self.last_row.next = self.down.q.val().mask_last;

        self.column_track.projection.next = self.across.q.val();
        self.column_track.pools.next = self.pools.q.val();
        self.column_track.position.next = self.x.q.val();
        self.row_track.projection.next = self.down.q.val();
        self.row_track.pools.next = self.pools.q.val();
        self.row_track.position.next = self.y.q.val();

        // A filter starts at the source's first row or at the mask's reach, whichever is lower.
        self.rows_above.next =
            bit_cast::<PLACE_BITS, IN_TAPS_BITS>(self.last_row.val().get_bits::<IN_TAPS_BITS>(0));
        self.highest_reach.next = self.row_track.offset.val() + self.rows_above.val();
        if self.pools.q.val() | !self.row_track.offset.val().get_bit(self.sign.val().index()) {
            self.first_row.next = 0.into();
        } else if self.highest_reach.val().get_bit(self.sign.val().index()) {
            self.first_row.next = !self.rows_above.val() + 1;
        } else {
            self.first_row.next = self.row_track.offset.val();
        }
        self.top.d.next = self.first_row.val();
        if self.pools.q.val() {
            self.in_strip.next = self.last_block_column.val();
            self.in_row.next = self.last_block_row.val();
            self.right.d.next =
                bit_cast::<PLACE_BITS, COORDINATE_BITS>(self.across.q.val().source_last)
                    & !self.last_block_column.val();
            self.bottom.d.next =
                bit_cast::<PLACE_BITS, COORDINATE_BITS>(self.down.q.val().source_last)
                    & !self.last_block_row.val();
        } else {
            self.in_strip.next = self.last_slot.val();
            self.in_row.next = 0.into();
            self.right.d.next =
                bit_cast::<PLACE_BITS, COORDINATE_BITS>(self.across.q.val().target_last)
                    & !self.last_slot.val();
            self.bottom.d.next =
                bit_cast::<PLACE_BITS, COORDINATE_BITS>(self.down.q.val().target_last);
        }

        self.fresh.d.next = (self.fresh.q.val() << 1) | 1;
        if !self.active.q.val() {
            self.active.d.next = self.preparing.q.val();
            self.x.d.next = 0.into();
            self.y.d.next = self.first_row.val();
        } else if self.y.q.val() == self.bottom.q.val() {
            self.active.d.next = self.x.q.val() != self.right.q.val();
            self.x.d.next = (self.x.q.val() | self.in_strip.val()) + 1;
            self.y.d.next = self.top.q.val();
        } else {
            self.fresh.d.next = self.fresh.q.val() << 1;
            self.y.d.next = (self.y.q.val() | self.in_row.val()) + 1;
        }
        if self.flush.val() {
            self.copying.d.next = false;
            self.preparing.d.next = false;
            self.beginning.d.next = false;
            self.active.d.next = false;
        }

        self.target_x.d.next = self.column_track.target.val();
        self.target_y.d.next = self.row_track.target.val();
        self.late_pools.d.next = self.pools.q.val();
        self.late_pool.d.next = self.across.q.val().pool;
        self.late_negate.d.next = self.subtracts.q.val();

        self.accepts.next = self.allowed.q.val();
        self.busy.next = self.copying.q.val() | self.preparing.q.val() | self.active.q.val();
        self.stepping.next = self.active.q.val();
        self.begins.next = self.beginning.q.val();
        self.mask.next.first_tile = self.tile.q.val();
        self.mask.next.last_column = self.last_column.val().get_bits::<IN_TAPS_BITS>(0);
        self.mask.next.last_row = self.last_row.val().get_bits::<IN_TAPS_BITS>(0);
        self.source_x.next = self.column_track.source.val();
        self.source_y.next = self.row_track.source.val();
        self.source_columns.next = self.column_track.in_source.val();
        self.source_rows.next = self.row_track.in_source.val().get_bits::<BLOCK_ROWS>(0);
        self.step.next.x = self.target_x.q.val();
        self.step.next.y = self.target_y.q.val();
        self.step.next.slots = self
            .column_track
            .in_target
            .val()
            .get_bits::<LANE_SET_BITS>(0);
        self.step.next.on_target = self.row_track.in_target.val().get_bit(0);
        self.step.next.fresh = self.fresh.q.val().get_bit(3);
        self.step.next.pools = self.late_pools.q.val();
        self.step.next.pool = self.late_pool.q.val();
        self.step.next.negate = self.late_negate.q.val();
    }
}
