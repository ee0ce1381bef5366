//! Gathering: each of 16 targets sums the weights that reach it, and adds the sum in one clock.
//!
//! A route is swept in strips, each from top to bottom. A step's clocks are counted from its start.
//!
//! ```text
//! clock   0        2          8           15        18
//!         sweep -> flags -> --+-> filter --+-> dealer -> deposits
//!           |                 +-> tally ---'
//!           '----> taps       '-> census ------------> operations
//! ```

mod census;
mod dealer;
mod filter;
mod flags;
mod sweep;
mod tally;
mod taps;
mod track;
mod tree;

use pulsekernel_spec::npu::NpuConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::axis::Projection;
use super::geometry::{Deposit, FlagWrite, Tile};
use super::widths::{LANE_SET_BITS, MASK_ADDRESS_BITS, OPERATIONS_BITS, TILE_BITS};
use crate::delay::Delay;
use crate::prim::Slice;
use census::Census;
use dealer::Dealer;
use filter::Filter;
use flags::Flags;
use sweep::{Step, Sweep};
use tally::Tally;
use taps::{PAIRS, TAPS, Taps};

/// The clocks from a step to the last report of its operations.
const STAGES: usize = 19;
/// The clocks from a step to its deposits.
const DEPOSIT_STAGES: usize = 18;

/// Delivers a route at a cost that does not depend on its pulses. It keeps its own copy of the
/// route, so the next can be fetched meanwhile, and can follow after a gap of three clocks.
#[derive(LogicBlock, Default)]
pub(super) struct Gatherer {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way.
    pub flush: Signal<In, Bit>,
    /// Each word of flags that the lanes change.
    pub flags_written: Signal<In, FlagWrite>,

    /// The route's settings from left to right. It is copied in the clock after `start`.
    pub columns: Signal<In, Projection>,
    /// Its settings from top to bottom, likewise.
    pub rows: Signal<In, Projection>,
    /// Where its mask starts in the memory, likewise.
    pub first_tile: Signal<In, Bits<TILE_BITS>>,
    /// Its weights are to be subtracted, likewise.
    pub negate: Signal<In, Bit>,
    /// It asks to be gathered.
    pub asked: Signal<In, Bit>,
    /// The route of one clock ago asks to be gathered, and has a mask that allows it.
    pub accepts: Signal<Out, Bit>,
    /// Begins such a route: not while `sweeping`, nor within eight clocks of the last.
    pub start: Signal<In, Bit>,
    /// A route has steps to come, from the third clock after `start`.
    pub sweeping: Signal<Out, Bit>,
    /// A sum is still to come, from the clock after `start`.
    pub busy: Signal<Out, Bit>,

    /// It needs the mask memory in this clock.
    pub reads_mask: Signal<Out, Bit>,
    /// With `reads_mask`: the tile to read.
    pub mask_address: Signal<Out, Bits<MASK_ADDRESS_BITS>>,
    /// That tile, two clocks later.
    pub weights: Signal<In, Tile>,

    /// Each lane's sum.
    pub deposits: [Signal<Out, Deposit>; LANE_SET_BITS],
    /// The synaptic operations in the sums, each reported once and within two clocks of its sum.
    pub operations: Signal<Out, Bits<OPERATIONS_BITS>>,

    sweep: Sweep,
    flags: Flags,
    taps: Taps,
    filter: Filter,
    census: Census,
    tally: Tally,
    dealer: Dealer,
    /// The step whose flags have just been read.
    at_flags: Delay<Step, 5>,
    /// The step whose sums have just been made.
    at_sums: Delay<Step, 7>,
    /// Bit n is set if there was a step n + 1 clocks ago.
    stepped: DFF<Bits<STAGES>>,
    was_on_target: DFF<Bit>,
    filtered_ops: Signal<Local, Bits<OPERATIONS_BITS>>,
    tallied_ops: Signal<Local, Bits<OPERATIONS_BITS>>,
    operation_count: DFF<Bits<OPERATIONS_BITS>>,
}

