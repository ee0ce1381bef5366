//! Random register traffic for the learning machine: every mode, with sensible and extreme values.

use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::svm::{
    KERNEL_DOMAIN_BITS, KERNEL_SEGMENTS, MAX_WEIGHT, Parameter, SvmConfig,
};
use pulsekernel_spec::{Bus, BusError, Register};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Keeps a case short on a large core.
const MOST_EXAMPLES: u32 = 24;
/// A few cases fill the memory, up to this many slots.
const CROWD: u32 = 160;

struct Scenario<'a> {
    bus: &'a mut dyn Bus,
    config: SvmConfig,
    random: ChaCha8Rng,
    features: u32,
    classes: u32,
}

/// Sets the machine up at random, then makes `actions` random commands and accesses, some of which
/// it must refuse. The same seed gives the same traffic.
pub fn run(bus: &mut dyn Bus, config: &SvmConfig, seed: u64, actions: u32) -> Result<(), BusError> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let most_classes = if random.random_ratio(1, if config.is_wide() { 2 } else { 8 }) {
        config.classes
    } else {
        config.classes.min(4)
    };
    let mut scenario = Scenario {
        bus,
        config: *config,
        features: random.random_range(1..=config.features),
        classes: random.random_range(2..=most_classes),
        random,
    };
    scenario.command(Command::Clear, 0)?;
    scenario.bus.set(FEATURES, scenario.features)?;
    scenario.bus.set(CLASSES, scenario.classes)?;
    scenario.load_kernel()?;
    scenario.choose_modes()?;
    let examples = match scenario.random.random_range(0..12) {
        0 => config.examples.min(CROWD),
        _ => scenario
            .random
            .random_range(0..=config.examples.min(MOST_EXAMPLES)),
    };
    for _ in 0..examples {
        scenario.present(Command::Imprint)?;
    }
    (0..actions).try_for_each(|_| scenario.act())
}

