//! The core: the control registers, and the way to each unit.

use pulsekernel_spec::control::{self, Refusal};
use pulsekernel_spec::register::{ADDRESS_BITS, Access, OFFSET_BITS};
use pulsekernel_spec::{Bus, BusError, Config, ConfigError, npu, svm};

use crate::npu::Npu;
use crate::svm::Svm;

/// The golden model of a whole core. It has no clock, so timing registers read as zero.
///
/// The learning machine runs a command within the write that starts it. The array runs its job in
/// [`Bus::wait_idle`].
pub struct Core {
    config: Config,
    npu: Option<Npu>,
    svm: Option<Svm>,
    scratch: u32,
    fault: u32,
    irq_enable: u32,
}

impl Core {
    /// A core of the given sizes, just out of reset and with zeroed memories.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        config.validate()?;
        Ok(Self {
            config: *config,
            npu: config.npu.map(Npu::new),
            svm: config.svm.map(Svm::new),
            scratch: 0,
            fault: 0,
            irq_enable: 0,
        })
    }

    fn read_word(&self, address: u32) -> Result<u32, Refusal> {
        let offset = address % (1 << OFFSET_BITS);
        match (address - offset, &self.npu, &self.svm) {
            (base, Some(npu), _) if base == npu::UNIT.base => npu.read(offset),
            (base, _, Some(svm)) if base == svm::UNIT.base => svm.read(offset),
            _ => self.read_control(address),
        }
    }

    fn write_word(&mut self, address: u32, word: u32) -> Result<(), Refusal> {
        let offset = address % (1 << OFFSET_BITS);
        match (address - offset, &mut self.npu, &mut self.svm) {
            (base, Some(npu), _) if base == npu::UNIT.base => npu.write(offset, word),
            (base, _, Some(svm)) if base == svm::UNIT.base => svm.write(offset, word),
            _ => self.write_control(address, word),
        }
    }

    fn read_control(&self, address: u32) -> Result<u32, Refusal> {
        let found = control::UNIT.locate(address, &self.config);
        found.ok_or(Refusal::Unmapped)?;
        let words = [
            (control::IDENTITY, control::IDENTITY_WORD),
            (control::NPU_SIZES, self.config.npu.map_or(0, |n| n.pack())),
            (control::SVM_SIZES, self.config.svm.map_or(0, |s| s.pack())),
            (control::SCRATCH, self.scratch),
            (control::FAULT, self.fault),
            (control::IRQ_ENABLE, self.irq_enable),
        ];
        let word = words.iter().find(|(at, _)| at.address == address);
        Ok(word.map_or(0, |&(_, word)| word))
    }

    fn write_control(&mut self, address: u32, word: u32) -> Result<(), Refusal> {
        let (register, _) = control::UNIT
            .locate(address, &self.config)
            .filter(|(register, _)| {
                matches!(register.access, Access::ReadWrite | Access::WriteOnly)
            })
            .ok_or(Refusal::Unmapped)?;
        let word = word & register.mask();
        if address == control::SCRATCH.address {
            self.scratch = word;
        } else if address == control::IRQ_ENABLE.address {
            self.irq_enable = word;
        } else if address == control::COMMAND.address {
            if control::CLEAR_FAULT.of(word) == 1 {
                self.fault = 0;
            }
            if control::ABORT.of(word) == 1 {
                self.npu.iter_mut().for_each(Npu::abort);
            }
        }
        Ok(())
    }

    fn refuse(&mut self, address: u32, write: bool, refusal: Refusal) {
        self.fault |= match self.fault {
            0 => {
                control::ADDRESS.place(address)
                    | control::WRITE.place(write.into())
                    | control::REFUSAL.place(refusal as u32)
            }
            _ => control::MORE.mask(),
        };
    }
}

/// Consecutive addresses, as the core's address pins would see them.
fn addresses(first: u32) -> impl Iterator<Item = u32> {
    (0..).map(move |index| first.wrapping_add(index) % (1 << ADDRESS_BITS))
}

impl Bus for Core {
    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), BusError> {
        for (&word, address) in words.iter().zip(addresses(address)) {
            if let Err(refusal) = self.write_word(address, word) {
                self.refuse(address, true, refusal);
            }
        }
        Ok(())
    }

    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), BusError> {
        for (word, address) in words.iter_mut().zip(addresses(address)) {
            *word = self.read_word(address).unwrap_or_else(|refusal| {
                self.refuse(address, false, refusal);
                0
            });
        }
        Ok(())
    }

    fn send_events(&mut self, words: &[u32]) -> Result<(), BusError> {
        if let Some(npu) = &mut self.npu {
            npu.send_events(words);
        }
        Ok(())
    }

    fn receive_events(&mut self) -> Result<Vec<u32>, BusError> {
        Ok(self.npu.as_mut().map_or_else(Vec::new, Npu::receive_events))
    }

    fn wait_idle(&mut self) -> Result<(), BusError> {
        let Some(npu) = &mut self.npu else {
            return Ok(());
        };
        npu.advance();
        let features = npu.take_features();
        if let Some(svm) = &mut self.svm {
            for (index, value) in features.into_iter().enumerate() {
                svm.trap_feature(index, value);
            }
        }
        if npu.busy() {
            Err(BusError::Starved)
        } else {
            Ok(())
        }
    }

    fn reset(&mut self) -> Result<(), BusError> {
        (self.scratch, self.fault, self.irq_enable) = (0, 0, 0);
        self.npu.iter_mut().for_each(Npu::reset);
        self.svm.iter_mut().for_each(Svm::reset);
        Ok(())
    }
}
