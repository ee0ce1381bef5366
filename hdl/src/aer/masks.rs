//! The mask memory.

use pulsekernel_spec::npu::{NpuConfig, TILE_SIDE};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::geometry::{Tile, window};
use crate::prim::{Fixed, Ram, Slice};

/// Width of the address of one row of a tile.
pub(crate) const MASK_ADDRESS_BITS: usize = 14;

/// The weights, in a bank for each row of a window. Reads take two clocks. No reset.
#[derive(LogicBlock, Default)]
pub(super) struct Masks {
    pub clock: Signal<In, Clock>,
    /// A row of a tile. It wraps at the end of the memory.
    pub read_address: Signal<In, Bits<MASK_ADDRESS_BITS>>,
    /// The column of the tile at which the window starts.
    pub first_column: Signal<In, Bits<2>>,
    /// The weights from that row and column on, as many as a window has.
    pub weights: Signal<Out, Tile>,
    /// The row at `address`, if that is also the read address and the first column is zero.
    pub word: Signal<Out, Bits<32>>,
    pub write_enable: Signal<In, Bit>,
    pub address: Signal<In, Bits<MASK_ADDRESS_BITS>>,
    pub write_data: Signal<In, Bits<32>>,

    banks: Vec<Ram<32, MASK_ADDRESS_BITS>>,
    banks_log2: Fixed<2>,
    last_bank: Fixed<2>,
    bank: Signal<Local, Bits<2>>,
    lowest_bit: DFF<Bits<5>>,
    rows: [DFF<Bits<32>>; 4],
}

impl Masks {
    pub fn new(config: &NpuConfig) -> Self {
        let (_, banks) = window(config);
        let depth = (config.weights / TILE_SIDE / banks) as usize;
        Self {
            banks: (0..banks).map(|_| Ram::new(depth)).collect(),
            banks_log2: Fixed::new(banks.ilog2()),
            last_bank: Fixed::new(banks - 1),
            ..Self::default()
        }
    }
}

impl Logic for Masks {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lowest_bit);
        self.lowest_bit.d.next = bit_cast::<5, 2>(self.first_column.val()) << 3;
        self.bank.next = self.address.val().get_bits::<2>(0) & self.last_bank.val();
        for i in 0..4 {
            self.rows[i].clock.next = self.clock.val();
            self.rows[i].d.next = 0.into();
        }
        for i in 0..self.banks.len() {
            self.banks[i].clock.next = self.clock.val();
            self.banks[i].read_address.next = self.read_address.val() >> self.banks_log2.val();
            self.banks[i].write_enable.next =
                self.write_enable.val() & (self.bank.val().index() == i);
            self.banks[i].write_address.next = self.address.val() >> self.banks_log2.val();
            self.banks[i].write_data.next = self.write_data.val();
            self.rows[i].d.next = self.banks[i].read_data.val() >> self.lowest_bit.q.val();
        }

        self.weights.next.row_0 = self.rows[0].q.val();
        self.weights.next.row_1 = self.rows[1].q.val();
        self.weights.next.row_2 = self.rows[2].q.val();
        self.weights.next.row_3 = self.rows[3].q.val();
        match self.bank.val().index() {
            0 => self.word.next = self.rows[0].q.val(),
            1 => self.word.next = self.rows[1].q.val(),
            2 => self.word.next = self.rows[2].q.val(),
            _ => self.word.next = self.rows[3].q.val(),
        }
    }
}
