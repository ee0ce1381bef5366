//! The integrator: adds up weight times kernel value for all machines at once.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use crate::prim::{Multiplier, Ram, Slice};

/// One weight of every slot, and what each class's examples have added up to with it.
#[derive(LogicBlock, Default)]
struct Column {
    pub clock: Signal<In, Clock>,
    pub slot: Signal<In, Bits<12>>,
    pub write_enable: Signal<In, Bit>,
    pub write_data: Signal<In, Bits<15>>,
    /// The slot's weight, two clocks later.
    pub weight: Signal<Out, Bits<15>>,
    /// Comes with `weight`, as does the `class` whose sum to read.
    pub kernel: Signal<In, Bits<16>>,
    pub class_read: Signal<In, Bits<4>>,
    /// One clock later: add to the sum of `class_added`, which was just written, or is in the
    /// memory, or is zero if neither.
    pub adds: Signal<In, Bit>,
    pub class_added: Signal<In, Bits<4>>,
    pub just_written: Signal<In, Bit>,
    pub in_memory: Signal<In, Bit>,
    pub sum: Signal<Out, Bits<44>>,

    weights: Ram<15, 12>,
    sums: Ram<44, 4>,
    multiplier: Multiplier<16, 16, 44>,
    read_weight: DFF<Bits<15>>,
    last_sum: DFF<Bits<44>>,

    old_sum: Signal<Local, Bits<44>>,
    new_sum: Signal<Local, Bits<44>>,
}

impl Column {
    fn new(config: &SvmConfig) -> Self {
        Self {
            weights: Ram::new(config.examples as usize),
            sums: Ram::new(config.classes.next_power_of_two() as usize),
            ..Self::default()
        }
    }
}

impl Logic for Column {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, weights, sums, multiplier);
        dff_setup!(self, clock, read_weight, last_sum);
        self.weights.read_address.next = self.slot.val();
        self.weights.write_address.next = self.slot.val();
        self.weights.write_enable.next = self.write_enable.val();
        self.weights.write_data.next = self.write_data.val();
        self.read_weight.d.next = self.weights.read_data.val();
        self.weight.next = self.read_weight.q.val();
        self.multiplier.a.next = bit_cast::<16, 15>(self.read_weight.q.val());
        self.multiplier.b.next = self.kernel.val();
        self.sums.read_address.next = self.class_read.val();
        self.sum.next = self.sums.read_data.val();

        if self.just_written.val() {
            self.old_sum.next = self.last_sum.q.val();
        } else if self.in_memory.val() {
            self.old_sum.next = self.sums.read_data.val();
        } else {
            self.old_sum.next = 0.into();
        }
        self.new_sum.next = self.old_sum.val() + self.multiplier.product.val();
        self.last_sum.d.next = self.new_sum.val();
        self.sums.write_enable.next = self.adds.val();
        self.sums.write_address.next = self.class_added.val();
        self.sums.write_data.next = self.new_sum.val();
    }
}

/// Holds each slot's tag and weights. In a `Classify` or `Evaluate` job it takes a kernel value a
/// clock, and adds it to one sum for each machine of the example's class, in any order of classes.
///
/// 44 bits hold 4,096 full-scale products. `finished` is high on the last clock of the job. `halt`
/// ends the job at once.
#[derive(LogicBlock, Default)]
pub struct Integrator {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub index: Signal<In, Bits<13>>,
    pub indexed_tag: Signal<Out, Bits<16>>,
    pub indexed_weight: Signal<Out, Bits<15>>,

    /// Kernel values are still to come.
    pub scanning: Signal<In, Bit>,
    pub kernel_valid: Signal<In, Bit>,
    pub kernel: Signal<In, Bits<16>>,
    pub working: Signal<Out, Bit>,
    pub finished: Signal<Out, Bit>,

    /// After the job: the sum of one class in one column, two clocks later.
    pub asked_class: Signal<In, Bits<4>>,
    pub asked_column: Signal<In, Bits<4>>,
    pub evidence: Signal<Out, Bits<44>>,

    tags: Ram<16, 12>,
    columns: Vec<Column>,
    column: DFF<Bits<4>>,
    integrating: DFF<Bit>,
    /// Bit `n` is set `n + 1` clocks after a kernel value.
    moving: DFF<Bits<3>>,
    /// One bit for each class that has a sum, which saves clearing them.
    classes_seen: DFF<Bits<16>>,