impl Gatherer {
    pub fn new(config: &NpuConfig) -> Self {
        Self {
            sweep: Sweep::new(),
            flags: Flags::new(config),
            taps: Taps::new(),
            filter: Filter::new(),
            census: Census::new(),
            tally: Tally::new(),
            dealer: Dealer::new(config),
            ..Self::default()
        }
    }
}

impl Logic for Gatherer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sweep, flags, taps, filter, census, tally);
        clock!(self, clock, dealer, at_flags, at_sums);
        clock!(self, clock, stepped, was_on_target, operation_count);

        self.sweep.flush.next = self.flush.val();
        self.sweep.columns.next = self.columns.val();
        self.sweep.rows.next = self.rows.val();
        self.sweep.first_tile.next = self.first_tile.val();
        self.sweep.negate.next = self.negate.val();
        self.sweep.asked.next = self.asked.val();
        self.sweep.start.next = self.start.val();
        self.at_flags.value.next = self.sweep.step.val();
        self.at_sums.value.next = self.at_flags.delayed.val();

        self.flags.written.next = self.flags_written.val();
        self.flags.x.next = self.sweep.source_x.val();
        self.flags.y.next = self.sweep.source_y.val();
        self.flags.columns.next = self.sweep.source_columns.val();
        self.flags.rows.next = self.sweep.source_rows.val();

        self.taps.load.next = self.sweep.begins.val();
        self.taps.mask.next = self.sweep.mask.val();
        self.taps.weights.next = self.weights.val();
        self.reads_mask.next = self.taps.reading.val();
        self.mask_address.next = self.taps.address.val();

        self.filter.step.next = self.at_flags.delayed.val();
        self.filter.flags.next = self.flags.upper.val();
        self.census.step.next = self.at_flags.delayed.val();
        self.census.flags.next = self.flags.upper.val();
        for i in 0..PAIRS {
            self.filter.pairs[i].next = self.taps.pairs[i].val();
        }
        for i in 0..TAPS {
            self.census.nonzero[i].next = self.taps.nonzero[i].val();
        }
        self.tally.step.next = self.at_flags.delayed.val();
        self.tally.upper.next = self.flags.upper.val();
        self.tally.lower.next = self.flags.lower.val();
        self.tally.first_pair.next = self.taps.pairs[0].val();

        self.dealer.step.next = self.at_sums.delayed.val();
        self.dealer.valid.next = self.stepped.q.val().get_bit(17);
        for i in 0..LANE_SET_BITS {
            self.dealer.filtered[i].next = self.filter.sums[i].val();
            self.dealer.tallied[i].next = self.tally.sums[i].val();
            self.deposits[i].next = self.dealer.deposits[i].val();
        }

        self.was_on_target.d.next = self.at_sums.delayed.val().on_target;
        self.filtered_ops.next = 0.into();
        if self.stepped.q.val().get_bit(15) & self.was_on_target.q.val() {
            self.filtered_ops.next = self.census.operations.val();
        }
        self.tallied_ops.next = 0.into();
        if self.stepped.q.val().get_bit(18) {
            self.tallied_ops.next = self.tally.operations.val();
        }
        self.operation_count.d.next = self.filtered_ops.val() + self.tallied_ops.val();
        self.stepped.d.next = self.stepped.q.val() << 1;
        if self.sweep.stepping.val() {
            self.stepped.d.next = (self.stepped.q.val() << 1) | 1;
        }
        if self.flush.val() {
            self.stepped.d.next = 0.into();
            self.operation_count.d.next = 0.into();
        }

        self.accepts.next = self.sweep.accepts.val();
        self.sweeping.next = self.sweep.stepping.val();
        self.busy.next =
            self.sweep.busy.val() | self.stepped.q.val().get_bits::<DEPOSIT_STAGES>(0).any();
        self.operations.next = self.operation_count.q.val();
    }
}
