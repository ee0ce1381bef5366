//! The lanes together, and what they share.

use pulsekernel_spec::npu::{BRIGHTNESS_BITS, NpuConfig, POTENTIAL_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::echo::{Echo, Touch};
use super::lane::{Action, Lane};
use super::neuron::Role;
use crate::aer::geometry::{Deposit, FlagWrite, Pulses, Span, Tile, Window};
use crate::aer::widths::{
    INDEX_BITS, LANE_BITS, LANE_COUNT_BITS, LANE_SET_BITS, LANES_LOG2_BITS, SIDE_LOG2_BITS,
};
use crate::delay::Delay;
use crate::population::Population;
use crate::prim::{Fixed, Gather, Merge, Optional, Pattern, Place, Slice, ones};

/// Two sets of lanes side by side, in which a shift is a rotation of one set.
const TWO_SETS_BITS: usize = 2 * LANE_SET_BITS;
/// The clocks from a span to the answer of its scan.
const SCAN_STAGES: usize = 4;
/// The clocks from a span that fires to the write of its results.
const FIRE_STAGES: usize = 7;
/// The clocks from what a lane does to its count.
const COUNT_STAGES: usize = 3;
/// The clocks from a span or a window to the report of its counts, at most.
const SETTLE_STAGES: usize = FIRE_STAGES + COUNT_STAGES;

/// Counts the lanes that do something, in three clocks. The first is for the wires. No reset.
#[derive(LogicBlock, Default)]
struct Roll {
    pub clock: Signal<In, Clock>,
    /// A flag for each lane.
    pub lanes: Signal<In, Bits<LANE_SET_BITS>>,
    /// Makes `count` zero in this clock.
    pub mute: Signal<In, Bit>,
    /// How many were set.
    pub count: Signal<Out, Bits<LANE_COUNT_BITS>>,
    arrived: DFF<Bits<LANE_SET_BITS>>,
    population: Population,
}

impl Logic for Roll {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, arrived, population);
        self.arrived.d.next = self.lanes.val();
        self.population.flags.next = self.arrived.q.val();
        if self.mute.val() {
            self.count.next = 0.into();
        } else {
            self.count.next = self.population.count.val();
        }
    }
}

/// Holds and updates the state of every NPU. In each clock it takes a span to act on, a window of
/// weights or a row of sums to add, or a window and a span that is only scanned.
///
/// Reads and scans answer four clocks after their span.
#[derive(LogicBlock, Default)]
pub(super) struct Array {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way. It reaches the lanes a clock late, and nothing more is reported.
    pub flush: Signal<In, Bit>,
    /// The role of the NPUs that fire. It is taken two clocks after their span. A span that fires
    /// must come seven clocks after any other that has a different role, or the same word.
    pub role: Signal<In, Role>,

    /// The NPUs that `action` applies to.
    pub span: Signal<In, Span>,
    /// What to do to them. With nothing set, nothing changes.
    pub action: Signal<In, Action>,
    /// What a store writes.
    pub value: Signal<In, Bits<POTENTIAL_BITS>>,
    /// A span would find the one port of the memory taken by a write, and must wait.
    pub port_taken: Signal<Out, Bit>,
    /// A span is still firing, or being scanned.
    pub spanning: Signal<Out, Bit>,
    /// Every write has been made, and every count is reported by this clock.
    pub settled: Signal<Out, Bit>,

    /// The NPUs that gain a weight. It has no columns in a clock with none.
    pub window: Signal<In, Window>,
    /// Their weights, in the same clock.
    pub weights: Signal<In, Tile>,
    /// Each lane's gathered sum. All are valid in the same clocks.
    pub deposits: Vec<Signal<In, Deposit>>,
    /// In an array that gathers, each word of flags nine clocks after a span that changes it.
    pub flags_written: Signal<Out, FlagWrite>,

