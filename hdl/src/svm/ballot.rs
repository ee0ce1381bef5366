//! Counts the machines' votes.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::ports::Sink;
use crate::prim::Slice;

/// Takes a vote at most every other clock, from the bias unit or the sequencer. Two clocks later
/// `winner` is the class with the most, or the lowest of those. A new job clears it; no reset.
#[derive(LogicBlock, Default)]
pub struct Ballot {
    pub clock: Signal<In, Clock>,
    pub sink: Signal<In, Sink>,
    pub data: Signal<In, Bits<44>>,
    pub votes: Signal<In, Bit>,
    pub favoured: Signal<In, Bits<4>>,
    pub winner: Signal<Out, Bits<4>>,

    tallies: Vec<DFF<Bits<4>>>,
    counting: DFF<Bit>,
    counted: DFF<Bits<4>>,
    raised: DFF<Bits<4>>,
    leader: DFF<Bits<4>>,
    leading_votes: DFF<Bits<4>>,

    voted: Signal<Local, Bits<4>>,
    tally: Signal<Local, Bits<4>>,
    clears: Signal<Local, Bit>,
}

impl Ballot {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            tallies: (0..config.classes).map(|_| DFF::default()).collect(),
            ..Self::default()
        }
    }
}

impl Logic for Ballot {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            counting,
            counted,
            raised,
            leader,
            leading_votes
        );
        self.clears.next =
            (self.sink.val() == Sink::NewBallot) | (self.sink.val() == Sink::Classify);
        if self.votes.val() {
            self.voted.next = self.favoured.val();
        } else {
            self.voted.next = self.data.val().get_bits::<4>(0);
        }
        self.tally.next = 0.into();
        for class in 0..self.tallies.len() {
            self.tallies[class].clock.next = self.clock.val();
            if self.voted.val().index() == class {
                self.tally.next = self.tallies[class].q.val();
            }
            if self.clears.val() {
                self.tallies[class].d.next = 0.into();
            } else if self.counting.q.val() & (self.counted.q.val().index() == class) {
                self.tallies[class].d.next = self.raised.q.val();
            } else {
                self.tallies[class].d.next = self.tallies[class].q.val();
            }
        }
        self.counting.d.next = self.votes.val() | (self.sink.val() == Sink::Vote);
        self.counted.d.next = self.voted.val();
        self.raised.d.next = self.tally.val() + 1;

        if self.clears.val() {
            self.leading_votes.d.next = 0.into();
        } else if self.counting.q.val()
            & ((self.raised.q.val() > self.leading_votes.q.val())
                | ((self.raised.q.val() == self.leading_votes.q.val())
                    & (self.counted.q.val() < self.leader.q.val())))
        {
            self.leader.d.next = self.counted.q.val();
            self.leading_votes.d.next = self.raised.q.val();
        }
        self.winner.next = self.leader.q.val();
    }
}
