//! Takes the descent through its jobs.

use pulsekernel_spec::svm::registers::STEP_LIMIT;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::super::beat::{Kind, WAY_BITS};
use super::roster::Change;
use super::usher::Seat;
use crate::prim::{Fixed, Slice};
use crate::svm::ports::Sink;
use crate::svm::widths::*;

/// A number of steps.
pub const STEP_BITS: usize = STEP_LIMIT.bits as usize;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Idle,
    /// Shows every position of the queue to the rosters.
    Enrol,
    /// Looks for the next example that has a weight.
    Seek,
    /// Waits until the rosters have the last sweep's amount.
    Queue,
    TakeWeighted,
    Measure,
    /// Waits for a sweep's extremes.
    Choose,
    AskLower,
    AskRaise,
    AwaitLower,
    AwaitRaise,
    TakeLower,
    ProbeLower,
    TakeRaise,
    ProbeAcross,
    ProbeRaise,
    Note,
    RetakeLower,
    Size,
    Update,
    PutLower,
    PutRaise,
    Report,
}

/// Does the `Enrol`, `Descend` and `Report` jobs, by orders to the pacer.
///
/// A step's first sweep only notes kernel values, so it runs while the step is still being sized, and
/// is wasted if there is none. The second sweep corrects each slope for both examples at once.
#[derive(LogicBlock, Default)]
pub struct Conductor {
    pub clock: Signal<In, Clock>,
    /// Drops whatever is under way: a reset or an abort.
    pub halt: Signal<In, Bit>,
    /// Where the sequencer sends `data` in this clock.
    pub sink: Signal<In, Sink>,
    /// The sequencer's word, valid with `sink`.
    pub data: Signal<In, Bits<DATA_BITS>>,
    /// High from the clock after a job's sink to its end.
    pub working: Signal<Out, Bit>,
    /// The steps that `Descend` was allowed and did not take.
    pub steps_left: Signal<Out, Bits<STEP_BITS>>,
    /// High for one clock for each sweep that `SWEEPS` counts.
    pub counts_sweep: Signal<Out, Bit>,

    /// What the pacer is to do, or `Idle`.
    pub order: Signal<Out, Kind>,
    /// The slot that it is about.
    pub slot: Signal<Out, Bits<SLOT_BITS>>,
    /// The pacer takes the order in this clock.
    pub ready: Signal<In, Bit>,
    /// What the last sweep that was ordered does.
    pub change: Signal<Out, Change>,
    /// The rosters have taken `change`, as that sweep reached them.
    pub change_taken: Signal<In, Bit>,

    /// The usher is to look up `position`.
    pub asks: Signal<Out, Bit>,
    /// It is to store `weight` there.
    pub puts: Signal<Out, Bit>,
    /// The position for either.
    pub position: Signal<Out, Bits<SLOT_BITS>>,
    /// The weight to store.
    pub weight: Signal<Out, Bits<WEIGHT_BITS>>,
    /// It is to drop its look-ups.
    pub forgets: Signal<Out, Bit>,
    /// It has some under way.
    pub usher_working: Signal<In, Bit>,
    /// It answers one.
    pub answers: Signal<In, Bit>,
    /// The answer.
    pub seat: Signal<In, Seat>,
    /// Each answer is a newcomer for the rosters.
    pub enrols: Signal<Out, Bit>,
    /// The rosters are to put their next lists in use.
    pub closes: Signal<Out, Bit>,
    /// The rosters' keys are margins for the queue.
    pub reports: Signal<Out, Bit>,

    /// High for one clock: from the next, `raise` and `lower` follow from a whole sweep.
    pub chosen: Signal<In, Bit>,
    /// The position to raise.
    pub raise: Signal<In, Bits<SLOT_BITS>>,
    /// The position to lower.
    pub lower: Signal<In, Bits<SLOT_BITS>>,
    /// High for one clock as work on that pair starts.
    pub starts: Signal<Out, Bit>,
    /// The most that both can move, from before the first probe is back.
    pub room: Signal<Out, Bits<WEIGHT_BITS>>,
    /// Their y T change the same way, from as early.
    pub is_alike: Signal<Out, Bit>,
    /// High for one clock when the step has been sized.
    pub sized: Signal<In, Bit>,
    /// The step is worth taking, from `sized` on.
    pub is_worthwhile: Signal<In, Bit>,
    /// Its length, from `sized` on.
    pub amount: Signal<In, Bits<WEIGHT_BITS>>,

