//! A model's machines in floating point, and their rounding to the core's weights.

use std::collections::BTreeMap;

use pulsekernel_formats::InputError;
use pulsekernel_spec::svm::{MAX_WEIGHT, SCORE_BOUND, class_pairs, machine_index, weight_column};

use super::text::{ModelText, pairs_in_order};
use crate::classifier::{Classifier, Example, Levels};
use crate::error::require;
use crate::kernel::Kernel;

/// How many support vectors a one-class model's bias is tried on.
const CENTRING_VECTORS: usize = 400;

/// `Σ coefficient K(vector, x) + bias`. A positive coefficient speaks for the first class.
#[derive(Clone, Default)]
pub(super) struct Machine {
    /// Each has the number of a vector, and its coefficient.
    pub terms: Vec<(usize, f64)>,
    pub bias: f64,
}

/// The machines in the core's order, over shared vectors.
#[derive(Clone)]
pub(super) struct Machines {
    pub kernel: Kernel,
    pub vectors: Vec<Vec<f64>>,
    pub machines: Vec<Machine>,
}

/// Four sums side by side keep the processor busy.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((fours, rest), (other_fours, other_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in fours.iter().zip(other_fours) {
        sums = [
            sums[0] + a[0] * b[0],
            sums[1] + a[1] * b[1],
            sums[2] + a[2] * b[2],
            sums[3] + a[3] * b[3],
        ];
    }
    sums.iter().sum::<f64>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f64>()
}

impl Machines {
    /// `vectors` are the model's support vectors as dense rows.
    pub fn of(model: &ModelText, vectors: Vec<Vec<f64>>) -> Result<Self, InputError> {
        let classes = model.labels.len();
        let mut machines = vec![Machine::default(); model.rho.len()];
        for ((p, q), rho) in pairs_in_order(classes).zip(&model.rho) {
            machines[machine_index(p, q)].bias = -rho;
        }
        for (number, vector) in model.vectors.iter().enumerate() {
            let own = vector.class;
            for other in (0..classes).filter(|&other| other != own) {
                let coefficient = vector.coefficients[weight_column(own, other)];
                let remedy = "Give a model whose support vectors are grouped by class";
                let has_its_sign = coefficient == 0.0 || (coefficient > 0.0) == (own < other);
                require(
                    has_its_sign,
                    "a coefficient has the other class's sign",
                    remedy,
                )
                .map_err(|error| error.on_line(vector.line))?;
                let machine = &mut machines[machine_index(own.min(other), own.max(other))];
                machine
                    .terms
                    .extend((coefficient != 0.0).then_some((number, coefficient)));
            }
        }
        Ok(Self {
            kernel: model.kernel,
            vectors,
            machines,
        })
    }

    /// Every machine's score.
    pub fn scores(&self, row: &[f64]) -> Vec<f64> {
        let kernels: Vec<f64> = self
            .vectors
            .iter()
            .map(|it| self.kernel.between(it, row))
            .collect();
        let score = |machine: &Machine| {
            let terms = machine
                .terms
                .iter()
                .map(|&(vector, coefficient)| coefficient * kernels[vector]);
            terms.sum::<f64>() + machine.bias
        };
        self.machines.iter().map(score).collect()
    }

    /// The class with the most votes, or the lowest of those.
    pub fn class_of(&self, row: &[f64], classes: usize) -> usize {
        let mut votes = vec![0; classes];
        for ((p, q), score) in class_pairs(classes).zip(self.scores(row)) {
            votes[if score > 0.0 { p } else { q }] += 1;
        }
        (0..classes)
            .rev()
            .max_by_key(|&class| votes[class])
            .unwrap_or(0)
    }

