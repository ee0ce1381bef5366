//! All the strips, their orders, and the adders that join them.

use pulsekernel_spec::svm::{KernelInput, SvmConfig};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::*;
use super::products::QUAD;
use super::strip::{Addresses, PART_BITS, Strip, Sums, Switches, TrapOrders, WorkOrders};
use crate::prim::{Fixed, Place, Slice};
use crate::svm::lane::{ADDRESS_BITS, ROW_SUM_BITS};
use crate::svm::lanes::ROW_SHIFT_BITS;
use crate::svm::ports::Sink;
use crate::svm::scanner::LANE_SHIFT_BITS;
use crate::svm::widths::{DATA_BITS, FEATURE_BITS, FEATURE_INDEX_BITS, LANE_BITS, ROW_BITS};

/// Which strip.
const STRIP_BITS: usize = LANE_BITS - PART_BITS;

/// The stage at which a row's sums are complete. Stage 0 is the clock after the pacer's beat.
pub fn sum_stage(config: &SvmConfig) -> u32 {
    5 + (config.lanes / QUAD as u32).ilog2()
}

/// Adds a power of two of numbers, in one clock more than their logarithm. No reset.
#[derive(LogicBlock, Default)]
struct Tree {
    pub clock: Signal<In, Clock>,
    /// The numbers.
    pub terms: Vec<Signal<In, Bits<ROW_SUM_BITS>>>,
    /// Their sum.
    pub sum: Signal<Out, Bits<ROW_SUM_BITS>>,
    /// Node `n` adds nodes `2n + 1` and `2n + 2`.
    nodes: Vec<DFF<Bits<ROW_SUM_BITS>>>,
}

impl Tree {
    fn new(terms: usize) -> Self {
        Self {
            terms: (0..terms).map(|_| Signal::default()).collect(),
            nodes: (1..2 * terms).map(|_| DFF::default()).collect(),
            ..Self::default()
        }
    }
}

impl Logic for Tree {
    #[hdl_gen]
    fn update(&mut self) {
        for node in 0..self.nodes.len() {
            self.nodes[node].clock.next = self.clock.val();
        }
        for first_leaf in (self.terms.len() - 1)..self.terms.len() {
            for term in 0..self.terms.len() {
                self.nodes[first_leaf + term].d.next = self.terms[term].val();
            }
        }
        for node in 0..(self.terms.len() - 1) {
            self.nodes[node].d.next =
                self.nodes[2 * node + 1].q.val() + self.nodes[2 * node + 2].q.val();
        }
        self.sum.next = self.nodes[0].q.val();
    }
}

/// Holds both traps and the example memory, and gives each way's sum of products for a row at
/// [`sum_stage`].
#[derive(LogicBlock, Default)]
pub struct Strips {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,

    /// The kind of the pacer's beat.
    pub kind: Signal<In, Kind>,
    /// The rest of it.
    pub beat: Signal<In, Beat>,
    /// The example that each way reads for that beat.
    pub places: [Signal<In, Bits<PLACE_BITS>>; WAYS],
    /// Each way's sum.
    pub sums: [Signal<Out, Bits<ROW_SUM_BITS>>; WAYS],

    /// Writes a feature of the trap. It must not come during a copy.
    pub trap_write: Signal<In, Bit>,
    /// The feature of the trap to read or write.
    pub trap_index: Signal<In, Bits<FEATURE_INDEX_BITS>>,
    /// What `trap_write` writes. It must be zero for `Blank`.
    pub trap_value: Signal<In, Bits<FEATURE_BITS>>,
    /// The feature that `trap_index` chose four clocks before.
    pub trapped: Signal<Out, Bits<FEATURE_BITS>>,