    kernel_waiting: DFF<Bits<16>>,
    kernel_due: DFF<Bits<16>>,
    tag: DFF<Bits<16>>,
    class_added: DFF<Bits<4>>,
    just_written: DFF<Bit>,
    in_memory: DFF<Bit>,
    column_asked: DFF<Bits<4>>,
    chosen_weight: DFF<Bits<15>>,
    chosen_sum: DFF<Bits<44>>,

    class_read: Signal<Local, Bits<4>>,
    class_bit: Signal<Local, Bits<16>>,
    ends: Signal<Local, Bit>,
}

impl Integrator {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            tags: Ram::new(config.examples as usize),
            columns: (1..config.classes).map(|_| Column::new(config)).collect(),
            ..Self::default()
        }
    }
}

impl Logic for Integrator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, tags);
        dff_setup!(
            self,
            clock,
            column,
            integrating,
            moving,
            classes_seen,
            kernel_waiting
        );
        dff_setup!(
            self,
            clock,
            kernel_due,
            tag,
            class_added,
            just_written,
            in_memory
        );
        dff_setup!(self, clock, column_asked, chosen_weight, chosen_sum);
        self.moving.d.next = self.moving.q.val() << 1;
        if self.kernel_valid.val() & self.integrating.q.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }
        self.kernel_waiting.d.next = self.kernel.val();
        self.kernel_due.d.next = self.kernel_waiting.q.val();

        self.tags.read_address.next = self.index.val().get_bits::<12>(0);
        self.tags.write_address.next = self.index.val().get_bits::<12>(0);
        self.tags.write_enable.next = self.sink.val() == Sink::Tag;
        self.tags.write_data.next = self.data.val().get_bits::<16>(0);
        self.tag.d.next = self.tags.read_data.val();
        self.indexed_tag.next = self.tag.q.val();

        if self.integrating.q.val() {
            self.class_read.next = self.tag.q.val().get_bits::<4>(0);
        } else {
            self.class_read.next = self.asked_class.val();
        }
        self.class_bit.next = bits::<16>(1) << self.class_read.val();
        self.class_added.d.next = self.class_read.val();
        self.just_written.d.next =
            self.moving.q.val().get_bit(2) & (self.class_added.q.val() == self.class_read.val());
        self.in_memory.d.next = (self.classes_seen.q.val() & self.class_bit.val()).any();
        if self.moving.q.val().get_bit(1) {
            self.classes_seen.d.next = self.classes_seen.q.val() | self.class_bit.val();
        }
        self.column_asked.d.next = self.asked_column.val();

        self.chosen_weight.d.next = 0.into();
        self.chosen_sum.d.next = 0.into();
        for number in 0..self.columns.len() {
            self.columns[number].clock.next = self.clock.val();
            self.columns[number].slot.next = self.index.val().get_bits::<12>(0);
            self.columns[number].write_enable.next =
                (self.sink.val() == Sink::StoredWeight) & (self.column.q.val().index() == number);
            self.columns[number].write_data.next = self.data.val().get_bits::<15>(0);
            self.columns[number].kernel.next = self.kernel_due.q.val();
            self.columns[number].class_read.next = self.class_read.val();
            self.columns[number].adds.next = self.moving.q.val().get_bit(2);
            self.columns[number].class_added.next = self.class_added.q.val();
            self.columns[number].just_written.next = self.just_written.q.val();
            self.columns[number].in_memory.next = self.in_memory.q.val();
            if self.column.q.val().index() == number {
                self.chosen_weight.d.next = self.columns[number].weight.val();
            }
            if self.in_memory.q.val() & (self.column_asked.q.val().index() == number) {
                self.chosen_sum.d.next = self.columns[number].sum.val();
            }
        }
        self.indexed_weight.next = self.chosen_weight.q.val();
        self.evidence.next = self.chosen_sum.q.val();

        self.ends.next =
            self.integrating.q.val() & !self.scanning.val() & !self.moving.q.val().get_bit(1);
        self.finished.next = self.ends.val();
        self.working.next = self.integrating.q.val();
        if self.sink.val() == Sink::Column {
            self.column.d.next = self.data.val().get_bits::<4>(0);
        }
        if (self.sink.val() == Sink::Classify) | (self.sink.val() == Sink::Evaluate) {
            self.integrating.d.next = true;
            self.classes_seen.d.next = 0.into();
        }
        if self.ends.val() | self.halt.val() {
            self.integrating.d.next = false;
        }
        if self.halt.val() {
            self.moving.d.next = 0.into();
        }
    }
}