    phase: DFF<Phase>,
    length: DFF<Bits<COUNT_BITS>>,
    allowed: DFF<Bits<STEP_BITS>>,
    may_step: DFF<Bit>,
    stepping: DFF<Bit>,
    reporting: DFF<Bit>,
    way: DFF<Bits<WAY_BITS>>,
    cursor: DFF<Bits<COUNT_BITS>>,
    closing: DFF<Bit>,
    counting: DFF<Bit>,
    /// The sweep to come is the survey that ends a measurement.
    surveys: DFF<Bit>,
    /// A measuring sweep has been ordered, and has not taken its amount.
    owes: DFF<Bit>,
    was_sized: DFF<Bit>,
    /// The example to raise, or the one whose weight is being measured.
    raised: DFF<Seat>,
    lowered: DFF<Seat>,
    rise_room: DFF<Bits<WEIGHT_BITS>>,
    fall_room: DFF<Bits<WEIGHT_BITS>>,
    least_room: DFF<Bits<WEIGHT_BITS>>,
    raised_weight: DFF<Bits<WEIGHT_BITS>>,
    lowered_weight: DFF<Bits<WEIGHT_BITS>>,
    sweep: DFF<Change>,

    has_more: Signal<Local, Bit>,
    seat_weight: Signal<Local, Bits<WEIGHT_BITS>>,
    finds_weight: Signal<Local, Bit>,
    raised_is_negated: Signal<Local, Bit>,
    lowered_is_negated: Signal<Local, Bit>,
    size: Signal<Local, Bits<SIGNED_WEIGHT_BITS>>,
    is_negated: Signal<Local, Bit>,
    negated_size: Signal<Local, Bits<SIGNED_WEIGHT_BITS>>,
    zero: Fixed<SIGNED_WEIGHT_BITS>,
}