    /// Fills an empty model. A vector gets a slot for each class that it speaks for. Gives the largest
    /// change to a coefficient, as a share of its machine's largest.
    pub fn round_into(&self, model: &mut Classifier) -> f64 {
        let (classes, gain) = (model.labels.len(), model.kernel_table.gain);
        let (mut examples, mut worst) = (BTreeMap::new(), 0.0_f64);
        for (((p, q), machine), levels) in class_pairs(classes)
            .zip(&self.machines)
            .zip(&mut model.machines)
        {
            // The heaviest example gets Tmax, unless the bias or the margin would then not fit.
            let largest = machine
                .terms
                .iter()
                .map(|term| term.1.abs())
                .fold(0.0, f64::max);
            let scale = (f64::from(MAX_WEIGHT) / largest)
                .min(SCORE_BOUND as f64 / gain / machine.bias.abs().max(1.0));
            for &(vector, coefficient) in &machine.terms {
                let (own, other) = if coefficient > 0.0 { (p, q) } else { (q, p) };
                let weight = (coefficient.abs() * scale).round();
                worst = worst.max((weight / scale - coefficient.abs()).abs() / largest);
                let example = examples.entry((vector, own)).or_insert_with(|| Example {
                    class: own,
                    weights: vec![0; classes - 1],
                    features: model.encoding.encode(&self.vectors[vector]).0,
                });
                example.weights[weight_column(own, other)] = weight as u16;
            }
            *levels = Levels {
                bias: (machine.bias * scale * gain).round() as i64,
                margin: (scale * gain).round() as i64,
            };
        }
        model.examples = examples
            .into_values()
            .filter(Example::is_support_vector)
            .collect();
        worst
    }

    /// Gives a row's scores in `model`, which holds these machines rounded.
    fn rounded_scores(&self, model: &Classifier) -> impl Fn(&[f64]) -> Vec<f64> {
        let decode = |example: &Example| model.encoding.decode(&example.features);
        let vectors: Vec<_> = model.examples.iter().map(decode).collect();
        move |row| {
            let row = model.encoding.nearest(row);
            let mut sums = Vec::from_iter(model.machines.iter().map(|levels| levels.bias as f64));
            for (example, vector) in model.examples.iter().zip(&vectors) {
                let kernel = (model.kernel_table.gain * self.kernel.between(vector, &row)).round();
                let own = example.class;
                let others = (0..model.labels.len()).filter(|&other| other != own);
                for (other, &weight) in others.zip(&example.weights) {
                    let term = f64::from(weight) * if own < other { kernel } else { -kernel };
                    sums[machine_index(own.min(other), own.max(other))] += term;
                }
            }
            let scores = sums.iter().zip(&model.machines);
            scores
                .map(|(sum, it)| sum / it.margin.max(1) as f64)
                .collect()
        }
    }

    /// The median distance between these scores and those of `model`, on rows that it holds exactly.
    pub fn distance(&self, model: &Classifier, probes: &[Vec<f64>]) -> f64 {
        let (rounded_scores, mut errors) = (self.rounded_scores(model), Vec::new());
        for probe in probes {
            let probe = model.encoding.nearest(probe);
            let both = rounded_scores(&probe).into_iter().zip(self.scores(&probe));
            errors.extend(both.map(|(a, b)| (a - b).abs()));
        }
        median(errors)
    }

    /// Moves a one-class model's bias, so that its boundary passes its support vectors as before.
    /// All its terms have one sign, so what rounding does to them does not cancel.
    pub fn recentre(&self, model: &mut Classifier) {
        let sample = self
            .vectors
            .iter()
            .step_by(self.vectors.len().div_ceil(CENTRING_VECTORS));
        let mut scored = Vec::from_iter(sample.map(|row| (row, self.scores(row)[0])));
        scored.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        scored.truncate(scored.len().div_ceil(2));
        let shift = {
            let rounded_scores = self.rounded_scores(model);
            median(
                scored
                    .iter()
                    .map(|(row, score)| score - rounded_scores(row)[0])
                    .collect(),
            )
        };
        let levels = &mut model.machines[0];
        let bias = levels.bias + (shift * levels.margin as f64).round() as i64;
        levels.bias = bias.clamp(-SCORE_BOUND, SCORE_BOUND);
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
