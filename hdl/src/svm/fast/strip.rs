//! Four lanes of every way, with their share of both traps and of the example memory.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::{WAY_BITS, WAYS};
use super::products::{Products, QUAD, QUAD_BITS};
use crate::prim::{Fixed, Place, Ram, Replica, Slice};
use crate::svm::lane::{ADDRESS_BITS, ROW_SUM_BITS};
use crate::svm::widths::{FEATURE_BITS, LANE_BITS, ROW_BITS};

/// Which lane of a strip.
pub const PART_BITS: usize = QUAD.ilog2() as usize;

/// What the trap's lanes are told. The stages count from the clock in which memories are addressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct TrapOrders {
    /// The last lane that an example's last row uses.
    pub last_lane: Bits<LANE_BITS>,
    /// Stage 0: the row to read.
    pub read_row: Bits<ROW_BITS>,
    /// Stage 1: the lane of each strip to read for the host.
    pub part: Bits<PART_BITS>,
    /// Stage 2: the row to write.
    pub write_row: Bits<ROW_BITS>,
    /// Stage 2: write every lane.
    pub fills: Bit,
    /// Stage 2: but none beyond `last_lane`.
    pub trims_fill: Bit,
    /// Stage 2: write `host_lane` alone.
    pub host_writes: Bit,
    /// The lane that `host_writes` writes.
    pub host_lane: Bits<LANE_BITS>,
    /// Stage 2: what is written.
    pub value: Bits<FEATURE_BITS>,
}

/// What the working trap and the ways are told, in the same stages.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct WorkOrders {
    /// Stage 1: the row of the working trap to read.
    pub read_row: Bits<ROW_BITS>,
    /// Stage 2: the row of the working trap to write.
    pub write_row: Bits<ROW_BITS>,
    /// Stage 2: a way stores the working trap.
    pub stores: Bit,
    /// The way that `stores` writes.
    pub stored_way: Bits<WAY_BITS>,
    /// Where it writes.
    pub store_address: Bits<ADDRESS_BITS>,
}

/// The orders that reach every bit of a strip. They come a clock before their stage, for each strip to
/// keep its own copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Switches {
    /// Stage 1: the trap shows zero beyond `last_lane`.
    pub trims: Bit,
    /// Stage 1: it shows zero in every lane.
    pub hides: Bit,
    /// Stage 2: it is written with the working trap, instead of `value`.
    pub gives: Bit,
    /// Stage 2: it stands in for the first way's example.
    pub shows_trap: Bit,
    /// Stage 2: the features are in two's complement.
    pub is_signed: Bit,
    /// Stage 2: one way's example is copied to the working trap.
    pub takes: Bit,
    /// That is the second or the fourth way.
    pub takes_odd: Bit,
    /// That is the third or the fourth way.
    pub takes_high: Bit,
}

/// An address for each way. rust-hdl cannot index the port of a block that is itself indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Addresses {
    pub first: Bits<ADDRESS_BITS>,
    pub second: Bits<ADDRESS_BITS>,
    pub third: Bits<ADDRESS_BITS>,
    pub fourth: Bits<ADDRESS_BITS>,
}

/// A sum for each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Sums {
    pub first: Bits<ROW_SUM_BITS>,
    pub second: Bits<ROW_SUM_BITS>,
    pub third: Bits<ROW_SUM_BITS>,
    pub fourth: Bits<ROW_SUM_BITS>,
}

/// Holds every feature of the trap whose index is `number` modulo the lanes. No reset.
#[derive(LogicBlock, Default)]
struct TrapLane {
    pub clock: Signal<In, Clock>,
    /// What to read and write.
    pub orders: Signal<In, TrapOrders>,
    /// Stage 1: show zero if the lane is beyond `last_lane`.
    pub trims: Signal<In, Bit>,
    /// Stage 1: show zero.
    pub hides: Signal<In, Bit>,
    /// Stage 2: write `given`, instead of `value`.
    pub gives: Signal<In, Bit>,
    /// The working trap's feature, at stage 2.
    pub given: Signal<In, Bits<FEATURE_BITS>>,
    /// The feature that was read, at stage 1.
    pub feature: Signal<Out, Bits<FEATURE_BITS>>,
    /// The same at stage 2, or zero if it is hidden or not in use.
    pub shown: Signal<Out, Bits<QUAD_BITS>>,

