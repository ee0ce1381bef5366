//! The CQMs' memory layer: the weight and the state of each example of one machine.

use pulsekernel_spec::svm::{DRIVE_BOUND, KERNEL_BITS, MAX_WEIGHT, SvmConfig};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use super::widths::{
    DATA_BITS, INDEX_BITS, KERNEL_VALUE_BITS, SCORE_BITS, SIGNED_WEIGHT_BITS, SLOT_BITS,
    WEIGHT_BITS,
};
use crate::prim::{Fixed, Multiplier, Optional, Pattern, Place, Ram, Slice, ones};

/// A drive inside the box: a weight, above a fraction as wide as a kernel value's.
const BOX_BITS: usize = WEIGHT_BITS + KERNEL_BITS as usize;
/// What lies between those bits and a state's sign.
const BEYOND_BOX_BITS: usize = SCORE_BITS - 1 - BOX_BITS;
/// A drive that has not saturated, less its sign.
const DRIVE_BITS: usize = DRIVE_BOUND.ilog2() as usize;
/// The rest of a state. These bits are all alike unless the drive must saturate.
const BEYOND_DRIVE_BITS: usize = SCORE_BITS - DRIVE_BITS;
/// The clocks from a kernel value to the write of its state.
const STAGES: usize = 4;

/// Adds `amount * kernel + offset` to the state of the example on display, one example a clock, and
/// shows the result to the choice layer four clocks later.
///
/// The state is a margin, which cannot overflow, or in a `Drive` or `Nudge` job a drive, which
/// saturates at 16 Tmax and whose part inside the box becomes the weight. A sweep visits no example
/// twice, so there is no hazard.
#[derive(LogicBlock, Default)]
pub struct Cqm {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// The position in the queue to read.
    pub index: Signal<In, Bits<INDEX_BITS>>,
    /// `kernel` belongs to the example at `index`.
    pub kernel_valid: Signal<In, Bit>,
    /// A kernel value in two's complement, valid with `kernel_valid`.
    pub kernel: Signal<In, Bits<KERNEL_VALUE_BITS>>,
    /// A fast core is at the queue, between jobs.
    pub visits: Optional<Signal<In, Bit>>,
    /// The position that it reads or writes.
    pub visited: Optional<Signal<In, Bits<SLOT_BITS>>>,
    /// It stores `put_weight` there.
    pub puts_weight: Optional<Signal<In, Bit>>,
    /// The weight to store.
    pub put_weight: Optional<Signal<In, Bits<WEIGHT_BITS>>>,
    /// It stores `put_state` there.
    pub puts_state: Optional<Signal<In, Bit>>,
    /// The state to store.
    pub put_state: Optional<Signal<In, Bits<SCORE_BITS>>>,
    /// The state that `index` chose two clocks before.
    pub indexed_state: Signal<Out, Bits<SCORE_BITS>>,
    /// The weight that `index` chose two clocks before.
    pub indexed_weight: Signal<Out, Bits<WEIGHT_BITS>>,
    /// An update is still on its way to the memory.
    pub working: Signal<Out, Bit>,

    /// An example is written back in this clock.
    pub updated: Signal<Out, Bit>,
    /// Its position in the queue, valid with `updated`.
    pub position: Signal<Out, Bits<SLOT_BITS>>,
    /// Its new state in two's complement, valid with `updated`.
    pub state: Signal<Out, Bits<SCORE_BITS>>,
    /// Its new weight, valid with `updated`.
    pub weight: Signal<Out, Bits<WEIGHT_BITS>>,

    states: Ram<SCORE_BITS, SLOT_BITS>,
    weights: Ram<WEIGHT_BITS, SLOT_BITS>,
    multiplier: Multiplier<SIGNED_WEIGHT_BITS, KERNEL_VALUE_BITS, SCORE_BITS>,
    amount: DFF<Bits<SIGNED_WEIGHT_BITS>>,
    offset: DFF<Bits<SCORE_BITS>>,
    listening: DFF<Bit>,
    driving: DFF<Bit>,

    /// Bit `n` is set `n + 1` clocks after a kernel value.
    moving: DFF<Bits<STAGES>>,
    change: DFF<Bits<SCORE_BITS>>,
    read_state: DFF<Bits<SCORE_BITS>>,
    read_weight: DFF<Bits<WEIGHT_BITS>>,
    raw_state: DFF<Bits<SCORE_BITS>>,
    raw_weight: DFF<Bits<WEIGHT_BITS>>,
    new_state: DFF<Bits<SCORE_BITS>>,
    new_weight: DFF<Bits<WEIGHT_BITS>>,
    written: DFF<Bits<SLOT_BITS>>,

    beyond_drive: Signal<Local, Bits<BEYOND_DRIVE_BITS>>,
    beyond_box: Signal<Local, Bits<BEYOND_BOX_BITS>>,

    sign: Place<{ SCORE_BITS - 1 }>,
    weight_at: Place<{ KERNEL_BITS as usize }>,
    box_ends: Place<BOX_BITS>,
    drive_ends: Place<DRIVE_BITS>,
    most_weight: Fixed<WEIGHT_BITS, MAX_WEIGHT>,
    least_drive: Pattern<SCORE_BITS, { ones(DRIVE_BITS..SCORE_BITS) }>,
    most_drive: Pattern<SCORE_BITS, { ones(0..DRIVE_BITS) }>,
}

