//! Touching a unit in mid-job.
//!
//! The model has no clock, so it runs the job whole. The hardware says whether the job was still
//! running, and each answer has its own checks: no case depends on how long a job takes.

use pulsekernel_spec::control::{self, Refusal};
use pulsekernel_spec::npu::fields::LISTEN;
use pulsekernel_spec::npu::{Operation, registers as npu};
use pulsekernel_spec::svm::{Command, registers as svm};
use pulsekernel_spec::{Bus, BusError};

use super::case::{Disturbance, Ending, Unit};
use super::features::Event;
use super::player::{Player, expect_pin, refused_write};
use crate::scoreboard::pair::Stop;

/// An aborted unit must be idle within this many reads of STATUS.
const ABORT_POLLS: u32 = 64;
/// The `busy` pin's clocks are counted modulo this.
const BUSY_MODULUS: u32 = 1 << 30;

impl Player {
    pub(super) fn disturb(&mut self, job: Disturbance) -> Result<(), Stop> {
        let Disturbance { unit, ending, .. } = job;
        let command = match unit {
            Unit::Npu => job.command & !LISTEN.mask(),
            Unit::Svm => job.command,
        };
        self.release()?;
        self.set(
            control::COMMAND,
            control::CLEAR_FAULT.mask() | control::CLEAR_CLOCKS.mask(),
        )?;
        self.set(control::IRQ_CLEAR, control::IRQ_CLEAR.mask())?;
        let busy_before = self.busy_clocks()?;
        self.set(unit.command(), command)?;
        self.pair.model.wait_idle()?;
        if self.pair.model.get(control::FAULT)? != 0 {
            return self.wait();
        }
        for _ in 0..job.delay {
            self.pair.backend.set(control::IRQ_CLEAR, 0)?;
        }
        let faulted = self.meddle(job)?;
        if ending == Ending::Finish {
            self.wait()?;
            self.check_clocks(unit, busy_before)?;
            return self.check_interrupts(unit.flag() | control::FAULTED.place(faulted.into()));
        }
        if self.is_busy(unit)? {
            self.features.note(Event::Cut(unit, ending));
        }
        match ending {
            Ending::Abort => self.abort(unit)?,
            _ => self.reset()?,
        }
        self.recover(unit, ending)
    }

    fn is_busy(&mut self, unit: Unit) -> Result<bool, BusError> {
        Ok(self.pair.backend.get(control::STATUS)? & unit.flag() != 0)
    }

    fn busy_clocks(&mut self) -> Result<Option<u32>, BusError> {
        let outputs = self.pair.backend.pins().map(|pins| pins.outputs());
        Ok(outputs.transpose()?.map(|outputs| outputs.busy_clocks))
    }

    /// Writes and reads a word. Unless the job has ended or the word is the next row's, the write
    /// must be refused. Says whether any access was.
    fn meddle(&mut self, job: Disturbance) -> Result<bool, Stop> {
        let Disturbance { unit, address, .. } = job;
        // No command is zero, so a write that comes too late starts no job.
        let word = if address == unit.command().address {
            0
        } else {
            job.word
        };
        self.pair.backend.write(address, &[word])?;
        let fault = self.pair.backend.get(control::FAULT)?;
        let as_busy = refused_write(address, Refusal::Busy);
        if self.takes_next_row(job)? {
            self.compare(control::FAULT.address, fault, 0)?;
            self.pair.model.write(address, &[word])?;
            if self.is_busy(unit)? {
                self.features.note(Event::Overlapped);
            }
        } else if fault == as_busy || self.is_busy(unit)? {
            self.compare(control::FAULT.address, fault, as_busy)?;
            self.features.note(Event::Disturbed(unit));
        } else {
            self.pair.model.write(address, &[word])?;
            self.pair.read(control::FAULT.address, 1)?;
        }
        self.clear_fault()?;

        let mut found = [0];
        self.pair.backend.read(address, &mut found)?;
        let read_fault = self.pair.backend.get(control::FAULT)?;
        if read_fault != 0 {
            self.compare(
                control::FAULT.address,
                read_fault,
                as_busy & !control::WRITE.mask(),
            )?;
            self.compare(address, found[0], 0)?;
        }
        self.clear_fault()?;
        Ok(fault | read_fault != 0)
    }

