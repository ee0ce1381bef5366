//! Training: load the examples, set the parameters, and say "sleep".

use pulsekernel_spec::Bus;
use pulsekernel_spec::svm::registers::*;
use pulsekernel_spec::svm::{KERNEL_BITS, MAX_WEIGHT, NU_FRACTION_BITS, SvmConfig, class_pairs};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::chip::Chip;
use crate::classifier::{Classifier, Example, Posed};
use crate::dataset::{Dataset, ONE_CLASS_LABELS};
use crate::error::{SvmError, require};
use crate::problem::{ClassWeights, machine_for};
use crate::progress::Progress;
use pulsekernel_driver as driver;
use pulsekernel_formats::InputError;

const T_MAX: f64 = MAX_WEIGHT as f64;
/// Rounding of kernel values disturbs a score by up to about the length of the weight vector. A
/// margin under this many times that is not to be trusted.
const LEAST_MARGIN_OVER_NOISE: f64 = 4.0;
/// Under a fixed C, the weights are too coarse when the margin is under this many of their steps.
const LEAST_TARGET_STEPS: i64 = 32;

/// How sleep trains the weights.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Training {
    /// The problem to solve.
    pub machine: Machine,
    /// A problem to solve instead, by the pairwise rule.
    pub problem: Problem,
    /// The learning rule.
    pub rule: Rule,
    /// How the inner and outer rules fill the trap.
    pub switch: Switch,
    /// ν, for the two ν machines and the one-class machine.
    pub nu: f64,
    /// C, for C-SVC and the 1-norm machine.
    pub c: f64,
    /// What C-SVC multiplies C by for each class.
    pub class_weights: ClassWeights,
    /// The pairwise and outer rules stop when no margin is off by more than this share of the
    /// support vectors' margin.
    pub tolerance: f64,
    /// The steps that a machine takes under the inner rule, or at most under the others.
    /// `None` is 20,000 for the inner rule, ten times that with the random switch, and 1,000,000
    /// for the others.
    pub steps: Option<u32>,
    /// The seed of the core's random generator.
    pub seed: u64,
}

impl Default for Training {
    fn default() -> Self {
        Self {
            machine: Machine::Bisymmetric,
            problem: Problem::ByMachine,
            rule: Rule::Pairwise,
            switch: Switch::Even,
            nu: 0.5,
            c: 1.0,
            class_weights: ClassWeights::default(),
            tolerance: 0.01,
            steps: None,
            seed: 0,
        }
    }
}

/// What training gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The model, which keeps only the support vectors.
    pub classifier: Classifier,
    /// The number in the training data of each of them.
    pub support: Vec<usize>,
    /// Clocks spent asleep. The golden model has none.
    pub clocks: u64,
    /// Sweeps of the memory.
    pub sweeps: u32,
    /// Machines that ran out of steps before they met the tolerance. It is unknown after the inner
    /// rule on a core that lacks the pairwise one.
    pub unconverged: Option<u32>,
    /// Feature values that lay beyond the 8-bit range.
    pub clipped: usize,
    /// How many times it trained: more than once if the examples outnumber the core's slots.
    pub rounds: u32,
    /// Examples that would have been support vectors, or might have, had there been slots for them.
    pub left_out: usize,
}

/// The generator's state for a user's seed. It is never zero, where it would stick.
pub(crate) fn generator_state(seed: u64) -> u32 {
    ChaCha8Rng::seed_from_u64(seed).random::<u32>().max(1)
}

impl Training {
    /// Whether its softness is set by C. Otherwise it is set by ν.
    pub fn uses_c(&self) -> bool {
        self.problem == Problem::CSvc || self.cqms() == Machine::OneNorm
    }

    fn cqms(&self) -> Machine {
        machine_for(self.problem, self.machine)
    }

