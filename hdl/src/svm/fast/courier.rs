//! Gives the orders for the jobs that copy a vector, and for `Score`.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::Kind;
use crate::prim::Slice;
use crate::svm::ports::Sink;
use crate::svm::widths::{DATA_BITS, SLOT_BITS};

/// The clocks from the pacer's taking an order to its beat's last use of the trap or the memory.
const STAGES: usize = 5;

/// Every copy between the trap and the memory goes through the working trap. A job's first order
/// comes in the clock after its sink.
#[derive(LogicBlock, Default)]
pub struct Courier {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// What the pacer is to do, or `Idle`.
    pub order: Signal<Out, Kind>,
    /// The slot that `Sink::Index` named.
    pub slot: Signal<Out, Bits<SLOT_BITS>>,
    /// The pacer takes the order in this clock.
    pub ready: Signal<In, Bit>,
    /// A copy is not complete, so nothing else may touch the trap.
    pub copying: Signal<Out, Bit>,

    index: DFF<Bits<SLOT_BITS>>,
    next: DFF<Kind>,
    imprints: DFF<Bit>,
    scores: DFF<Bit>,
    /// The order that the pacer is working on is a copy.
    pacing: DFF<Bit>,
    /// Bit `n` is set if a copy was due or being paced `n + 1` clocks ago.
    moving: DFF<Bits<STAGES>>,

    is_copy: Signal<Local, Bit>,
}

impl Logic for Courier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, index, next, imprints, scores, pacing, moving);
        self.order.next = self.next.q.val();
        self.slot.next = self.index.q.val();
        self.is_copy.next = (self.next.q.val() != Kind::Idle) & (self.next.q.val() != Kind::Score);
        self.moving.d.next = self.moving.q.val() << 1;
        if self.is_copy.val() | self.pacing.q.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }
        self.copying.next = self.moving.q.val().any();

        if self.ready.val() {
            self.pacing.d.next = self.is_copy.val();
            self.next.d.next = Kind::Idle;
            if (self.next.q.val() == Kind::Latch) & self.imprints.q.val() {
                self.next.d.next = Kind::Stamp;
            } else if self.next.q.val() == Kind::Latch {
                self.next.d.next = Kind::Own;
            } else if self.next.q.val() == Kind::Stamp {
                self.next.d.next = Kind::Store;
            } else if self.next.q.val() == Kind::Take {
                self.next.d.next = Kind::Give;
            } else if (self.next.q.val() == Kind::Own) & self.scores.q.val() {
                self.next.d.next = Kind::Score;
            }
        }
        if (self.sink.val() == Sink::Latch)
            | (self.sink.val() == Sink::Score)
            | (self.sink.val() == Sink::Imprint)
        {
            self.next.d.next = Kind::Latch;
            self.imprints.d.next = self.sink.val() == Sink::Imprint;
            self.scores.d.next = self.sink.val() == Sink::Score;
        }
        match self.sink.val() {
            Sink::Index => self.index.d.next = self.data.val().get_bits::<SLOT_BITS>(0),
            Sink::Recall => self.next.d.next = Kind::Take,
            Sink::Blank => self.next.d.next = Kind::Blank,
            _ => {}
        }
        if self.halt.val() {
            self.next.d.next = Kind::Idle;
            self.pacing.d.next = false;
            self.moving.d.next = 0.into();
        }
    }
}
