//! The control registers.

use pulsekernel_spec::Config;
use pulsekernel_spec::control::{self, Refusal};
use pulsekernel_spec::register::{ADDRESS_BITS, OFFSET_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::busy_clocks::BusyClocks;
use crate::prim::{Fixed, Slice};

type Offset<const AT: u32> = Fixed<OFFSET_BITS, AT>;
type Mask<const BITS: u32> = Fixed<32, BITS>;
type Flag<const BIT: u32> = Fixed<3, BIT>;

/// The registers of [`pulsekernel_spec::control`], behind a unit port that answers in one clock.
///
/// An event that falls on the clock that clears its flag wins, so none is lost.
#[derive(LogicBlock, Default)]
pub(crate) struct Control {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub request: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    /// The whole address, of any unit's access.
    pub address: Signal<In, Bits<ADDRESS_BITS>>,
    pub write_data: Signal<In, Bits<32>>,
    pub done: Signal<Out, Bit>,
    pub read_data: Signal<Out, Bits<32>>,
    pub refusal: Signal<Out, Bits<2>>,
    /// Not zero for one clock when any unit has refused the access.
    pub any_refusal: Signal<In, Bits<2>>,
    pub npu_busy: Signal<In, Bit>,
    pub svm_busy: Signal<In, Bit>,
    pub abort: Signal<Out, Bit>,
    pub irq: Signal<Out, Bit>,

    npu_clocks: BusyClocks,
    svm_clocks: BusyClocks,
    scratch: DFF<Bits<32>>,
    fault: DFF<Bits<32>>,
    irq_enable: DFF<Bits<3>>,
    irq_pending: DFF<Bits<3>>,
    interrupting: DFF<Bit>,
    command: DFF<Bits<3>>,
    answering: DFF<Bit>,
    answer: DFF<Bits<32>>,
    answer_refusal: DFF<Bits<2>>,

    offset: Signal<Local, Bits<OFFSET_BITS>>,
    flags: Signal<Local, Bits<3>>,
    status: Signal<Local, Bits<3>>,
    events: Signal<Local, Bits<3>>,
    acknowledged: Signal<Local, Bits<3>>,
    word: Signal<Local, Bits<32>>,
    readable: Signal<Local, Bit>,
    writable: Signal<Local, Bit>,
    new_fault: Signal<Local, Bits<32>>,

    identity: Fixed<32, { control::IDENTITY_WORD }>,
    npu_sizes: Fixed<32>,
    svm_sizes: Fixed<32>,
    unmapped: Fixed<2, { Refusal::Unmapped as u32 }>,
    at_identity: Offset<{ control::IDENTITY.offset() }>,
    at_npu_sizes: Offset<{ control::NPU_SIZES.offset() }>,
    at_svm_sizes: Offset<{ control::SVM_SIZES.offset() }>,
    at_scratch: Offset<{ control::SCRATCH.offset() }>,
    at_status: Offset<{ control::STATUS.offset() }>,
    at_fault: Offset<{ control::FAULT.offset() }>,
    at_command: Offset<{ control::COMMAND.offset() }>,
    at_irq_enable: Offset<{ control::IRQ_ENABLE.offset() }>,
    at_irq_pending: Offset<{ control::IRQ_PENDING.offset() }>,
    at_irq_clear: Offset<{ control::IRQ_CLEAR.offset() }>,
    at_npu_low: Offset<{ control::NPU_CLOCKS_LOW.offset() }>,
    at_npu_high: Offset<{ control::NPU_CLOCKS_HIGH.offset() }>,
    at_svm_low: Offset<{ control::SVM_CLOCKS_LOW.offset() }>,
    at_svm_high: Offset<{ control::SVM_CLOCKS_HIGH.offset() }>,
    npu_flag: Flag<{ control::NPU.mask() }>,
    svm_flag: Flag<{ control::SVM.mask() }>,
    fault_flag: Flag<{ control::FAULTED.mask() }>,
    abort_flag: Flag<{ control::ABORT.mask() }>,
    clear_fault_flag: Flag<{ control::CLEAR_FAULT.mask() }>,
    clear_clocks_flag: Flag<{ control::CLEAR_CLOCKS.mask() }>,
    write_mask: Mask<{ control::WRITE.mask() }>,
    more_mask: Mask<{ control::MORE.mask() }>,
    refusal_mask: Mask<{ control::REFUSAL.mask() }>,
    refusal_shift: Fixed<5, { control::REFUSAL.offset }>,
}

impl Control {
    pub fn new(config: &Config) -> Self {
        Self {
            npu_sizes: Fixed::new(config.npu.map_or(0, |npu| npu.pack())),
            svm_sizes: Fixed::new(config.svm.map_or(0, |svm| svm.pack())),
            ..Self::default()
        }
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, scratch, fault, irq_enable, irq_pending);
        dff_setup!(self, clock, interrupting, command);
        dff_setup!(self, clock, answering, answer, answer_refusal);
        clock!(self, clock, npu_clocks, svm_clocks);
        self.npu_clocks.reset.next = self.reset.val();
        self.svm_clocks.reset.next = self.reset.val();
        self.npu_clocks.busy.next = self.npu_busy.val();
        self.svm_clocks.busy.next = self.svm_busy.val();
        self.npu_clocks.clear.next = (self.command.q.val() & self.clear_clocks_flag.val()).any();
        self.svm_clocks.clear.next = (self.command.q.val() & self.clear_clocks_flag.val()).any();

        self.done.next = self.answering.q.val();
        self.read_data.next = self.answer.q.val();
        self.refusal.next = self.answer_refusal.q.val();
        self.abort.next = (self.command.q.val() & self.abort_flag.val()).any();
        self.irq.next = self.interrupting.q.val();

        self.status.next = 0.into();
        self.events.next = 0.into();
        if self.npu_busy.val() {
            self.status.next = self.status.val() | self.npu_flag.val();
        }
        if self.svm_busy.val() {
            self.status.next = self.status.val() | self.svm_flag.val();
        }
        if self.npu_clocks.ended.val() {
            self.events.next = self.events.val() | self.npu_flag.val();
        }
        if self.svm_clocks.ended.val() {
            self.events.next = self.events.val() | self.svm_flag.val();
        }

        self.new_fault.next = bit_cast::<32, 2>(self.any_refusal.val());
        self.new_fault.next = self.new_fault.val() << self.refusal_shift.val();
        self.new_fault.next = self.new_fault.val() | bit_cast::<32, 22>(self.address.val());
        if self.write.val() {
            self.new_fault.next = self.new_fault.val() | self.write_mask.val();
        }
        if (self.fault.q.val() & self.refusal_mask.val()).any() {
            self.status.next = self.status.val() | self.fault_flag.val();
            self.new_fault.next = self.fault.q.val() | self.more_mask.val();
        }
        if (self.command.q.val() & self.clear_fault_flag.val()).any() {
            self.fault.d.next = 0.into();
        }
        if self.any_refusal.val().any() {
            self.fault.d.next = self.new_fault.val();
            self.events.next = self.events.val() | self.fault_flag.val();
        }

        self.offset.next = self.address.val().get_bits::<OFFSET_BITS>(0);
        self.flags.next = self.write_data.val().get_bits::<3>(0);
        self.word.next = 0.into();
        self.readable.next = true;
        self.writable.next = false;
        if self.offset.val() == self.at_identity.val() {
            self.word.next = self.identity.val();
        } else if self.offset.val() == self.at_npu_sizes.val() {
            self.word.next = self.npu_sizes.val();
        } else if self.offset.val() == self.at_svm_sizes.val() {
            self.word.next = self.svm_sizes.val();
        } else if self.offset.val() == self.at_scratch.val() {
            self.word.next = self.scratch.q.val();
            self.writable.next = true;
        } else if self.offset.val() == self.at_status.val() {
            self.word.next = bit_cast::<32, 3>(self.status.val());
        } else if self.offset.val() == self.at_fault.val() {
            self.word.next = self.fault.q.val();
        } else if self.offset.val() == self.at_command.val() {
            self.writable.next = true;
        } else if self.offset.val() == self.at_irq_enable.val() {
            self.word.next = bit_cast::<32, 3>(self.irq_enable.q.val());
            self.writable.next = true;
        } else if self.offset.val() == self.at_irq_pending.val() {
            self.word.next = bit_cast::<32, 3>(self.irq_pending.q.val());
        } else if self.offset.val() == self.at_irq_clear.val() {
            self.writable.next = true;
        } else if self.offset.val() == self.at_npu_low.val() {
            self.word.next = self.npu_clocks.low.val();
        } else if self.offset.val() == self.at_npu_high.val() {
            self.word.next = bit_cast::<32, 16>(self.npu_clocks.high.val());
        } else if self.offset.val() == self.at_svm_low.val() {
            self.word.next = self.svm_clocks.low.val();
        } else if self.offset.val() == self.at_svm_high.val() {
            self.word.next = bit_cast::<32, 16>(self.svm_clocks.high.val());
        } else {
            self.readable.next = false;
        }
        self.answering.d.next = self.request.val();
        self.answer.d.next = self.word.val();
        self.answer_refusal.d.next = 0.into();
        if !self.readable.val() | (self.write.val() & !self.writable.val()) {
            self.answer_refusal.d.next = self.unmapped.val();
        }

        self.command.d.next = 0.into();
        self.acknowledged.next = 0.into();
        if self.request.val() & self.write.val() {
            if self.offset.val() == self.at_scratch.val() {
                self.scratch.d.next = self.write_data.val();
            }
            if self.offset.val() == self.at_command.val() {
                self.command.d.next = self.flags.val();
            }
            if self.offset.val() == self.at_irq_enable.val() {
                self.irq_enable.d.next = self.flags.val();
            }
            if self.offset.val() == self.at_irq_clear.val() {
                self.acknowledged.next = self.flags.val();
            }
        }
        self.irq_pending.d.next =
            (self.irq_pending.q.val() & !self.acknowledged.val()) | self.events.val();
        self.interrupting.d.next = (self.irq_pending.q.val() & self.irq_enable.q.val()).any();

        if self.reset.val() {
            self.scratch.d.next = 0.into();
            self.fault.d.next = 0.into();
            self.irq_enable.d.next = 0.into();
            self.irq_pending.d.next = 0.into();
            self.interrupting.d.next = false;
            self.command.d.next = 0.into();
            self.answering.d.next = false;
        }
    }
}
