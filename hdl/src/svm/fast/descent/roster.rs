//! The examples of one way that a descent still looks at, with their slopes.

use pulsekernel_spec::svm::SvmConfig;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::super::beat::*;
use super::key::KEY_BITS;
use crate::prim::{Multiplier, Pattern, Place, Ram, Slice, ones};
use crate::svm::widths::*;

/// The sum or the difference of two kernel values.
const CHANGE_BITS: usize = KERNEL_VALUE_BITS + 1;
/// A position, below the three flags of a [`Member`].
const DETAIL_BITS: usize = SLOT_BITS + 3;

/// An example on a roster, less its slope.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Member {
    /// Its position in the queue.
    pub position: Bits<SLOT_BITS>,
    /// Its place within the way.
    pub place: Bits<PLACE_BITS>,
    /// It has room to rise.
    pub can_rise: Bit,
    /// It has room to fall.
    pub can_fall: Bit,
    /// Its y T falls as it rises.
    pub is_negated: Bit,
}

/// What a sweep does to the members. It must hold while their kernel values come.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Change {
    /// The change of y T, in two's complement: of the noted example in an `Update`, and otherwise of the trap.
    pub amount: Bits<SIGNED_WEIGHT_BITS>,
    /// Minus that.
    pub negated_amount: Bits<SIGNED_WEIGHT_BITS>,
    /// In an `Update`, the trap's y T changes the same way, not the opposite.
    pub is_alike: Bit,
    /// The position that an `Update` has raised.
    pub raised: Bits<SLOT_BITS>,
    /// That has room to rise further.
    pub raised_can_rise: Bit,
    /// The position that it has lowered.
    pub lowered: Bits<SLOT_BITS>,
    /// That has room to fall further.
    pub lowered_can_fall: Bit,
}

/// Lists each group's members. A sweep rewrites the list in place, and closes it up over those that
/// it drops. Its stages count from the clock of the kernel value.
///
/// Two sweeps must start at least eight clocks apart, with two idle beats between them. No slope
/// can overflow.
#[derive(LogicBlock, Default)]
pub struct Roster {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// The entry of the pacer's next beat.
    pub next_entry: Signal<In, Bits<ENTRY_BITS>>,
    /// The entry of one clock before holds a member.
    pub is_listed: Signal<Out, Bit>,
    /// That member's place within the way.
    pub listed: Signal<Out, Bits<PLACE_BITS>>,
    /// The members of the first group.
    pub first_count: Signal<Out, Bits<TALLY_BITS>>,
    /// The members of the last group.
    pub last_count: Signal<Out, Bits<TALLY_BITS>>,

    /// Appends a member to the next list. It must not come during a sweep.
    pub enrols: Signal<In, Bit>,
    /// That member.
    pub newcomer: Signal<In, Member>,
    /// Its slope, as a rank.
    pub newcomer_rank: Signal<In, Bits<SCORE_BITS>>,
    /// It belongs to the last group.
    pub newcomer_is_last: Signal<In, Bit>,
    /// Puts the next list in use three clocks later, and starts an empty one.
    pub closes: Signal<In, Bit>,

    /// Stage -3: the kind of a beat.
    pub due_kind: Signal<In, Kind>,
    /// The rest of it.
    pub due: Signal<In, Beat>,
    /// Stage 0: its kernel value.
    pub kernel: Signal<In, Bits<KERNEL_VALUE_BITS>>,
    /// Stage 0: what the sweep does.
    pub change: Signal<In, Change>,
    /// Stage 0: an `Update` drops a member that cannot fall, if its rank was above this.
    pub ceiling: Signal<In, Bits<SCORE_BITS>>,
    /// Stage 0: it drops a member that cannot rise, if its rank was below this.
    pub floor: Signal<In, Bits<SCORE_BITS>>,
    /// Stage 2: the member is dropped.
    pub drops: Signal<Out, Bit>,
    /// Stage 3: its key in the search for the lowest slope. `Report` shows every member here.
    pub low_key: Signal<Out, Bits<KEY_BITS>>,
    /// Stage 3: its key in the search for the highest.
    pub high_key: Signal<Out, Bits<KEY_BITS>>,

