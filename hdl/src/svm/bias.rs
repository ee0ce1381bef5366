//! The bias unit: turns the integrator's sums into each machine's score and vote.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::{Sink, machine_field};
use crate::prim::{Fixed, Ram, Slice};

/// yosys would build a shorter table from flip-flops, which on iCE40 takes 400 logic cells.
const LEAST_ENTRIES: u32 = 16;

/// Counts through the pairs of classes, in the order of their machines.
#[derive(LogicBlock, Default)]
struct Pairs {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub advance: Signal<In, Bit>,
    pub first: Signal<Out, Bits<4>>,
    pub second: Signal<Out, Bits<4>>,
    /// `second - 1`: the last `first` that goes with it, and the column that `first` uses against it.
    pub below_second: Signal<Out, Bits<4>>,
    /// The machine's first entry in the table.
    pub entry: Signal<Out, Bits<9>>,

    stride: Fixed<9, { machine_field::STRIDE }>,
    low: DFF<Bits<4>>,
    last_low: DFF<Bits<4>>,
    machine: DFF<Bits<9>>,
}

impl Logic for Pairs {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, last_low, machine);
        self.first.next = self.low.q.val();
        self.second.next = self.last_low.q.val() + 1;
        self.below_second.next = self.last_low.q.val();
        self.entry.next = self.machine.q.val();
        if self.restart.val() {
            self.low.d.next = 0.into();
            self.last_low.d.next = 0.into();
            self.machine.d.next = 0.into();
        } else if self.advance.val() {
            self.machine.d.next = self.machine.q.val() + self.stride.val();
            self.low.d.next = self.low.q.val() + 1;
            if self.low.q.val() == self.last_low.q.val() {
                self.low.d.next = 0.into();
                self.last_low.d.next = self.last_low.q.val() + 1;
            }
        }
    }
}

/// Holds each machine's bias, score and margin. After `start` it takes two clocks a machine: the
/// bias, plus the first class's evidence, less the second's. A score wraps at 44 bits, which no
/// learned bias makes it do. `halt` ends the job at once.
#[derive(LogicBlock, Default)]
pub struct BiasUnit {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub index: Signal<In, Bits<13>>,
    pub indexed_value: Signal<Out, Bits<44>>,

    pub start: Signal<In, Bit>,
    pub working: Signal<Out, Bit>,
    pub asked_class: Signal<Out, Bits<4>>,
    pub asked_column: Signal<Out, Bits<4>>,
    pub evidence: Signal<In, Bits<44>>,
    pub votes: Signal<Out, Bit>,
    pub favoured: Signal<Out, Bits<4>>,

    machines: Ram<44, 9>,
    asking_for: Pairs,
    scoring: Pairs,
    bias_field: Fixed<9, { machine_field::BIAS }>,
    score_field: Fixed<9, { machine_field::SCORE }>,

    /// The first class of the last machine.
    final_first: DFF<Bits<4>>,
    asking: DFF<Bit>,
    /// Bit `n` is set `n + 1` clocks after a machine's first class was asked for.
    moving: DFF<Bits<5>>,
    value: DFF<Bits<44>>,
    score: DFF<Bits<44>>,
    choice: DFF<Bits<4>>,
}

impl BiasUnit {
    pub fn new(config: &SvmConfig) -> Self {
        let entries = config.machines().next_power_of_two() * machine_field::STRIDE;
        Self {
            machines: Ram::new(entries.max(LEAST_ENTRIES) as usize),
            ..Self::default()
        }
    }
}

impl Logic for BiasUnit {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, machines, asking_for, scoring);
        dff_setup!(
            self,
            clock,
            final_first,
            asking,
            moving,
            value,
            score,
            choice
        );
        if self.sink.val() == Sink::Classes {
            self.final_first.d.next = self.data.val().get_bits::<4>(0) - 2;
        }
        self.working.next = self.asking.q.val() | self.moving.q.val().any();
        self.asking_for.restart.next = self.start.val();
        self.asking_for.advance.next = self.moving.q.val().get_bit(0);
        self.scoring.restart.next = self.start.val();
        self.scoring.advance.next = self.moving.q.val().get_bit(3);

        self.moving.d.next = self.moving.q.val() << 1;
        if self.moving.q.val().get_bit(0) {
            self.asked_class.next = self.asking_for.second.val();
            self.asked_column.next = self.asking_for.first.val();
            self.asking.d.next = self.asking_for.first.val() != self.final_first.q.val();
        } else {
            self.asked_class.next = self.asking_for.first.val();
            self.asked_column.next = self.asking_for.below_second.val();
            if self.asking.q.val() {
                self.moving.d.next = (self.moving.q.val() << 1) | 1;
            }
        }
        if self.asking.q.val() {
            self.machines.read_address.next = self.asking_for.entry.val() | self.bias_field.val();
        } else {
            self.machines.read_address.next = self.index.val().get_bits::<9>(0);
        }
        self.value.d.next = self.machines.read_data.val();
        self.indexed_value.next = self.value.q.val();

        if self.moving.q.val().get_bit(1) {
            self.score.d.next = self.value.q.val() + self.evidence.val();
        } else {
            self.score.d.next = self.score.q.val() - self.evidence.val();
        }

        if self.moving.q.val().get_bit(3) {
            self.machines.write_enable.next = true;
            self.machines.write_address.next = self.scoring.entry.val() | self.score_field.val();
            self.machines.write_data.next = self.score.q.val();
        } else {
            self.machines.write_enable.next = self.sink.val() == Sink::MachineValue;
            self.machines.write_address.next = self.index.val().get_bits::<9>(0);
            self.machines.write_data.next = self.data.val();
        }
        if self.score.q.val().any() & !self.score.q.val().get_bit(43) {
            self.choice.d.next = self.scoring.first.val();
        } else {
            self.choice.d.next = self.scoring.second.val();
        }
        self.votes.next = self.moving.q.val().get_bit(4);
        self.favoured.next = self.choice.q.val();

        if self.start.val() {
            self.asking.d.next = true;
        }
        if self.halt.val() {
            self.asking.d.next = false;
            self.moving.d.next = 0.into();
        }
    }
}
