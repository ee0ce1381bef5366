//! Adds up the margins that a bias is the mean of.

use pulsekernel_spec::svm::MEAN_DROPPED_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::{Pattern, Place, ones};
use crate::svm::ports::Sink;
use crate::svm::widths::{SCORE_BITS, WEIGHT_BITS};

const DROPPED_BITS: usize = MEAN_DROPPED_BITS as usize;

/// Watches the examples that the choice layer sees, and includes each two clocks later. The
/// sequencer clears it with `Sink::NewSurvey`. The sum cannot overflow.
#[derive(LogicBlock, Default)]
pub struct RegularSum {
    pub clock: Signal<In, Clock>,
    /// The sequencer's sink in this clock.
    pub sink: Signal<In, Sink>,
    /// An example is going by.
    pub valid: Signal<In, Bit>,
    /// Its margin, in two's complement.
    pub state: Signal<In, Bits<SCORE_BITS>>,
    /// Its weight.
    pub weight: Signal<In, Bits<WEIGHT_BITS>>,
    /// The sum of the regular support vectors' margins, each less its low bits.
    pub sum: Signal<Out, Bits<SCORE_BITS>>,

    counts: DFF<Bit>,
    term: DFF<Bits<SCORE_BITS>>,
    total: DFF<Bits<SCORE_BITS>>,

    dropped_bits: Place<DROPPED_BITS>,
    sign: Place<{ SCORE_BITS - 1 }>,
    sign_extension: Pattern<SCORE_BITS, { ones(SCORE_BITS - DROPPED_BITS..SCORE_BITS) }>,
}

impl Logic for RegularSum {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counts, term, total);
        self.counts.d.next = self.valid.val() & self.weight.val().any() & !self.weight.val().all();
        self.term.d.next = self.state.val() >> self.dropped_bits.val();
        if self.state.val().get_bit(self.sign.val().index()) {
            self.term.d.next =
                (self.state.val() >> self.dropped_bits.val()) | self.sign_extension.val();
        }
        if self.sink.val() == Sink::NewSurvey {
            self.total.d.next = 0.into();
        } else if self.counts.q.val() {
            self.total.d.next = self.total.q.val() + self.term.q.val();
        }
        self.sum.next = self.total.q.val();
    }
}