    /// The largest ν that the machine can have on `data`, and the two classes that limit it.
    pub fn largest_nu(&self, data: &Dataset) -> Result<(f64, [String; 2]), InputError> {
        if self.problem == Problem::OneClass {
            return Ok((1.0, ONE_CLASS_LABELS.map(Into::into)));
        }
        let mut labels = data.classes()?;
        let mut counts = vec![0_u32; labels.len()];
        for class in data.add_classes(&mut labels)? {
            counts[class] += 1;
        }
        let limit = |&(p, q): &(usize, usize)| match self.cqms() {
            Machine::Bisymmetric => {
                2.0 * f64::from(counts[p].min(counts[q])) / f64::from(counts[p] + counts[q])
            }
            _ => 1.0,
        };
        let pairs = class_pairs(labels.len());
        let (p, q) = pairs
            .min_by(|a, b| limit(a).total_cmp(&limit(b)))
            .unwrap_or((0, 1));
        Ok((limit(&(p, q)), [labels[p].clone(), labels[q].clone()]))
    }

    /// Refuses settings that cannot train on `data`.
    #[doc(hidden)]
    pub fn validate(&self, data: &Dataset) -> Result<(), InputError> {
        self.validate_rule()?;
        if self.uses_c() {
            return Ok(());
        }
        let nu = self.nu;
        require(
            nu > 0.0 && nu <= 1.0,
            format!("nu is {nu}"),
            "Give a nu above 0 and at most 1",
        )?;
        let (largest, [one, other]) = self.largest_nu(data)?;
        require(
            nu <= largest,
            format!(
                "nu = {nu} is infeasible, because {one:?} and {other:?} are too unequal in number"
            ),
            format!("The largest usable nu is {}", (largest * 1e4).floor() / 1e4),
        )
        .map_err(|error| data.blame(error))
    }

    pub(crate) fn validate_rule(&self) -> Result<(), InputError> {
        require(
            self.rule == Rule::Pairwise || self.problem == Problem::ByMachine,
            "C-SVC and the one-class machine train by the pairwise rule alone",
            "Leave out --rule",
        )?;
        require(
            self.rule != Rule::Outer || self.machine == Machine::OneNorm,
            "the outer rule changes one weight at a time, so it cannot keep a nu machine's sums",
            "Use it with --machine c, or choose --rule inner or pairwise",
        )?;
        let (c, tolerance) = (self.c, self.tolerance);
        require(
            c.is_finite() && c > 0.0,
            format!("C is {c}"),
            "Give a C above zero",
        )?;
        require(
            (1e-7..=1.0).contains(&tolerance),
            format!("the tolerance is {tolerance}"),
            "Give one from 0.0000001 to 1",
        )
    }

    /// Sets the registers that sleep reads.
    pub(crate) fn apply(
        &self,
        bus: &mut dyn Bus,
        config: &SvmConfig,
        model: &Classifier,
    ) -> Result<(), SvmError> {
        // The inner rule's rate halves from stage to stage. A random switch is noisier, so it
        // needs more steps and must end at a lower rate.
        let (inner_steps, stages, first_rate) = match self.switch {
            Switch::Even => (20_000, 8, 1.0),
            Switch::Random => (200_000, 12, 0.5),
        };
        let (built, name, usual_steps) = match self.rule {
            Rule::Pairwise => (config.pairwise, "pairwise rule", 1_000_000),
            Rule::Inner => (config.inner, "inner rule", inner_steps),
            Rule::Outer => (config.outer, "outer rule", 1_000_000),
        };
        Chip::require(built, name)?;
        model.pose_to(bus, config)?;
        if config.fast {
            bus.set(SHORTCUTS, DESCENT.mask() | SHRINK.mask())?;
        }
        let steps = self.steps.unwrap_or(usual_steps);
        let target = model.margin_times_c() / self.c / f64::from(1 << KERNEL_BITS);
        let target = target.round().clamp(1.0, TARGET.mask().into());
        let scale = if self.cqms() == Machine::OneNorm {
            (2.0 * target).min(T_MAX)
        } else {
            T_MAX
        };
        let nu = self.nu * T_MAX * f64::from(1 << NU_FRACTION_BITS);
        for (register, word) in [
            (RULE, self.rule as u32),
            (SWITCH, self.switch as u32),
            (NU, (nu.round() as u32).min(NU.mask())),
            (TARGET, target as u32),
            (PRECISION, self.tolerance.recip().round() as u32),
            (STEP_LIMIT, steps),
            (RATE, (scale * first_rate).ceil() as u32),
            (HALF_LIFE, steps.div_ceil(stages).max(1)),
            (SEED, generator_state(self.seed)),
        ] {
            bus.set(register, word)?;
        }
        Ok(())
    }
}

