//! The first half of the kernel unit: compares the trap with an example.

use pulsekernel_spec::svm::{KernelInput, SvmConfig};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::lane::{LaneOrders, LanePair};
use super::ports::Sink;
use crate::prim::{Fixed, Slice};

/// The trap, the example memory, and the squared distance or dot product between them.
///
/// It takes a row a clock, and gives the sum `5 + log2(lanes)` clocks after an example's last row
/// (six with one lane). 28 bits hold the sum of 1,024 full-scale terms. `halt` drops what is on
/// its way.
#[derive(LogicBlock, Default)]
pub struct Lanes {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,

    pub slot: Signal<In, Bits<12>>,
    pub row: Signal<In, Bits<10>>,
    pub is_last_row: Signal<In, Bit>,
    pub compare: Signal<In, Bit>,
    pub recall: Signal<In, Bit>,
    pub imprint: Signal<In, Bit>,
    pub blank: Signal<In, Bit>,

    /// The host's access to the trap, one clock ahead of its `row`.
    pub trap_write: Signal<In, Bit>,
    pub trap_index: Signal<In, Bits<10>>,
    pub trap_value: Signal<In, Bits<8>>,
    /// The feature that `trap_index` chose four clocks before.
    pub trapped: Signal<Out, Bits<8>>,

    pub sum_valid: Signal<Out, Bit>,
    /// In two's complement.
    pub sum: Signal<Out, Bits<28>>,

    pairs: Vec<LanePair>,
    /// A binary tree of partial sums: node `n` adds nodes `2n + 1` and `2n + 2`.
    tree: Vec<DFF<Bits<24>>>,
    row_bits: Fixed<4>,
    lane_mask: Fixed<6>,
    root_delay: Fixed<4>,
    distance: Fixed<2, { KernelInput::Distance as u32 }>,
    signed_product: Fixed<2, { KernelInput::SignedProduct as u32 }>,

    multiplies: DFF<Bit>,
    is_signed: DFF<Bit>,
    last_lane: DFF<Bits<6>>,
    host_write: DFF<Bit>,
    host_lane: DFF<Bits<6>>,
    host_value: DFF<Bits<8>>,
    /// `host_lane` of one and of two clocks ago, as its feature comes out of the trap.
    lane_read: DFF<Bits<6>>,
    lane_held: DFF<Bits<6>>,
    feature: DFF<Bits<8>>,
    /// Bit `n` is `compare` or `is_last_row` of `n + 1` clocks ago.
    compared: DFF<Bits<16>>,
    ended: DFF<Bits<16>>,
    in_example: DFF<Bit>,
    total: DFF<Bits<28>>,
    total_valid: DFF<Bit>,

    orders: Signal<Local, LaneOrders>,
    address: Signal<Local, Bits<22>>,
    chosen_pair: Signal<Local, Bits<5>>,
    chosen: Signal<Local, Bits<16>>,
    row_sum: Signal<Local, Bits<24>>,
    row_sum_wide: Signal<Local, Bits<28>>,
    earlier_rows: Signal<Local, Bits<28>>,
    root_valid: Signal<Local, Bit>,
    root_last: Signal<Local, Bit>,
}

impl Lanes {
    pub fn new(config: &SvmConfig) -> Self {
        let pairs = config.lanes.div_ceil(2);
        Self {
            pairs: (0..pairs).map(|pair| LanePair::new(config, pair)).collect(),
            tree: (1..2 * pairs).map(|_| DFF::default()).collect(),
            row_bits: Fixed::new((config.features / config.lanes).ilog2()),
            lane_mask: Fixed::new(config.lanes - 1),
            root_delay: Fixed::new(4 + pairs.ilog2()),
            ..Self::default()
        }
    }
}