    number: Fixed<LANE_BITS>,
    features: Ram<FEATURE_BITS, ROW_BITS>,
    is_spare: DFF<Bit>,
    held: DFF<Bits<FEATURE_BITS>>,
}

impl Logic for TrapLane {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, features);
        dff_setup!(self, clock, is_spare, held);
        self.is_spare.d.next = self.number.val() > self.orders.val().last_lane;
        self.features.read_address.next = self.orders.val().read_row;
        self.feature.next = self.features.read_data.val();
        self.held.d.next = self.features.read_data.val();
        if self.hides.val() | (self.trims.val() & self.is_spare.q.val()) {
            self.held.d.next = 0.into();
        }
        self.shown.next = bit_cast::<QUAD_BITS, FEATURE_BITS>(self.held.q.val());

        self.features.write_address.next = self.orders.val().write_row;
        self.features.write_enable.next = (self.orders.val().fills
            & !(self.orders.val().trims_fill & self.is_spare.q.val()))
            | (self.orders.val().host_writes & (self.orders.val().host_lane == self.number.val()));
        if self.gives.val() {
            self.features.write_data.next = self.given.val();
        } else {
            self.features.write_data.next = self.orders.val().value;
        }
    }
}

/// Compares four features of the working trap with those of one example in each way.
///
/// Features that are not in use become zero as they leave the trap, so they add nothing. No reset.
#[derive(LogicBlock, Default)]
pub struct Strip {
    pub clock: Signal<In, Clock>,
    /// What the trap does.
    pub trap_orders: Signal<In, TrapOrders>,
    /// What the rest does.
    pub orders: Signal<In, WorkOrders>,
    /// What both do in the next clock.
    pub switches: Signal<In, Switches>,
    /// Stage 0: the example and the row that each way reads.
    pub addresses: Signal<In, Addresses>,
    /// Stage 2: the feature that was read for the host.
    pub feature: Signal<Out, Bits<FEATURE_BITS>>,
    /// Stage 4: each way's [`Products`].
    pub sums: Signal<Out, Sums>,

    trims: Replica,
    hides: Replica,
    gives: Replica,
    shows_trap: Replica,
    is_signed: Replica,
    takes: Replica,
    takes_odd: Replica,
    takes_high: Replica,
    lanes: [TrapLane; QUAD],
    working_trap: Ram<QUAD_BITS, ROW_BITS>,
    banks: [Ram<QUAD_BITS, ADDRESS_BITS>; WAYS],
    stored: [DFF<Bits<QUAD_BITS>>; WAYS],
    products: [Products; WAYS],
    host_feature: DFF<Bits<FEATURE_BITS>>,

    part: Signal<Local, Bits<PART_BITS>>,
    stored_way: Signal<Local, Bits<WAY_BITS>>,
    examples: [Signal<Local, Bits<QUAD_BITS>>; WAYS],
    taken: Signal<Local, Bits<QUAD_BITS>>,

    second_at: Place<FEATURE_BITS>,
    third_at: Place<{ 2 * FEATURE_BITS }>,
    fourth_at: Place<{ 3 * FEATURE_BITS }>,
}

impl Strip {
    pub fn new(config: &SvmConfig, strip: usize) -> Self {
        let rows = (config.features / config.lanes) as usize;
        let lane = |part| TrapLane {
            number: Fixed::new((QUAD * strip + part) as u64),
            features: Ram::new(rows),
            ..TrapLane::default()
        };
        Self {
            lanes: std::array::from_fn(lane),
            working_trap: Ram::new(rows),
            banks: std::array::from_fn(|_| Ram::new(config.examples as usize / WAYS * rows)),
            ..Self::default()
        }
    }
}