impl Logic for Conductor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, phase, length, allowed, may_step, stepping, reporting, way, cursor
        );
        dff_setup!(
            self, clock, closing, counting, surveys, owes, was_sized, raised, lowered
        );
        dff_setup!(
            self,
            clock,
            rise_room,
            fall_room,
            least_room,
            raised_weight,
            lowered_weight,
            sweep
        );
        self.working.next = self.phase.q.val() != Phase::Idle;
        self.steps_left.next = self.allowed.q.val();
        self.counts_sweep.next = self.counting.q.val();
        self.change.next = self.sweep.q.val();
        self.enrols.next = self.phase.q.val() == Phase::Enrol;
        self.closes.next = self.closing.q.val();
        self.reports.next = self.reporting.q.val();
        self.starts.next = self.phase.q.val() == Phase::AskRaise;
        self.room.next = self.least_room.q.val();

        // These follow the two seats, and have settled long before a step has its size.
        self.raised_is_negated.next =
            self.raised.q.val().is_negative & !self.raised.q.val().is_flipped;
        self.lowered_is_negated.next =
            self.lowered.q.val().is_negative & !self.lowered.q.val().is_flipped;
        self.is_alike.next = self.raised_is_negated.val() != self.lowered_is_negated.val();
        if self.raised.q.val().is_flipped {
            self.rise_room.d.next = self.raised.q.val().weight;
            self.raised_weight.d.next = self.raised.q.val().weight - self.amount.val();
        } else {
            self.rise_room.d.next = self.raised.q.val().headroom;
            self.raised_weight.d.next = self.raised.q.val().weight + self.amount.val();
        }
        if self.lowered.q.val().is_flipped {
            self.fall_room.d.next = self.lowered.q.val().headroom;
            self.lowered_weight.d.next = self.lowered.q.val().weight + self.amount.val();
        } else {
            self.fall_room.d.next = self.lowered.q.val().weight;
            self.lowered_weight.d.next = self.lowered.q.val().weight - self.amount.val();
        }
        self.least_room.d.next = self.rise_room.q.val();
        if self.fall_room.q.val() < self.rise_room.q.val() {
            self.least_room.d.next = self.fall_room.q.val();
        }

        if self.stepping.q.val() {
            self.size.next = bit_cast::<SIGNED_WEIGHT_BITS, WEIGHT_BITS>(self.amount.val());
            self.is_negated.next = self.raised_is_negated.val();
        } else {
            self.size.next =
                bit_cast::<SIGNED_WEIGHT_BITS, WEIGHT_BITS>(self.raised.q.val().weight);
            self.is_negated.next = self.raised.q.val().is_negative;
        }
        self.negated_size.next = self.zero.val() - self.size.val();
        if (self.phase.q.val() == Phase::Measure)
            | (self.phase.q.val() == Phase::Update)
            | self.reporting.q.val()
        {
            self.sweep.d.next.amount = self.size.val();
            self.sweep.d.next.negated_amount = self.negated_size.val();
            if self.is_negated.val() {
                self.sweep.d.next.amount = self.negated_size.val();
                self.sweep.d.next.negated_amount = self.size.val();
            }
            self.sweep.d.next.is_alike =
                self.raised_is_negated.val() != self.lowered_is_negated.val();
            self.sweep.d.next.raised = self.raised.q.val().position;
            self.sweep.d.next.raised_can_rise = self.rise_room.q.val() != self.amount.val();
            self.sweep.d.next.lowered = self.lowered.q.val().position;
            self.sweep.d.next.lowered_can_fall = self.fall_room.q.val() != self.amount.val();
        }

        self.has_more.next = self.cursor.q.val() != self.length.q.val();
        self.seat_weight.next = self.seat.val().weight;
        self.finds_weight.next =
            (self.phase.q.val() == Phase::Seek) & self.answers.val() & self.seat_weight.val().any();
        self.forgets.next =
            (self.phase.q.val() == Phase::Idle) | (self.phase.q.val() == Phase::Queue);
        self.asks.next = (self.phase.q.val() == Phase::AskLower)
            | (self.phase.q.val() == Phase::AskRaise)
            | (self.has_more.val()
                & ((self.phase.q.val() == Phase::Enrol) | (self.phase.q.val() == Phase::Seek)));
        self.puts.next =
            (self.phase.q.val() == Phase::PutLower) | (self.phase.q.val() == Phase::PutRaise);
        match self.phase.q.val() {
            Phase::AskLower => self.position.next = self.lower.val(),
            Phase::AskRaise => self.position.next = self.raise.val(),
            Phase::PutLower => self.position.next = self.lowered.q.val().position,
            Phase::PutRaise => self.position.next = self.raised.q.val().position,
            _ => self.position.next = self.cursor.q.val().get_bits::<SLOT_BITS>(0),
        }
        if self.phase.q.val() == Phase::PutLower {
            self.weight.next = self.lowered_weight.q.val();
        } else {
            self.weight.next = self.raised_weight.q.val();
        }
        match self.phase.q.val() {
            Phase::TakeWeighted => self.slot.next = self.raised.q.val().slot,
            Phase::TakeRaise => self.slot.next = self.raised.q.val().slot,
            Phase::ProbeRaise => self.slot.next = self.raised.q.val().slot,
            // Each of the first slots is in the way of its own number.
            Phase::Report => self.slot.next = bit_cast::<SLOT_BITS, WAY_BITS>(self.way.q.val()),
            _ => self.slot.next = self.lowered.q.val().slot,
        }
        match self.phase.q.val() {
            Phase::TakeWeighted => self.order.next = Kind::Take,
            Phase::TakeLower => self.order.next = Kind::Take,
            Phase::TakeRaise => self.order.next = Kind::Take,
            Phase::RetakeLower => self.order.next = Kind::Take,
            Phase::ProbeLower => self.order.next = Kind::Probe,
            Phase::ProbeAcross => self.order.next = Kind::Probe,
            Phase::ProbeRaise => self.order.next = Kind::Probe,
            Phase::Note => self.order.next = Kind::Note,
            Phase::Update => self.order.next = Kind::Update,
            Phase::Report => self.order.next = Kind::Report,
            Phase::Measure => {
                if self.surveys.q.val() {
                    self.order.next = Kind::Survey;
                } else {
                    self.order.next = Kind::Measure;
                }
            }
            _ => self.order.next = Kind::Idle,
        }

        self.closing.d.next = false;
        self.counting.d.next = (self.phase.q.val() == Phase::PutLower)
            | (self.phase.q.val() == Phase::PutRaise)
            | self.finds_weight.val();
        self.may_step.d.next = self.allowed.q.val().any();
        self.owes.d.next = self.owes.q.val() & !self.change_taken.val();
        self.was_sized.d.next = self.was_sized.q.val() | self.sized.val();
        match self.phase.q.val() {
            Phase::Enrol => {
                if self.has_more.val() {
                    self.cursor.d.next = self.cursor.q.val() + 1;
                } else if !self.usher_working.val() {
                    self.cursor.d.next = 0.into();
                    self.closing.d.next = true;
                    self.phase.d.next = Phase::Seek;
                }
            }
            Phase::Seek => {
                self.raised.d.next = self.seat.val();
                self.surveys.d.next = !self.finds_weight.val();
                if self.finds_weight.val() {
                    self.cursor.d.next =
                        bit_cast::<COUNT_BITS, SLOT_BITS>(self.seat.val().position) + 1;
                    self.phase.d.next = Phase::Queue;
                } else if self.has_more.val() {
                    self.cursor.d.next = self.cursor.q.val() + 1;
                } else if !self.usher_working.val() {
                    self.phase.d.next = Phase::Queue;
                }
            }
            Phase::Queue => {
                if self.surveys.q.val() {
                    self.raised.d.next.weight = 0.into();
                }
                if !self.owes.q.val() {
                    self.phase.d.next = Phase::TakeWeighted;
                }
            }
            Phase::Measure => {
                self.owes.d.next = true;
                if self.ready.val() & self.surveys.q.val() {
                    self.phase.d.next = Phase::Choose;
                } else if self.ready.val() {
                    self.phase.d.next = Phase::Seek;
                }
            }
            Phase::Choose => {
                if self.chosen.val() & self.stepping.q.val() {
                    self.phase.d.next = Phase::AskLower;
                } else if self.chosen.val() & self.reporting.q.val() & !self.way.q.val().all() {
                    self.way.d.next = self.way.q.val() + 1;
                    self.phase.d.next = Phase::Report;
                } else if self.chosen.val() {
                    self.phase.d.next = Phase::Idle;
                }
            }
            Phase::AskLower => self.phase.d.next = Phase::AskRaise,
            Phase::AskRaise => self.phase.d.next = Phase::AwaitLower,
            Phase::AwaitLower => {
                self.was_sized.d.next = false;
                self.lowered.d.next = self.seat.val();
                if self.answers.val() {
                    self.phase.d.next = Phase::AwaitRaise;
                }
            }
            Phase::AwaitRaise => {
                self.raised.d.next = self.seat.val();
                self.phase.d.next = Phase::TakeLower;
            }
            Phase::Size => {
                if self.was_sized.q.val() & self.is_worthwhile.val() & self.may_step.q.val() {
                    self.phase.d.next = Phase::Update;
                } else if self.was_sized.q.val() {
                    self.phase.d.next = Phase::Idle;
                }
            }
            Phase::PutLower => self.phase.d.next = Phase::PutRaise,
            Phase::PutRaise => {
                self.allowed.d.next = self.allowed.q.val() - 1;
                self.phase.d.next = Phase::Choose;
            }
            Phase::Idle => {
                self.stepping.d.next = false;
                self.reporting.d.next = false;
                self.owes.d.next = false;
                self.way.d.next = 0.into();
                self.cursor.d.next = 0.into();
                self.raised.d.next.weight = 0.into();
            }
            _ => {}
        }
        if self.ready.val() {
            match self.phase.q.val() {
                Phase::TakeWeighted => self.phase.d.next = Phase::Measure,
                Phase::TakeLower => self.phase.d.next = Phase::ProbeLower,
                Phase::ProbeLower => self.phase.d.next = Phase::TakeRaise,
                Phase::TakeRaise => self.phase.d.next = Phase::ProbeAcross,
                Phase::ProbeAcross => self.phase.d.next = Phase::ProbeRaise,
                Phase::ProbeRaise => self.phase.d.next = Phase::Note,
                Phase::Note => self.phase.d.next = Phase::RetakeLower,
                Phase::RetakeLower => self.phase.d.next = Phase::Size,
                Phase::Update => self.phase.d.next = Phase::PutLower,
                Phase::Report => self.phase.d.next = Phase::Choose,
                _ => {}
            }
        }

        match self.sink.val() {
            Sink::Length => self.length.d.next = self.data.val().get_bits::<COUNT_BITS>(0),
            Sink::Enrol => {
                // An abort may have left part of a list.
                self.closing.d.next = true;
                self.phase.d.next = Phase::Enrol;
            }
            Sink::Descend => {
                self.allowed.d.next = self.data.val().get_bits::<STEP_BITS>(0);
                self.stepping.d.next = true;
                self.phase.d.next = Phase::AskLower;
            }
            Sink::Report => {
                self.reporting.d.next = true;
                self.phase.d.next = Phase::Report;
            }
            _ => {}
        }
        if self.halt.val() {
            self.phase.d.next = Phase::Idle;
        }
    }
}
