//! The section table and the route table, which share one memory.

use pulsekernel_spec::npu::NpuConfig;
use pulsekernel_spec::npu::fields::{LAST_COLUMN, LAST_ROW, LEFT, TOP};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::aer::At;
use crate::aer::geometry::Bounds;
use crate::prim::{Fixed, Ram, Slice};

/// Width of an entry's index.
pub(super) const ENTRY_BITS: usize = 10;
/// An address is an entry's index, then 1 for a route, then two bits for the word.
const ADDRESS_BITS: usize = ENTRY_BITS + 3;

/// The corners of an area word, and whether it lies within the array. `fits` is two clocks behind
/// the word, and the right and bottom edges one.
#[derive(LogicBlock, Default)]
struct Corners {
    pub clock: Signal<In, Clock>,
    pub word: Signal<In, Bits<32>>,
    pub bounds: Signal<Out, Bounds>,
    pub fits: Signal<Out, Bit>,

    left_at: At<{ LEFT.offset }>,
    top_at: At<{ TOP.offset }>,
    last_column_at: At<{ LAST_COLUMN.offset }>,
    last_row_at: At<{ LAST_ROW.offset }>,
    width_log2: Fixed<4>,
    height_log2: Fixed<4>,

    left: Signal<Local, Bits<8>>,
    top: Signal<Local, Bits<8>>,
    last_column: Signal<Local, Bits<8>>,
    last_row: Signal<Local, Bits<8>>,
    right: DFF<Bits<9>>,
    bottom: DFF<Bits<9>>,
    overhang: Signal<Local, Bits<9>>,
    in_array: DFF<Bit>,
}

impl Corners {
    fn new(config: &NpuConfig) -> Self {
        Self {
            width_log2: Fixed::new(config.width.ilog2()),
            height_log2: Fixed::new(config.height.ilog2()),
            ..Self::default()
        }
    }
}

impl Logic for Corners {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, right, bottom, in_array);
        self.left.next = self.word.val().get_bits::<8>(self.left_at.val().index());
        self.top.next = self.word.val().get_bits::<8>(self.top_at.val().index());
        self.last_column.next = self
            .word
            .val()
            .get_bits::<8>(self.last_column_at.val().index());
        self.last_row.next = self
            .word
            .val()
            .get_bits::<8>(self.last_row_at.val().index());
        self.right.d.next =
            bit_cast::<9, 8>(self.left.val()) + bit_cast::<9, 8>(self.last_column.val());
        self.bottom.d.next =
            bit_cast::<9, 8>(self.top.val()) + bit_cast::<9, 8>(self.last_row.val());
        self.overhang.next = (self.right.q.val() >> self.width_log2.val())
            | (self.bottom.q.val() >> self.height_log2.val());
        self.in_array.d.next = !self.overhang.val().any();

        self.bounds.next.left = self.left.val();
        self.bounds.next.top = self.top.val();
        self.bounds.next.right = self.right.q.val().get_bits::<8>(0);
        self.bounds.next.bottom = self.bottom.q.val().get_bits::<8>(0);
        self.fits.next = self.in_array.q.val();
    }
}

/// Fetches one entry at a time into registers, in five clocks. The memory has no reset.
#[derive(LogicBlock, Default)]
pub(super) struct Tables {
    pub clock: Signal<In, Clock>,
    /// The memory is the bus's. `words[0]` then gives the word addressed two clocks ago.
    pub idle: Signal<In, Bit>,
    pub bus_entry: Signal<In, Bits<ENTRY_BITS>>,
    /// The four words of a section, then those of a route.
    pub bus_word: Signal<In, Bits<3>>,
    pub write_enable: Signal<In, Bit>,
    pub write_data: Signal<In, Bits<32>>,

    /// Begins a fetch. The three inputs below must hold until `fetched`.
    pub fetch: Signal<In, Bit>,
    pub entry: Signal<In, Bits<ENTRY_BITS>>,
    pub of_routes: Signal<In, Bit>,
    /// Put the whole array in place of the entry's first area.
    pub whole_array: Signal<In, Bit>,
    /// High for one clock. The outputs below then hold until the next fetch.
    pub fetched: Signal<Out, Bit>,
    pub words: [Signal<Out, Bits<32>>; 4],
    /// A section's area, or a route's source.
    pub bounds: Signal<Out, Bounds>,
    /// That area lies within the array.
    pub fits: Signal<Out, Bit>,
    /// A route's target lies within the array.
    pub target_fits: Signal<Out, Bit>,

    ram: Ram<32, ADDRESS_BITS>,
    whole_area: Fixed<32>,
    area: Corners,
    target: Corners,
    /// Bit n is set n + 1 clocks after a fetch began, which is when word n leaves the memory.
    stage: DFF<Bits<5>>,
    next_word: DFF<Bits<2>>,
    held: [DFF<Bits<32>>; 4],
    bus_address: Signal<Local, Bits<ADDRESS_BITS>>,
    fetch_address: Signal<Local, Bits<ADDRESS_BITS>>,
}

impl Tables {
    pub fn new(config: &NpuConfig) -> Self {
        let entries = config.sections.max(config.routes) as usize;
        Self {
            ram: Ram::new(entries << (ADDRESS_BITS - ENTRY_BITS)),
            whole_area: Fixed::new(
                LAST_COLUMN.place(config.width - 1) | LAST_ROW.place(config.height - 1),
            ),
            area: Corners::new(config),
            target: Corners::new(config),
            ..Self::default()
        }
    }
}

impl Logic for Tables {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, area, target, stage, next_word);
        if self.idle.val() {
            self.stage.d.next = 0.into();
            self.next_word.d.next = 0.into();
        } else if self.fetch.val() {
            self.stage.d.next = 1.into();
            self.next_word.d.next = 1.into();
        } else {
            self.stage.d.next = self.stage.q.val() << 1;
            self.next_word.d.next = self.next_word.q.val() + self.next_word.q.val().any();
        }

        self.bus_address.next = (bit_cast::<ADDRESS_BITS, ENTRY_BITS>(self.bus_entry.val()) << 3)
            | bit_cast::<ADDRESS_BITS, 3>(self.bus_word.val());
        self.fetch_address.next = (bit_cast::<ADDRESS_BITS, ENTRY_BITS>(self.entry.val()) << 3)
            | bit_cast::<ADDRESS_BITS, 2>(self.next_word.q.val());
        if self.idle.val() {
            self.ram.read_address.next = self.bus_address.val();
        } else if self.of_routes.val() {
            self.ram.read_address.next = self.fetch_address.val() | 4;
        } else {
            self.ram.read_address.next = self.fetch_address.val();
        }
        self.ram.write_enable.next = self.write_enable.val();
        self.ram.write_address.next = self.bus_address.val();
        self.ram.write_data.next = self.write_data.val();

        for i in 0..4 {
            self.held[i].clock.next = self.clock.val();
            if self.stage.q.val().get_bit(i) {
                self.held[i].d.next = self.ram.read_data.val();
            } else {
                self.held[i].d.next = self.held[i].q.val();
            }
            self.words[i].next = self.held[i].q.val();
        }
        if self.idle.val() {
            self.held[0].d.next = self.ram.read_data.val();
        } else if self.whole_array.val() {
            self.held[0].d.next = self.whole_area.val();
        }

        self.area.word.next = self.held[0].q.val();
        self.target.word.next = self.held[1].q.val();
        self.fetched.next = self.stage.q.val().get_bit(4);
        self.bounds.next = self.area.bounds.val();
        self.fits.next = self.area.fits.val();
        self.target_fits.next = self.target.fits.val();
    }
}
