//! Carrying out a request on the core's ports.

use pulsekernel_spec::register::ADDRESS_BITS;
use pulsekernel_spec::serial::{self, Kind, Outcome};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::prim::{Fixed, Slice};

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Phase {
    /// Waits for a request, and judges its sequence number.
    Header,
    /// Puts the header in the reply.
    Answer,
    Operation,
    /// Shifts four bytes into `shifter`, with zeros for those that the width leaves out.
    Gather,
    /// Takes the count and the address from `shifter`.
    Operands,
    /// Starts on the operation's next word.
    Dispatch,
    Cycle,
    /// Copies a word that was read, or an output event, to the reply.
    Emit,
    Run,
    PutUntaken,
    PutOutcome,
    Send,
    /// Keeps the request, so that no other arrives, until the reply has gone.
    Sending,
}

/// Carries out each new request once, and builds its reply.
///
/// It relies on the core to keep `read_data` until the next cycle, and to allow an input event to
/// be withdrawn. A request that ends in mid-operation gets the reply so far.
#[derive(LogicBlock, Default)]
pub(super) struct Executor {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,

    pub request_ready: Signal<In, Bit>,
    pub request_more: Signal<In, Bit>,
    pub request_byte: Signal<In, Bits<8>>,
    pub take: Signal<Out, Bit>,
    pub discard: Signal<Out, Bit>,

    pub restart: Signal<Out, Bit>,
    pub put: Signal<Out, Bit>,
    pub reply_byte: Signal<Out, Bits<8>>,
    pub send: Signal<Out, Bit>,
    pub reply_room: Signal<In, Bit>,
    pub replying: Signal<In, Bit>,

    pub core_reset: Signal<Out, Bit>,
    pub cycle: Signal<Out, Bit>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<ADDRESS_BITS>>,
    /// The word to write, or the event to offer.
    pub word: Signal<Out, Bits<32>>,
    pub ack: Signal<In, Bit>,
    pub read_data: Signal<In, Bits<32>>,
    pub busy: Signal<In, Bit>,
    pub in_valid: Signal<Out, Bit>,
    pub in_ready: Signal<In, Bit>,
    pub out_valid: Signal<In, Bit>,
    pub out_data: Signal<In, Bits<32>>,
    pub out_ready: Signal<Out, Bit>,

    phase: DFF<Phase>,
    in_session: DFF<Bit>,
    last_number: DFF<Bits<7>>,
    kind: DFF<Bits<2>>,
    width: DFF<Bits<2>>,
    has_operands: DFF<Bit>,
    words_left: DFF<Bits<8>>,
    /// The next address; in a run, the complement of the clocks left.
    position: DFF<Bits<ADDRESS_BITS>>,
    shifter: DFF<Bits<32>>,
    byte_index: DFF<Bits<2>>,
    offering: DFF<Bit>,
    resetting: DFF<Bit>,
    outcome: DFF<Bits<2>>,

    number: Signal<Local, Bits<7>>,
    next_number: Signal<Local, Bits<7>>,
    running: Signal<Local, Bit>,
    emitted: Signal<Local, Bits<32>>,
    emitted_bit: Signal<Local, Bits<5>>,
    gathered: Signal<Local, Bits<32>>,
    operand: Signal<Local, Bits<ADDRESS_BITS>>,

    new_session: Fixed<8, { serial::NEW_SESSION.mask() }>,
    kind_at: Fixed<3, { serial::KIND.offset }>,
    width_at: Fixed<3, { serial::WIDTH.offset }>,
    write_kind: Fixed<2, { Kind::Write as u32 }>,
    reset_kind: Fixed<2, { Kind::Reset as u32 }>,
    run_kind: Fixed<2, { Kind::Run as u32 }>,
    idle_outcome: Fixed<2, { Outcome::Idle as u32 }>,
    running_outcome: Fixed<2, { Outcome::Running as u32 }>,
    hungry_outcome: Fixed<2, { Outcome::Hungry as u32 }>,
}