impl Cqm {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            states: Ram::new(config.examples as usize),
            weights: Ram::new(config.examples as usize),
            visits: Optional::when(config.fast),
            visited: Optional::when(config.fast),
            puts_weight: Optional::when(config.fast),
            put_weight: Optional::when(config.fast),
            puts_state: Optional::when(config.fast),
            put_state: Optional::when(config.fast),
            ..Self::default()
        }
    }
}

impl Logic for Cqm {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, states, weights, multiplier);
        dff_setup!(
            self, clock, amount, offset, listening, driving, moving, change, read_state
        );
        dff_setup!(
            self,
            clock,
            read_weight,
            raw_state,
            raw_weight,
            new_state,
            new_weight
        );
        dff_setup!(self, clock, written);
        self.moving.d.next = self.moving.q.val() << 1;
        if self.kernel_valid.val() & self.listening.q.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }
        self.working.next = self.moving.q.val().any();

        self.states.read_address.next = self.index.val().get_bits::<SLOT_BITS>(0);
        self.weights.read_address.next = self.index.val().get_bits::<SLOT_BITS>(0);
        self.multiplier.a.next = self.amount.q.val();
        self.multiplier.b.next = self.kernel.val();

        self.change.d.next = self.multiplier.product.val() + self.offset.q.val();
        self.read_state.d.next = self.states.read_data.val();
        self.read_weight.d.next = self.weights.read_data.val();
        self.indexed_state.next = self.read_state.q.val();
        self.indexed_weight.next = self.read_weight.q.val();

        self.raw_state.d.next = self.read_state.q.val() + self.change.q.val();
        self.raw_weight.d.next = self.read_weight.q.val();

        self.beyond_drive.next = self
            .raw_state
            .q
            .val()
            .get_bits::<BEYOND_DRIVE_BITS>(self.drive_ends.val().index());
        self.beyond_box.next = self
            .raw_state
            .q
            .val()
            .get_bits::<BEYOND_BOX_BITS>(self.box_ends.val().index());
        self.new_state.d.next = self.raw_state.q.val();
        self.new_weight.d.next = self.raw_weight.q.val();
        if self.driving.q.val() & self.raw_state.q.val().get_bit(self.sign.val().index()) {
            self.new_weight.d.next = 0.into();
            if !self.beyond_drive.val().all() {
                self.new_state.d.next = self.least_drive.val();
            }
        } else if self.driving.q.val() {
            self.new_weight.d.next = self
                .raw_state
                .q
                .val()
                .get_bits::<WEIGHT_BITS>(self.weight_at.val().index());
            if self.beyond_box.val().any() {
                self.new_weight.d.next = self.most_weight.val();
            }
            if self.beyond_drive.val().any() {
                self.new_state.d.next = self.most_drive.val();
            }
        }

        self.updated.next = self.moving.q.val().get_bit(3);
        self.position.next = self.written.q.val();
        self.state.next = self.new_state.q.val();
        self.weight.next = self.new_weight.q.val();
        self.states.write_address.next = self.written.q.val();
        self.weights.write_address.next = self.written.q.val();
        if self.moving.q.val().get_bit(3) {
            self.written.d.next = self.written.q.val() + 1;
            self.states.write_enable.next = true;
            self.states.write_data.next = self.new_state.q.val();
            self.weights.write_enable.next = true;
            self.weights.write_data.next = self.new_weight.q.val();
        } else {
            self.states.write_enable.next = self.sink.val() == Sink::State;
            self.states.write_data.next = self.data.val();
            self.weights.write_enable.next = self.sink.val() == Sink::Weight;
            self.weights.write_data.next = self.data.val().get_bits::<WEIGHT_BITS>(0);
        }
        for _present in 0..self.visits.count() {
            if self.visits.val() {
                self.weights.read_address.next = self.visited.val();
                self.weights.write_address.next = self.visited.val();
                self.weights.write_enable.next = self.puts_weight.val();
                self.weights.write_data.next = self.put_weight.val();
                self.states.write_address.next = self.visited.val();
                self.states.write_enable.next = self.puts_state.val();
                self.states.write_data.next = self.put_state.val();
            }
        }

        if (self.sink.val() == Sink::Sweep) | (self.sink.val() == Sink::Scan) {
            self.listening.d.next = true;
            self.driving.d.next = false;
        }
        if (self.sink.val() == Sink::Drive) | (self.sink.val() == Sink::Nudge) {
            self.listening.d.next = true;
            self.driving.d.next = true;
        }
        match self.sink.val() {
            Sink::Classify => self.listening.d.next = false,
            Sink::Evaluate => self.listening.d.next = false,
            Sink::Index => self.written.d.next = self.data.val().get_bits::<SLOT_BITS>(0),
            Sink::Amount => self.amount.d.next = self.data.val().get_bits::<SIGNED_WEIGHT_BITS>(0),
            Sink::Offset => self.offset.d.next = self.data.val(),
            _ => {}
        }
        if self.halt.val() {
            self.moving.d.next = 0.into();
        }
    }
}
