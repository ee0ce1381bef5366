//! Drawing a random case.

use std::error::Error;

use pulsekernel_driver::npu::Array;
use pulsekernel_model::Core;
use pulsekernel_network::{Input, Role};
use pulsekernel_spec::npu::fields::{EMIT, LIGHT, LISTEN, TICKS};
use pulsekernel_spec::npu::{AerWord, NpuConfig, Operation, registers as npu};
use pulsekernel_spec::register::{ADDRESS_BITS, Access};
use pulsekernel_spec::svm::{Command, registers as svm};
use pulsekernel_spec::{Bus, BusError, Config, ConfigError, Register, control};
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::case::{Case, Disturbance, Ending, Step, Unit};
use super::draft::Draft;
use crate::random_network::random_program;
use crate::scenario;

/// Memories are read back in blocks of this many words.
const BLOCK: u32 = 16;
/// The memories that only the host writes.
const LOADED: [Register; 2] = [npu::WEIGHTS, svm::KERNEL_TABLE];

type Drawn = Result<(), Box<dyn Error>>;

impl Case {
    /// Case `number` of the endless series that `seed` gives for a core of these sizes.
    pub fn draw(config: &Config, seed: u64, number: u64) -> Result<Self, ConfigError> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(number);
        let stalls = random.random::<bool>().then(|| random.random());
        let draft = Draft {
            model: Core::new(config)?,
            random,
            steps: Vec::new(),
        };
        let mut author = Author {
            draft,
            config: *config,
        };
        author
            .write()
            .expect("the model takes any traffic, and any compiled network");
        Ok(Self {
            config: *config,
            stalls,
            steps: author.draft.steps,
        })
    }
}

struct Author {
    draft: Draft,
    config: Config,
}

impl Author {
    fn below(&mut self, end: u32) -> u32 {
        self.draft.random.random_range(0..end)
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.below(odds) == 0
    }

    fn pick<T>(&mut self, choices: impl IntoIterator<Item = T>) -> T {
        let choice = choices.into_iter().choose(&mut self.draft.random);
        choice.expect("there is a choice")
    }

    /// An episode on one unit. In half of the cases, an upset and a second episode follow.
    fn write(&mut self) -> Drawn {
        let units = [
            self.config.npu.map(|_| Unit::Npu),
            self.config.svm.map(|_| Unit::Svm),
        ];
        let unit = self.pick(units.into_iter().flatten());
        self.touch_control()?;
        self.episode(unit, 8)?;
        if self.one_in(2) {
            self.read_back(Some(unit))?;
            self.upset(unit)?;
            self.episode(unit, 3)?;
        }
        let everything = self.one_in(4);
        Ok(self.read_back((!everything).then_some(unit))?)
    }

    fn episode(&mut self, unit: Unit, actions: u32) -> Drawn {
        let (seed, actions) = (self.draft.random.random(), 1 + self.below(actions));
        match (unit, self.config.npu, self.config.svm) {
            (Unit::Npu, Some(sizes), svm) => {
                if self.one_in(4) {
                    self.compiled_network(sizes)?;
                } else {
                    scenario::npu::run(&mut self.draft, &sizes, seed, actions)?;
                }
                if self.one_in(5) {
                    self.starve()?;
                }
                if svm.is_some() {
                    self.read_window(svm::TRAP, true)?;
                }
            }
            (_, _, Some(sizes)) => scenario::svm::run(&mut self.draft, &sizes, seed, actions)?,
            _ => {}
        }
        if self.one_in(3) {
            self.disturb(unit, Ending::Finish)?;
        }
        if self.config.npu.is_some() && self.config.svm.is_some() && self.one_in(6) {
            let (command, ticks) = (self.svm_command(), 1 + self.below(3) as u16);
            self.draft.steps.push(Step::Together { command, ticks });
        }
        Ok(())
    }

    /// A network as a user would write it, run through the driver.
    fn compiled_network(&mut self, sizes: NpuConfig) -> Drawn {
        let (for_events, ticks) = (self.one_in(3), 1 + self.below(6));
        let mut random = ChaCha8Rng::from_rng(&mut self.draft.random);
        let program = random_program(&mut random, &sizes, for_events);
        self.draft.clear_fault()?;
        let mut array = Array::new(&mut self.draft, sizes).emitting(true);
        array.load(program.tables())?;
        if let Input::Events((width, height)) = program.input() {
            let mut words = Vec::new();
            for _ in 0..ticks {
                for _ in 0..random.random_range(0..12) {
                    let [x, y] = [width, height].map(|side| random.random_range(0..=side) as u16);
                    words.push(AerWord::Event {
                        x,
                        y,
                        on: random.random(),
                    });
                }
                words.push(AerWord::TickEnd);
            }
            array.stream(&words)?;
        } else {
            for cells in program
                .sections()
                .iter()
                .filter(|each| each.role == Role::Pixel)
            {
                let area = cells.settings.area;
                let pixels = (0..area.npus()).map(|_| random.random_range(0..400).min(255) as u8);
                array.write_pixels(area, &pixels.collect::<Vec<_>>())?;
            }
            array.expose(ticks)?;
        }
        Ok(array.hand_over()?)
    }