    places: Ram<PLACE_BITS, ENTRY_BITS>,
    ranks: Ram<SCORE_BITS, ENTRY_BITS>,
    details: Ram<DETAIL_BITS, ENTRY_BITS>,
    notes: Ram<KERNEL_VALUE_BITS, ENTRY_BITS>,
    multiplier: Multiplier<SIGNED_WEIGHT_BITS, CHANGE_BITS, SCORE_BITS>,
    /// The beat at stages -2, 0, 2 and 3.
    reading: BeatDelay,
    weighing: BeatDelay,
    adding: BeatDelay,
    showing: BeatDelay,

    first_members: DFF<Bits<TALLY_BITS>>,
    last_members: DFF<Bits<TALLY_BITS>>,
    has_member: DFF<Bit>,

    read_rank: DFF<Bits<SCORE_BITS>>,
    read_details: DFF<Bits<DETAIL_BITS>>,
    read_note: DFF<Bits<KERNEL_VALUE_BITS>>,
    factor: DFF<Bits<SIGNED_WEIGHT_BITS>>,
    kernel_change: DFF<Bits<CHANGE_BITS>>,
    is_above: DFF<Bit>,
    is_below: DFF<Bit>,
    is_stepping: DFF<Bit>,
    is_raised: DFF<Bit>,
    is_lowered: DFF<Bit>,
    weighed: DFF<Member>,
    weighed_rank: DFF<Bits<SCORE_BITS>>,
    multiplied: DFF<Member>,
    multiplied_rank: DFF<Bits<SCORE_BITS>>,
    is_settled: DFF<Bit>,
    shown: DFF<Member>,
    shown_rank: DFF<Bits<SCORE_BITS>>,
    is_kept: DFF<Bit>,
    hides_low: DFF<Bit>,
    hides_high: DFF<Bit>,

    writes: DFF<Bit>,
    writes_place: DFF<Bit>,
    written: DFF<Member>,
    written_rank: DFF<Bits<SCORE_BITS>>,
    writes_last: DFF<Bit>,
    closing: DFF<Bits<2>>,
    first_written: DFF<Bits<TALLY_BITS>>,
    last_written: DFF<Bits<TALLY_BITS>>,

    next_index: Signal<Local, Bits<TALLY_BITS>>,
    wide_kernel: Signal<Local, Bits<CHANGE_BITS>>,
    wide_note: Signal<Local, Bits<CHANGE_BITS>>,
    position: Signal<Local, Bits<SLOT_BITS>>,
    competes: Signal<Local, Bit>,
    stays: Signal<Local, Bit>,
    key: Signal<Local, Bits<KEY_BITS>>,
    shown_entry: Signal<Local, Bits<ENTRY_BITS>>,
    write_entry: Signal<Local, Bits<ENTRY_BITS>>,
    flags: [Signal<Local, Bits<DETAIL_BITS>>; 3],

    slot_bits: Place<SLOT_BITS>,
    rise_at: Place<SLOT_BITS>,
    fall_at: Place<{ SLOT_BITS + 1 }>,
    negated_at: Place<{ SLOT_BITS + 2 }>,
    one: Pattern<DETAIL_BITS, 1>,
    kernel_sign: Place<{ KERNEL_VALUE_BITS - 1 }>,
    sign_extension: Pattern<CHANGE_BITS, { ones(KERNEL_VALUE_BITS..CHANGE_BITS) }>,
    nobody: Pattern<KEY_BITS, { 1 << (KEY_BITS - 1) }>,
    below_nobody: Pattern<KEY_BITS, { ones(0..KEY_BITS - 1) }>,
}

impl Roster {
    pub fn new(config: &SvmConfig) -> Self {
        // Either group may have all of the way's examples.
        let entries = 2 * config.examples as usize / WAYS;
        Self {
            places: Ram::new(entries),
            ranks: Ram::new(entries),
            details: Ram::new(entries),
            notes: Ram::new(entries),
            reading: BeatDelay::new(1),
            weighing: BeatDelay::new(2),
            adding: BeatDelay::new(2),
            showing: BeatDelay::new(1),
            ..Self::default()
        }
    }
}