impl Logic for Executor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, in_session, last_number, kind, width);
        dff_setup!(self, clock, has_operands, words_left, position, shifter);
        dff_setup!(self, clock, byte_index, offering, resetting, outcome);
        self.core_reset.next = self.resetting.q.val();
        self.cycle.next = self.phase.q.val() == Phase::Cycle;
        self.write.next = self.kind.q.val() == self.write_kind.val();
        self.address.next = self.position.q.val();
        self.word.next = self.shifter.q.val();
        self.in_valid.next = self.offering.q.val();
        self.send.next = self.phase.q.val() == Phase::Send;
        self.running.next = self.kind.q.val() == self.run_kind.val();

        self.number.next = self.request_byte.val().get_bits::<7>(0);
        self.next_number.next = self.last_number.q.val() + 1;
        self.operand.next = self.shifter.q.val().get_bits::<ADDRESS_BITS>(8);
        self.gathered.next = bit_cast::<32, 8>(self.request_byte.val()) << 24;
        self.emitted.next = self.read_data.val();
        if self.running.val() {
            self.emitted.next = self.out_data.val();
        }
        self.emitted_bit.next = bit_cast::<5, 2>(self.byte_index.q.val()) << 3;
        self.reply_byte.next = self
            .emitted
            .val()
            .get_bits::<8>(self.emitted_bit.val().index());

        self.take.next = false;
        self.discard.next = false;
        self.restart.next = false;
        self.put.next = false;
        self.out_ready.next = false;
        self.resetting.d.next = false;
        if self.offering.q.val() & self.in_ready.val() {
            self.offering.d.next = false;
            self.words_left.d.next = self.words_left.q.val() - 1;
        }

        match self.phase.q.val() {
            Phase::Answer => {
                self.take.next = true;
                self.put.next = true;
                self.reply_byte.next = bit_cast::<8, 7>(self.number.val());
                self.last_number.d.next = self.number.val();
                self.phase.d.next = Phase::Operation;
                if !self.in_session.q.val() {
                    self.reply_byte.next = self.reply_byte.val() | self.new_session.val();
                    self.phase.d.next = Phase::Send;
                }
            }
            Phase::Operation => {
                self.kind.d.next = self
                    .request_byte
                    .val()
                    .get_bits::<2>(self.kind_at.val().index());
                self.width.d.next = self
                    .request_byte
                    .val()
                    .get_bits::<2>(self.width_at.val().index());
                self.has_operands.d.next = false;
                self.byte_index.d.next = 0.into();
                if self.request_ready.val() {
                    self.take.next = true;
                    self.phase.d.next = Phase::Gather;
                    if !self.request_more.val() {
                        self.phase.d.next = Phase::Send;
                    }
                }
            }
            Phase::Gather => {
                if self.request_ready.val() {
                    self.take.next = !self.has_operands.q.val()
                        | (self.byte_index.q.val() <= self.width.q.val());
                    self.shifter.d.next = self.shifter.q.val() >> 8;
                    if self.take.val() {
                        self.shifter.d.next = (self.shifter.q.val() >> 8) | self.gathered.val();
                    }
                    self.byte_index.d.next = self.byte_index.q.val() + 1;
                    if self.take.val() & !self.request_more.val() {
                        self.phase.d.next = Phase::Send;
                    } else if self.byte_index.q.val().all() {
                        self.phase.d.next = Phase::Cycle;
                        if !self.has_operands.q.val() {
                            self.phase.d.next = Phase::Operands;
                        } else if self.running.val() {
                            self.offering.d.next = true;
                            self.phase.d.next = Phase::Run;
                        }
                    }
                }
            }
            Phase::Operands => {
                self.has_operands.d.next = true;
                self.words_left.d.next = self.shifter.q.val().get_bits::<8>(0);
                self.position.d.next = self.operand.val();
                if self.running.val() {
                    self.position.d.next = !self.operand.val();
                }
                self.phase.d.next = Phase::Dispatch;
            }
            Phase::Dispatch => {
                self.byte_index.d.next = 0.into();
                self.resetting.d.next = self.kind.q.val() == self.reset_kind.val();
                if self.running.val() {
                    self.phase.d.next = Phase::Run;
                } else if !self.words_left.q.val().any()
                    | (self.kind.q.val() == self.reset_kind.val())
                {
                    self.phase.d.next = Phase::Operation;
                } else if self.write.val() {
                    self.phase.d.next = Phase::Gather;
                } else {
                    self.phase.d.next = Phase::Cycle;
                }
            }
            Phase::Cycle => {
                if self.ack.val() {
                    self.words_left.d.next = self.words_left.q.val() - 1;
                    self.position.d.next = self.position.q.val() + 1;
                    self.phase.d.next = Phase::Emit;
                    if self.write.val() {
                        self.phase.d.next = Phase::Dispatch;
                    }
                }
            }
            Phase::Emit => {
                self.put.next = true;
                self.byte_index.d.next = self.byte_index.q.val() + 1;
                if self.byte_index.q.val() == self.width.q.val() {
                    self.out_ready.next = self.running.val();
                    self.phase.d.next = Phase::Dispatch;
                }
            }
            Phase::Run => {
                self.position.d.next = self.position.q.val() + 1;
                self.outcome.d.next = self.running_outcome.val();
                if self.position.q.val().all() | !self.reply_room.val() {
                    self.offering.d.next = false;
                    self.phase.d.next = Phase::PutUntaken;
                } else if self.out_valid.val() {
                    self.phase.d.next = Phase::Emit;
                } else if !self.busy.val() {
                    self.offering.d.next = false;
                    self.outcome.d.next = self.idle_outcome.val();
                    self.phase.d.next = Phase::PutUntaken;
                } else if self.words_left.q.val().any() {
                    if !self.offering.q.val() {
                        self.phase.d.next = Phase::Gather;
                    }
                } else if self.in_ready.val() {
                    self.outcome.d.next = self.hungry_outcome.val();
                    self.phase.d.next = Phase::PutUntaken;
                }
            }
            Phase::PutUntaken => {
                self.put.next = true;
                self.reply_byte.next = self.words_left.q.val();
                self.phase.d.next = Phase::PutOutcome;
            }
            Phase::PutOutcome => {
                self.put.next = true;
                self.reply_byte.next = bit_cast::<8, 2>(self.outcome.q.val());
                self.phase.d.next = Phase::Send;
            }
            Phase::Send => {
                self.phase.d.next = Phase::Sending;
            }
            Phase::Sending => {
                if !self.replying.val() {
                    self.discard.next = true;
                    self.phase.d.next = Phase::Header;
                }
            }
            _ => {
                if self.request_ready.val() {
                    if (self.request_byte.val() & self.new_session.val()).any() {
                        self.in_session.d.next = true;
                        self.restart.next = true;
                        self.phase.d.next = Phase::Answer;
                    } else if !self.in_session.q.val()
                        | (self.number.val() == self.next_number.val())
                    {
                        self.restart.next = true;
                        self.phase.d.next = Phase::Answer;
                    } else if self.number.val() == self.last_number.q.val() {
                        self.phase.d.next = Phase::Send;
                    } else {
                        self.discard.next = true;
                    }
                }
            }
        }

        if self.reset.val() {
            self.phase.d.next = Phase::Header;
            self.in_session.d.next = false;
            self.offering.d.next = false;
            self.resetting.d.next = true;
        }
    }
}
