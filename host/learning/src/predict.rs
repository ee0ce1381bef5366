//! Classification on the core, and how its answers compare with the labels.

use pulsekernel_spec::svm::WEIGHT_BITS;
use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::{Bus, BusError};

use crate::chip::{Chip, wide_values};
use crate::classifier::Classifier;
use crate::dataset::Dataset;
use crate::error::{SvmError, require};
use crate::progress::Progress;
use crate::train::generator_state;
use pulsekernel_driver::{self as driver, Clocks};
use pulsekernel_formats::{InputError, same_label};

/// How the core reads its memory when it classifies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// How a weight enters a score.
    pub readout: Readout,
    /// One clock of playback or oscillation stands for 2 to this power steps of weight.
    pub time_shift: u32,
    /// The clocks after which each machine's running answer is taken. `None` is one whole cycle.
    pub time: Option<u32>,
    /// The seed of the oscillating memory.
    pub seed: u64,
    /// Whether to read back every machine's score as well as the class.
    pub scores: bool,
}

impl Default for Reading {
    fn default() -> Self {
        Self {
            readout: Readout::Multiply,
            time_shift: 8,
            time: None,
            seed: 0,
            scores: false,
        }
    }
}

/// The core's answers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Predictions {
    /// The class of each example, as a position among the model's labels.
    pub classes: Vec<usize>,
    /// If they were asked for, each example's score from each machine, in LIBSVM's unit: a regular
    /// support vector scores one. Playback that stops early gives the part summed so far.
    pub scores: Vec<Vec<f64>>,
    /// Clocks spent on all the examples. The golden model has none.
    pub clocks: Clocks,
    /// Feature values that lay beyond the 8-bit range.
    pub clipped: usize,
    /// Kernel values that were cut short because a dot product lay beyond the kernel table.
    pub clipped_kernels: u32,
}

impl Reading {
    /// Refuses settings that the core does not have.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), InputError> {
        let (shift, most) = (self.time_shift, PLAY_TIME.mask());
        let remedy = format!("Give one from 0 to {}", WEIGHT_BITS - 1);
        require(
            shift < WEIGHT_BITS,
            format!("the time shift is {shift}"),
            remedy,
        )?;
        self.time.map_or(Ok(()), |time| {
            let remedy = format!("Give 1 to {most} clocks");
            require(
                (1..=most).contains(&time),
                format!("the time is {time}"),
                remedy,
            )
        })
    }

    /// What turns the core's score into LIBSVM's, for a machine whose weights add up to `cycle`.
    fn unit(&self, margin: i64, cycle: u32) -> f64 {
        let weight_a_clock = match (self.readout, self.time) {
            (Readout::Multiply, _) => 1.0,
            (Readout::Oscillate, Some(time)) => f64::from(cycle) / f64::from(time),
            _ => f64::from(1 << self.time_shift),
        };
        weight_a_clock / margin.max(1) as f64
    }
}

