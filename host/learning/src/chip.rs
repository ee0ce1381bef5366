//! A model on a core: the only place that touches the learning machine's registers for it.

use pulsekernel_spec::npu::registers::CLIPPED_FEATURES;
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::{Bus, BusError, Register, Step};

use crate::classifier::{Classifier, Example, Levels};
use crate::dataset::{Dataset, Inputs};
use crate::error::{SvmError, require};
use crate::preprocessor::Stage;
use crate::progress::Progress;
use pulsekernel_driver::{self as driver, DriverError, Gather, ensure_fits};
use pulsekernel_network::{Feed, Pipeline, Stimulus};

/// Sleep pauses this often to show progress. A pause costs about as much as 35 sweeps.
const STEPS_BETWEEN_REPORTS: u32 = 2048;
/// How many rows, or images, go to the core before their answers are fetched.
const ROWS_AT_ONCE: usize = 128;
const IMAGES_AT_ONCE: usize = 8;

pub(crate) struct Chip<'a> {
    pub bus: Gather<'a>,
    pub config: SvmConfig,
    model: &'a Classifier,
    pipeline: Option<Pipeline>,
    /// The recording whose windows are being presented, in order.
    windows: Option<Feed>,
    /// Values in rows that lay beyond their encoding.
    clipped: usize,
}

impl<'a> Chip<'a> {
    /// Empties the core, which must have `slots` slots, and loads all of `model` but its examples.
    pub fn open(
        bus: &'a mut dyn Bus,
        model: &'a Classifier,
        slots: usize,
    ) -> Result<Self, SvmError> {
        let config = driver::svm(bus)?;
        ensure_fits("examples", slots, config.examples)?;
        ensure_fits("features", model.features(), config.features)?;
        ensure_fits("classes", model.labels.len(), config.classes)?;
        let pipeline = match &model.preprocessor.0 {
            Stage::Table(_) => None,
            Stage::Image(stage) => {
                let pipeline = stage.pipeline(Some(&driver::npu(bus)?))?;
                pipeline.load(bus, stage.scale)?;
                Some(pipeline)
            }
        };
        let mut chip = Self {
            bus: Gather::new(bus),
            config,
            model,
            pipeline,
            windows: None,
            clipped: 0,
        };
        chip.command(Command::Clear, 0)?;
        let (table, kernel) = (&model.kernel_table, &model.kernel);
        chip.set(&[
            (FEATURES, model.features() as u32),
            (CLASSES, model.labels.len() as u32),
            (MACHINE, model.machine as u32),
            (
                KERNEL_INPUT,
                model.encoding.kernel_input(kernel.by_distance()) as u32,
            ),
            (KERNEL_ORIGIN, table.origin as u32 & KERNEL_ORIGIN.mask()),
            (KERNEL_SPAN, table.span),
            (KERNEL_SHIFT, table.shift()),
            (STEPS, STEPS_BETWEEN_REPORTS),
        ])?;
        chip.bus.write(
            KERNEL_TABLE.address,
            &table.segments(kernel, &model.encoding),
        )?;
        let ([biases, margins, _], levels) =
            (machine_windows(model.labels.len()), model.machines.iter());
        (chip.bus).write(
            biases.address,
            &wide_words(levels.clone().map(|it| it.bias)),
        )?;
        (chip.bus).write(margins.address, &wide_words(levels.map(|it| it.margin)))?;
        Ok(chip)
    }

    /// Refuses a job whose mode this core was generated without.
    pub fn require(built: bool, mode: &'static str) -> Result<(), DriverError> {
        built.then_some(()).ok_or(DriverError::MissingUnit(mode))
    }

    pub fn set(&mut self, settings: &[(Register, u32)]) -> Result<(), BusError> {
        settings
            .iter()
            .try_for_each(|&(register, value)| self.bus.set(register, value))
    }

    /// Runs a command before whatever follows. A refusal shows at the next [`Chip::collect`].
    pub fn command(&mut self, command: Command, operands: u32) -> Result<(), BusError> {
        self.bus.set(COMMAND, command as u32 | operands)?;
        self.bus.batch(&[Step::Wait]).map(drop)
    }

    /// Gives the words that were to be read later, unless the core has refused an access.
    fn collect(&mut self) -> Result<Vec<u32>, DriverError> {
        driver::complete(&mut self.bus)?;
        Ok(self.bus.take()?)
    }

