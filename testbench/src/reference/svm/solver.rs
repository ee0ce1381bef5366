//! Exact line searches along one weight, or along a pair where a sum must be kept.

use super::{Dual, Infeasible, Problem, Solution};

/// The largest violation of the KKT conditions that is left, per unit of kernel value.
const TOLERANCE: f64 = 1e-9;
/// Stands in for the curvature between duplicates, or under a kernel that is not positive.
const LEAST_CURVATURE: f64 = 1e-12;

struct Descent<'a> {
    q: &'a [Vec<f64>],
    ceiling: f64,
    tolerance: f64,
    alphas: Vec<f64>,
    gradient: Vec<f64>,
}

impl Descent<'_> {
    fn set(&mut self, example: usize, alpha: f64) {
        let change = alpha - self.alphas[example];
        self.alphas[example] = alpha;
        for (slope, q) in self.gradient.iter_mut().zip(&self.q[example]) {
            *slope += change * q;
        }
    }

    /// Improves the weight that is furthest from its optimum, if any is.
    fn step_one(&mut self) -> bool {
        let violation = |&i: &usize| match self.gradient[i] {
            slope if slope < 0.0 && self.alphas[i] < self.ceiling => -slope,
            slope if slope > 0.0 && self.alphas[i] > 0.0 => slope,
            _ => 0.0,
        };
        let worst = (0..self.alphas.len())
            .filter(|i| violation(i) > self.tolerance)
            .max_by(|a, b| violation(a).total_cmp(&violation(b)));
        let Some(i) = worst else { return false };
        let step = self.gradient[i] / self.q[i][i].max(LEAST_CURVATURE);
        self.set(i, (self.alphas[i] - step).clamp(0.0, self.ceiling));
        true
    }

    /// The member of a group with room to rise that gains most by it.
    fn best_to_raise(&self, group: &[usize]) -> Option<usize> {
        (group.iter().copied())
            .filter(|&i| self.alphas[i] < self.ceiling)
            .min_by(|&a, &b| self.gradient[a].total_cmp(&self.gradient[b]))
    }

    /// Moves weight between the two members of a group that gain most by it, if any do.
    fn step_pair(&mut self, group: &[usize]) -> bool {
        let Some(up) = self.best_to_raise(group) else {
            return false;
        };
        let gap = |down: usize| self.gradient[down] - self.gradient[up];
        let step = |down: usize| {
            let curvature = self.q[up][up] + self.q[down][down] - 2.0 * self.q[up][down];
            gap(down) / curvature.max(LEAST_CURVATURE)
        };
        let best = (group.iter().copied())
            .filter(|&down| self.alphas[down] > 0.0 && gap(down) > self.tolerance)
            .map(|down| (down, gap(down) * step(down)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((down, _)) = best else { return false };
        let moved = step(down).min(self.alphas[down]);
        let moved = moved.min(self.ceiling - self.alphas[up]);
        self.set(up, (self.alphas[up] + moved).min(self.ceiling));
        self.set(down, self.alphas[down] - moved);
        true
    }

    /// The gradient that a group's regular support vectors share. With none, the middle of the
    /// range that the others allow.
    fn level(&self, group: &[usize]) -> f64 {
        let supporting = group.iter().filter(|&&i| self.alphas[i] > 0.0);
        let low = supporting
            .map(|&i| self.gradient[i])
            .fold(f64::MIN, f64::max);
        let high = self.best_to_raise(group).map_or(low, |i| self.gradient[i]);
        low.midpoint(high)
    }
}

impl Problem {
    /// Finds the optimum.
    pub fn solve(&self) -> Result<Solution, Infeasible> {
        let count = self.positive.len();
        let class = |wanted| (0..count).filter(|&i| self.positive[i] == wanted).collect();
        let (groups, sum, ceiling): (Vec<Vec<usize>>, _, _) = match self.dual {
            Dual::BiasedNu(nu) => (
                vec![class(true), class(false)],
                nu * count as f64 / 2.0,
                1.0,
            ),
            Dual::ZeroBiasNu(nu) => (vec![(0..count).collect()], nu * count as f64, 1.0),
            Dual::ZeroBiasC(c) => (Vec::new(), 0.0, c),
        };
        let reachable = |group: &Vec<usize>| sum > 0.0 && sum <= group.len() as f64;
        if !(ceiling > 0.0 && groups.iter().all(reachable)) {
            return Err(Infeasible(self.dual));
        }
        let mut alphas = vec![0.0; count];
        for group in &groups {
            for (filled, &i) in group.iter().enumerate() {
                alphas[i] = (sum - filled as f64).clamp(0.0, 1.0);
            }
        }
        let largest = (0..count).map(|i| self.q[i][i]).fold(1.0, f64::max);
        let mut descent = Descent {
            q: &self.q,
            ceiling,
            tolerance: TOLERANCE * largest,
            gradient: self.gradient(&alphas),
            alphas,
        };
        let (bias, margin) = match &groups[..] {
            [] => {
                while descent.step_one() {}
                (0.0, 1.0)
            }
            [all] => {
                while descent.step_pair(all) {}
                (0.0, descent.level(all))
            }
            [positive, negative, ..] => {
                while descent.step_pair(positive) | descent.step_pair(negative) {}
                let (above, below) = (descent.level(positive), descent.level(negative));
                ((below - above) / 2.0, above.midpoint(below))
            }
        };
        Ok(Solution {
            objective: self.objective(&descent.alphas),
            alphas: descent.alphas,
            bias,
            margin,
        })
    }
}