impl Classifier {
    /// Loads the support vectors, and has the core classify each example of `data`.
    pub fn predict(
        &self,
        bus: &mut dyn Bus,
        data: &Dataset,
        reading: &Reading,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Predictions, SvmError> {
        reading.validate()?;
        let support: Vec<_> = self
            .examples
            .iter()
            .filter(|each| each.is_support_vector())
            .collect();
        let mut chip = Chip::open(bus, self, support.len())?;
        Chip::require(
            chip.config.playback || reading.readout == Readout::Multiply,
            "playback",
        )?;
        chip.set(&[
            (READOUT, reading.readout as u32),
            (TIME_SHIFT, reading.time_shift),
            (PLAY_TIME, reading.time.unwrap_or(0)),
            (SEED, generator_state(reading.seed)),
        ])?;
        chip.load_examples(&support)?;
        let units: Vec<f64> = (self.pairs().zip(&self.machines))
            .map(|((p, q), levels)| {
                reading.unit(levels.margin, self.weight_sum(p, q) + self.weight_sum(q, p))
            })
            .collect();

        driver::clear_clocks(&mut chip.bus)?;
        let (mut classes, mut scores) = (Vec::new(), Vec::new());
        let [_, _, score_window] = machine_windows(self.labels.len());
        let ask = |chip: &mut Chip| {
            chip.bus.read_later(WINNER.address, 1);
            if reading.scores {
                chip.bus.read_later(score_window.address, 2 * units.len());
            }
        };
        chip.classify_each(data, ask, |number, words| {
            let winner = words[0] as usize;
            if winner >= self.labels.len() {
                let message = format!("the core names class {winner}, which the model lacks");
                return Err(BusError::Backend(message));
            }
            classes.push(winner);
            if reading.scores {
                let raw = wide_values(&words[1..]).zip(&units);
                scores.push(raw.map(|(score, unit)| score as f64 * unit).collect());
            }
            report(Progress::Examples(number + 1));
            Ok(())
        })?;
        let clips = chip.bus.get(KERNEL_CLIPS)?;
        Ok(Predictions {
            classes,
            scores,
            clocks: driver::clocks(&mut chip.bus)?,
            clipped: chip.clipped()?,
            clipped_kernels: if self.kernel.is_unbounded() { clips } else { 0 },
        })
    }
}

/// How often each true label was given each class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confusion {
    /// The model's labels, then any that only the test data has.
    pub labels: Vec<String>,
    /// `counts[true label][predicted class]`. There is a column for each of the model's labels.
    pub counts: Vec<Vec<usize>>,
}

impl Confusion {
    /// Compares predicted `classes` of `model` with the true labels.
    pub fn new(model: &Classifier, truth: &[String], classes: &[usize]) -> Self {
        let mut labels = model.labels.clone();
        let mut counts = vec![vec![0; labels.len()]; labels.len()];
        let mut rows = std::collections::HashMap::new();
        for (label, &class) in truth.iter().zip(classes) {
            let row = *rows.entry(label).or_insert_with(|| {
                model
                    .labels
                    .iter()
                    .position(|known| same_label(known, label))
                    .unwrap_or_else(|| {
                        labels.push(label.clone());
                        counts.push(vec![0; model.labels.len()]);
                        labels.len() - 1
                    })
            });
            counts[row][class] += 1;
        }
        Self { labels, counts }
    }

    /// The same, where the truth is given as positions among `labels`.
    pub(crate) fn of_classes(labels: &[String], truth: &[usize], classes: &[usize]) -> Self {
        let mut counts = vec![vec![0; labels.len()]; labels.len()];
        for (&row, &class) in truth.iter().zip(classes) {
            counts[row][class] += 1;
        }
        Self {
            labels: labels.into(),
            counts,
        }
    }

    /// For each label, the share of its examples that got it. A label with no examples has none.
    pub fn recalls(&self) -> Vec<Option<f64>> {
        let recall = |(row, counts): (usize, &Vec<usize>)| {
            let all: usize = counts.iter().sum();
            (all > 0).then(|| *counts.get(row).unwrap_or(&0) as f64 / all as f64)
        };
        self.counts.iter().enumerate().map(recall).collect()
    }

    /// The mean of the recalls, in which a rare class counts as much as a common one.
    pub fn balanced_accuracy(&self) -> f64 {
        let recalls: Vec<f64> = self.recalls().into_iter().flatten().collect();
        recalls.iter().sum::<f64>() / recalls.len() as f64
    }

    /// How many examples got their own label.
    pub fn correct(&self) -> usize {
        self.counts
            .iter()
            .enumerate()
            .filter_map(|(row, counts)| counts.get(row))
            .sum()
    }

    /// Their share of all examples.
    pub fn accuracy(&self) -> f64 {
        self.correct() as f64 / self.counts.iter().flatten().sum::<usize>() as f64
    }
}
