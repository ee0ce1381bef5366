//! A bus that turns a scenario's traffic into the steps of a case.

use pulsekernel_model::Core;
use pulsekernel_spec::control::{CLEAR_FAULT, COMMAND, FAULT, STATUS};
use pulsekernel_spec::{Bus, BusError};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::case::{Step, Unit};

/// Notes each transaction, and answers it from the model.
pub(super) struct Draft {
    pub model: Core,
    pub random: ChaCha8Rng,
    pub steps: Vec<Step>,
}

impl Draft {
    /// FAULT holds only the first refusal, so most are read and cleared at once.
    fn notice_fault(&mut self) -> Result<(), BusError> {
        if self.model.get(FAULT)? != 0 && self.random.random_ratio(7, 8) {
            self.clear_fault()?;
        }
        Ok(())
    }

    pub fn clear_fault(&mut self) -> Result<(), BusError> {
        self.steps.push(Step::Read {
            address: STATUS.address,
            count: FAULT.address - STATUS.address + 1,
        });
        self.set(COMMAND, CLEAR_FAULT.mask())
    }
}

impl Bus for Draft {
    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), BusError> {
        self.model.write(address, words)?;
        match self.steps.last_mut() {
            Some(Step::Write {
                address: first,
                words: earlier,
            }) if *first + earlier.len() as u32 == address
                && Unit::commanded_at(*first).is_none() =>
            {
                earlier.extend(words);
            }
            _ => self.steps.push(Step::Write {
                address,
                words: words.into(),
            }),
        }
        self.notice_fault()
    }

    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), BusError> {
        self.model.read(address, words)?;
        match self.steps.last_mut() {
            Some(Step::Read {
                address: first,
                count,
            }) if *first + *count == address => {
                *count += words.len() as u32;
            }
            _ => self.steps.push(Step::Read {
                address,
                count: words.len() as u32,
            }),
        }
        self.notice_fault()
    }

    fn send_events(&mut self, words: &[u32]) -> Result<(), BusError> {
        self.steps.push(Step::Send(words.into()));
        self.model.send_events(words)
    }

    fn receive_events(&mut self) -> Result<Vec<u32>, BusError> {
        self.model.receive_events()
    }

    /// Steps wait by themselves, and a run may be left waiting for events.
    fn wait_idle(&mut self) -> Result<(), BusError> {
        match self.model.wait_idle() {
            Err(BusError::Starved) => Ok(()),
            outcome => outcome,
        }
    }

    fn reset(&mut self) -> Result<(), BusError> {
        self.steps.push(Step::Reset);
        self.model.reset()
    }
}
