//! One lane of the kernel unit, with its share of the trap and of the example memory.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::{Fixed, Multiplier, Optional, Ram, SinglePortRam, Slice};

/// What all lanes are told.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LaneOrders {
    /// The row of the trap to read or write.
    pub row: Bits<10>,
    /// The row of two clocks ago was the example's last.
    pub at_last_row: Bit,
    /// The last lane that such a row uses.
    pub last_lane: Bits<6>,
    /// Multiply the features, instead of squaring their difference.
    pub multiplies: Bit,
    pub is_signed: Bit,
    /// Overwrite the trap's row with the memory's.
    pub recall: Bit,
    /// Overwrite the trap's row with `value`.
    pub fill: Bit,
    /// Overwrite the trap's row with `value` in `host_lane` alone.
    pub host_write: Bit,
    pub host_lane: Bits<6>,
    pub value: Bits<8>,
}

/// Holds every feature of the trap whose index is `number` modulo the lanes, and gives its term of
/// the kernel's sum four clocks after the row. A lane beyond the features in use gives zero and
/// takes no part in copies. No reset.
#[derive(LogicBlock, Default)]
struct Lane {
    pub clock: Signal<In, Clock>,
    pub orders: Signal<In, LaneOrders>,
    /// The example's feature, one clock after the row.
    pub from_memory: Signal<In, Bits<8>>,
    /// The trap's feature, two clocks after the row.
    pub from_trap: Signal<Out, Bits<8>>,
    /// In two's complement.
    pub term: Signal<Out, Bits<24>>,

    number: Fixed<6>,
    trap: Ram<8, 10>,
    trapped: DFF<Bits<8>>,
    stored: DFF<Bits<8>>,
    in_last_row: DFF<Bit>,
    left: DFF<Bits<9>>,
    right: DFF<Bits<9>>,
    multiplier: Multiplier<9, 9, 24>,

    active: Signal<Local, Bit>,
    trapped_wide: Signal<Local, Bits<9>>,
    stored_wide: Signal<Local, Bits<9>>,
    difference: Signal<Local, Bits<9>>,
}

impl Lane {
    fn new(config: &SvmConfig, number: u32) -> Self {
        Self {
            number: Fixed::new(number),
            trap: Ram::new((config.features / config.lanes) as usize),
            ..Self::default()
        }
    }
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, trap, multiplier);
        dff_setup!(self, clock, trapped, stored, in_last_row, left, right);
        self.in_last_row.d.next = self.number.val() <= self.orders.val().last_lane;
        self.active.next = self.in_last_row.q.val() | !self.orders.val().at_last_row;

        self.trap.read_address.next = self.orders.val().row;
        self.trap.write_address.next = self.orders.val().row;
        self.trap.write_enable.next = (self.active.val()
            & (self.orders.val().recall | self.orders.val().fill))
            | (self.orders.val().host_write & (self.orders.val().host_lane == self.number.val()));
        if self.orders.val().recall {
            self.trap.write_data.next = self.stored.q.val();
        } else {
            self.trap.write_data.next = self.orders.val().value;
        }
        self.trapped.d.next = self.trap.read_data.val();
        self.stored.d.next = self.from_memory.val();
        self.from_trap.next = self.trapped.q.val();

        self.trapped_wide.next = bit_cast::<9, 8>(self.trapped.q.val());
        if self.orders.val().is_signed & self.trapped.q.val().get_bit(7) {
            self.trapped_wide.next = bit_cast::<9, 8>(self.trapped.q.val()) | 0x100;
        }
        self.stored_wide.next = bit_cast::<9, 8>(self.stored.q.val());
        if self.orders.val().is_signed & self.stored.q.val().get_bit(7) {
            self.stored_wide.next = bit_cast::<9, 8>(self.stored.q.val()) | 0x100;
        }
        self.difference.next =
            bit_cast::<9, 8>(self.trapped.q.val()) - bit_cast::<9, 8>(self.stored.q.val());
        if self.orders.val().multiplies {
            self.left.d.next = self.trapped_wide.val();
            self.right.d.next = self.stored_wide.val();
        } else {
            self.left.d.next = self.difference.val();
            self.right.d.next = self.difference.val();
        }
        if !self.active.val() {
            self.left.d.next = 0.into();
        }
        self.multiplier.a.next = self.left.q.val();
        self.multiplier.b.next = self.right.q.val();
        self.term.next = self.multiplier.product.val();
    }
}

/// Two lanes and their 16-bit bank of the example memory, which is as wide as a block RAM or an
/// SPRAM. A core with one lane leaves out the odd one.
#[derive(LogicBlock, Default)]
pub struct LanePair {
    pub clock: Signal<In, Clock>,
    pub orders: Signal<In, LaneOrders>,
    /// The slot and the row.
    pub address: Signal<In, Bits<22>>,
    /// Overwrite the memory's row with the trap's.
    pub imprint: Signal<In, Bit>,
    /// Both lanes' features of the trap, two clocks after the row.
    pub from_trap: Signal<Out, Bits<16>>,
    /// The sum of both lanes' terms, four clocks after the row.
    pub terms: Signal<Out, Bits<24>>,

    bank: SinglePortRam<16, 22>,
    even: Lane,
    odd: Optional<Lane>,

    features: Signal<Local, Bits<16>>,
    odd_feature: Signal<Local, Bits<8>>,
    odd_term: Signal<Local, Bits<24>>,
}

impl LanePair {
    pub fn new(config: &SvmConfig, pair: u32) -> Self {
        let odd = (config.lanes > 1).then(|| Lane::new(config, 2 * pair + 1));
        Self {
            bank: SinglePortRam::new((config.examples * (config.features / config.lanes)) as usize),
            even: Lane::new(config, 2 * pair),
            odd: Optional::new(odd),
            ..Self::default()
        }
    }
}

impl Logic for LanePair {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bank, even);
        self.even.orders.next = self.orders.val();
        self.even.from_memory.next = self.bank.read_data.val().get_bits::<8>(0);
        self.odd_feature.next = 0.into();
        self.odd_term.next = 0.into();
        for _present in 0..self.odd.count() {
            self.odd.clock.next = self.clock.val();
            self.odd.orders.next = self.orders.val();
            self.odd.from_memory.next = self.bank.read_data.val().get_bits::<8>(8);
            self.odd_feature.next = self.odd.from_trap.val();
            self.odd_term.next = self.odd.term.val();
        }
        self.features.next = (bit_cast::<16, 8>(self.odd_feature.val()) << 8)
            | bit_cast::<16, 8>(self.even.from_trap.val());
        self.from_trap.next = self.features.val();
        self.terms.next = self.even.term.val() + self.odd_term.val();
        self.bank.address.next = self.address.val();
        self.bank.write_enable.next = self.imprint.val();
        self.bank.write_data.next = self.features.val();
    }
}
