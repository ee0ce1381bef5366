//! The CQMs' memory layer: the weight and the state of each example of one machine.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use crate::prim::{Multiplier, Ram, Slice};

/// Adds `amount * kernel + offset` to the state of the example on display, one example a clock, and
/// shows the result to the choice layer four clocks later.
///
/// The state is a margin, which cannot overflow, or in a `Drive` or `Nudge` job a drive, which
/// saturates at 16 Tmax and whose part inside the box becomes the weight. A sweep visits no example
/// twice, so there is no hazard. `halt` drops what is on its way.
#[derive(LogicBlock, Default)]
pub struct Cqm {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub index: Signal<In, Bits<13>>,
    pub kernel_valid: Signal<In, Bit>,
    pub kernel: Signal<In, Bits<16>>,
    pub indexed_state: Signal<Out, Bits<44>>,
    pub indexed_weight: Signal<Out, Bits<15>>,
    pub working: Signal<Out, Bit>,

    pub updated: Signal<Out, Bit>,
    pub position: Signal<Out, Bits<12>>,
    pub state: Signal<Out, Bits<44>>,
    pub weight: Signal<Out, Bits<15>>,

    states: Ram<44, 12>,
    weights: Ram<15, 12>,
    multiplier: Multiplier<16, 16, 44>,
    amount: DFF<Bits<16>>,
    offset: DFF<Bits<44>>,
    listening: DFF<Bit>,
    driving: DFF<Bit>,

    /// Bit `n` is set `n + 1` clocks after a kernel value.
    moving: DFF<Bits<4>>,
    change: DFF<Bits<44>>,
    read_state: DFF<Bits<44>>,
    read_weight: DFF<Bits<15>>,
    raw_state: DFF<Bits<44>>,
    raw_weight: DFF<Bits<15>>,
    new_state: DFF<Bits<44>>,
    new_weight: DFF<Bits<15>>,
    written: DFF<Bits<12>>,

    beyond_drive: Signal<Local, Bits<10>>,
    beyond_box: Signal<Local, Bits<13>>,
}

impl Cqm {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            states: Ram::new(config.examples as usize),
            weights: Ram::new(config.examples as usize),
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

        self.states.read_address.next = self.index.val().get_bits::<12>(0);
        self.weights.read_address.next = self.index.val().get_bits::<12>(0);
        self.multiplier.a.next = self.amount.q.val();
        self.multiplier.b.next = self.kernel.val();

        self.change.d.next = self.multiplier.product.val() + self.offset.q.val();
        self.read_state.d.next = self.states.read_data.val();
        self.read_weight.d.next = self.weights.read_data.val();
        self.indexed_state.next = self.read_state.q.val();
        self.indexed_weight.next = self.read_weight.q.val();

        self.raw_state.d.next = self.read_state.q.val() + self.change.q.val();
        self.raw_weight.d.next = self.read_weight.q.val();

        self.beyond_drive.next = self.raw_state.q.val().get_bits::<10>(34);
        self.beyond_box.next = self.raw_state.q.val().get_bits::<13>(30);
        self.new_state.d.next = self.raw_state.q.val();
        self.new_weight.d.next = self.raw_weight.q.val();
        if self.driving.q.val() & self.raw_state.q.val().get_bit(43) {
            self.new_weight.d.next = 0.into();
            if !self.beyond_drive.val().all() {
                self.new_state.d.next = 0xffc_0000_0000_u64.into();
            }
        } else if self.driving.q.val() {
            self.new_weight.d.next = self.raw_state.q.val().get_bits::<15>(15);
            if self.beyond_box.val().any() {
                self.new_weight.d.next = 0x7fff.into();
            }
            if self.beyond_drive.val().any() {
                self.new_state.d.next = 0x3_ffff_ffff_u64.into();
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
            self.weights.write_data.next = self.data.val().get_bits::<15>(0);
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
            Sink::Index => self.written.d.next = self.data.val().get_bits::<12>(0),
            Sink::Amount => self.amount.d.next = self.data.val().get_bits::<16>(0),
            Sink::Offset => self.offset.d.next = self.data.val(),
            _ => {}
        }
        if self.halt.val() {
            self.moving.d.next = 0.into();
        }
    }
}
