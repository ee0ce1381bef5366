//! The learning rules of Jändel (2014), Tables 1 to 4 and Eqs. 49 to 51, as published.
//!
//! Weights are in LIBSVM's units, so ρ is 1 and a ν machine's Tmax is 1. The updates of one
//! evaluation cycle are added up and applied at its end.

use pulsekernel_testbench::reference::svm::{Dual, Problem};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::chessboard::{Examples, NU};
use crate::statistics::mean;

/// The C of the 1-norm and 2-norm machines.
pub const C: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Svm {
    MaximumMargin,
    OneNorm,
    TwoNorm,
    Nu,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    ZeroBias,
    Biased,
    /// One CQM for each valence. It is for the ν machine only.
    Bisymmetric,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loop {
    Outer,
    Inner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Architecture {
    pub svm: Svm,
    pub memory: Memory,
    pub feedback: Loop,
    /// Our repair: whatever the limits cut off is handed back to the CQM's other weights.
    pub hands_back: bool,
}

pub struct Learner {
    design: Architecture,
    valences: Vec<f64>,
    /// `y[i] y[j] K(i, j)`
    q: Vec<Vec<f64>>,
    /// The members of each CQM.
    cqms: Vec<Vec<usize>>,
    pub weights: Vec<f64>,
    /// The margin of each example. Only the outer loop keeps them up to date.
    margins: Vec<f64>,
    /// What each weight adds to the mean margin, and to the mean output, of all examples.
    to_mean_margin: Vec<f64>,
    to_mean_output: Vec<f64>,
    random: ChaCha8Rng,
    /// The most by which one cycle's updates broke a linear constraint, before any clipping.
    pub worst_update: f64,
}

impl Svm {
    fn ceiling(self) -> f64 {
        match self {
            Self::MaximumMargin | Self::TwoNorm => f64::INFINITY,
            Self::OneNorm => C,
            Self::Nu => 1.0,
        }
    }

    /// The term of the objective that grows with each weight's square.
    fn ridge(self) -> f64 {
        if self == Self::TwoNorm {
            C.recip()
        } else {
            0.0
        }
    }
}

impl Architecture {
    /// The problem that it should solve, if the reference solver has that one.
    pub fn problem(self, examples: &Examples) -> Option<Problem> {
        let dual = match (self.svm, self.memory) {
            (Svm::Nu, Memory::ZeroBias) => Dual::ZeroBiasNu(NU),
            (Svm::Nu, _) => Dual::BiasedNu(NU),
            (svm, Memory::ZeroBias) => Dual::ZeroBiasC(svm.ceiling()),
            _ => return None,
        };
        let kernel = |i, j| examples.kernel(i, j) + f64::from(i == j) * self.svm.ridge();
        Some(Problem::new(dual, &examples.white, kernel))
    }

    pub fn has_linear_constraint(self) -> bool {
        self.svm == Svm::Nu || self.memory != Memory::ZeroBias
    }
}

/// Shifts the weights of `members` alike until, within [0, 1], they add up to `total`.
pub fn conserve(weights: &mut [f64], members: &[usize], total: f64) {
    let mut offset = 0.0;
    let (mut low, mut high) = (f64::MIN, f64::MAX);
    // The sum is piecewise linear in the offset, so Newton's method ends in a few steps.
    for _ in 0..64 {
        let (mut sum, mut free) = (0.0, 0.0_f64);
        for &member in members {
            let shifted = weights[member] + offset;
            sum += shifted.clamp(0.0, 1.0);
            free += f64::from(shifted > 0.0 && shifted < 1.0);
        }
        if (total - sum).abs() < 1e-12 {
            break;
        }
        *if sum < total { &mut low } else { &mut high } = offset;
        offset += (total - sum) / free.max(1.0);
        if offset <= low || offset >= high {
            offset = low.midpoint(high);
        }
    }
    for &member in members {
        weights[member] = (weights[member] + offset).clamp(0.0, 1.0);
    }
}

impl Learner {
    /// Starts with equal weights within each valence, which meet every constraint.
    pub fn new(design: Architecture, examples: &Examples, seed: u64) -> Self {
        let all = || 0..examples.len();
        let valences: Vec<f64> = all().map(|i| examples.valence(i)).collect();
        let entry = |i: usize, j: usize| valences[i] * valences[j] * examples.kernel(i, j);
        let row = |i| all().map(|j| entry(i, j)).collect();
        let q: Vec<Vec<f64>> = all().map(row).collect();
        let classes: [Vec<usize>; 2] =
            [true, false].map(|white| all().filter(|&i| examples.white[i] == white).collect());
        let half = NU * examples.len() as f64 / 2.0;
        let start = |i: usize| half / classes[usize::from(!examples.white[i])].len() as f64;
        let weights: Vec<f64> = all().map(start).collect();
        Self {
            design,
            margins: q.iter().map(|row| dot(row, &weights)).collect(),
            to_mean_margin: q.iter().map(mean).collect(),
            to_mean_output: q.iter().map(|row| signed_mean(row, &valences)).collect(),
            q,
            weights,
            cqms: match design.memory {
                Memory::Bisymmetric => classes.into(),
                _ => vec![all().collect()],
            },
            valences,
            random: ChaCha8Rng::seed_from_u64(seed),
            worst_update: 0.0,
        }
    }

    /// How far the weights are from the linear constraints, as a share of their sum.
    pub fn violation(&self) -> f64 {
        self.breach(&self.weights, NU * self.weights.len() as f64)
    }

    /// The larger error of `values` in Eq. 3 and in Eq. 15, of those that apply.
    fn breach(&self, values: &[f64], total: f64) -> f64 {
        let balance =
            f64::from(self.design.memory != Memory::ZeroBias) * dot(values, &self.valences);
        let sum = f64::from(self.design.svm == Svm::Nu) * (values.iter().sum::<f64>() - total);
        balance.abs().max(sum.abs()) / self.weights.iter().sum::<f64>()
    }

    /// One evaluation cycle at the learning rate `rate`.
    pub fn cycle(&mut self, rate: f64) {
        let cycle_time: f64 = self.weights.iter().sum();
        let trapped = self.switch(cycle_time);
        let mut updates = match self.design.feedback {
            Loop::Outer => {
                let mut updates = vec![0.0; self.weights.len()];
                updates[trapped] = self.gradient(&self.margins)[trapped];
                updates
            }
            Loop::Inner => {
                let feedback = self.q[trapped].iter().map(|q| cycle_time * q);
                self.gradient(&feedback.collect::<Vec<_>>())
            }
        };
        updates.iter_mut().for_each(|update| *update *= rate);
        self.worst_update = self.worst_update.max(self.breach(&updates, 0.0));

        let before = self.weights[trapped];
        let hands_back = self.design.hands_back;
        for (weight, update) in self.weights.iter_mut().zip(updates) {
            *weight += update;
            if !hands_back {
                *weight = weight.clamp(0.0, self.design.svm.ceiling());
            }
        }
        if hands_back {
            let total = NU * self.weights.len() as f64 / self.cqms.len() as f64;
            (self.cqms.iter()).for_each(|cqm| conserve(&mut self.weights, cqm, total));
        }
        if self.design.feedback == Loop::Outer {
            let change = self.weights[trapped] - before;
            (self.margins.iter_mut().zip(&self.q[trapped])).for_each(|(m, q)| *m += change * q);
        }
    }

    /// The example on display at a random moment of the cycle (Eq. 32).
    fn switch(&mut self, cycle_time: f64) -> usize {
        let mut left = cycle_time * self.random.random::<f64>();
        let ends_later = |weight: &f64| {
            left -= weight;
            left < 0.0
        };
        self.weights.iter().position(ends_later).unwrap_or(0)
    }

    /// The update of every weight, at a rate of one. `feedback` is the margins in the outer loop,
    /// and the trapped example's estimate of them in the inner. The terms of Tables 2 and 4 that
    /// follow the valence are averages over time, so they take the true margins in both.
    fn gradient(&self, feedback: &[f64]) -> Vec<f64> {
        let Architecture { svm, memory, .. } = self.design;
        let valences = &self.valences;
        let mean_valence = mean(valences);
        let mean_margin = dot(&self.to_mean_margin, &self.weights);
        let mean_output = dot(&self.to_mean_output, &self.weights);
        let spread = 1.0 - mean_valence * mean_valence;
        let by_valence = match (memory, svm) {
            (Memory::Biased, Svm::Nu) => (mean_output - mean_valence * mean_margin) / spread,
            (Memory::Biased, _) => mean_output - mean_valence,
            _ => 0.0,
        };
        let mut updates = vec![0.0; feedback.len()];
        for cqm in &self.cqms {
            let collective = match (memory, svm) {
                (Memory::Biased, Svm::Nu) => {
                    (mean(feedback) - mean_valence * signed_mean(feedback, valences)) / spread
                }
                (_, Svm::Nu) => mean(cqm.iter().map(|&i| feedback[i])),
                _ => 1.0,
            };
            for &i in cqm {
                let individual = feedback[i] + svm.ridge() * self.weights[i];
                updates[i] = collective - individual + valences[i] * by_valence;
            }
        }
        updates
    }
}

fn signed_mean(values: &[f64], valences: &[f64]) -> f64 {
    dot(values, valences) / values.len() as f64
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The drift that the experiment reports must come from the loops, and not from a slip here.
    #[test]
    fn every_rule_keeps_its_constraints_if_all_weights_move_at_once() {
        let examples = Examples::random(31, 5);
        let biased = [Svm::MaximumMargin, Svm::OneNorm, Svm::TwoNorm, Svm::Nu];
        let others = [(Svm::Nu, Memory::ZeroBias), (Svm::Nu, Memory::Bisymmetric)];
        for (svm, memory) in biased
            .map(|svm| (svm, Memory::Biased))
            .into_iter()
            .chain(others)
        {
            let design = Architecture {
                svm,
                memory,
                feedback: Loop::Outer,
                hands_back: false,
            };
            let learner = Learner::new(design, &examples, 0);
            let updates = learner.gradient(&learner.margins);
            assert!(dot(&updates, &updates) > 0.1, "{design:?}");
            assert!(learner.violation() < 1e-12, "{design:?}");
            assert!(learner.breach(&updates, 0.0) < 1e-12, "{design:?}");
        }
    }

    #[test]
    fn what_the_limits_cut_off_is_handed_back() {
        let mut weights = [1.4, -0.3, 0.2, 0.4, 7.0];
        conserve(&mut weights, &[0, 1, 2, 3], 1.8);
        let errors = weights.iter().zip([1.0, 0.0, 0.3, 0.5, 7.0]);
        assert!(errors.into_iter().all(|(a, b)| (a - b).abs() < 1e-9));
    }
}
