//! A lane's share of a window of weights.

use pulsekernel_spec::npu::{NpuConfig, WEIGHT_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::aer::geometry::{INDEX_BITS, Tile, Window};
use crate::prim::{Fixed, Slice};

/// Finds the one NPU of a window that belongs to this lane, and the weight that falls on it.
///
/// The outputs come one clock after the inputs. The weight is zero if the window leaves that NPU
/// out, and after a flush.
#[derive(LogicBlock, Default)]
pub(super) struct Synapse {
    pub clock: Signal<In, Clock>,
    pub flush: Signal<In, Bit>,
    /// Which lane this is.
    pub lane: Signal<In, Bits<4>>,
    pub window: Signal<In, Window>,
    pub weights: Signal<In, Tile>,
    pub address: Signal<Out, Bits<INDEX_BITS>>,
    pub weight: Signal<Out, Bits<WEIGHT_BITS>>,

    last_lane: Fixed<4>,
    lanes_log2: Fixed<3>,
    width_log2: Fixed<4>,

    left: Signal<Local, Bits<8>>,
    top: Signal<Local, Bits<8>>,
    /// The NPU's place in the window, in raster order.
    slot: Signal<Local, Bits<4>>,
    column: Signal<Local, Bits<2>>,
    row: Signal<Local, Bits<2>>,
    x: Signal<Local, Bits<8>>,
    y: Signal<Local, Bits<8>>,
    columns: Signal<Local, Bits<4>>,
    rows: Signal<Local, Bits<4>>,
    row_of_weights: Signal<Local, Bits<32>>,
    lowest_bit: Signal<Local, Bits<5>>,
    npu_address: DFF<Bits<INDEX_BITS>>,
    npu_weight: DFF<Bits<WEIGHT_BITS>>,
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
        clock!(self, clock, npu_address, npu_weight);
        self.left.next = self.window.val().left;
        self.top.next = self.window.val().top;
        self.columns.next = self.window.val().columns;
        self.rows.next = self.window.val().rows;

        self.slot.next = (self.lane.val() - self.window.val().first_lane) & self.last_lane.val();
        self.column.next = self.slot.val().get_bits::<2>(0);
        self.row.next = self.slot.val().get_bits::<2>(2);
        self.x.next = self.left.val() + bit_cast::<8, 2>(self.column.val());
        self.y.next = self.top.val() + bit_cast::<8, 2>(self.row.val());
        self.npu_address.d.next = ((bit_cast::<INDEX_BITS, 8>(self.y.val())
            << self.width_log2.val())
            | bit_cast::<INDEX_BITS, 8>(self.x.val()))
            >> self.lanes_log2.val();

        match self.row.val().index() {
            0 => self.row_of_weights.next = self.weights.val().row_0,
            1 => self.row_of_weights.next = self.weights.val().row_1,
            2 => self.row_of_weights.next = self.weights.val().row_2,
            _ => self.row_of_weights.next = self.weights.val().row_3,
        }
        self.lowest_bit.next = bit_cast::<5, 2>(self.column.val()) << 3;
        if self.columns.val().get_bit(self.column.val().index())
            & self.rows.val().get_bit(self.row.val().index())
            & !self.flush.val()
        {
            self.npu_weight.d.next = self
                .row_of_weights
                .val()
                .get_bits::<WEIGHT_BITS>(self.lowest_bit.val().index());
        } else {
            self.npu_weight.d.next = 0.into();
        }

        self.address.next = self.npu_address.q.val();
        self.weight.next = self.npu_weight.q.val();
    }
}
