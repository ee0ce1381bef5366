//! Turns orders into beats.

use pulsekernel_spec::svm::{KernelInput, SvmConfig};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beat::*;
use crate::prim::{Fixed, Place, Slice};
use crate::svm::ports::Sink;
use crate::svm::scanner::LANE_SHIFT_BITS;
use crate::svm::widths::{COUNT_BITS, DATA_BITS, ROW_BITS, SLOT_BITS};

/// Gives one beat a clock, from two clocks after it takes an order. The scanner's rows join them,
/// and must come only while there is no order.
///
/// An order for the rosters goes through the first group and then the last. Each takes as many
/// examples as the longest roster has, and at least one. `Stamp` is done for each kernel input.
#[derive(LogicBlock, Default)]
pub struct Pacer {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,

    /// What to do next, or `Idle`.
    pub order: Signal<In, Kind>,
    /// The slot that it is about, if any.
    pub slot: Signal<In, Bits<SLOT_BITS>>,
    /// The order is taken in this clock.
    pub ready: Signal<Out, Bit>,
    /// An order is under way.
    pub working: Signal<Out, Bit>,
    /// The most examples of the first group that one roster has.
    pub first_longest: Signal<In, Bits<TALLY_BITS>>,
    /// The same for the last group.
    pub last_longest: Signal<In, Bits<TALLY_BITS>>,

    /// The scanner gives a row.
    pub scans: Signal<In, Bit>,
    /// Its slot, valid with `scans`.
    pub scanned_slot: Signal<In, Bits<SLOT_BITS>>,
    /// Its row, valid with `scans`.
    pub scanned_row: Signal<In, Bits<ROW_BITS>>,
    /// That row is the example's last.
    pub scanned_last: Signal<In, Bit>,

    /// The `entry` of the next clock's beat, for the rosters to look up.
    pub next_entry: Signal<Out, Bits<ENTRY_BITS>>,
    /// The kind of this clock's beat.
    pub kind: Signal<Out, Kind>,
    /// The rest of it. No way is present yet.
    pub beat: Signal<Out, Beat>,

    home: Home,
    lane_bits: Fixed<LANE_SHIFT_BITS>,
    last_input: Fixed<INPUT_BITS, { KernelInput::SignedProduct as u32 }>,
    spare_ways: Fixed<COUNT_BITS, { WAYS as u32 - 1 }>,
    way_bits: Place<WAY_BITS>,

    final_row: DFF<Bits<ROW_BITS>>,
    kernel_input: DFF<Bits<INPUT_BITS>>,
    /// The slots in use, rounded up so that the last of them has a full set of ways.
    padded_count: DFF<Bits<COUNT_BITS>>,

    doing: DFF<Kind>,
    subject: DFF<Bits<SLOT_BITS>>,
    row: DFF<Bits<ROW_BITS>>,
    has_more_rows: DFF<Bit>,
    index: DFF<Bits<PLACE_BITS>>,
    in_first_group: DFF<Bit>,
    /// The examples of this group that are still to do, this one included.
    left: DFF<Bits<TALLY_BITS>>,
    /// A `Rest` follows.
    will_rest: DFF<Bit>,
    given_kind: DFF<Kind>,
    given: DFF<Beat>,

    entry: Signal<Local, Bits<ENTRY_BITS>>,
    next_row: Signal<Local, Bits<ROW_BITS>>,
    more_left: Signal<Local, Bits<PLACE_BITS>>,
    ends_order: Signal<Local, Bit>,
    takes: Signal<Local, Bit>,
}

impl Pacer {
    pub fn new(config: &SvmConfig) -> Self {
        Self {
            lane_bits: Fixed::new(config.lanes.ilog2()),
            ..Self::default()
        }
    }
}