    /// Presents each example of `data` and has `job` start on it. The words that `job` reads
    /// later go to `answer`, with the example's number.
    pub fn for_each(
        &mut self,
        data: &Dataset,
        mut job: impl FnMut(&mut Self, usize) -> Result<(), BusError>,
        answer: impl FnMut(usize, &[u32]) -> Result<(), BusError>,
    ) -> Result<(), SvmError> {
        let in_turn = |chip: &mut Self, number| {
            chip.present(data, number)?;
            Ok(job(chip, number)?)
        };
        self.in_batches(data, in_turn, answer)
    }

    /// Classifies each example of `data`, and then has `ask` read later what `answer` is to get. A fast
    /// core is given each row of a table while it classifies the one before.
    pub fn classify_each(
        &mut self,
        data: &Dataset,
        ask: impl Fn(&mut Self),
        answer: impl FnMut(usize, &[u32]) -> Result<(), BusError>,
    ) -> Result<(), SvmError> {
        let overlaps = self.config.fast && self.pipeline.is_none();
        if overlaps {
            self.bus.set(SHORTCUTS, OVERLAP.mask())?;
        }
        let classify = |chip: &mut Self, number| {
            if number == 0 || !overlaps {
                chip.present(data, number)?;
            }
            chip.bus.set(COMMAND, Command::Classify as u32)?;
            if overlaps && number + 1 < data.len() {
                chip.present(data, number + 1)?;
            }
            chip.bus.batch(&[Step::Wait])?;
            ask(chip);
            Ok(())
        };
        self.in_batches(data, classify, answer)
    }

    fn in_batches(
        &mut self,
        data: &Dataset,
        mut job: impl FnMut(&mut Self, usize) -> Result<(), SvmError>,
        mut answer: impl FnMut(usize, &[u32]) -> Result<(), BusError>,
    ) -> Result<(), SvmError> {
        let at_once = match self.pipeline {
            // A bus may keep all that it is sent until the answers are fetched.
            Some(_) if !data.recordings().is_empty() => 1,
            Some(_) => IMAGES_AT_ONCE,
            None => ROWS_AT_ONCE,
        };
        for first in (0..data.len()).step_by(at_once) {
            let numbers = first..data.len().min(first + at_once);
            for number in numbers.clone() {
                job(self, number)?;
            }
            let words = self.collect()?;
            let each = words.len() / numbers.len();
            for (at, number) in numbers.enumerate() {
                answer(number, &words[at * each..][..each])?;
            }
        }
        Ok(())
    }

    /// Feature values that lay beyond their encoding, of all that were presented.
    pub fn clipped(&mut self) -> Result<usize, BusError> {
        Ok(match self.pipeline {
            Some(_) => self.bus.get(CLIPPED_FEATURES)? as usize,
            None => self.clipped,
        })
    }

    /// Runs a sleep to its end.
    pub fn sleep(&mut self, report: &mut dyn FnMut(Progress)) -> Result<(), DriverError> {
        self.command(Command::Sleep, 0)?;
        loop {
            self.bus.read_later(PAUSED.address, 1);
            self.bus.read_later(SWEEPS.address, 1);
            let [1, sweeps] = self.collect()?[..] else {
                return Ok(());
            };
            report(Progress::Sweeps(sweeps));
            self.command(Command::Resume, 0)?;
        }
    }

    /// Fills the empty memory.
    pub fn load_examples(&mut self, examples: &[&Example]) -> Result<(), DriverError> {
        for example in examples {
            self.fill_trap(&example.features)?;
            self.command(Command::Imprint, class_operand(example.class as u32))?;
        }
        for column in 0..self.model.labels.len() - 1 {
            let weights = examples
                .iter()
                .map(|example| example.weights[column].into());
            self.bus
                .write(self.column_address(column), &weights.collect::<Vec<u32>>())?;
        }
        driver::complete(&mut self.bus)
    }

