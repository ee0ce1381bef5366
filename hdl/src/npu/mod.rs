//! The NPU array, with its router, as one unit.
//!
//! ```text
//! unit port -> registers -> sequencer -> tables -> walker -> array -> readout -> features
//!                                                            |   ^
//!                                               pulse flags  v   | weights, or their sums
//!                                                 AER in ->  router  -> AER out
//! ```

mod accumulator;
mod array;
mod counters;
mod echo;
mod histogram;
mod lane;
mod neuron;
mod readout;
mod registers;
mod section;
mod sequencer;
mod state_ram;
mod synapse;
mod tables;
mod walker;

use pulsekernel_spec::npu::{NpuConfig, POTENTIAL_BITS};
use pulsekernel_spec::register::OFFSET_BITS;
use pulsekernel_spec::svm::{FEATURE_BITS, FEATURE_INDEX_BITS};
use rust_hdl_core::prelude::*;

use crate::aer::Router;
use crate::aer::widths::{
    ENTRY_WORDS, INDEX_BITS, LANE_BITS, LANE_COUNT_BITS, MASK_ADDRESS_BITS, OPERATIONS_BITS,
};
use crate::prim::{At, Slice};
use crate::widths::{REFUSAL_BITS, WORD_BITS};
use array::Array;
use counters::{COUNTER_OFFSET_BITS, Counters};
use readout::Readout;
use registers::{Registers, TABLE_WORD_AT};
use section::Section;
use sequencer::Sequencer;
use tables::{ENTRY_BITS, TABLE_WORD_BITS, Tables};
use walker::Walker;

/// Runs the NPU array and the AER router, behind the [unit port](crate::bus).
///
/// Its registers are those of [`pulsekernel_spec::npu::registers`], and the words on its streams
/// are those of [`pulsekernel_spec::npu::event`].
#[derive(LogicBlock, Default)]
pub struct Npu {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Synchronous. It clears the registers and the counters, but not the memories.
    pub reset: Signal<In, Bit>,
    /// High for one clock to start an access.
    pub request: Signal<In, Bit>,
    /// The access is a write. It holds from `request` to `done`, as do `offset` and `write_data`.
    pub write: Signal<In, Bit>,
    /// The word that is accessed.
    pub offset: Signal<In, Bits<OFFSET_BITS>>,
    /// What a write writes.
    pub write_data: Signal<In, Bits<WORD_BITS>>,
    /// Ends the access: two clocks after `request`, or five for a read of a memory.
    pub done: Signal<Out, Bit>,
    /// What a read found, with `done`.
    pub read_data: Signal<Out, Bits<WORD_BITS>>,
    /// Why the access was refused, with `done`, or zero.
    pub refusal: Signal<Out, Bits<REFUSAL_BITS>>,
    /// A job is running, or its last output word has not been taken.
    pub busy: Signal<Out, Bit>,
    /// Ends the job in one clock. A word that is on offer at the AER output stays on offer.
    pub abort: Signal<In, Bit>,

    /// An input word is on offer.
    pub aer_in_valid: Signal<In, Bit>,
    /// A run can do nothing more until it has an input word.
    pub aer_in_ready: Signal<Out, Bit>,
    /// The input word.
    pub aer_in_data: Signal<In, Bits<WORD_BITS>>,
    /// An output word is on offer.
    pub aer_out_valid: Signal<Out, Bit>,
    /// The consumer takes it. Until then the tick waits.
    pub aer_out_ready: Signal<In, Bit>,
    /// The output word.
    pub aer_out_data: Signal<Out, Bits<WORD_BITS>>,

    /// A hand-over has a feature in this clock.
    pub feature_valid: Signal<Out, Bit>,
    /// Its number from zero, valid with `feature_valid`.
    pub feature_index: Signal<Out, Bits<FEATURE_INDEX_BITS>>,
    /// Its value, valid with `feature_valid`.
    pub feature_value: Signal<Out, Bits<FEATURE_BITS>>,

    registers: Registers,
    counters: Counters,
    sequencer: Sequencer,
    tables: Tables,
    section: Section,
    walker: Walker,
    array: Array,
    router: Router,
    readout: Readout,