impl Logic for Pacer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            final_row,
            kernel_input,
            padded_count,
            doing,
            subject,
            row
        );
        dff_setup!(
            self,
            clock,
            has_more_rows,
            index,
            in_first_group,
            left,
            will_rest
        );
        dff_setup!(self, clock, given_kind, given);
        match self.sink.val() {
            Sink::LastFeature => {
                self.final_row.d.next =
                    self.data.val().get_bits::<ROW_BITS>(0) >> self.lane_bits.val();
            }
            Sink::KernelInput => {
                self.kernel_input.d.next = self.data.val().get_bits::<INPUT_BITS>(0)
            }
            Sink::Count => {
                self.padded_count.d.next =
                    self.data.val().get_bits::<COUNT_BITS>(0) + self.spare_ways.val();
            }
            _ => {}
        }

        self.more_left.next = self.left.q.val().get_bits::<PLACE_BITS>(1);
        self.ends_order.next = !self.in_first_group.q.val() & !self.more_left.val().any();
        self.takes.next =
            !self.has_more_rows.q.val() & self.ends_order.val() & !self.will_rest.q.val();
        self.ready.next = self.takes.val();
        self.working.next = self.doing.q.val() != Kind::Idle;

        self.next_row.next = self.row.q.val() + 1;
        if self.has_more_rows.q.val() {
            self.row.d.next = self.next_row.val();
            self.has_more_rows.d.next = self.next_row.val() != self.final_row.q.val();
        } else if self.will_rest.q.val() {
            self.doing.d.next = Kind::Rest;
            self.will_rest.d.next = false;
        } else {
            self.row.d.next = 0.into();
            self.has_more_rows.d.next = self.final_row.q.val().any();
            self.index.d.next = self.index.q.val() + 1;
            self.left.d.next = self.left.q.val() - 1;
            if !self.more_left.val().any() {
                self.index.d.next = 0.into();
                self.in_first_group.d.next = false;
                self.left.d.next = self.last_longest.val();
            }
        }
        if self.takes.val() {
            self.doing.d.next = self.order.val();
            self.subject.d.next = self.slot.val();
            self.will_rest.d.next =
                (self.order.val() == Kind::Latch) | (self.order.val() == Kind::Take);
            self.left.d.next = 0.into();
            if self.order.val() == Kind::Idle {
                self.has_more_rows.d.next = false;
            } else if self.order.val() == Kind::Stamp {
                self.left.d.next = bit_cast::<TALLY_BITS, INPUT_BITS>(self.last_input.val()) + 1;
            } else if self.order.val() == Kind::Score {
                self.left.d.next = self
                    .padded_count
                    .q
                    .val()
                    .get_bits::<TALLY_BITS>(self.way_bits.val().index());
            } else if (self.order.val() == Kind::Note)
                | (self.order.val() == Kind::Update)
                | (self.order.val() == Kind::Measure)
                | (self.order.val() == Kind::Survey)
                | (self.order.val() == Kind::Report)
            {
                self.in_first_group.d.next = true;
                self.left.d.next = self.first_longest.val();
            }
        }

        self.entry.next = bit_cast::<ENTRY_BITS, PLACE_BITS>(self.index.q.val()) << 1;
        if !self.in_first_group.q.val() {
            self.entry.next = (bit_cast::<ENTRY_BITS, PLACE_BITS>(self.index.q.val()) << 1) | 1;
        }
        self.next_entry.next = self.entry.val();
        self.given.d.next.entry = self.entry.val();
        self.given.d.next.opens_group = !self.index.q.val().any();
        self.given.d.next.ends_order = self.ends_order.val();
        self.given.d.next.is_present = false;
        if self.scans.val() {
            self.home.slot.next = self.scanned_slot.val();
            self.given_kind.d.next = Kind::Single;
            self.given.d.next.row = self.scanned_row.val();
            self.given.d.next.is_first_row = !self.scanned_row.val().any();
            self.given.d.next.is_last_row = self.scanned_last.val();
        } else {
            self.home.slot.next = self.subject.q.val();
            self.given_kind.d.next = self.doing.q.val();
            self.given.d.next.row = self.row.q.val();
            self.given.d.next.is_first_row = !self.row.q.val().any();
            self.given.d.next.is_last_row = !self.has_more_rows.q.val();
        }
        self.given.d.next.way = self.home.way.val();
        self.given.d.next.place = self.home.place.val();
        if self.doing.q.val() == Kind::Score {
            self.given.d.next.place = self.index.q.val();
        }
        self.given.d.next.input = self.kernel_input.q.val();
        if self.doing.q.val() == Kind::Stamp {
            self.given.d.next.input = self.index.q.val().get_bits::<INPUT_BITS>(0);
        }
        self.kind.next = self.given_kind.q.val();
        self.beat.next = self.given.q.val();

        if self.halt.val() {
            self.doing.d.next = Kind::Idle;
            self.given_kind.d.next = Kind::Idle;
            self.has_more_rows.d.next = false;
            self.in_first_group.d.next = false;
            self.left.d.next = 0.into();
            self.will_rest.d.next = false;
        }
    }
}