    /// Whether the word is one of the trap, which a fast core takes while it classifies.
    fn takes_next_row(&mut self, job: Disturbance) -> Result<bool, BusError> {
        let config = *self.pair.config();
        Ok(job.unit == Unit::Svm
            && config.svm.is_some_and(|svm| svm.fast)
            && svm::CODE.of(job.command) == Command::Classify as u32
            && svm::TRAP.index_of(job.address, &config).is_some()
            && svm::OVERLAP.of(self.pair.model.get(svm::SHORTCUTS)?) == 1)
    }

    /// The unit's clock counter must equal the time for which the `busy` pin was high.
    fn check_clocks(&mut self, unit: Unit, busy_before: Option<u32>) -> Result<(), Stop> {
        use control::{NPU_CLOCKS_HIGH, NPU_CLOCKS_LOW, SVM_CLOCKS_HIGH, SVM_CLOCKS_LOW};
        let (own, other) = match unit {
            Unit::Npu => (NPU_CLOCKS_LOW, SVM_CLOCKS_LOW),
            Unit::Svm => (SVM_CLOCKS_LOW, NPU_CLOCKS_LOW),
        };
        if let Some((before, after)) = busy_before.zip(self.busy_clocks()?) {
            self.expect(own, after.wrapping_sub(before) % BUSY_MODULUS)?;
        }
        [other, NPU_CLOCKS_HIGH, SVM_CLOCKS_HIGH]
            .into_iter()
            .try_for_each(|register| self.expect(register, 0))
    }

    /// Clears the pending interrupts one by one, and watches the pin.
    fn check_interrupts(&mut self, mut pending: u32) -> Result<(), Stop> {
        let enabled = self.pair.model.get(control::IRQ_ENABLE)?;
        for flag in [
            control::NPU.mask(),
            control::SVM.mask(),
            control::FAULTED.mask(),
            0,
        ] {
            self.expect(control::IRQ_PENDING, pending)?;
            if let Some(pins) = self.pair.backend.pins() {
                let irq = pins.outputs()?.irq;
                expect_pin("irq", irq.into(), (pending & enabled != 0).into())?;
                if irq {
                    self.features.note(Event::Interrupt);
                }
            }
            self.set(control::IRQ_CLEAR, flag)?;
            pending &= !flag;
        }
        Ok(())
    }

    fn abort(&mut self, unit: Unit) -> Result<(), Stop> {
        self.set(control::COMMAND, control::ABORT.mask())?;
        for _ in 0..ABORT_POLLS {
            if !self.is_busy(unit)? {
                return Ok(());
            }
        }
        Err(BusError::Hang("its job goes on after ABORT".into()).into())
    }

    /// Defines again all that a job's untimely end leaves undefined, as a driver would. Settings
    /// and tables are not among that, and later steps hold the core to them.
    fn recover(&mut self, unit: Unit, ending: Ending) -> Result<(), Stop> {
        let config = *self.pair.config();
        if ending == Ending::Reset {
            for register in config.units().flat_map(|table| table.registers) {
                if (register.words)(&config) == 1 && register.address != svm::TRAP.address {
                    self.pair.read(register.address, 1)?;
                }
            }
        }
        match unit {
            Unit::Npu => self.set(npu::COMMAND, Operation::Clear as u32)?,
            Unit::Svm => self.set(svm::COMMAND, Command::Clear as u32)?,
        }
        self.pair.both(|bus| {
            bus.wait_idle()
                .and_then(|()| bus.receive_events())
                .map(drop)
        })?;
        if unit == Unit::Svm {
            let seed = self.pair.model.get(svm::SEED)?;
            self.set(svm::SEED, seed)?;
        }
        let mut trap = vec![0; (svm::TRAP.words)(&config) as usize];
        self.pair.model.read(svm::TRAP.address, &mut trap)?;
        Ok(self.pair.both(|bus| bus.write(svm::TRAP.address, &trap))?)
    }
}