    table_word_at: At<TABLE_WORD_AT>,
    flush: Signal<Local, Bit>,
    idle: Signal<Local, Bit>,
    paused: Signal<Local, Bit>,
    /// The walker's span goes to the array in this clock.
    issued: Signal<Local, Bit>,
}

impl Npu {
    /// An array of the given sizes.
    ///
    /// # Panics
    ///
    /// If [`NpuConfig::validate`] refuses them.
    pub fn new(config: &NpuConfig) -> Self {
        config.validate().expect("the sizes are valid");
        Self {
            registers: Registers::new(config),
            sequencer: Sequencer::new(config),
            tables: Tables::new(config),
            walker: Walker::new(config),
            array: Array::new(config),
            router: Router::new(config),
            ..Self::default()
        }
    }
}

impl Logic for Npu {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers, counters, sequencer, tables);
        clock!(self, clock, walker, array, router, readout);
        self.flush.next = self.reset.val() | self.abort.val();
        self.idle.next = !self.sequencer.busy.val();
        self.busy.next = self.sequencer.busy.val();

        self.registers.reset.next = self.reset.val();
        self.registers.request.next = self.request.val();
        self.registers.write.next = self.write.val();
        self.registers.offset.next = self.offset.val();
        self.registers.write_data.next = self.write_data.val();
        self.registers.busy.next = self.sequencer.busy.val();
        self.registers.counter_word.next = self.counters.word.val();
        self.registers.entry_word.next = self.tables.words[0].val();
        self.registers.weights_word.next = self.router.mask_word.val();
        self.registers.npu_word.next = self.array.answer.val();
        self.done.next = self.registers.done.val();
        self.read_data.next = self.registers.read_data.val();
        self.refusal.next = self.registers.refusal.val();

        self.counters.reset.next = self.reset.val();
        self.counters.progress.next = self.sequencer.progress.val();
        self.counters.pulses.next = self.array.pulses.val();
        self.counters.synaptic_ops.next = self.router.gathered_ops.val()
            | bit_cast::<OPERATIONS_BITS, LANE_COUNT_BITS>(self.array.synaptic_ops.val());
        self.counters.saturations.next = self.array.saturations.val();
        self.counters.feature_clipped.next = self.readout.clipped.val();
        self.counters.offset.next = self.offset.val().get_bits::<COUNTER_OFFSET_BITS>(0);

        self.sequencer.flush.next = self.flush.val();
        self.sequencer.start.next = self.registers.start.val();
        self.sequencer.ticks.next = self.registers.ticks.val();
        self.sequencer.job.next = self.registers.job.val();
        self.sequencer.section_count.next = self.registers.section_count.val();
        self.sequencer.route_count.next = self.registers.route_count.val();
        self.sequencer.event_routes.next = self.registers.event_routes.val();
        self.sequencer.fetched.next = self.tables.fetched.val();
        self.sequencer.fits.next = self.tables.fits.val();
        self.sequencer.target_fits.next = self.tables.target_fits.val();
        self.sequencer.is_output.next = self.section.is_output.val();
        self.sequencer.is_readout.next = self.section.is_readout.val();
        self.sequencer.gathers.next = self.router.gathers.val();
        self.sequencer.sweeping.next = self.router.sweeping.val();
        self.sequencer.walking.next = self.walker.walking.val();
        self.sequencer.working.next =
            self.walker.walking.val() | self.array.spanning.val() | self.router.busy.val();
        self.sequencer.settled.next = self.array.settled.val() & !self.router.aer_out_valid.val();
        self.sequencer.heard.next = self.router.heard.val();
        self.sequencer.aer_in_valid.next = self.aer_in_valid.val();
        self.sequencer.aer_out_valid.next = self.router.aer_out_valid.val();

        self.tables.idle.next = self.idle.val();
        self.tables.bus_entry.next = self.offset.val().get_bits::<ENTRY_BITS>(0);
        self.tables.bus_word.next = self
            .offset
            .val()
            .get_bits::<TABLE_WORD_BITS>(self.table_word_at.val().index());
        self.tables.write_enable.next = self.registers.store_entry.val();
        self.tables.write_data.next = self.write_data.val();
        self.tables.fetch.next = self.sequencer.fetch.val();
        self.tables.entry.next = self.sequencer.entry.val();
        self.tables.of_routes.next = self.sequencer.of_routes.val();
        self.tables.whole_array.next = self.registers.job.val().clear;

        self.section.drive.next = self.tables.words[1].val();
        self.section.limits.next = self.tables.words[2].val();
        self.section.mode.next = self.tables.words[3].val();
        self.section.light.next = self.registers.job.val().light;

        self.paused.next = self.array.port_taken.val() | self.router.crowded.val();
        self.issued.next = self.walker.walking.val() & !self.paused.val();
        self.walker.flush.next = self.flush.val();
        self.walker.start.next = self.sequencer.walk.val();
        self.walker.bounds.next = self.tables.bounds.val();
        self.walker.singly.next = self.registers.job.val().hand_over;
        self.walker.hold.next = self.paused.val();

        // Between jobs the bus has the array, one NPU at a time. A read begins before its offset
        // has been decoded, since it does no harm.
        if self.issued.val() {
            self.array.action.next = self.sequencer.action.val();
        } else {
            self.array.action.next.fire = false;
            self.array.action.next.scan = false;
            self.array.action.next.read = self.idle.val() & self.request.val() & !self.write.val();
            self.array.action.next.store_potential = self.registers.store_potential.val();
            self.array.action.next.store_pixel = self.registers.store_pixel.val();
            self.array.action.next.empty_bin = false;
        }
        if self.idle.val() {
            self.array.span.next.first = self.offset.val().get_bits::<INDEX_BITS>(0);
            self.array.span.next.last = self.offset.val().get_bits::<LANE_BITS>(0);
            self.array.value.next = self.write_data.val().get_bits::<POTENTIAL_BITS>(0);
        } else {
            self.array.span.next = self.walker.span.val();
            if self.registers.job.val().clear {
                self.array.value.next = 0.into();
            } else {
                self.array.value.next = self.section.start.val();
            }
        }
        self.array.flush.next = self.flush.val();
        self.array.role.next = self.section.role.val();
        self.array.window.next = self.router.window.val();
        self.array.weights.next = self.router.weights.val();
        for i in 0..self.array.deposits.len() {
            self.array.deposits[i].next = self.router.deposits[i].val();
        }
        self.array.answer_pixel.next = self.registers.wants_pixel.val();
        self.array.answer_bin.next = self.registers.wants_bin.val();

        self.router.reset.next = self.reset.val();
        self.router.flush.next = self.flush.val();
        for i in 0..ENTRY_WORDS {
            self.router.route_words[i].next = self.tables.words[i].val();
        }
        self.router.orders.next = self.sequencer.orders.val();
        self.router.scanned.next = self.array.scanned.val();
        self.router.flags_written.next = self.array.flags_written.val();
        self.router.idle.next = self.idle.val();
        self.router.mask_address.next = self.offset.val().get_bits::<MASK_ADDRESS_BITS>(0);
        self.router.mask_write.next = self.registers.store_weights.val();
        self.router.mask_write_data.next = self.write_data.val();
        self.router.aer_in_valid.next = self.aer_in_valid.val();
        self.router.aer_in_data.next = self.aer_in_data.val();
        self.router.aer_out_ready.next = self.aer_out_ready.val();
        self.aer_in_ready.next = self.sequencer.orders.val().listen;
        self.aer_out_valid.next = self.router.aer_out_valid.val();
        self.aer_out_data.next = self.router.aer_out_data.val();

        self.readout.flush.next = self.flush.val() | self.idle.val();
        self.readout.scale.next = self.registers.feature_scale.val();
        self.readout.asked.next = self.issued.val() & self.registers.job.val().hand_over;
        self.readout.count.next = self.array.answer.val();
        self.feature_valid.next = self.readout.feature_valid.val();
        self.feature_index.next = self.readout.feature_index.val();
        self.feature_value.next = self.readout.feature_value.val();
    }
}