impl Logic for Strip {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, working_trap);
        clock!(self, clock, trims, hides, gives, shows_trap);
        clock!(self, clock, is_signed, takes, takes_odd, takes_high);
        dff_setup!(self, clock, host_feature);
        self.trims.value.next = self.switches.val().trims;
        self.hides.value.next = self.switches.val().hides;
        self.gives.value.next = self.switches.val().gives;
        self.shows_trap.value.next = self.switches.val().shows_trap;
        self.is_signed.value.next = self.switches.val().is_signed;
        self.takes.value.next = self.switches.val().takes;
        self.takes_odd.value.next = self.switches.val().takes_odd;
        self.takes_high.value.next = self.switches.val().takes_high;

        self.part.next = self.trap_orders.val().part;
        for lane in 0..QUAD {
            self.lanes[lane].clock.next = self.clock.val();
            self.lanes[lane].orders.next = self.trap_orders.val();
            self.lanes[lane].trims.next = self.trims.held.val();
            self.lanes[lane].hides.next = self.hides.held.val();
            self.lanes[lane].gives.next = self.gives.held.val();
            if self.part.val().index() == lane {
                self.host_feature.d.next = self.lanes[lane].feature.val();
            }
        }
        self.feature.next = self.host_feature.q.val();
        self.lanes[0].given.next = self
            .working_trap
            .read_data
            .val()
            .get_bits::<FEATURE_BITS>(0);
        self.lanes[1].given.next = self
            .working_trap
            .read_data
            .val()
            .get_bits::<FEATURE_BITS>(self.second_at.val().index());
        self.lanes[2].given.next = self
            .working_trap
            .read_data
            .val()
            .get_bits::<FEATURE_BITS>(self.third_at.val().index());
        self.lanes[3].given.next = self
            .working_trap
            .read_data
            .val()
            .get_bits::<FEATURE_BITS>(self.fourth_at.val().index());

        self.banks[0].read_address.next = self.addresses.val().first;
        self.banks[1].read_address.next = self.addresses.val().second;
        self.banks[2].read_address.next = self.addresses.val().third;
        self.banks[3].read_address.next = self.addresses.val().fourth;
        self.stored_way.next = self.orders.val().stored_way;
        for way in 0..WAYS {
            self.banks[way].clock.next = self.clock.val();
            self.banks[way].write_enable.next =
                self.orders.val().stores & (self.stored_way.val().index() == way);
            self.banks[way].write_address.next = self.orders.val().store_address;
            self.banks[way].write_data.next = self.working_trap.read_data.val();
            self.stored[way].clock.next = self.clock.val();
            self.stored[way].d.next = self.banks[way].read_data.val();
            self.examples[way].next = self.stored[way].q.val();
        }
        if self.shows_trap.held.val() {
            self.examples[0].next = self.lanes[0].shown.val()
                | (self.lanes[1].shown.val() << self.second_at.val())
                | (self.lanes[2].shown.val() << self.third_at.val())
                | (self.lanes[3].shown.val() << self.fourth_at.val());
        }

        if self.takes_high.held.val() & self.takes_odd.held.val() {
            self.taken.next = self.examples[3].val();
        } else if self.takes_high.held.val() {
            self.taken.next = self.examples[2].val();
        } else if self.takes_odd.held.val() {
            self.taken.next = self.examples[1].val();
        } else {
            self.taken.next = self.examples[0].val();
        }
        for way in 0..WAYS {
            self.products[way].clock.next = self.clock.val();
            self.products[way].is_signed.next = self.is_signed.held.val();
            self.products[way].trapped.next = self.working_trap.read_data.val();
            self.products[way].stored.next = self.examples[way].val();
        }
        self.sums.next.first = self.products[0].sum.val();
        self.sums.next.second = self.products[1].sum.val();
        self.sums.next.third = self.products[2].sum.val();
        self.sums.next.fourth = self.products[3].sum.val();
        self.working_trap.read_address.next = self.orders.val().read_row;
        self.working_trap.write_enable.next = self.takes.held.val();
        self.working_trap.write_address.next = self.orders.val().write_row;
        self.working_trap.write_data.next = self.taken.val();
    }
}