    strips: Vec<Strip>,
    first_tree: Tree,
    second_tree: Tree,
    third_tree: Tree,
    fourth_tree: Tree,
    addressing: BeatDelay,
    reading: BeatDelay,
    row_bits: Fixed<ROW_SHIFT_BITS>,
    lane_bits: Fixed<LANE_SHIFT_BITS>,
    lane_mask: Fixed<LANE_BITS>,
    distance: Fixed<INPUT_BITS, { KernelInput::Distance as u32 }>,
    signed_product: Fixed<INPUT_BITS, { KernelInput::SignedProduct as u32 }>,
    strip_at: Place<PART_BITS>,

    addresses: [DFF<Bits<ADDRESS_BITS>>; WAYS],
    trap_orders: DFF<TrapOrders>,
    orders: DFF<WorkOrders>,
    /// The strip of the host's feature, as that comes out of the trap and a clock later.
    strip_read: DFF<Bits<STRIP_BITS>>,
    strip_held: DFF<Bits<STRIP_BITS>>,
    feature: DFF<Bits<FEATURE_BITS>>,

    place: Signal<Local, Bits<PLACE_BITS>>,
    host_row: Signal<Local, Bits<ROW_BITS>>,
    host_lane: Signal<Local, Bits<LANE_BITS>>,
    finds_constant: Signal<Local, Bit>,
    fills: Signal<Local, Bit>,
    read_addresses: Signal<Local, Addresses>,
    switches: Signal<Local, Switches>,
    taken_way: Signal<Local, Bits<WAY_BITS>>,
    strip_sums: Signal<Local, Sums>,
}

impl Strips {
    pub fn new(config: &SvmConfig) -> Self {
        let strips = config.lanes as usize / QUAD;
        Self {
            strips: (0..strips).map(|strip| Strip::new(config, strip)).collect(),
            first_tree: Tree::new(strips),
            second_tree: Tree::new(strips),
            third_tree: Tree::new(strips),
            fourth_tree: Tree::new(strips),
            addressing: BeatDelay::new(1),
            reading: BeatDelay::new(1),
            row_bits: Fixed::new((config.features / config.lanes).ilog2()),
            lane_bits: Fixed::new(config.lanes.ilog2()),
            lane_mask: Fixed::new(config.lanes - 1),
            ..Self::default()
        }
    }
}

