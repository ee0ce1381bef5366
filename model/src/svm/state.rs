//! What the learning machine holds between commands.

use super::kernel::Kernel;
use super::memory::Example;
use super::settings::Settings;
use pulsekernel_spec::svm::registers::{FIRST_CUT, SECOND_CUT};
use pulsekernel_spec::svm::{MAX_WEIGHT, SCORE_BITS, SCORE_BOUND, SvmConfig};

/// The numbers that belong to one two-class machine.
#[derive(Clone, Copy, Default)]
pub(super) struct MachineState {
    pub(super) bias: i64,
    pub(super) margin: i64,
    pub(super) score: i64,
    /// Its word of `CUTS`.
    pub(super) cuts: u32,
}

impl MachineState {
    /// The margin of one that the host has set for C-SVC or for the one-class machine.
    pub(super) fn unit(&self) -> i64 {
        self.margin.clamp(0, SCORE_BOUND - 1)
    }

    /// The largest weight of each valence under C-SVC.
    pub(super) fn ceilings(&self) -> [i64; 2] {
        [FIRST_CUT, SECOND_CUT].map(|cut| i64::from(MAX_WEIGHT - cut.of(self.cuts)))
    }
}

/// An example that its machine classifies wrongly.
#[derive(Clone, Copy)]
pub(super) struct Outvoted {
    pub(super) slot: usize,
    /// Half of y f(x), which is negative.
    pub(super) margin: i64,
}

#[derive(Default)]
pub(super) struct Counters {
    pub(super) sweeps: u64,
    pub(super) trained: u64,
    pub(super) unconverged: u64,
    pub(super) surprises: u64,
    pub(super) forgotten: u64,
    pub(super) evicted: u64,
    pub(super) kernel_clips: u64,
}

/// The memories, the settings and the counters.
pub(super) struct State {
    pub(super) config: SvmConfig,
    pub(super) settings: Settings,
    pub(super) kernel: Kernel,
    pub(super) trap: Vec<u8>,
    pub(super) examples: Vec<Example>,
    pub(super) machines: Vec<MachineState>,
    pub(super) winner: usize,
    pub(super) counters: Counters,
    /// The worst such example of the last sleep.
    pub(super) outvoted: Option<Outvoted>,
    /// How many examples the one-class machine's sample stands for.
    pub(super) seen: usize,
}

impl State {
    pub(super) fn new(config: SvmConfig) -> Self {
        Self {
            config,
            settings: Settings::new(&config),
            kernel: Kernel::default(),
            trap: vec![0; config.features as usize],
            examples: Vec::new(),
            machines: vec![MachineState::default(); config.machines() as usize],
            winner: 0,
            counters: Counters::default(),
            outvoted: None,
            seen: 0,
        }
    }
}

/// `value` as a score register holds it.
pub(super) fn wrap_score(value: i64) -> i64 {
    value << (64 - SCORE_BITS) >> (64 - SCORE_BITS)
}

impl State {
    /// Copies the trap to `slot`, which may be the first one not yet in use.
    pub(super) fn imprint(&mut self, slot: usize, class: usize) {
        let example = Example {
            features: self.trap[..self.settings.features()].to_vec(),
            class,
            weights: vec![0; self.config.classes as usize - 1],
            held: true,
            age: 0,
        };
        match self.examples.get_mut(slot) {
            Some(old) => *old = example,
            None => self.examples.push(example),
        }
    }
}