impl Logic for Roster {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, places, ranks, details, notes, multiplier);
        clock!(self, clock, reading, weighing, adding, showing);
        dff_setup!(
            self,
            clock,
            first_members,
            last_members,
            has_member,
            read_rank,
            read_details
        );
        dff_setup!(
            self,
            clock,
            read_note,
            factor,
            kernel_change,
            is_above,
            is_below,
            is_stepping
        );
        dff_setup!(
            self,
            clock,
            is_raised,
            is_lowered,
            weighed,
            weighed_rank,
            multiplied
        );
        dff_setup!(
            self,
            clock,
            multiplied_rank,
            is_settled,
            shown,
            shown_rank,
            is_kept,
            hides_low
        );
        dff_setup!(
            self,
            clock,
            hides_high,
            writes,
            written,
            written_rank,
            writes_last,
            closing
        );
        dff_setup!(self, clock, writes_place, first_written, last_written);

        self.places.read_address.next = self.next_entry.val();
        self.next_index.next = self.next_entry.val() >> 1;
        if self.next_entry.val().get_bit(0) {
            self.has_member.d.next = self.next_index.val() < self.last_members.q.val();
        } else {
            self.has_member.d.next = self.next_index.val() < self.first_members.q.val();
        }
        self.is_listed.next = self.has_member.q.val();
        self.listed.next = self.places.read_data.val();
        self.first_count.next = self.first_members.q.val();
        self.last_count.next = self.last_members.q.val();

        // Stages -2 and -1.
        self.reading.halt.next = self.halt.val();
        self.reading.kind.next = self.due_kind.val();
        self.reading.beat.next = self.due.val();
        self.ranks.read_address.next = self.reading.late.val().entry;
        self.details.read_address.next = self.reading.late.val().entry;
        self.notes.read_address.next = self.reading.late.val().entry;
        self.read_rank.d.next = self.ranks.read_data.val();
        self.read_details.d.next = self.details.read_data.val();
        self.read_note.d.next = self.notes.read_data.val();

        // Stage 0.
        self.weighing.halt.next = self.halt.val();
        self.weighing.kind.next = self.reading.late_kind.val();
        self.weighing.beat.next = self.reading.late.val();
        self.notes.write_enable.next = self.weighing.late_kind.val() == Kind::Note;
        self.notes.write_address.next = self.weighing.late.val().entry;
        self.notes.write_data.next = self.kernel.val();
        self.wide_kernel.next = bit_cast::<CHANGE_BITS, KERNEL_VALUE_BITS>(self.kernel.val());
        if self.kernel.val().get_bit(self.kernel_sign.val().index()) {
            self.wide_kernel.next = bit_cast::<CHANGE_BITS, KERNEL_VALUE_BITS>(self.kernel.val())
                | self.sign_extension.val();
        }
        self.wide_note.next = bit_cast::<CHANGE_BITS, KERNEL_VALUE_BITS>(self.read_note.q.val());
        if self
            .read_note
            .q
            .val()
            .get_bit(self.kernel_sign.val().index())
        {
            self.wide_note.next =
                bit_cast::<CHANGE_BITS, KERNEL_VALUE_BITS>(self.read_note.q.val())
                    | self.sign_extension.val();
        }
        if self.weighing.late_kind.val() != Kind::Update {
            self.kernel_change.d.next = self.wide_kernel.val();
        } else if self.change.val().is_alike {
            self.kernel_change.d.next = self.wide_note.val() + self.wide_kernel.val();
        } else {
            self.kernel_change.d.next = self.wide_note.val() - self.wide_kernel.val();
        }
        self.factor.d.next = self.change.val().amount;
        if self
            .read_details
            .q
            .val()
            .get_bit(self.negated_at.val().index())
        {
            self.factor.d.next = self.change.val().negated_amount;
        }
        self.position.next = self.read_details.q.val().get_bits::<SLOT_BITS>(0);
        self.weighed.d.next.position = self.position.val();
        self.weighed.d.next.place = self.weighing.late.val().place;
        self.weighed.d.next.can_rise = self
            .read_details
            .q
            .val()
            .get_bit(self.rise_at.val().index());
        self.weighed.d.next.can_fall = self
            .read_details
            .q
            .val()
            .get_bit(self.fall_at.val().index());
        self.weighed.d.next.is_negated = self
            .read_details
            .q
            .val()
            .get_bit(self.negated_at.val().index());
        self.weighed_rank.d.next = self.read_rank.q.val();
        self.is_above.d.next = self.read_rank.q.val() > self.ceiling.val();
        self.is_below.d.next = self.read_rank.q.val() < self.floor.val();
        self.is_stepping.d.next =
            (self.weighing.late_kind.val() == Kind::Update) & self.weighing.late.val().is_present;
        self.is_raised.d.next = self.position.val() == self.change.val().raised;
        self.is_lowered.d.next = self.position.val() == self.change.val().lowered;

        // Stage 1.
        self.multiplier.a.next = self.factor.q.val();
        self.multiplier.b.next = self.kernel_change.q.val();
        self.multiplied.d.next = self.weighed.q.val();
        self.multiplied_rank.d.next = self.weighed_rank.q.val();
        if self.is_stepping.q.val() & self.is_raised.q.val() {
            self.multiplied.d.next.can_rise = self.change.val().raised_can_rise;
            self.multiplied.d.next.can_fall = true;
        } else if self.is_stepping.q.val() & self.is_lowered.q.val() {
            self.multiplied.d.next.can_rise = true;
            self.multiplied.d.next.can_fall = self.change.val().lowered_can_fall;
        }
        self.is_settled.d.next = self.is_stepping.q.val()
            & ((self.is_above.q.val() & !self.weighed.q.val().can_fall)
                | (self.is_below.q.val() & !self.weighed.q.val().can_rise));

        // Stage 2.
        self.adding.halt.next = self.halt.val();
        self.adding.kind.next = self.weighing.late_kind.val();
        self.adding.beat.next = self.weighing.late.val();
        self.drops.next = self.is_settled.q.val();
        self.shown.d.next = self.multiplied.q.val();
        self.shown_rank.d.next = self.multiplied_rank.q.val() + self.multiplier.product.val();
        self.stays.next = self.adding.late.val().is_present & !self.is_settled.q.val();
        self.competes.next = self.stays.val()
            & ((self.adding.late_kind.val() == Kind::Update)
                | (self.adding.late_kind.val() == Kind::Survey));
        self.is_kept.d.next = self.competes.val()
            | (self.stays.val() & (self.adding.late_kind.val() == Kind::Measure));
        self.hides_low.d.next = !(self.competes.val() & self.multiplied.q.val().can_rise)
            & !(self.stays.val() & (self.adding.late_kind.val() == Kind::Report));
        self.hides_high.d.next = !(self.competes.val() & self.multiplied.q.val().can_fall);

        // Stage 3.
        self.showing.halt.next = self.halt.val();
        self.showing.kind.next = self.adding.late_kind.val();
        self.showing.beat.next = self.adding.late.val();
        self.key.next = (bit_cast::<KEY_BITS, SCORE_BITS>(self.shown_rank.q.val())
            << self.slot_bits.val())
            | bit_cast::<KEY_BITS, SLOT_BITS>(self.shown.q.val().position);
        if self.hides_low.q.val() {
            self.low_key.next = self.key.val() | self.nobody.val();
        } else {
            self.low_key.next = self.key.val();
        }
        if self.hides_high.q.val() {
            self.high_key.next = !self.key.val();
        } else {
            self.high_key.next = self.key.val() ^ self.below_nobody.val();
        }
        self.writes.d.next = self.is_kept.q.val() | self.enrols.val();
        // Measuring moves no member, and the next sweep may already be reading their places.
        self.writes_place.d.next = self.enrols.val()
            | (self.is_kept.q.val() & (self.showing.late_kind.val() == Kind::Update));
        self.shown_entry.next = self.showing.late.val().entry;
        if self.is_kept.q.val() {
            self.written.d.next = self.shown.q.val();
            self.written_rank.d.next = self.shown_rank.q.val();
            self.writes_last.d.next = self.shown_entry.val().get_bit(0);
        } else {
            self.written.d.next = self.newcomer.val();
            self.written_rank.d.next = self.newcomer_rank.val();
            self.writes_last.d.next = self.newcomer_is_last.val();
        }
        self.closing.d.next = self.closing.q.val() << 1;
        if self.closes.val()
            | (self.showing.late.val().ends_order
                & ((self.showing.late_kind.val() == Kind::Update)
                    | (self.showing.late_kind.val() == Kind::Measure)
                    | (self.showing.late_kind.val() == Kind::Survey)))
        {
            self.closing.d.next = (self.closing.q.val() << 1) | 1;
        }

        // Stage 4.
        if self.writes_last.q.val() {
            self.write_entry.next = (self.last_written.q.val() << 1) | 1;
        } else {
            self.write_entry.next = self.first_written.q.val() << 1;
        }
        for flag in 0..self.flags.len() {
            self.flags[flag].next = 0.into();
        }
        if self.written.q.val().can_rise {
            self.flags[0].next = self.one.val() << self.rise_at.val();
        }
        if self.written.q.val().can_fall {
            self.flags[1].next = self.one.val() << self.fall_at.val();
        }
        if self.written.q.val().is_negated {
            self.flags[2].next = self.one.val() << self.negated_at.val();
        }
        self.places.write_enable.next = self.writes_place.q.val();
        self.places.write_address.next = self.write_entry.val();
        self.places.write_data.next = self.written.q.val().place;
        self.ranks.write_enable.next = self.writes.q.val();
        self.ranks.write_address.next = self.write_entry.val();
        self.ranks.write_data.next = self.written_rank.q.val();
        self.details.write_enable.next = self.writes.q.val();
        self.details.write_address.next = self.write_entry.val();
        self.details.write_data.next =
            bit_cast::<DETAIL_BITS, SLOT_BITS>(self.written.q.val().position)
                | self.flags[0].val()
                | self.flags[1].val()
                | self.flags[2].val();
        if self.closing.q.val().get_bit(1) {
            self.first_members.d.next = self.first_written.q.val();
            self.last_members.d.next = self.last_written.q.val();
            self.first_written.d.next = 0.into();
            self.last_written.d.next = 0.into();
        } else if self.writes.q.val() & self.writes_last.q.val() {
            self.last_written.d.next = self.last_written.q.val() + 1;
        } else if self.writes.q.val() {
            self.first_written.d.next = self.first_written.q.val() + 1;
        }
    }
}

/// Gives the largest of the ways' counts, two clocks later. No reset.
#[derive(LogicBlock, Default)]
pub struct Longest {
    pub clock: Signal<In, Clock>,
    /// The members that each roster has in one group.
    pub counts: [Signal<In, Bits<TALLY_BITS>>; WAYS],
    /// The most.
    pub most: Signal<Out, Bits<TALLY_BITS>>,

    low_pair: DFF<Bits<TALLY_BITS>>,
    high_pair: DFF<Bits<TALLY_BITS>>,
    winner: DFF<Bits<TALLY_BITS>>,
}

impl Logic for Longest {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low_pair, high_pair, winner);
        self.low_pair.d.next = self.counts[0].val();
        if self.counts[1].val() > self.counts[0].val() {
            self.low_pair.d.next = self.counts[1].val();
        }
        self.high_pair.d.next = self.counts[2].val();
        if self.counts[3].val() > self.counts[2].val() {
            self.high_pair.d.next = self.counts[3].val();
        }
        self.winner.d.next = self.low_pair.q.val();
        if self.high_pair.q.val() > self.low_pair.q.val() {
            self.winner.d.next = self.high_pair.q.val();
        }
        self.most.next = self.winner.q.val();
    }
}
