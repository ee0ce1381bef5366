//! Moves weights between the shared memory and the queue, one example a clock.

use pulsekernel_spec::svm::registers::TAG_AGE;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::Slice;
use crate::svm::fast::visit::Visit;
use crate::svm::ports::Sink;
use crate::svm::widths::*;

/// A tag, less its age.
const AGELESS_BITS: usize = TAG_AGE.offset as usize;
/// The clocks from looking an example up to writing it.
const STAGES: usize = 4;

/// Does the `Gather` and `Scatter` jobs. While it works, it stands in for the sequencer at the
/// integrator's tables.
#[derive(LogicBlock, Default)]
pub struct Clerk {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// High from the clock after a job's sink to its last write.
    pub working: Signal<Out, Bit>,
    /// The position after the last that `Gather` filled.
    pub gathered: Signal<Out, Bits<COUNT_BITS>>,

    /// The slot of the shared memory to read or write, while `working` is high.
    pub slot: Signal<Out, Bits<INDEX_BITS>>,
    /// Stores `weight` there.
    pub stores: Signal<Out, Bit>,
    /// The weight to store.
    pub weight: Signal<Out, Bits<WEIGHT_BITS>>,
    /// The tag that `slot` chose two clocks before.
    pub stored_tag: Signal<In, Bits<TAG_BITS>>,
    /// The weight that it chose three clocks before.
    pub stored_weight: Signal<In, Bits<WEIGHT_BITS>>,

    /// What it does at the queue, while `working` is high.
    pub visit: Signal<Out, Visit>,
    /// The slot at the position that it visited two clocks before.
    pub queued_slot: Signal<In, Bits<SLOT_BITS>>,
    /// The weight there.
    pub queued_weight: Signal<In, Bits<WEIGHT_BITS>>,

    count: DFF<Bits<COUNT_BITS>>,
    stop: DFF<Bits<COUNT_BITS>>,
    wanted: DFF<Bits<AGELESS_BITS>>,
    busy: DFF<Bit>,
    gathering: DFF<Bit>,
    scattering: DFF<Bit>,
    /// Bit `n` is set `n + 1` clocks after an example was looked up.
    moving: DFF<Bits<STAGES>>,
    position: DFF<Bits<COUNT_BITS>>,
    index: DFF<Bits<INDEX_BITS>>,
    /// The slot whose tag `is_wanted` is about.
    judged: DFF<Bits<SLOT_BITS>>,
    is_wanted: DFF<Bit>,
    found_slot: DFF<Bits<SLOT_BITS>>,
    moved_weight: DFF<Bits<WEIGHT_BITS>>,
    queues: DFF<Bit>,
    storing: DFF<Bit>,

    tag: Signal<Local, Bits<AGELESS_BITS>>,
    looks_up: Signal<Local, Bit>,
}

impl Logic for Clerk {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, count, stop, wanted, busy, gathering, scattering, moving
        );
        dff_setup!(self, clock, position, index, judged, is_wanted, found_slot);
        dff_setup!(self, clock, moved_weight, queues, storing);
        self.working.next = self.busy.q.val();
        self.gathered.next = self.position.q.val();
        self.slot.next = self.index.q.val();
        self.stores.next = self.storing.q.val();
        self.weight.next = self.moved_weight.q.val();
        self.visit.next.is_active = self.busy.q.val();
        self.visit.next.position = self.position.q.val().get_bits::<SLOT_BITS>(0);
        self.visit.next.puts_slot = self.queues.q.val();
        self.visit.next.slot = self.found_slot.q.val();
        self.visit.next.puts_weight = self.queues.q.val();
        self.visit.next.weight = self.moved_weight.q.val();
        self.visit.next.puts_state = false;

        self.looks_up.next = (self.gathering.q.val() & (self.index.q.val() != self.count.q.val()))
            | (self.scattering.q.val() & (self.position.q.val() != self.stop.q.val()));
        self.moving.d.next = self.moving.q.val() << 1;
        if self.looks_up.val() {
            self.moving.d.next = (self.moving.q.val() << 1) | 1;
        }
        self.tag.next = self.stored_tag.val().get_bits::<AGELESS_BITS>(0);
        self.is_wanted.d.next = self.tag.val() == self.wanted.q.val();
        self.found_slot.d.next = self.judged.q.val();
        self.queues.d.next =
            self.gathering.q.val() & self.moving.q.val().get_bit(2) & self.is_wanted.q.val();
        self.storing.d.next = self.scattering.q.val() & self.moving.q.val().get_bit(1);
        if self.gathering.q.val() {
            self.moved_weight.d.next = self.stored_weight.val();
            if self.looks_up.val() {
                self.index.d.next = self.index.q.val() + 1;
            }
        } else {
            self.moved_weight.d.next = self.queued_weight.val();
            self.index.d.next = bit_cast::<INDEX_BITS, SLOT_BITS>(self.queued_slot.val());
        }
        if self.moving.q.val().get_bit(2) {
            self.judged.d.next = self.judged.q.val() + 1;
        }
        if self.queues.q.val() | (self.scattering.q.val() & self.looks_up.val()) {
            self.position.d.next = self.position.q.val() + 1;
        }
        if !self.looks_up.val() & !self.moving.q.val().any() {
            self.busy.d.next = false;
            self.gathering.d.next = false;
            self.scattering.d.next = false;
        }

        match self.sink.val() {
            Sink::Count => self.count.d.next = self.data.val().get_bits::<COUNT_BITS>(0),
            Sink::Index => self.position.d.next = self.data.val().get_bits::<COUNT_BITS>(0),
            Sink::End => self.stop.d.next = self.data.val().get_bits::<COUNT_BITS>(0),
            Sink::Gather => {
                self.wanted.d.next = self.data.val().get_bits::<AGELESS_BITS>(0);
                self.index.d.next = 0.into();
                self.judged.d.next = 0.into();
                self.gathering.d.next = true;
                self.busy.d.next = true;
            }
            Sink::Scatter => {
                self.scattering.d.next = true;
                self.busy.d.next = true;
            }
            _ => {}
        }
        if self.halt.val() {
            self.busy.d.next = false;
            self.gathering.d.next = false;
            self.scattering.d.next = false;
            self.moving.d.next = 0.into();
            self.queues.d.next = false;
            self.storing.d.next = false;
        }
    }
}
