//! What travels down the fast pipeline beside the numbers.

use pulsekernel_spec::svm::registers::INPUT_CODE;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::Slice;
use crate::svm::widths::{ROW_BITS, SLOT_BITS};

/// Examples that are compared at once. Each way holds a quarter of the slots.
pub const WAYS: usize = pulsekernel_spec::svm::FAST_WAYS;
/// Which way.
pub const WAY_BITS: usize = WAYS.ilog2() as usize;
/// A slot's place within its way.
pub const PLACE_BITS: usize = SLOT_BITS - WAY_BITS;
/// A number of one way's examples.
pub const TALLY_BITS: usize = PLACE_BITS + 1;
/// A place on a way's roster: an index, above one bit that is set for the last group.
pub const ENTRY_BITS: usize = PLACE_BITS + 1;
/// The code of a kernel input.
pub const INPUT_BITS: usize = INPUT_CODE.bits as usize;

/// What a beat does. An order is a kind and a slot, and becomes a beat for each row that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, LogicState)]
pub enum Kind {
    /// Nothing.
    Idle,
    /// Nothing either: the clock for which a new working trap cannot be read.
    Rest,
    /// Copies the trap to the working trap.
    Latch,
    /// Finds the constant of what was latched.
    Own,
    /// Finds one of its three constants, and keeps that for the slot.
    Stamp,
    /// Copies the working trap to the slot.
    Store,
    /// Copies the slot and its constant to the working trap.
    Take,
    /// Copies the working trap to the trap.
    Give,
    /// Zeroes the trap.
    Blank,
    /// Compares the slot, for the blocks that take one example at a time.
    Single,
    /// Compares the slot, for a step's curvature.
    Probe,
    /// Compares every slot in use, for the scorer.
    Score,
    /// Compares the examples on the rosters, and notes the kernel values.
    Note,
    /// Compares them, and corrects their slopes for a step from the trap to the noted example.
    Update,
    /// Compares them, and corrects their slopes for the trap's own weight.
    Measure,
    /// As `Measure`, and the extremes are found.
    Survey,
    /// Shows the slopes on the roster of the slot's way.
    Report,
}

/// One row of work for each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Beat {
    /// The row of the trap and of the examples.
    pub row: Bits<ROW_BITS>,
    /// It is an example's first.
    pub is_first_row: Bit,
    /// It is an example's last.
    pub is_last_row: Bit,
    /// The way of the order's slot.
    pub way: Bits<WAY_BITS>,
    /// The example's place within a way.
    pub place: Bits<PLACE_BITS>,
    /// The example's place on a roster.
    pub entry: Bits<ENTRY_BITS>,
    /// That is the first of its group.
    pub opens_group: Bit,
    /// The example is the order's last.
    pub ends_order: Bit,
    /// The kernel input to work out.
    pub input: Bits<INPUT_BITS>,
    /// The way that carries this copy of the beat has an example for it.
    pub is_present: Bit,
}

/// Delays beats by a fixed number of clocks, at least one.
#[derive(LogicBlock, Default)]
pub struct BeatDelay {
    pub clock: Signal<In, Clock>,
    /// Turns every beat within to `Idle`.
    pub halt: Signal<In, Bit>,
    /// A beat's kind, in every clock.
    pub kind: Signal<In, Kind>,
    /// The rest of it.
    pub beat: Signal<In, Beat>,
    /// What `kind` was that many clocks ago.
    pub late_kind: Signal<Out, Kind>,
    /// What `beat` was.
    pub late: Signal<Out, Beat>,

    kinds: Vec<DFF<Kind>>,
    beats: Vec<DFF<Beat>>,
}

impl BeatDelay {
    pub fn new(clocks: u32) -> Self {
        Self {
            kinds: (0..clocks).map(|_| DFF::default()).collect(),
            beats: (0..clocks).map(|_| DFF::default()).collect(),
            ..Self::default()
        }
    }
}

impl Logic for BeatDelay {
    #[hdl_gen]
    fn update(&mut self) {
        // Beats enter at the end, and move toward stage zero.
        for stage in (self.kinds.len() - 1)..self.kinds.len() {
            self.kinds[stage].d.next = self.kind.val();
            self.beats[stage].d.next = self.beat.val();
        }
        for stage in 1..self.kinds.len() {
            self.kinds[stage - 1].d.next = self.kinds[stage].q.val();
            self.beats[stage - 1].d.next = self.beats[stage].q.val();
        }
        for stage in 0..self.kinds.len() {
            self.kinds[stage].clock.next = self.clock.val();
            self.beats[stage].clock.next = self.clock.val();
            if self.halt.val() {
                self.kinds[stage].d.next = Kind::Idle;
            }
        }
        self.late_kind.next = self.kinds[0].q.val();
        self.late.next = self.beats[0].q.val();
    }
}

const _: () = assert!(SLOT_BITS == 6 * WAY_BITS, "`Home` names six digits");

/// Where a slot is kept. Its way is the exclusive or of its digits in base four, so that classes
/// which take turns in a file still spread over all ways. Combinational.
#[derive(LogicBlock, Default)]
pub struct Home {
    /// The slot.
    pub slot: Signal<In, Bits<SLOT_BITS>>,
    /// Its way. With a way in place of the slot's lowest digit, this is that digit.
    pub way: Signal<Out, Bits<WAY_BITS>>,
    /// Its place there.
    pub place: Signal<Out, Bits<PLACE_BITS>>,
}

impl Logic for Home {
    #[hdl_gen]
    fn update(&mut self) {
        self.place.next = self.slot.val().get_bits::<PLACE_BITS>(2);
        self.way.next = self.slot.val().get_bits::<WAY_BITS>(0)
            ^ self.slot.val().get_bits::<WAY_BITS>(2)
            ^ self.slot.val().get_bits::<WAY_BITS>(4)
            ^ self.slot.val().get_bits::<WAY_BITS>(6)
            ^ self.slot.val().get_bits::<WAY_BITS>(8)
            ^ self.slot.val().get_bits::<WAY_BITS>(10);
    }
}