impl Classifier {
    /// Takes on the problem of `training`, and gives the class of each example of `data`.
    pub(crate) fn pose(
        &mut self,
        training: &Training,
        data: &Dataset,
    ) -> Result<Vec<usize>, InputError> {
        self.machine = training.cqms();
        if training.problem == Problem::OneClass {
            require(
                self.examples.is_empty() || self.problem() == Problem::OneClass,
                "a model of labelled classes cannot go on as a one-class machine",
                "Leave out --from or --machine",
            )?;
            self.labels = ONE_CLASS_LABELS.map(Into::into).into();
            self.machines.truncate(1);
            self.posed = Some(Posed::OneClass {
                nu: Some(training.nu),
            });
            return Ok(vec![0; data.len()]);
        }
        let classes = self.adopt_classes(data)?;
        let class_weights = training.class_weights.of(self.labels.len(), &classes);
        self.posed = (training.problem == Problem::CSvc).then_some(Posed::CSvc {
            c: training.c,
            class_weights,
        });
        require(
            self.is_well_posed(),
            "a class weight is not above zero",
            "Give weights above zero",
        )?;
        Ok(classes)
    }

    /// Trains a model that is posed and empty, on examples of the given `classes` that all fit.
    pub(crate) fn sleep_on(
        &self,
        bus: &mut dyn Bus,
        data: &Dataset,
        classes: &[usize],
        training: &Training,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Trained, SvmError> {
        let mut chip = Chip::open(bus, self, data.len())?;
        training.apply(&mut chip.bus, &chip.config, self)?;
        chip.for_each(
            data,
            |chip, number| chip.command(Command::Imprint, class_operand(classes[number] as u32)),
            |number, _| {
                report(Progress::Examples(number + 1));
                Ok(())
            },
        )?;
        driver::clear_clocks(&mut chip.bus)?;
        chip.sleep(report)?;
        let (clocks, sweeps) = (
            driver::clocks(&mut chip.bus)?.total(),
            chip.bus.get(SWEEPS)?,
        );
        // The inner rule has no stopping test. A pairwise sleep of no steps applies one, and
        // changes no weight. Its margins never stand still, so they may be off by a whole margin.
        let is_tested = training.rule != Rule::Inner || chip.config.pairwise;
        if training.rule == Rule::Inner && is_tested {
            chip.set(&[
                (RULE, Rule::Pairwise as u32),
                (STEP_LIMIT, 0),
                (PRECISION, 1),
            ])?;
            chip.sleep(report)?;
        }
        let (classifier, support) = chip.read_back(Example::is_support_vector)?;
        Ok(Trained {
            classifier,
            support,
            clocks,
            sweeps,
            unconverged: is_tested.then_some(chip.bus.get(UNCONVERGED)?),
            clipped: chip.clipped()?,
            rounds: 1,
            left_out: 0,
        })
    }

    /// The C of a C-SVC, or that of a trained 1-norm machine to the precision that the core holds it.
    pub fn c(&self) -> Option<f64> {
        if let Some(Posed::CSvc { c, .. }) = self.posed {
            return Some(c);
        }
        let margin = self.machines.iter().map(|levels| levels.margin).max()?;
        (self.machine == Machine::OneNorm && margin > 0)
            .then(|| self.margin_times_c() / margin as f64)
    }

    /// The machines whose margin is too small for the core's number formats, by their classes.
    pub fn narrow_margins(&self) -> Vec<(usize, usize)> {
        let is_narrow = |(p, q): (usize, usize), margin: i64| {
            let weights = self.weights(p, q).chain(self.weights(q, p));
            let noise = weights
                .map(|weight| f64::from(weight).powi(2))
                .sum::<f64>()
                .sqrt();
            let coarse = self.c().is_some() && margin < LEAST_TARGET_STEPS << KERNEL_BITS;
            coarse || margin as f64 <= LEAST_MARGIN_OVER_NOISE * noise
        };
        let machines = self.pairs().zip(&self.machines);
        machines
            .filter(|&(pair, levels)| is_narrow(pair, levels.margin))
            .map(|(pair, _)| pair)
            .collect()
    }
}