impl Logic for Lanes {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, multiplies, is_signed, last_lane, host_write, host_lane, host_value
        );
        dff_setup!(self, clock, lane_read, lane_held, feature, compared, ended);
        dff_setup!(self, clock, in_example, total, total_valid);
        if self.sink.val() == Sink::KernelInput {
            self.multiplies.d.next = self.data.val().get_bits::<2>(0) != self.distance.val();
            self.is_signed.d.next = self.data.val().get_bits::<2>(0) == self.signed_product.val();
        }
        if self.sink.val() == Sink::LastFeature {
            self.last_lane.d.next = self.data.val().get_bits::<6>(0) & self.lane_mask.val();
        }
        self.host_write.d.next = self.trap_write.val();
        self.host_lane.d.next = self.trap_index.val().get_bits::<6>(0) & self.lane_mask.val();
        self.host_value.d.next = self.trap_value.val();
        self.lane_read.d.next = self.host_lane.q.val();
        self.lane_held.d.next = self.lane_read.q.val();
        self.compared.d.next = self.compared.q.val() << 1;
        if self.compare.val() {
            self.compared.d.next = (self.compared.q.val() << 1) | 1;
        }
        self.ended.d.next = self.ended.q.val() << 1;
        if self.is_last_row.val() {
            self.ended.d.next = (self.ended.q.val() << 1) | 1;
        }

        self.orders.next.row = self.row.val();
        self.orders.next.at_last_row = self.ended.q.val().get_bit(1);
        self.orders.next.last_lane = self.last_lane.q.val();
        self.orders.next.multiplies = self.multiplies.q.val();
        self.orders.next.is_signed = self.is_signed.q.val();
        self.orders.next.recall = self.recall.val();
        self.orders.next.fill = self.blank.val();
        self.orders.next.host_write = self.host_write.q.val();
        self.orders.next.host_lane = self.host_lane.q.val();
        self.orders.next.value = self.host_value.q.val();
        self.address.next = (bit_cast::<22, 12>(self.slot.val()) << self.row_bits.val())
            | bit_cast::<22, 10>(self.row.val());
        self.chosen_pair.next = self.lane_held.q.val().get_bits::<5>(1);
        self.chosen.next = 0.into();
        for pair in 0..self.pairs.len() {
            self.pairs[pair].clock.next = self.clock.val();
            self.pairs[pair].orders.next = self.orders.val();
            self.pairs[pair].address.next = self.address.val();
            self.pairs[pair].imprint.next = self.imprint.val();
            if self.chosen_pair.val().index() == pair {
                self.chosen.next = self.pairs[pair].from_trap.val();
            }
        }
        if self.lane_held.q.val().get_bit(0) {
            self.feature.d.next = self.chosen.val().get_bits::<8>(8);
        } else {
            self.feature.d.next = self.chosen.val().get_bits::<8>(0);
        }
        self.trapped.next = self.feature.q.val();

        for node in 0..self.tree.len() {
            self.tree[node].clock.next = self.clock.val();
        }
        for node in 0..(self.pairs.len() - 1) {
            self.tree[node].d.next =
                self.tree[2 * node + 1].q.val() + self.tree[2 * node + 2].q.val();
        }
        // An index can use only loop variables, so a loop of one turn names the first leaf.
        for leaves in (self.pairs.len() - 1)..self.pairs.len() {
            for pair in 0..self.pairs.len() {
                self.tree[leaves + pair].d.next = self.pairs[pair].terms.val();
            }
        }

        self.row_sum.next = self.tree[0].q.val();
        self.row_sum_wide.next = bit_cast::<28, 24>(self.row_sum.val());
        if self.row_sum.val().get_bit(23) {
            self.row_sum_wide.next = bit_cast::<28, 24>(self.row_sum.val()) | 0xf00_0000;
        }
        self.earlier_rows.next = 0.into();
        if self.in_example.q.val() {
            self.earlier_rows.next = self.total.q.val();
        }
        self.root_valid.next = self.compared.q.val().get_bit(self.root_delay.val().index());
        self.root_last.next = self.ended.q.val().get_bit(self.root_delay.val().index());
        self.total.d.next = self.earlier_rows.val() + self.row_sum_wide.val();
        self.in_example.d.next = self.root_valid.val() & !self.root_last.val();
        self.total_valid.d.next = self.root_valid.val() & self.root_last.val();
        self.sum.next = self.total.q.val();
        self.sum_valid.next = self.total_valid.q.val();

        if self.halt.val() {
            self.compared.d.next = 0.into();
            self.total_valid.d.next = false;
        }
    }
}
