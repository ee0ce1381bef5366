//! The competitive queuing memories of one machine: its examples in order, with their endurances.

use std::ops::Range;

use pulsekernel_spec::svm::{MAX_WEIGHT, MEAN_DROPPED_BITS, Machine, SCORE_BOUND, weight_column};

use super::state::State;

pub(super) const T_MAX: i64 = MAX_WEIGHT as i64;

/// One example that the choice layer has singled out.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub position: usize,
    pub margin: i64,
}

/// The examples of two classes: positive valence first, each class in slot order.
pub(super) struct Queue {
    pub classes: (usize, usize),
    pub slots: Vec<usize>,
    /// The first position of negative valence.
    pub split: usize,
    /// The positions of each CQM: one for each valence if bisymmetric, else one for all.
    pub cqms: Vec<Range<usize>>,
    pub weights: Vec<i64>,
    /// y g(x) of each example, once [`Queue::measure_margins`] has run.
    pub margins: Vec<i64>,
    /// Sweeps made since this was last zeroed.
    pub sweeps: u64,
    /// yᵢ yⱼ K(xᵢ, xⱼ) by j. The hardware computes a row at every sweep; keeping it only saves time.
    rows: Vec<Vec<i32>>,
}

impl Queue {
    pub fn gather(svm: &State, classes: (usize, usize)) -> Self {
        let (p, q) = classes;
        let members = |own, other| {
            (svm.examples.iter().enumerate())
                .filter(move |(_, example)| example.held && example.class == own)
                .map(move |(slot, example)| (slot, example.weights[weight_column(own, other)]))
        };
        let (slots, weights): (Vec<_>, Vec<_>) = members(p, q).chain(members(q, p)).unzip();
        let (split, length) = (members(p, q).count(), slots.len());
        let bisymmetric = svm.settings.machine() == Machine::Bisymmetric;
        let mut cqms = Vec::from_iter(bisymmetric.then_some(0..split));
        cqms.push(if bisymmetric { split } else { 0 }..length);
        Self {
            classes,
            slots,
            split,
            cqms,
            weights,
            margins: vec![0; length],
            sweeps: 0,
            rows: vec![Vec::new(); length],
        }
    }

    /// Leaves out the examples of negative valence. There must be one CQM.
    pub fn keep_positives(&mut self) {
        self.slots.truncate(self.split);
        self.weights.truncate(self.split);
        self.margins.truncate(self.split);
        self.cqms[0].end = self.split;
    }

    /// Copies the weights back to the shared memory.
    pub fn scatter(&self, svm: &mut State) {
        let (p, q) = self.classes;
        for (position, (&slot, &weight)) in self.slots.iter().zip(&self.weights).enumerate() {
            let (own, other) = if position < self.split {
                (p, q)
            } else {
                (q, p)
            };
            svm.examples[slot].weights[weight_column(own, other)] = weight;
        }
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn valence(&self, position: usize) -> i32 {
        if position < self.split { 1 } else { -1 }
    }

    pub fn sum(&self, cqm: &Range<usize>) -> i64 {
        self.weights[cqm.clone()].iter().sum()
    }

    /// The regular support vectors: those whose weight is strictly inside the box.
    pub fn regular(&self, cqm: &Range<usize>) -> impl Iterator<Item = usize> {
        (cqm.clone()).filter(|&position| (1..T_MAX).contains(&self.weights[position]))
    }

    /// Bᵢⱼ = yᵢ yⱼ K(xᵢ, xⱼ) for every i, with j in the trap (Jändel 2010, Eq. 16).
    pub fn feedback(&mut self, svm: &State, trapped: usize) -> &[i32] {
        if self.rows[trapped].is_empty() {
            let features = |position: usize| &svm.examples[self.slots[position]].features;
            let kernel = svm.kernel.as_set(&svm.settings);
            let row = (0..self.len()).map(|shown| {
                let response = kernel.respond(features(trapped), features(shown));
                self.valence(trapped) * self.valence(shown) * i32::from(response.value)
            });
            self.rows[trapped] = row.collect();
        }
        &self.rows[trapped]
    }

    /// One sweep: adds to every margin what `amount` of weight on `trapped` contributes.
    pub fn spread(&mut self, svm: &State, trapped: usize, amount: i64) {
        self.feedback(svm, trapped);
        for (margin, &feedback) in self.margins.iter_mut().zip(&self.rows[trapped]) {
            *margin += amount * i64::from(feedback);
        }
        self.sweeps += 1;
    }

    /// The same for some of the positions. The other margins go stale.
    pub fn spread_among<'a>(
        &mut self,
        svm: &State,
        trapped: usize,
        amount: i64,
        lists: impl Iterator<Item = &'a [usize]>,
    ) {
        self.feedback(svm, trapped);
        let row = &self.rows[trapped];
        for list in lists {
            for &position in list {
                self.margins[position] += amount * i64::from(row[position]);
            }
        }
        self.sweeps += 1;
    }

    pub fn measure_margins(&mut self, svm: &State) {
        self.margins.fill(0);
        for position in 0..self.len() {
            if self.weights[position] > 0 {
                self.spread(svm, position, self.weights[position]);
            }
        }
    }

    /// The choice layer: the smallest margin whose weight can rise, and the largest whose weight
    /// can fall. The earlier example wins a tie, and a missing candidate lies out of reach.
    pub fn extremes(&self, cqm: &Range<usize>) -> (Candidate, Candidate) {
        self.extremes_under(cqm, T_MAX)
    }

    /// The same, where no weight may rise above `ceiling`.
    pub fn extremes_under(&self, cqm: &Range<usize>, ceiling: i64) -> (Candidate, Candidate) {
        let absent = |margin| Candidate {
            position: 0,
            margin,
        };
        let (mut lowest, mut highest) = (absent(SCORE_BOUND), absent(-SCORE_BOUND));
        for position in cqm.clone() {
            let (weight, margin) = (self.weights[position], self.margins[position]);
            if margin < lowest.margin && weight < ceiling {
                lowest = Candidate { position, margin };
            }
            if margin > highest.margin && weight > 0 {
                highest = Candidate { position, margin };
            }
        }
        (lowest, highest)
    }

    /// Brings each CQM's sum to exactly `total`, through its regular support vectors if they suffice.
    pub fn rebalance(&mut self, total: i64) {
        for cqm in self.cqms.clone() {
            let mut shortfall = total - self.sum(&cqm);
            let regular: Vec<usize> = self.regular(&cqm).collect();
            for position in regular.into_iter().chain(cqm) {
                let weight = &mut self.weights[position];
                let change = shortfall.clamp(-*weight, T_MAX - *weight);
                *weight += change;
                shortfall -= change;
            }
        }
    }

    /// The mean margin of a CQM's regular support vectors (Jändel 2014, Eq. 7). With none, it is
    /// the middle of the range that the other examples leave open, as in LIBSVM.
    pub fn level(&self, cqm: &Range<usize>) -> i64 {
        let regular = self.regular(cqm).count() as i64;
        if regular > 0 {
            let margins = self.regular(cqm).map(|position| self.margins[position]);
            let sum: i64 = margins.map(|margin| margin >> MEAN_DROPPED_BITS).sum();
            return (sum / regular) << MEAN_DROPPED_BITS;
        }
        let (lowest, highest) = self.extremes(cqm);
        match (lowest.margin, highest.margin) {
            (SCORE_BOUND, highest) => highest,
            (lowest, highest) if highest == -SCORE_BOUND => lowest,
            (lowest, highest) => (lowest + highest).div_euclid(2),
        }
    }
}
