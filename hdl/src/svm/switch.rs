//! The switch of the inner loop: picks the next example for the trap, in proportion to endurance.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use crate::prim::{Ram, Slice};

/// Follows each `Drive` job, with the weights as they were before it, and makes two picks.
///
/// The random switch takes the example on display at a given moment. The even switch credits each
/// example with its weight and takes the richest, which the sequencer then charges a whole cycle.
/// So no example's share of the trap is ever far from its due. Credits wrap at 32 bits, which is
/// sixteen times the longest cycle. `Sink::Moment` starts a cycle. `halt` drops what is on its way.
#[derive(LogicBlock, Default)]
pub struct Switch {
    pub clock: Signal<In, Clock>,
    pub halt: Signal<In, Bit>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub index: Signal<In, Bits<13>>,
    /// Kernel values are still to come.
    pub scanning: Signal<In, Bit>,
    pub kernel_valid: Signal<In, Bit>,
    /// The weight that `index` chose two clocks before.
    pub weight: Signal<In, Bits<15>>,

    pub on_display: Signal<Out, Bits<12>>,
    pub richest: Signal<Out, Bits<32>>,
    pub richest_at: Signal<Out, Bits<12>>,

    credits: Ram<32, 12>,
    listening: DFF<Bit>,
    /// Bit `n` is set `n + 1` clocks after a kernel value.
    moving: DFF<Bits<3>>,
    old_credit: DFF<Bits<32>>,
    credit: DFF<Bits<32>>,
    endurance: DFF<Bits<15>>,
    position: DFF<Bits<12>>,
    /// Kept with the sign bit flipped, so that it compares as an unsigned number.
    most: DFF<Bits<32>>,
    most_at: DFF<Bits<12>>,
    until_moment: DFF<Bits<28>>,
    displayed: DFF<Bits<12>>,

    rank: Signal<Local, Bits<32>>,
}

impl Switch {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            credits: Ram::new(config.examples as usize),
            ..Self::default()
        }
    }
}

impl Logic for Switch {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, credits);
        dff_setup!(
            self, clock, moving, old_credit, credit, endurance, position, most, most_at
        );
        dff_setup!(self, clock, listening, until_moment, displayed);
        self.on_display.next = self.displayed.q.val();
        self.richest.next = self.most.q.val() ^ 0x8000_0000_u64;
        self.richest_at.next = self.most_at.q.val();
        self.moving.d.next = self.moving.q.val() << 1;
        if self.kernel_valid.val() & self.listening.q.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }

        self.credits.read_address.next = self.index.val().get_bits::<12>(0);
        self.old_credit.d.next = self.credits.read_data.val();
        self.credit.d.next = self.old_credit.q.val() + bit_cast::<32, 15>(self.weight.val());
        self.endurance.d.next = self.weight.val();

        self.rank.next = self.credit.q.val() ^ 0x8000_0000_u64;
        self.credits.write_address.next = self.position.q.val();
        if self.moving.q.val().get_bit(2) {
            self.credits.write_enable.next = true;
            self.credits.write_data.next = self.credit.q.val();
            self.position.d.next = self.position.q.val() + 1;
            if self.rank.val() > self.most.q.val() {
                self.most.d.next = self.rank.val();
                self.most_at.d.next = self.position.q.val();
            }
            if self.endurance.q.val().any() & !self.until_moment.q.val().get_bit(27) {
                self.displayed.d.next = self.position.q.val();
                self.until_moment.d.next =
                    self.until_moment.q.val() - bit_cast::<28, 15>(self.endurance.q.val());
            }
        } else {
            self.credits.write_enable.next = self.sink.val() == Sink::Credit;
            self.credits.write_data.next = self.data.val().get_bits::<32>(0);
        }

        self.listening.d.next =
            (self.sink.val() == Sink::Drive) | (self.listening.q.val() & self.scanning.val());
        if self.sink.val() == Sink::Index {
            self.position.d.next = self.data.val().get_bits::<12>(0);
        }
        if self.sink.val() == Sink::Moment {
            self.until_moment.d.next = self.data.val().get_bits::<28>(0);
            self.displayed.d.next = 0.into();
            self.most.d.next = 0.into();
            self.most_at.d.next = 0.into();
        }
        if self.halt.val() {
            self.moving.d.next = 0.into();
        }
    }
}
