//! The CQMs' choice layer: singles out examples as they go by.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;

/// Finds the weights most worth raising and lowering, adds up the weights, and counts the
/// regular support vectors.
///
/// It takes an example a clock, and its outputs include it on the next. The earlier example wins a
/// tie. The sequencer clears it with `Sink::NewSurvey`; it has no reset.
#[derive(LogicBlock, Default)]
pub struct ChoiceLayer {
    pub clock: Signal<In, Clock>,
    pub sink: Signal<In, Sink>,
    pub valid: Signal<In, Bit>,
    pub position: Signal<In, Bits<12>>,
    pub state: Signal<In, Bits<44>>,
    pub weight: Signal<In, Bits<15>>,

    pub lowest: Signal<Out, Bits<44>>,
    pub lowest_at: Signal<Out, Bits<12>>,
    pub highest: Signal<Out, Bits<44>>,
    pub highest_at: Signal<Out, Bits<12>>,
    pub sum: Signal<Out, Bits<27>>,
    pub regular: Signal<Out, Bits<13>>,

    /// Both extremes are kept with the sign bit flipped, so that they compare as unsigned numbers.
    least: DFF<Bits<44>>,
    most: DFF<Bits<44>>,
    least_at: DFF<Bits<12>>,
    most_at: DFF<Bits<12>>,
    total: DFF<Bits<27>>,
    inside_box: DFF<Bits<13>>,

    rank: Signal<Local, Bits<44>>,
    can_rise: Signal<Local, Bit>,
    can_fall: Signal<Local, Bit>,
}

impl Logic for ChoiceLayer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, least, most, least_at, most_at, total, inside_box
        );
        self.lowest.next = self.least.q.val() ^ 0x800_0000_0000_u64;
        self.highest.next = self.most.q.val() ^ 0x800_0000_0000_u64;
        self.lowest_at.next = self.least_at.q.val();
        self.highest_at.next = self.most_at.q.val();
        self.sum.next = self.total.q.val();
        self.regular.next = self.inside_box.q.val();

        self.rank.next = self.state.val() ^ 0x800_0000_0000_u64;
        self.can_rise.next = self.valid.val() & !self.weight.val().all();
        self.can_fall.next = self.valid.val() & self.weight.val().any();
        if self.can_rise.val() & (self.rank.val() < self.least.q.val()) {
            self.least.d.next = self.rank.val();
            self.least_at.d.next = self.position.val();
        }
        if self.can_fall.val() & (self.rank.val() > self.most.q.val()) {
            self.most.d.next = self.rank.val();
            self.most_at.d.next = self.position.val();
        }
        if self.valid.val() {
            self.total.d.next = self.total.q.val() + bit_cast::<27, 15>(self.weight.val());
        }
        if self.can_rise.val() & self.can_fall.val() {
            self.inside_box.d.next = self.inside_box.q.val() + 1;
        }

        if self.sink.val() == Sink::NewSurvey {
            self.least.d.next = 0xc00_0000_0000_u64.into();
            self.most.d.next = 0x400_0000_0000_u64.into();
            self.total.d.next = 0.into();
            self.inside_box.d.next = 0.into();
        }
    }
}
