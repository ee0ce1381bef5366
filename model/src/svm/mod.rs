//! The learning machine of Jändel 2010 and 2014, in plain integers.
//!
//! This file is its face on the bus. A command runs to its end, or its pause, within the write
//! that starts it.

mod classify;
mod inner;
mod kernel;
mod memory;
mod one_shot;
mod outer;
mod pairwise;
mod playback;
mod queue;
mod settings;
mod sleep;

use pulsekernel_spec::control::Refusal;
use pulsekernel_spec::register::Access;
use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::svm::{SCORE_BITS, SvmConfig};
use pulsekernel_spec::{Config, Register};

use kernel::Kernel;
use memory::Example;
use settings::Settings;
use sleep::Sleep;

/// The numbers that belong to one two-class machine.
#[derive(Clone, Copy, Default)]
struct MachineState {
    bias: i64,
    margin: i64,
    score: i64,
}

#[derive(Default)]
struct Counters {
    sweeps: u64,
    trained: u64,
    unconverged: u64,
    surprises: u64,
    forgotten: u64,
    evicted: u64,
    kernel_clips: u64,
}

/// The golden model of the learning machine.
pub struct Svm {
    config: SvmConfig,
    settings: Settings,
    kernel: Kernel,
    trap: Vec<u8>,
    examples: Vec<Example>,
    machines: Vec<MachineState>,
    winner: usize,
    counters: Counters,
    paused: Option<Sleep>,
}

/// `value` as a score register holds it.
fn wrap_score(value: i64) -> i64 {
    value << (64 - SCORE_BITS) >> (64 - SCORE_BITS)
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
            config,
            settings: Settings::new(&config),
            kernel: Kernel::default(),
            trap: vec![0; config.features as usize],
            examples: Vec::new(),
            machines: vec![MachineState::default(); config.machines() as usize],
            winner: 0,
            counters: Counters::default(),
            paused: None,
        }
    }

    /// Resets the registers. The trap, the kernel table and the machines keep their contents.
    pub fn reset(&mut self) {
        self.settings = Settings::new(&self.config);
        self.forget_everything();
    }

    /// Takes one pooled count from the array.
    pub fn trap_feature(&mut self, index: usize, value: u8) {
        if let Some(feature) = self.trap.get_mut(index) {
            *feature = value;
        }
    }

    /// Reads the word at `offset`.
    pub fn read(&self, offset: u32) -> Result<u32, Refusal> {
        let (register, index) = self.decode(offset)?;
        let is = |other: Register| register.address == other.address;
        let slots = self.config.examples as usize;
        let counters = &self.counters;
        Ok(match () {
            _ if is(COMMAND) || is(RUNNING) => 0,
            _ if is(COUNT) => self.examples.len() as u32,
            _ if is(WINNER) => self.winner as u32,
            _ if is(PAUSED) => self.paused.is_some().into(),
            _ if is(SWEEPS) => counters.sweeps as u32,
            _ if is(TRAINED) => counters.trained as u32,
            _ if is(UNCONVERGED) => counters.unconverged as u32,
            _ if is(SURPRISES) => counters.surprises as u32,
            _ if is(FORGOTTEN) => counters.forgotten as u32,
            _ if is(EVICTED) => counters.evicted as u32,
            _ if is(KERNEL_CLIPS) => counters.kernel_clips as u32,
            _ if is(BIASES) => half_of(self.machines[index / 2].bias, index),
            _ if is(MARGINS) => half_of(self.machines[index / 2].margin, index),
            _ if is(SCORES) => half_of(self.machines[index / 2].score, index),
            _ if is(TRAP) => u32::from_le_bytes(self.trap.as_chunks().0[index]),
            _ if is(KERNEL_TABLE) => self.kernel.segments[index],
            _ if is(TAGS) => self.examples.get(index).map_or(0, Example::tag),
            _ if is(WEIGHTS) => (self.examples.get(index % slots))
                .map_or(0, |example| example.weights[index / slots] as u32),
            _ => self.settings.word(register),
        })
    }

    /// Writes the word at `offset`.
    pub fn write(&mut self, offset: u32, word: u32) -> Result<(), Refusal> {
        let (register, index) = self.decode(offset)?;
        let is = |other: Register| register.address == other.address;
        let slots = self.config.examples as usize;
        match register.access {
            Access::WriteOnly => return self.command(word),
            Access::ReadWrite => {}
            _ => return Err(Refusal::Unmapped),
        }
        match () {
            _ if is(BIASES) => replace_half(&mut self.machines[index / 2].bias, index, word),
            _ if is(MARGINS) => replace_half(&mut self.machines[index / 2].margin, index, word),
            _ if is(TRAP) => self.trap.as_chunks_mut().0[index] = word.to_le_bytes(),
            _ if is(KERNEL_TABLE) => self.kernel.segments[index] = word,
            _ if is(WEIGHTS) => {
                let example = self.examples.get_mut(index % slots);
                let example = example.filter(|slot| slot.held).ok_or(Refusal::Invalid)?;
                example.weights[index / slots] = i64::from(word & WEIGHTS.mask());
            }
            _ if is(FEATURES) && !self.examples.is_empty() => return Err(Refusal::Invalid),
            _ => self.settings.change(register, word, &self.config)?,
        }
        if !is(STEPS) && !is(TRAP) {
            self.paused = None;
        }
        Ok(())
    }

    fn decode(&self, offset: u32) -> Result<(Register, usize), Refusal> {
        let config = Config {
            npu: None,
            svm: Some(self.config),
        };
        let address = UNIT.base + offset;
        (UNIT.registers.iter())
            .find_map(|register| Some((*register, register.index_of(address, &config)? as usize)))
            .ok_or(Refusal::Unmapped)
    }

    fn command(&mut self, word: u32) -> Result<(), Refusal> {
        let command = Command::from_code(CODE.of(word)).ok_or(Refusal::Invalid)?;
        let class = CLASS.of(word) as usize;
        let slot = SLOT.of(word) as usize;
        let class_exists = class < self.settings.classes();
        let possible = match command {
            Command::Clear | Command::Classify => true,
            Command::Imprint => class_exists && self.examples.len() < self.config.examples as usize,
            Command::Recall => slot < self.examples.len(),
            Command::Sleep => self.can_sleep(),
            Command::Resume => self.paused.is_some(),
            Command::Learn => class_exists && self.config.one_shot && self.can_sleep(),
        };
        if !possible {
            return Err(Refusal::Invalid);
        }
        let paused = self.paused.take();
        match command {
            Command::Clear => {
                self.forget_everything();
                self.machines.fill(MachineState::default());
            }
            Command::Imprint => self.imprint(self.examples.len(), class),
            Command::Recall => {
                let features = &self.examples[slot].features;
                self.trap[..features.len()].copy_from_slice(features);
                self.paused = paused;
            }
            Command::Classify => self.classify(),
            Command::Sleep => self.sleep(Sleep::of_all(self.settings.classes())),
            Command::Resume => paused.into_iter().for_each(|sleep| self.sleep(sleep)),
            Command::Learn => self.learn(class),
        }
        Ok(())
    }

    fn forget_everything(&mut self) {
        self.examples.clear();
        self.winner = 0;
        self.counters = Counters::default();
        self.paused = None;
    }
}