    /// Answer with the pixel, not the potential.
    pub answer_pixel: Signal<In, Bit>,
    /// Answer with the histogram bin, not the potential.
    pub answer_bin: Signal<In, Bit>,
    /// The answer to a read of one NPU.
    pub answer: Signal<Out, Bits<POTENTIAL_BITS>>,
    /// The answer to a scan. It has no flags at other times.
    pub scanned: Signal<Out, Pulses>,

    /// Pulses fired, each reported once.
    pub pulses: Signal<Out, Bits<LANE_COUNT_BITS>>,
    /// The windows' synaptic operations, each reported once.
    pub synaptic_ops: Signal<Out, Bits<LANE_COUNT_BITS>>,
    /// Adds that saturated, each reported once.
    pub saturations: Signal<Out, Bits<LANE_COUNT_BITS>>,

    lanes: Vec<Lane>,
    echo: Optional<Echo>,
    old_flags: Optional<Gather>,
    touch: Signal<Local, Touch>,
    last_lane: Fixed<LANE_BITS>,
    lanes_log2: Fixed<LANES_LOG2_BITS>,
    /// How far a lane's address is shifted to leave the row.
    row_shift: Fixed<SIDE_LOG2_BITS>,
    single_port: Fixed<1>,

    first: Signal<Local, Bits<INDEX_BITS>>,
    word: Signal<Local, Bits<INDEX_BITS>>,
    row: Signal<Local, Bits<INDEX_BITS>>,
    all_columns: Pattern<LANE_SET_BITS, { ones(0..LANE_SET_BITS) }>,
    first_column: Signal<Local, Bits<LANE_BITS>>,
    columns_after_last: Signal<Local, Bits<LANE_BITS>>,
    columns: Signal<Local, Bits<LANE_SET_BITS>>,
    skew: Signal<Local, Bits<LANE_BITS>>,
    skewed: Signal<Local, Bits<TWO_SETS_BITS>>,

    lane_action: DFF<Action>,
    included: DFF<Bits<LANE_SET_BITS>>,
    read_address: DFF<Bits<INDEX_BITS>>,
    write_address: DFF<Bits<INDEX_BITS>>,
    stored_value: DFF<Bits<POTENTIAL_BITS>>,
    late_weights: DFF<Tile>,

    /// In these three, bit n stands for what came n + 1 clocks ago.
    firing: DFF<Bits<FIRE_STAGES>>,
    scanning: DFF<Bits<SCAN_STAGES>>,
    active: DFF<Bits<SETTLE_STAGES>>,
    answer_address: Delay<Bits<INDEX_BITS>, 2>,
    scanned_address: DFF<Bits<INDEX_BITS>>,
    result_address: Delay<Bits<INDEX_BITS>, 2>,

    answers: Merge<POTENTIAL_BITS>,
    merged_answer: DFF<Bits<POTENTIAL_BITS>>,
    flags: Gather,
    answer_row: Signal<Local, Bits<INDEX_BITS>>,
    answer_skew: Signal<Local, Bits<LANE_BITS>>,
    unskewed: Signal<Local, Bits<TWO_SETS_BITS>>,
    scanned_flags: DFF<Bits<LANE_SET_BITS>>,

    fired: Gather,
    applied: Gather,
    saturated: Gather,
    fired_count: Roll,
    applied_count: Roll,
    saturated_count: Roll,
    /// Bit n is set n + 1 clocks after a flush.
    flushed: DFF<Bits<COUNT_STAGES>>,
    muted: DFF<Bit>,

    upper_set: Place<LANE_SET_BITS>,
    flag_at: Place<BRIGHTNESS_BITS>,
}

