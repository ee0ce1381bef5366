//! The learning machine of Jändel 2010 and 2014, in plain integers.
//!
//! This file is its face on the bus. A command runs to its end, or its pause, within the write
//! that starts it.

mod c_svc;
mod classify;
mod descent;
mod eviction;
mod inner;
mod kernel;
mod memory;
mod one_class;
mod one_shot;
mod outer;
mod pairwise;
mod playback;
mod queue;
mod settings;
mod sleep;
mod state;

use pulsekernel_spec::control::Refusal;
use pulsekernel_spec::register::Access;
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::{Config, Register};

use memory::Example;
use settings::Settings;
use sleep::Sleep;
use state::{Counters, MachineState, State, wrap_score};

/// The golden model of the learning machine.
pub struct Svm {
    state: State,
    paused: Option<Sleep>,
}

fn half_of(value: i64, index: usize) -> u32 {
    (value >> (32 * (index % 2))) as u32
}

fn replace_half(value: &mut i64, index: usize, word: u32) {
    let shift = 32 * (index % 2);
    *value = wrap_score(*value & !(0xffff_ffff << shift) | i64::from(word) << shift);
}

impl Svm {
    /// A machine of the given sizes, just after configuration.
    pub fn new(config: SvmConfig) -> Self {
        Self {
            state: State::new(config),
            paused: None,
        }
    }

    /// Resets the registers. The trap, the kernel table and the machines keep their contents.
    pub fn reset(&mut self) {
        self.state.settings = Settings::new(&self.state.config);
        self.forget_everything();
    }

    /// Takes one pooled count from the array.
    pub fn trap_feature(&mut self, index: usize, value: u8) {
        if let Some(feature) = self.state.trap.get_mut(index) {
            *feature = value;
        }
    }

    /// Reads the word at `offset`.
    pub fn read(&self, offset: u32) -> Result<u32, Refusal> {
        let (register, index) = self.decode(offset)?;
        let is = |other: Register| register.address == other.address;
        let slots = self.state.config.examples as usize;
        let counters = &self.state.counters;
        Ok(match () {
            _ if is(COMMAND) || is(RUNNING) => 0,
            _ if is(COUNT) => self.state.examples.len() as u32,
            _ if is(WINNER) => self.state.winner as u32,
            _ if is(PAUSED) => self.paused.is_some().into(),
            _ if is(SWEEPS) => counters.sweeps as u32,
            _ if is(TRAINED) => counters.trained as u32,
            _ if is(UNCONVERGED) => counters.unconverged as u32,
            _ if is(SURPRISES) => counters.surprises as u32,
            _ if is(FORGOTTEN) => counters.forgotten as u32,
            _ if is(EVICTED) => counters.evicted as u32,
            _ if is(KERNEL_CLIPS) => counters.kernel_clips as u32,
            _ if is(BIASES) || is(ALL_BIASES) => {
                half_of(self.state.machines[index / 2].bias, index)
            }
            _ if is(MARGINS) || is(ALL_MARGINS) => {
                half_of(self.state.machines[index / 2].margin, index)
            }
            _ if is(SCORES) || is(ALL_SCORES) => {
                half_of(self.state.machines[index / 2].score, index)
            }
            _ if is(CUTS) => self.state.machines[index].cuts,
            _ if is(TRAP) => u32::from_le_bytes(self.state.trap.as_chunks().0[index]),
            _ if is(KERNEL_TABLE) => self.state.kernel.segments[index],
            _ if is(TAGS) => self.state.examples.get(index).map_or(0, Example::tag),
            _ if is(WEIGHTS) => (self.state.examples.get(index % slots))
                .map_or(0, |example| example.weights[index / slots] as u32),
            _ => self.state.settings.word(register),
        })
    }

    /// Writes the word at `offset`.
    pub fn write(&mut self, offset: u32, word: u32) -> Result<(), Refusal> {
        let (register, index) = self.decode(offset)?;
        let is = |other: Register| register.address == other.address;
        let slots = self.state.config.examples as usize;
        match register.access {
            Access::WriteOnly => return self.command(word),
            Access::ReadWrite => {}
            _ => return Err(Refusal::Unmapped),
        }
        match () {
            _ if is(BIASES) || is(ALL_BIASES) => {
                replace_half(&mut self.state.machines[index / 2].bias, index, word)
            }
            _ if is(MARGINS) || is(ALL_MARGINS) => {
                replace_half(&mut self.state.machines[index / 2].margin, index, word)
            }
            _ if is(CUTS) => self.state.machines[index].cuts = word,
            _ if is(TRAP) => self.state.trap.as_chunks_mut().0[index] = word.to_le_bytes(),
            _ if is(KERNEL_TABLE) => self.state.kernel.segments[index] = word,
            _ if is(WEIGHTS) => {
                let example = self.state.examples.get_mut(index % slots);
                let example = example.filter(|slot| slot.held).ok_or(Refusal::Invalid)?;
                example.weights[index / slots] = i64::from(word & WEIGHTS.mask());
            }
            _ if is(FEATURES) && !self.state.examples.is_empty() => return Err(Refusal::Invalid),
            _ => self
                .state
                .settings
                .change(register, word, &self.state.config)?,
        }
        if !is(STEPS) && !is(TRAP) {
            self.paused = None;
        }
        Ok(())
    }

    fn decode(&self, offset: u32) -> Result<(Register, usize), Refusal> {
        let config = Config {
            npu: None,
            svm: Some(self.state.config),
        };
        let address = UNIT.base + offset;
        (UNIT.registers.iter().rev())
            .skip_while(|register| register.address > address)
            .take(1)
            .find_map(|register| Some((*register, register.index_of(address, &config)? as usize)))
            .ok_or(Refusal::Unmapped)
    }

    fn command(&mut self, word: u32) -> Result<(), Refusal> {
        let command = Command::from_code(CODE.of(word)).ok_or(Refusal::Invalid)?;
        let high = CLASS_HIGH.of(word) * u32::from(self.state.config.is_wide());
        let class = (CLASS.of(word) + (high << CLASS.bits)) as usize;
        let slot = SLOT.of(word) as usize;
        let class_exists = class < self.state.settings.classes();
        let possible = match command {
            Command::Clear | Command::Classify => true,
            Command::Imprint => {
                class_exists && self.state.examples.len() < self.state.config.examples as usize
            }
            Command::Recall => slot < self.state.examples.len(),
            Command::Sleep => self.state.can_sleep(),
            Command::Resume => self.paused.is_some(),
            Command::Learn => class_exists && self.state.config.one_shot && self.state.can_sleep(),
        };
        if !possible {
            return Err(Refusal::Invalid);
        }
        let paused = self.paused.take();
        match command {
            Command::Clear => {
                self.forget_everything();
                self.state.machines.fill(MachineState::default());
            }
            Command::Imprint => self.state.imprint(self.state.examples.len(), class),
            Command::Recall => {
                let features = &self.state.examples[slot].features;
                self.state.trap[..features.len()].copy_from_slice(features);
                self.paused = paused;
            }
            Command::Classify => self.state.classify(),
            Command::Sleep => {
                self.paused = self
                    .state
                    .start_sleep(Sleep::of_all(self.state.settings.classes()))
            }
            Command::Resume => self.paused = paused.and_then(|sleep| self.state.sleep(sleep)),
            Command::Learn => self.paused = self.state.learn(class),
        }
        Ok(())
    }

    fn forget_everything(&mut self) {
        self.state.examples.clear();
        self.state.winner = 0;
        self.state.outvoted = None;
        self.state.seen = 0;
        self.state.counters = Counters::default();
        self.paused = None;
    }
}
