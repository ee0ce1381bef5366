//! The SVM's dual problems in floating point, solved to high accuracy.

mod solver;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Which dual to solve. With `Q[i][j] = y[i] y[j] K[i][j]` over `m` examples:
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dual {
    /// LIBSVM's ν-SVM: minimise `α'Qα / 2`, with `α` in `[0, 1]` and each class summing to `νm / 2`.
    BiasedNu(f64),
    /// The same with one sum, `νm`, over both classes.
    ZeroBiasNu(f64),
    /// Minimise `α'Qα / 2 - Σα`, with `α` in `[0, C]`.
    ZeroBiasC(f64),
}

/// A two-class training set, seen through its kernel.
#[derive(Clone, Debug)]
pub struct Problem {
    dual: Dual,
    positive: Vec<bool>,
    q: Vec<Vec<f64>>,
}

/// The optimum of a [`Problem`]. An input's score is `Σ α[i] y[i] K(i, input) + bias`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The weight of each example.
    pub alphas: Vec<f64>,
    /// The least value of the objective.
    pub objective: f64,
    /// The bias, which is zero unless the dual has one.
    pub bias: f64,
    /// The score of a regular support vector. LIBSVM divides a ν-SVM's weights and bias by it.
    pub margin: f64,
}

/// The weights cannot reach their sum within their box.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the dual {0:?} has no feasible point")]
pub struct Infeasible(Dual);

impl Problem {
    /// The problem for examples of the given classes, where `kernel(i, j)` compares two of them.
    pub fn new(dual: Dual, positive: &[bool], kernel: impl Fn(usize, usize) -> f64) -> Self {
        let all = 0..positive.len();
        let entry = |i, j| sign(positive[i] == positive[j]) * kernel(i, j);
        let row = |i| all.clone().map(|j| entry(i, j)).collect();
        Self {
            dual,
            positive: positive.to_vec(),
            q: all.clone().map(row).collect(),
        }
    }

    /// The objective at any weights, given in the units of the [`Dual`].
    pub fn objective(&self, alphas: &[f64]) -> f64 {
        let terms = alphas.iter().zip(self.gradient(alphas));
        terms
            .map(|(alpha, slope)| alpha * (slope - self.reward()) / 2.0)
            .sum()
    }

    /// How far the objective at `alphas` is from the optimum, as a share of the optimum.
    pub fn gap(&self, alphas: &[f64]) -> Result<f64, Infeasible> {
        Ok((self.objective(alphas) / self.solve()?.objective - 1.0).abs())
    }

    fn gradient(&self, alphas: &[f64]) -> Vec<f64> {
        assert_eq!(alphas.len(), self.q.len(), "each example has one weight");
        let dot = |row: &Vec<f64>| row.iter().zip(alphas).map(|(q, a)| q * a).sum::<f64>();
        self.q.iter().map(|row| dot(row) - self.reward()).collect()
    }

    /// The coefficient of `-Σα` in the objective.
    fn reward(&self) -> f64 {
        f64::from(matches!(self.dual, Dual::ZeroBiasC(_)))
    }
}

fn sign(positive: bool) -> f64 {
    if positive { 1.0 } else { -1.0 }
}

/// The Gaussian kernel, with gamma as LIBSVM defines it.
pub fn gaussian(gamma: f64, one: &[f64], other: &[f64]) -> f64 {
    let distance_sq: f64 = one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum();
    (-gamma * distance_sq).exp()
}

/// Random points in the unit square, and whether each is on a white field of a 4x4 chessboard.
pub fn chessboard(count: usize, seed: u64) -> (Vec<Vec<f64>>, Vec<bool>) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let example = |_| {
        let point: [f64; 2] = random.random();
        (point.to_vec(), is_white(&point))
    };
    (0..count).map(example).unzip()
}

/// Whether a point of the unit square is on a white field of a 4x4 chessboard.
pub fn is_white(point: &[f64]) -> bool {
    let fields = point.iter().map(|along| (4.0 * along) as u32);
    fields.sum::<u32>().is_multiple_of(2)
}