impl Scenario<'_> {
    fn act(&mut self) -> Result<(), BusError> {
        match self.random.random_range(0..16) {
            0..=2 => self.command(Command::Sleep, 0),
            3..=5 => self.present(Command::Classify),
            6..=8 => self.present(Command::Learn),
            9 => self.present(Command::Imprint),
            10 | 11 => self.choose_modes(),
            12 => {
                let slot = self.random.random_range(0..=self.bus.get(COUNT)?);
                self.command(Command::Recall, SLOT.place(slot))
            }
            13 => self.disturb_machines(),
            14 if self.config.has_problems() => {
                (0..6).try_for_each(|_| self.present(Command::Learn))
            }
            _ => self.misuse(),
        }
    }

    /// Runs a command. If it pauses, usually resumes it, sometimes after other traffic.
    fn command(&mut self, command: Command, operands: u32) -> Result<(), BusError> {
        self.bus.set(COMMAND, command as u32 | operands)?;
        self.bus.wait_idle()?;
        while self.bus.get(PAUSED)? == 1 && self.random.random_ratio(19, 20) {
            if self.random.random_ratio(1, 4) {
                self.fill_trap(0)?;
                self.pick(STEPS, &[0, 1, 9])?;
                self.bus
                    .set(COMMAND, Command::Learn as u32 | class_operand(u32::MAX))?;
                self.bus.wait_idle()?;
            }
            self.bus.set(COMMAND, Command::Resume as u32)?;
            self.bus.wait_idle()?;
        }
        Ok(())
    }

    fn present(&mut self, command: Command) -> Result<(), BusError> {
        let class = self.random.random_range(0..self.classes);
        self.fill_trap(class)?;
        self.command(command, class_operand(class))
    }

    /// Classes overlap; some vectors are full scale, and some recur under another class.
    fn fill_trap(&mut self, class: u32) -> Result<(), BusError> {
        let kind = self.random.random_range(0..8);
        let mut feature = |place: u32| match kind {
            0 => *[0, 127, 128, 255].choose(&mut self.random).unwrap_or(&0),
            1 => (place * 37) as u8,
            _ => (class * 23 * (place + 1) % 128 + self.random.random_range(0..128)) as u8,
        };
        let words: Vec<u32> = (0..self.config.features / 4)
            .map(|word| u32::from_le_bytes([0, 1, 2, 3].map(|byte| feature(4 * word + byte))))
            .collect();
        self.bus.write(TRAP.address, &words)
    }

    fn pick(&mut self, register: Register, values: &[u32]) -> Result<(), BusError> {
        let value = values[self.random.random_range(0..values.len())];
        self.bus.set(register, value)
    }

    fn load_kernel(&mut self) -> Result<(), BusError> {
        let input = self.random.random_range(0..3);
        let reach = self.features * self.random.random_range(8_000..66_000);
        // Loading a whole table takes longer than the rest of most cases.
        let used = KERNEL_SEGMENTS >> [0, 3, 4, 4, 5, 5][self.random.random_range(0..6)];
        let stride = KERNEL_SEGMENTS / used;
        let shift = (reach / used + 1).next_power_of_two().ilog2();
        let shift = shift.min(KERNEL_DOMAIN_BITS - KERNEL_SEGMENTS.ilog2());
        let origin = if input == KernelInput::SignedProduct as u32 {
            reach / 2
        } else {
            0
        };
        self.bus.set(KERNEL_INPUT, input)?;
        self.bus
            .set(KERNEL_ORIGIN, origin.wrapping_neg() & KERNEL_ORIGIN.mask())?;
        self.bus.set(KERNEL_SPAN, reach)?;
        self.bus.set(KERNEL_SHIFT, shift)?;
        let nonsense = self.random.random_ratio(1, 6);
        let value = |segment: u32| match KernelInput::from_code(input) {
            Some(KernelInput::Distance) => {
                (32_767.0 * 0.98_f64.powi((segment * stride) as i32)) as u32
            }
            _ => segment
                .wrapping_sub(origin >> shift)
                .wrapping_mul(63 * stride),
        };
        let segments: Vec<u32> = (0..used)
            .map(|at| match nonsense {
                true => self.random.random(),
                false => {
                    SEGMENT_START.place(value(at))
                        | SEGMENT_RISE.place(value(at + 1).wrapping_sub(value(at)))
                }
            })
            .collect();
        self.bus.write(KERNEL_TABLE.address, &segments)
    }

    fn choose_modes(&mut self) -> Result<(), BusError> {
        let modes = [
            (0, 0),
            (0, 0),
            (1, 0),
            (2, 0),
            (0, 1),
            (1, 1),
            (2, 1),
            (2, 2),
        ];
        let (machine, rule) = modes[self.random.random_range(0..modes.len())];
        self.bus.set(MACHINE, machine)?;
        self.bus.set(RULE, rule)?;
        let seed = self.random.random();
        let choices: [(Register, &[u32]); 16] = [
            (STEPS, &[0, 0, 1, 7]),
            (SWITCH, &[0, 1]),
            (NU, &[0, 1 << 20, 1 << 21, 3 << 20, NU.mask()]),
            (TARGET, &[0, 900, 20_000, 90_000, TARGET.mask()]),
            (PRECISION, &[1, 30, 1000, PRECISION.mask()]),
            (STEP_LIMIT, &[0, 5, 20, 40]),
            (RATE, &[1, 900, 4096, MAX_WEIGHT]),
            (HALF_LIFE, &[1, 6, 1000]),
            (SEED, &[seed]),
            (READOUT, &[0, 1, 2]),
            (TIME_SHIFT, &[7, 10, 14]),
            (PLAY_TIME, &[0, 0, 1, 40, 300]),
            (CRITIC, &[0, 1]),
            (CAPACITY, &[2, 6, self.config.examples]),
            (GRACE, &[0, 1, 3]),
            (TOTAL, &[0, 4 * MAX_WEIGHT, TOTAL.mask()]),
        ];
        (choices.into_iter()).try_for_each(|(register, values)| self.pick(register, values))?;
        // No value of these makes a job long.
        let free = [
            NU,
            TARGET,
            PRECISION,
            RATE,
            HALF_LIFE,
            GRACE,
            TOTAL,
            KERNEL_ORIGIN,
            KERNEL_SPAN,
            KERNEL_SHIFT,
        ];
        for register in free {
            if self.random.random_ratio(1, 10) {
                let word = self.random.random::<u32>() & register.mask();
                self.bus.set(
                    register,
                    word >> self.random.random_range(0..=register.bits / 2),
                )?;
            }
        }
        if self.config.has_problems() {
            self.choose_problem()?;
        }
        match self.config.fast {
            true => self.choose_shortcuts(),
            false => Ok(()),
        }
    }

    /// Few of the usual settings give a long descent in two groups, so this often does. It also changes
    /// the kernel's input under the examples.
    fn choose_shortcuts(&mut self) -> Result<(), BusError> {
        self.pick(SHORTCUTS, &[0, 1, 3, 3, 5, 6, 7, 7, 7])?;
        if self.random.random_ratio(1, 5) {
            self.pick(KERNEL_INPUT, &[0, 1, 2])?;
        }
        if self.random.random_ratio(1, 3) {
            self.bus.set(MACHINE, Machine::Bisymmetric as u32)?;
            self.bus.set(RULE, Rule::Pairwise as u32)?;
            self.bus.set(PROBLEM, Problem::ByMachine as u32)?;
            self.bus.set(STEP_LIMIT, 40)?;
            self.pick(NU, &[1 << 21, 3 << 20])?;
        }
        Ok(())
    }

    /// It usually gets the machine and the rule that it needs.
    fn choose_problem(&mut self) -> Result<(), BusError> {
        let problem = [0, 0, 1, 1, 2][self.random.random_range(0..5)];
        self.bus.set(PROBLEM, problem)?;
        self.pick(EVICTION, &[0, 1, 1])?;
        if problem == Problem::ByMachine as u32 || self.random.random_ratio(1, 12) {
            return Ok(());
        }
        let machine = match Problem::from_code(problem) {
            Some(Problem::CSvc) => Machine::Bisymmetric,
            _ => Machine::Nu,
        };
        self.bus.set(MACHINE, machine as u32)?;
        self.bus.set(RULE, Rule::Pairwise as u32)?;
        let [_, margins, _] = machine_windows(self.classes as usize);
        for machine in 0..self.classes * (self.classes - 1) / 2 {
            let margin = match self.random.random_range(0..8) {
                0 => self.random.random(),
                _ => self.random.random_range(1_u64 << 22..1 << 32),
            };
            let halves = [margin as u32, (margin >> 32) as u32];
            self.bus.write(margins.address + 2 * machine, &halves)?;
            let cuts = [0, self.random.random(), 0x7000_7000, 0x7fff];
            let cuts = cuts[self.random.random_range(0..cuts.len())];
            self.bus.write(CUTS.address + machine, &[cuts])?;
        }
        Ok(())
    }

    fn disturb_machines(&mut self) -> Result<(), BusError> {
        for _ in 0..6 {
            let column = self.random.random_range(0..self.config.classes - 1);
            let slot = self
                .random
                .random_range(0..self.config.examples.min(MOST_EXAMPLES));
            let weight = [0, MAX_WEIGHT, self.random.random()][self.random.random_range(0..3)];
            let address = WEIGHTS.address + column * self.config.examples + slot;
            self.bus.write(address, &[weight])?;
        }
        let window = machine_windows(self.classes as usize)[self.random.random_range(0..2)];
        let word = self
            .random
            .random_range(0..self.classes * (self.classes - 1));
        self.bus
            .write(window.address + word, &[self.random.random()])
    }

    /// Touches the edge of a register's range of addresses or of values.
    fn misuse(&mut self) -> Result<(), BusError> {
        let register = UNIT.registers[self.random.random_range(0..UNIT.registers.len())];
        let words = (register.words)(&self.config.into());
        let address =
            register.address + [0, words.saturating_sub(1), words][self.random.random_range(0..3)];
        if address != RUNNING.address {
            self.bus.read(address, &mut [0])?;
        }
        let setting =
            Parameter::all_in(&self.config).find(|setting| setting.register.address == address);
        let word = match setting.map(|setting| setting.range(&self.config)) {
            Some(range) if *range.start() > 0 => range.start() - 1,
            Some(range) => range.end().wrapping_add(1),
            None => self.random.random(),
        };
        self.bus.write(address, &[word])?;
        self.bus.wait_idle()
    }
}