impl Logic for Strips {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, addressing, reading);
        clock!(
            self,
            clock,
            first_tree,
            second_tree,
            third_tree,
            fourth_tree
        );
        dff_setup!(
            self,
            clock,
            trap_orders,
            orders,
            strip_read,
            strip_held,
            feature
        );
        self.addressing.halt.next = self.halt.val();
        self.addressing.kind.next = self.kind.val();
        self.addressing.beat.next = self.beat.val();
        self.reading.halt.next = self.halt.val();
        self.reading.kind.next = self.addressing.late_kind.val();
        self.reading.beat.next = self.addressing.late.val();
        if self.sink.val() == Sink::LastFeature {
            self.trap_orders.d.next.last_lane =
                self.data.val().get_bits::<LANE_BITS>(0) & self.lane_mask.val();
        }

        // For stage 0.
        self.host_row.next = self.trap_index.val() >> self.lane_bits.val();
        self.trap_orders.d.next.read_row = self.beat.val().row;
        if self.kind.val() == Kind::Idle {
            self.trap_orders.d.next.read_row = self.host_row.val();
        }
        for way in 0..WAYS {
            self.addresses[way].clock.next = self.clock.val();
            self.place.next = self.places[way].val();
            self.addresses[way].d.next = (bit_cast::<ADDRESS_BITS, PLACE_BITS>(self.place.val())
                << self.row_bits.val())
                | bit_cast::<ADDRESS_BITS, ROW_BITS>(self.beat.val().row);
        }

        // For stage 1. Against zero, the products leave just what a dot product must lose.
        self.finds_constant.next = (self.addressing.late_kind.val() == Kind::Own)
            | (self.addressing.late_kind.val() == Kind::Stamp);
        self.switches.next.hides =
            self.finds_constant.val() & (self.addressing.late.val().input != self.distance.val());
        self.switches.next.trims = self.addressing.late.val().is_last_row;
        self.orders.d.next.read_row = self.addressing.late.val().row;
        self.host_lane.next = self.trap_orders.q.val().host_lane;
        self.trap_orders.d.next.part = self.host_lane.val().get_bits::<PART_BITS>(0);
        self.strip_read.d.next = self
            .host_lane
            .val()
            .get_bits::<STRIP_BITS>(self.strip_at.val().index());

        // For stage 2.
        self.fills.next = (self.reading.late_kind.val() == Kind::Give)
            | (self.reading.late_kind.val() == Kind::Blank);
        self.trap_orders.d.next.fills = self.fills.val();
        self.trap_orders.d.next.trims_fill = self.reading.late.val().is_last_row;
        self.switches.next.gives = self.reading.late_kind.val() == Kind::Give;
        self.trap_orders.d.next.write_row = self.host_row.val();
        if self.fills.val() {
            self.trap_orders.d.next.write_row = self.reading.late.val().row;
        }
        self.trap_orders.d.next.host_writes = self.trap_write.val();
        self.trap_orders.d.next.host_lane =
            self.trap_index.val().get_bits::<LANE_BITS>(0) & self.lane_mask.val();
        self.trap_orders.d.next.value = self.trap_value.val();
        self.switches.next.shows_trap = (self.reading.late_kind.val() == Kind::Latch)
            | (self.reading.late_kind.val() == Kind::Own)
            | (self.reading.late_kind.val() == Kind::Stamp);
        self.switches.next.is_signed = self.reading.late.val().input == self.signed_product.val();
        self.switches.next.takes = (self.reading.late_kind.val() == Kind::Latch)
            | (self.reading.late_kind.val() == Kind::Take);
        self.taken_way.next = self.reading.late.val().way;
        if self.reading.late_kind.val() == Kind::Latch {
            self.taken_way.next = 0.into();
        }
        self.switches.next.takes_odd = self.taken_way.val().get_bit(0);
        self.switches.next.takes_high = self.taken_way.val().get_bit(1);
        self.orders.d.next.write_row = self.reading.late.val().row;
        self.orders.d.next.store_address =
            (bit_cast::<ADDRESS_BITS, PLACE_BITS>(self.reading.late.val().place)
                << self.row_bits.val())
                | bit_cast::<ADDRESS_BITS, ROW_BITS>(self.reading.late.val().row);
        self.orders.d.next.stores = self.reading.late_kind.val() == Kind::Store;
        self.orders.d.next.stored_way = self.reading.late.val().way;
        self.sums[0].next = self.first_tree.sum.val();
        self.sums[1].next = self.second_tree.sum.val();
        self.sums[2].next = self.third_tree.sum.val();
        self.sums[3].next = self.fourth_tree.sum.val();
        self.strip_held.d.next = self.strip_read.q.val();

        self.read_addresses.next.first = self.addresses[0].q.val();
        self.read_addresses.next.second = self.addresses[1].q.val();
        self.read_addresses.next.third = self.addresses[2].q.val();
        self.read_addresses.next.fourth = self.addresses[3].q.val();
        self.feature.d.next = 0.into();
        for strip in 0..self.strips.len() {
            self.strips[strip].clock.next = self.clock.val();
            self.strips[strip].trap_orders.next = self.trap_orders.q.val();
            self.strips[strip].orders.next = self.orders.q.val();
            self.strips[strip].switches.next = self.switches.val();
            self.strips[strip].addresses.next = self.read_addresses.val();
            self.strip_sums.next = self.strips[strip].sums.val();
            self.first_tree.terms[strip].next = self.strip_sums.val().first;
            self.second_tree.terms[strip].next = self.strip_sums.val().second;
            self.third_tree.terms[strip].next = self.strip_sums.val().third;
            self.fourth_tree.terms[strip].next = self.strip_sums.val().fourth;
            if self.strip_held.q.val().index() == strip {
                self.feature.d.next = self.strips[strip].feature.val();
            }
        }
        self.trapped.next = self.feature.q.val();
    }
}