    /// Puts one example of `data` in the trap.
    fn present(&mut self, data: &Dataset, number: usize) -> Result<(), SvmError> {
        let preprocessor = &self.model.preprocessor;
        match (
            &data.inputs,
            &preprocessor.0,
            &self.pipeline,
            preprocessor.camera(),
        ) {
            (Inputs::Rows(columns, rows), Stage::Table(stage), ..) => {
                let (found, wanted) = (columns.features, stage.columns.features);
                require(
                    found == wanted,
                    format!("the rows have {found} features, and the model takes {wanted}"),
                    "Give the features that it was trained on",
                )
                .map_err(|error| data.blame(error))?;
                let (codes, clipped) = self.model.encoding.encode(&stage.scaled(&rows[number]));
                self.clipped += clipped;
                Ok(self.fill_trap(&codes)?)
            }
            (Inputs::Images(images), _, Some(pipeline), None) => {
                Ok(pipeline.queue(&mut self.bus, Stimulus::Image(&images[number]))?)
            }
            (Inputs::Recordings(files, _), _, Some(pipeline), Some(camera)) => {
                let mut feed = camera.feed(&files[number])?;
                Ok(pipeline.queue(&mut self.bus, Stimulus::Recording(&mut feed))?)
            }
            (Inputs::Windows(file, span), _, Some(pipeline), Some(camera)) => {
                let feed = match self.windows.take().filter(|_| number > 0) {
                    Some(feed) => feed,
                    None => Feed::new(
                        file.open()?,
                        camera.sensor_of(file),
                        *span,
                        pipeline.ticks(),
                    )?,
                };
                Ok(pipeline.queue(&mut self.bus, Stimulus::Window(self.windows.insert(feed)))?)
            }
            _ => Err(data.blame(self.model.preprocessor.wrong_kind()).into()),
        }
    }

    fn fill_trap(&mut self, features: &[u8]) -> Result<(), BusError> {
        let word = |bytes: &[u8]| {
            bytes
                .iter()
                .rfold(0, |word, &byte| word << 8 | u32::from(byte))
        };
        self.bus.write(
            TRAP.address,
            &features.chunks(4).map(word).collect::<Vec<_>>(),
        )
    }

    /// The model as the core now has it, with the examples that pass `keep`, and their slots.
    pub fn read_back(
        &mut self,
        keep: impl Fn(&Example) -> bool,
    ) -> Result<(Classifier, Vec<usize>), DriverError> {
        let count = self.bus.get(COUNT)? as usize;
        let columns = self.model.labels.len() - 1;
        let (wide, features) = (2 * self.model.machines.len(), self.model.features());
        let [biases, margins, _] = machine_windows(self.model.labels.len());
        self.bus.read_later(biases.address, wide);
        self.bus.read_later(margins.address, wide);
        self.bus.read_later(TAGS.address, count);
        for column in 0..columns {
            self.bus.read_later(self.column_address(column), count);
        }
        let words = self.collect()?;
        let (levels, per_slot) = words.split_at(2 * wide);
        let (tags, weights) = per_slot.split_at(count);
        let levels = wide_values(&levels[..wide]).zip(wide_values(&levels[wide..]));

        let (mut examples, mut slots) = (Vec::new(), Vec::new());
        for (slot, &tag) in tags.iter().enumerate() {
            let example = Example {
                class: class_in(tag) as usize,
                weights: weights
                    .chunks(count)
                    .map(|column| column[slot] as u16)
                    .collect(),
                features: Vec::new(),
            };
            if TAG_HELD.of(tag) == 1 && keep(&example) {
                self.command(Command::Recall, SLOT.place(slot as u32))?;
                self.bus.read_later(TRAP.address, features.div_ceil(4));
                examples.push(example);
                slots.push(slot);
            }
        }
        let traps = self.collect()?;
        for (example, trap) in examples.iter_mut().zip(traps.chunks(features.div_ceil(4))) {
            let bytes = trap.iter().flat_map(|word| word.to_le_bytes());
            example.features = bytes.take(features).collect();
        }
        let model = Classifier {
            machines: levels
                .map(|(bias, margin)| Levels { bias, margin })
                .collect(),
            examples,
            ..self.model.clone()
        };
        Ok((model, slots))
    }

    fn column_address(&self, column: usize) -> u32 {
        WEIGHTS.address + column as u32 * self.config.examples
    }
}

/// The values in a window that has two words for each machine.
pub(crate) fn wide_values(words: &[u32]) -> impl Iterator<Item = i64> {
    let value = |&[low, high]: &[u32; 2]| i64::from(high as i32) << 32 | i64::from(low);
    words.as_chunks().0.iter().map(value)
}

/// The reverse of [`wide_values`].
pub(crate) fn wide_words(values: impl IntoIterator<Item = i64>) -> Vec<u32> {
    let halves = |value: i64| [value as u32, (value >> 32) as u32];
    values.into_iter().flat_map(halves).collect()
}