    /// Leaves a run waiting for events, which keeps the array busy for as long as one likes.
    fn starve(&mut self) -> Result<(), BusError> {
        let flags = self.draft.random.random::<u32>() & (LIGHT.mask() | EMIT.mask());
        let run = Operation::Run as u32 | LISTEN.mask() | flags | TICKS.place(1);
        self.draft.set(npu::COMMAND, run)?;
        self.draft.wait_idle()?;
        for _ in 0..4 {
            let register = *self.pick(npu::UNIT.registers);
            // It stays a short run if shrinking leaves the array idle.
            let word = self.below(4 << TICKS.offset);
            self.draft.get(register)?;
            self.draft.set(register, word)?;
        }
        match self.below(3) {
            0 => self.draft.set(control::COMMAND, control::ABORT.mask())?,
            _ => self.draft.send_events(&[AerWord::TickEnd.pack()])?,
        }
        self.draft.wait_idle()
    }

    fn svm_command(&mut self) -> u32 {
        use Command::*;
        let command = self.pick([
            Sleep, Sleep, Sleep, Learn, Classify, Classify, Imprint, Recall,
        ]);
        command as u32 | svm::CLASS.place(self.below(2))
    }

    fn disturb(&mut self, unit: Unit, ending: Ending) -> Result<(), BusError> {
        let command = match unit {
            Unit::Svm => self.svm_command(),
            Unit::Npu => {
                use Operation::*;
                let operation = self.pick([Run, Run, Run, Run, Clear, Restart, HandOver]);
                let ticks = if ending == Ending::Finish { 2 } else { 12 };
                operation as u32 | LIGHT.mask() | EMIT.place(self.below(2)) | TICKS.place(ticks)
            }
        };
        let config = self.config;
        let mut register = *self.pick(unit.writable().filter(|it| (it.words)(&config) > 0));
        let is_fast = unit == Unit::Svm && config.svm.is_some_and(|svm| svm.fast);
        if is_fast && self.below(2) == 0 {
            register = svm::TRAP;
        }
        let longest = 2 << self.below(8);
        let job = Disturbance {
            unit,
            command,
            delay: self.below(longest),
            address: register.address + self.below((register.words)(&self.config).min(BLOCK)),
            // Small enough that no setting makes a later job long, should the write be in time.
            word: self.below(4)
                + if register.address == svm::TIME_SHIFT.address {
                    10
                } else {
                    0
                },
            ending,
        };
        self.draft.steps.push(Step::Disturb(job));
        // The draft need only be near the truth: it guides which words are read.
        self.draft.model.set(unit.command(), command)?;
        self.draft.wait_idle()?;
        match ending {
            Ending::Reset => self.draft.model.reset(),
            _ => self
                .draft
                .model
                .set(control::COMMAND, control::CLEAR_FAULT.mask()),
        }
    }

    fn upset(&mut self, unit: Unit) -> Result<(), BusError> {
        match self.below(5) {
            0 => {
                self.draft.reset()?;
                self.read_back(Some(unit))
            }
            1 | 2 => self.disturb(unit, Ending::Abort),
            _ => self.disturb(unit, Ending::Reset),
        }
    }

    /// An address in or beside a register, or one bit away from it.
    fn address(&mut self) -> u32 {
        let register = *self.pick(self.config.units().flat_map(|unit| unit.registers));
        let flipped = self.below(2) << self.below(ADDRESS_BITS as u32);
        (register.address + self.below(2)) ^ flipped
    }

    /// Uses the control registers, and misuses the bus.
    fn touch_control(&mut self) -> Result<(), BusError> {
        for register in [control::SCRATCH, control::IRQ_ENABLE] {
            let word = self.draft.random.random();
            self.draft.set(register, word)?;
        }
        // This is also where Verilog of other sizes shows itself.
        self.draft.read(
            control::IDENTITY.address,
            &mut [0; control::STATUS.address as usize],
        )?;
        let address = self.address();
        match self.below(4) {
            0 => {
                let bytes = self.below(15);
                self.draft.steps.push(Step::PartialWrite { address, bytes });
            }
            1 => {
                let clocks = 1 + self.below(8);
                self.draft
                    .steps
                    .push(Step::WithdrawnRead { address, clocks });
            }
            2 => self.draft.read(address, &mut [0])?,
            _ => {
                let flipped = self.below(2) << self.below(ADDRESS_BITS as u32 - 2);
                let (address, word) = (self.below(16) ^ flipped, self.draft.random.random());
                self.draft.write(address, &[word])?;
            }
        }
        Ok(())
    }

    /// Reads the registers of the core and of `unit`, or of both units, and most of what their
    /// memories hold. Now and then it reads every word.
    fn read_back(&mut self, unit: Option<Unit>) -> Result<(), BusError> {
        let whole = unit.is_none() && self.one_in(8);
        for table in self.config.units() {
            let owner = Unit::commanded_at(table.base);
            if unit.zip(owner).is_none_or(|(unit, owner)| unit == owner) {
                for register in table
                    .registers
                    .iter()
                    .filter(|each| each.access != Access::Timing)
                {
                    self.read_window(*register, whole)?;
                }
            }
        }
        Ok(())
    }

    /// Unless it is to be `whole`, a memory's empty blocks and the host's own words are sampled.
    fn read_window(&mut self, window: Register, whole: bool) -> Result<(), BusError> {
        let length = (window.words)(&self.config);
        let loaded = LOADED.iter().any(|each| each.address == window.address);
        for first in (0..length).step_by(BLOCK as usize) {
            let block = &mut [0; BLOCK as usize][..BLOCK.min(length - first) as usize];
            self.draft.model.read(window.address + first, block)?;
            let odds = match block.iter().any(|&word| word != 0) {
                _ if whole || length <= BLOCK => 1,
                true if loaded => 8,
                true => 1,
                false => (length / BLOCK).max(4),
            };
            if self.one_in(odds) {
                self.draft.read(window.address + first, block)?;
            }
        }
        Ok(())
    }
}