impl Array {
    pub fn new(config: &NpuConfig) -> Self {
        let lanes = config.lanes as usize;
        Self {
            lanes: (0..lanes).map(|_| Lane::new(config)).collect(),
            deposits: (0..lanes).map(|_| Signal::default()).collect(),
            echo: Optional::new(config.gathers().then(|| Echo::new(config))),
            old_flags: Optional::new(config.gathers().then(|| Gather::new(lanes))),
            last_lane: Fixed::new(config.lanes - 1),
            lanes_log2: Fixed::new(config.lanes.ilog2()),
            row_shift: Fixed::new((config.width / config.lanes).ilog2()),
            single_port: Fixed::new(config.single_port),
            answers: Merge::new(lanes),
            flags: Gather::new(lanes),
            fired: Gather::new(lanes),
            applied: Gather::new(lanes),
            saturated: Gather::new(lanes),
            ..Self::default()
        }
    }
}

impl Logic for Array {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            lane_action,
            included,
            read_address,
            write_address
        );
        clock!(
            self,
            clock,
            stored_value,
            late_weights,
            firing,
            scanning,
            active
        );
        clock!(self, clock, answer_address, scanned_address, result_address);
        clock!(self, clock, merged_answer, scanned_flags, flushed, muted);
        clock!(self, clock, fired_count, applied_count, saturated_count);

        // Turn the span into one address and a set of lanes.
        self.first.next = self.span.val().first;
        self.word.next = self.first.val() >> self.lanes_log2.val();
        self.row.next = self.word.val() >> self.row_shift.val();
        self.first_column.next = self.first.val().get_bits::<LANE_BITS>(0) & self.last_lane.val();
        self.columns_after_last.next = !(self.span.val().last & self.last_lane.val());
        self.columns.next = (self.all_columns.val() << self.first_column.val())
            & (self.all_columns.val() >> self.columns_after_last.val());
        self.skew.next = (self.row.val().get_bits::<LANE_BITS>(0) << 2) & self.last_lane.val();
        self.skewed.next =
            bit_cast::<TWO_SETS_BITS, LANE_SET_BITS>(self.columns.val()) << self.skew.val();
        self.included.d.next = self.skewed.val().get_bits::<LANE_SET_BITS>(0)
            | self
                .skewed
                .val()
                .get_bits::<LANE_SET_BITS>(self.upper_set.val().index());
        self.lane_action.d.next = self.action.val();
        self.stored_value.d.next = self.value.val();
        self.late_weights.d.next = self.weights.val();

        self.read_address.d.next = self.word.val();
        self.answer_address.value.next = self.read_address.q.val();
        self.scanned_address.d.next = self.answer_address.delayed.val();
        self.result_address.value.next = self.scanned_address.q.val();
        if self.firing.q.val().get_bit(5) {
            self.write_address.d.next = self.result_address.delayed.val();
        } else {
            self.write_address.d.next = self.word.val();
        }

        for i in 0..self.lanes.len() {
            self.lanes[i].clock.next = self.clock.val();
            self.lanes[i].flush.next = self.flushed.q.val().get_bit(0);
            self.lanes[i].lane.next = i.to_bits();
            self.lanes[i].role.next = self.role.val();
            self.lanes[i].action.next = self.lane_action.q.val();
            self.lanes[i].included.next = self.included.q.val().get_bit(i);
            self.lanes[i].read_address.next = self.read_address.q.val();
            self.lanes[i].write_address.next = self.write_address.q.val();
            self.lanes[i].value.next = self.stored_value.q.val();
            self.lanes[i].window.next = self.window.val();
            self.lanes[i].weights.next = self.late_weights.q.val();
            self.lanes[i].deposit.next = self.deposits[i].val();
            self.lanes[i].answer_pixel.next = self.answer_pixel.val();
            self.lanes[i].answer_bin.next = self.answer_bin.val();
            self.answers.inputs[i].next = self.lanes[i].answer.val();
            self.flags.inputs[i].next = self.lanes[i].has_fired.val();
            self.fired.inputs[i].next = self.lanes[i].fires.val();
            self.applied.inputs[i].next = self.lanes[i].applied.val();
            self.saturated.inputs[i].next = self.lanes[i].saturated.val();
        }

        self.touch.next.word = self.read_address.q.val();
        self.touch.next.included = self.included.q.val();
        self.touch.next.stores = self.lane_action.q.val().store_pixel;
        self.touch.next.sets = self.lane_action.q.val().store_pixel
            & self
                .stored_value
                .q
                .val()
                .get_bit(self.flag_at.val().index());
        self.flags_written.next.valid = false;
        self.flags_written.next.word = 0.into();
        self.flags_written.next.flags = 0.into();
        for _present in 0..self.echo.count() {
            clock!(self, clock, echo);
            for i in 0..self.lanes.len() {
                self.old_flags.inputs[i].next = self.lanes[i].flag.val();
            }
            self.echo.touch.next = self.touch.val();
            self.echo.old_flags.next = self.old_flags.vector.val();
            self.echo.tick_ends.next = self.firing.q.val().get_bit(6);
            self.echo.fired.next = self.fired.vector.val();
            self.flags_written.next = self.echo.written.val();
        }

        // Put the flags back in the order of their columns.
        self.answer_row.next = self.answer_address.delayed.val() >> self.row_shift.val();
        self.answer_skew.next =
            (self.answer_row.val().get_bits::<LANE_BITS>(0) << 2) & self.last_lane.val();
        self.unskewed.next = (bit_cast::<TWO_SETS_BITS, LANE_SET_BITS>(self.flags.vector.val())
            << self.upper_set.val())
            >> self.answer_skew.val();
        self.scanned_flags.d.next = 0.into();
        if self.scanning.q.val().get_bit(2) {
            self.scanned_flags.d.next = self.unskewed.val().get_bits::<LANE_SET_BITS>(0)
                | self
                    .unskewed
                    .val()
                    .get_bits::<LANE_SET_BITS>(self.upper_set.val().index());
        }
        self.merged_answer.d.next = self.answers.merged.val();
        self.fired_count.lanes.next = self.fired.vector.val();
        self.fired_count.mute.next = self.muted.q.val();
        self.applied_count.lanes.next = self.applied.vector.val();
        self.applied_count.mute.next = self.muted.q.val();
        self.saturated_count.lanes.next = self.saturated.vector.val();
        self.saturated_count.mute.next = self.muted.q.val();

        self.firing.d.next = self.firing.q.val() << 1;
        if self.action.val().fire {
            self.firing.d.next = (self.firing.q.val() << 1) | 1;
        }
        self.scanning.d.next = self.scanning.q.val() << 1;
        if self.action.val().scan {
            self.scanning.d.next = (self.scanning.q.val() << 1) | 1;
        }
        self.active.d.next = self.active.q.val() << 1;
        if self.action.val().fire | self.action.val().read {
            self.active.d.next = (self.active.q.val() << 1) | 1;
        } else if self.window.val().columns.any() | self.deposits[0].val().valid {
            // An add is quicker than a tick, and an input event waits for it.
            self.active.d.next = (self.active.q.val() << 1) | 4;
        }
        self.muted.d.next = self.flush.val() | self.flushed.q.val().any();
        self.flushed.d.next = self.flushed.q.val() << 1;
        if self.flushed.q.val().get_bit(0) {
            self.firing.d.next = 0.into();
        }
        if self.flush.val() {
            self.flushed.d.next = 1.into();
            self.scanning.d.next = 0.into();
            self.active.d.next = 0.into();
            self.scanned_flags.d.next = 0.into();
        }

        self.port_taken.next = self.single_port.val().any() & self.firing.q.val().get_bit(5);
        self.spanning.next = self.firing.q.val().any() | self.scanning.q.val().any();
        self.settled.next = !self.active.q.val().any();
        self.answer.next = self.merged_answer.q.val();
        self.scanned.next.flags = self.scanned_flags.q.val();
        self.scanned.next.first = self.scanned_address.q.val() << self.lanes_log2.val();
        self.pulses.next = self.fired_count.count.val();
        self.synaptic_ops.next = self.applied_count.count.val();
        self.saturations.next = self.saturated_count.count.val();
    }
}
