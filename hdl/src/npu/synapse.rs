//! A lane's share of a window of weights, or of a row of gathered sums.

use pulsekernel_spec::npu::{NpuConfig, WEIGHT_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::aer::geometry::{Deposit, Tile, Window};
use crate::aer::widths::{
    ADDEND_BITS, COORDINATE_BITS, IN_TILE_BITS, INDEX_BITS, LANE_BITS, LANES_LOG2_BITS,
    SIDE_LOG2_BITS, TILE_ROW_BITS, WINDOW_SIDE,
};
use crate::prim::{Fixed, Pattern, Place, Slice, ones};
use crate::widths::BIT_INDEX_BITS;

/// One add to a lane's potentials.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Add {
    /// There is an add in this clock.
    pub valid: Bit,
    /// The word to add to.
    pub word: Bits<INDEX_BITS>,
    /// What to add, in two's complement.
    pub addend: Bits<ADDEND_BITS>,
    /// Subtract it instead.
    pub negate: Bit,
}

/// Finds the one NPU of a window that belongs to this lane, and the weight that falls on it.
///
/// The add comes three clocks after its window, or one after its deposit. The two must not meet.
#[derive(LogicBlock, Default)]
pub(super) struct Synapse {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way.
    pub flush: Signal<In, Bit>,
    /// Which lane this is.
    pub lane: Signal<In, Bits<LANE_BITS>>,
    /// The NPUs that gain a weight. It has no columns in a clock with none.
    pub window: Signal<In, Window>,
    /// Their weights, one clock later.
    pub weights: Signal<In, Tile>,
    /// This lane's gathered sum.
    pub deposit: Signal<In, Deposit>,
    /// What the lane is to add.
    pub add: Signal<Out, Add>,
    /// High for one clock for each weight of a window that is not zero.
    pub applied: Signal<Out, Bit>,

    last_lane: Fixed<LANE_BITS>,
    lanes_log2: Fixed<LANES_LOG2_BITS>,
    width_log2: Fixed<SIDE_LOG2_BITS>,

    left: Signal<Local, Bits<COORDINATE_BITS>>,
    top: Signal<Local, Bits<COORDINATE_BITS>>,
    /// The NPU's place in the window, in raster order.
    slot: Signal<Local, Bits<LANE_BITS>>,
    column: Signal<Local, Bits<IN_TILE_BITS>>,
    row: Signal<Local, Bits<IN_TILE_BITS>>,
    x: Signal<Local, Bits<COORDINATE_BITS>>,
    y: Signal<Local, Bits<COORDINATE_BITS>>,
    columns: Signal<Local, Bits<WINDOW_SIDE>>,
    rows: Signal<Local, Bits<WINDOW_SIDE>>,
    in_window: DFF<Bit>,
    word: DFF<Bits<INDEX_BITS>>,
    negate: DFF<Bit>,
    tile_column: DFF<Bits<IN_TILE_BITS>>,
    tile_row: DFF<Bits<IN_TILE_BITS>>,

    row_of_weights: Signal<Local, Bits<TILE_ROW_BITS>>,
    lowest_bit: Signal<Local, Bits<BIT_INDEX_BITS>>,
    scattering: DFF<Bit>,
    weight_word: DFF<Bits<INDEX_BITS>>,
    weight_negate: DFF<Bit>,
    weight: DFF<Bits<WEIGHT_BITS>>,

    next_add: DFF<Add>,
    counted: DFF<Bit>,

    weight_sign: Place<{ WEIGHT_BITS - 1 }>,
    sign_extension: Pattern<ADDEND_BITS, { ones(WEIGHT_BITS..ADDEND_BITS) }>,
}

impl Synapse {
    pub fn new(config: &NpuConfig) -> Self {
        Self {
            last_lane: Fixed::new(config.lanes - 1),
            lanes_log2: Fixed::new(config.lanes.ilog2()),
            width_log2: Fixed::new(config.width.ilog2()),
            ..Self::default()
        }
    }
}

impl Logic for Synapse {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, in_window, word, negate, tile_column, tile_row);
        clock!(self, clock, scattering, weight_word, weight_negate, weight);
        clock!(self, clock, next_add, counted);
        self.left.next = self.window.val().left;
        self.top.next = self.window.val().top;
        self.columns.next = self.window.val().columns;
        self.rows.next = self.window.val().rows;

        self.slot.next = (self.lane.val() - self.window.val().first_lane) & self.last_lane.val();
        self.column.next = self.slot.val().get_bits::<IN_TILE_BITS>(0);
        self.row.next = self.slot.val().get_bits::<IN_TILE_BITS>(2);
        self.x.next =
            self.left.val() + bit_cast::<COORDINATE_BITS, IN_TILE_BITS>(self.column.val());
        self.y.next = self.top.val() + bit_cast::<COORDINATE_BITS, IN_TILE_BITS>(self.row.val());
        self.word.d.next = ((bit_cast::<INDEX_BITS, COORDINATE_BITS>(self.y.val())
            << self.width_log2.val())
            | bit_cast::<INDEX_BITS, COORDINATE_BITS>(self.x.val()))
            >> self.lanes_log2.val();
        self.in_window.d.next = self.columns.val().get_bit(self.column.val().index())
            & self.rows.val().get_bit(self.row.val().index());
        self.negate.d.next = self.window.val().negate;
        self.tile_column.d.next = self.column.val();
        self.tile_row.d.next = self.row.val();

        match self.tile_row.q.val().index() {
            0 => self.row_of_weights.next = self.weights.val().row_0,
            1 => self.row_of_weights.next = self.weights.val().row_1,
            2 => self.row_of_weights.next = self.weights.val().row_2,
            _ => self.row_of_weights.next = self.weights.val().row_3,
        }
        self.lowest_bit.next =
            bit_cast::<BIT_INDEX_BITS, IN_TILE_BITS>(self.tile_column.q.val()) << 3;
        self.weight.d.next = self
            .row_of_weights
            .val()
            .get_bits::<WEIGHT_BITS>(self.lowest_bit.val().index());
        self.scattering.d.next = self.in_window.q.val();
        self.weight_word.d.next = self.word.q.val();
        self.weight_negate.d.next = self.negate.q.val();

        self.next_add.d.next.valid = self.scattering.q.val() | self.deposit.val().valid;
        if self.scattering.q.val() {
            self.next_add.d.next.word = self.weight_word.q.val();
            self.next_add.d.next.negate = self.weight_negate.q.val();
            if self.weight.q.val().get_bit(self.weight_sign.val().index()) {
                self.next_add.d.next.addend =
                    bit_cast::<ADDEND_BITS, WEIGHT_BITS>(self.weight.q.val())
                        | self.sign_extension.val();
            } else {
                self.next_add.d.next.addend =
                    bit_cast::<ADDEND_BITS, WEIGHT_BITS>(self.weight.q.val());
            }
        } else {
            self.next_add.d.next.word = self.deposit.val().word;
            self.next_add.d.next.negate = self.deposit.val().negate;
            self.next_add.d.next.addend = self.deposit.val().sum;
        }
        self.counted.d.next = self.scattering.q.val() & self.weight.q.val().any();
        if self.flush.val() {
            self.in_window.d.next = false;
            self.next_add.d.next.valid = false;
            self.scattering.d.next = false;
            self.counted.d.next = false;
        }

        self.add.next = self.next_add.q.val();
        self.applied.next = self.counted.q.val();
    }
}
