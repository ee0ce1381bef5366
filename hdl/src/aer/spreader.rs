//! One-to-many delivery: from an address event to the windows that its mask covers.

use pulsekernel_spec::npu::NpuConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::axis::{Axis, Projection};
use super::geometry::{Window, window};

use super::widths::{COORDINATE_BITS, IN_TILE_BITS, LANE_BITS, MASK_ADDRESS_BITS, TILE_BITS};
use crate::prim::{Fixed, Slice};

/// Turns each pulse into the windows that its mask covers, one a clock, with no gap between pulses.
/// For single-port memory it makes one in every other clock at most, and never two that are three
/// clocks apart. The route must hold while it is `busy`.
#[derive(LogicBlock, Default)]
pub(super) struct Spreader {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way.
    pub flush: Signal<In, Bit>,
    /// The route's settings from left to right.
    pub column_projection: Signal<In, Projection>,
    /// The route's settings from top to bottom.
    pub row_projection: Signal<In, Projection>,
    /// Where the route's mask starts in the memory.
    pub first_tile: Signal<In, Bits<TILE_BITS>>,
    /// The weights are to be subtracted.
    pub negate: Signal<In, Bit>,

    /// A pulse is on offer.
    pub valid: Signal<In, Bit>,
    /// Takes it. It does not depend on `valid`, and is high whenever the spreader is not busy.
    pub ready: Signal<Out, Bit>,
    /// The pulse's column.
    pub x: Signal<In, Bits<COORDINATE_BITS>>,
    /// The pulse's row.
    pub y: Signal<In, Bits<COORDINATE_BITS>>,
    /// The place given one clock ago lies in the route's source.
    pub covered: Signal<Out, Bit>,
    /// A window is still to come.
    pub busy: Signal<Out, Bit>,
    /// The route must hold for the next clock too.
    pub spreading: Signal<Out, Bit>,

    /// Where the weights are for the window that comes two clocks later.
    pub mask_address: Signal<Out, Bits<MASK_ADDRESS_BITS>>,
    /// The column of that tile at which the window starts.
    pub mask_column: Signal<Out, Bits<IN_TILE_BITS>>,
    /// The NPUs that gain a weight. It has no columns in a clock with none.
    pub window: Signal<Out, Window>,

    columns: Axis,
    rows: Axis,
    /// The low bits of a column of a tile that differ within a window, and the same for rows.
    in_window_x: Fixed<IN_TILE_BITS>,
    in_window_y: Fixed<IN_TILE_BITS>,
    single_port: Fixed<1>,

    pooling: DFF<Bit>,
    stepping: DFF<Bit>,
    clipping: DFF<Bit>,
    clipped: DFF<Bit>,
    /// There was a step one or three clocks ago, and the memory has one port.
    resting: DFF<Bit>,
    step: Signal<Local, Bit>,
    row_ends: Signal<Local, Bit>,
    take: Signal<Local, Bit>,

    tile: DFF<Bits<TILE_BITS>>,
    /// The first tile of this row of the mask.
    row_tile: DFF<Bits<TILE_BITS>>,
    tile_column: Signal<Local, Bits<IN_TILE_BITS>>,
    tile_row: Signal<Local, Bits<IN_TILE_BITS>>,
    next_window: DFF<Window>,
}

impl Spreader {
    pub fn new(config: &NpuConfig) -> Self {
        let (columns, rows) = window(config);
        Self {
            columns: Axis::new(columns),
            rows: Axis::new(rows),
            in_window_x: Fixed::new(columns - 1),
            in_window_y: Fixed::new(rows - 1),
            single_port: Fixed::new(config.single_port),
            ..Self::default()
        }
    }
}

impl Logic for Spreader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            columns,
            rows,
            clipping,
            clipped,
            resting,
            next_window
        );
        dff_setup!(self, clock, pooling, stepping, tile, row_tile);

        self.step.next = self.stepping.q.val() & !self.resting.q.val();
        self.row_ends.next = self.step.val() & self.columns.at_end.val();
        self.take.next = !self.stepping.q.val() | (self.row_ends.val() & self.rows.at_end.val());
        self.clipping.d.next = self.step.val();
        self.clipped.d.next = self.clipping.q.val();
        self.resting.d.next =
            self.single_port.val().any() & (self.step.val() | self.clipped.q.val());
        if self.take.val() {
            self.pooling.d.next = self.valid.val();
            self.stepping.d.next = self.pooling.q.val();
        }

        self.columns.projection.next = self.column_projection.val();
        self.columns.coordinate.next = self.x.val();
        self.columns.take.next = self.take.val();
        self.columns.step.next = self.step.val();
        self.rows.projection.next = self.row_projection.val();
        self.rows.coordinate.next = self.y.val();
        self.rows.take.next = self.take.val();
        self.rows.step.next = self.row_ends.val();

        self.tile_column.next =
            self.columns.in_mask.val().get_bits::<IN_TILE_BITS>(0) & !self.in_window_x.val();
        self.tile_row.next =
            self.rows.in_mask.val().get_bits::<IN_TILE_BITS>(0) & !self.in_window_y.val();
        if self.take.val() {
            self.tile.d.next = self.first_tile.val();
            self.row_tile.d.next = self.first_tile.val();
        } else if self.row_ends.val() {
            if (self.tile_row.val() | self.in_window_y.val()) == 3 {
                self.tile.d.next = self.tile.q.val() + 1;
                self.row_tile.d.next = self.tile.q.val() + 1;
            } else {
                self.tile.d.next = self.row_tile.q.val();
            }
        } else if self.step.val() & ((self.tile_column.val() | self.in_window_x.val()) == 3) {
            self.tile.d.next = self.tile.q.val() + 1;
        }

        self.next_window.d.next.left = self.columns.first.val();
        self.next_window.d.next.top = self.rows.first.val();
        self.next_window.d.next.first_lane = self.columns.first.val().get_bits::<LANE_BITS>(0)
            + (self.rows.first.val().get_bits::<LANE_BITS>(0) << 2);
        self.next_window.d.next.columns = self.columns.reach.val();
        self.next_window.d.next.rows = self.rows.reach.val();
        self.next_window.d.next.negate = self.negate.val();
        if self.flush.val() | !self.clipping.q.val() {
            self.next_window.d.next.columns = 0.into();
        }
        if self.flush.val() {
            self.pooling.d.next = false;
            self.stepping.d.next = false;
            self.clipping.d.next = false;
        }

        self.ready.next = self.take.val();
        self.covered.next = self.columns.covered.val() & self.rows.covered.val();
        self.spreading.next = self.pooling.q.val() | self.stepping.q.val();
        self.busy.next = self.pooling.q.val() | self.stepping.q.val() | self.clipping.q.val();
        self.mask_address.next = (bit_cast::<MASK_ADDRESS_BITS, TILE_BITS>(self.tile.q.val()) << 2)
            | bit_cast::<MASK_ADDRESS_BITS, IN_TILE_BITS>(self.tile_row.val());
        self.mask_column.next = self.tile_column.val();
        self.window.next = self.next_window.q.val();
    }
}
