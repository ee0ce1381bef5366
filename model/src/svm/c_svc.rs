//! C-SVC (Cortes and Vapnik 1995) by the pairwise rule. It keeps only Σ y T = 0, so a step may pair
//! examples of opposite classes.
//!
//! Each example *asks* for the bias that would put it on the margin. At the optimum, none whose
//! y T can rise asks for more than one whose y T can fall.

use pulsekernel_spec::svm::SCORE_BOUND;
use pulsekernel_spec::svm::registers::PRECISION;

use super::queue::{Candidate, Queue};
use super::state::{MachineState, State};

/// An example, and half the bias that it asks for. The difference of two halves fits a score.
#[derive(Clone, Copy)]
struct Ask {
    position: usize,
    half_bias: i64,
}

pub(super) struct CSvc {
    /// The margin to aim for.
    target: i64,
    /// The largest weight of each valence.
    ceilings: [i64; 2],
    /// The highest ask whose y T can rise, and the lowest whose y T can fall.
    up: Ask,
    down: Ask,
    settled: bool,
}

impl CSvc {
    pub fn start(svm: &State, queue: &mut Queue, machine: &MachineState) -> Self {
        let ceilings = machine.ceilings();
        for (position, weight) in queue.weights.iter_mut().enumerate() {
            *weight = ceilings[usize::from(position >= queue.split)].min(*weight);
        }
        queue.rebalance(queue.sum(&queue.cqms[0]).min(queue.sum(&queue.cqms[1])));
        queue.measure_margins(svm);
        let nobody = Ask {
            position: 0,
            half_bias: 0,
        };
        let mut rule = Self {
            target: machine.unit(),
            ceilings,
            up: nobody,
            down: nobody,
            settled: false,
        };
        rule.choose(svm, queue);
        rule
    }

    pub fn settled(&self) -> bool {
        self.settled
    }

    /// The middle of the two asks.
    pub fn bias(&self) -> i64 {
        self.up.half_bias + self.down.half_bias
    }

    pub fn step(&mut self, svm: &State, queue: &mut Queue) {
        let (up, down) = (self.up.position, self.down.position);
        let mut kernel = |i: usize, j: usize| {
            let valences = queue.valence(i) * queue.valence(j);
            i64::from(valences * queue.feedback(svm, i)[j])
        };
        let curvature = kernel(up, up) + kernel(down, down) - 2 * kernel(up, down);
        let moves = [(down, -queue.valence(down)), (up, queue.valence(up))];
        let room = |(position, direction): (usize, i32)| match direction {
            1 => self.ceilings[usize::from(position >= queue.split)] - queue.weights[position],
            _ => queue.weights[position],
        };
        let ideal = 2 * (self.up.half_bias - self.down.half_bias) / curvature.max(1);
        let amount = moves.into_iter().map(room).fold(ideal, i64::min);
        if amount == 0 {
            self.settled = true;
            return;
        }
        for (position, direction) in moves {
            let change = i64::from(direction) * amount;
            queue.weights[position] += change;
            queue.spread(svm, position, change);
        }
        self.choose(svm, queue);
    }

    pub fn choose(&mut self, svm: &State, queue: &Queue) {
        let [(positive_low, positive_high), (negative_low, negative_high)] =
            [0, 1].map(|cqm| queue.extremes_under(&queue.cqms[cqm], self.ceilings[cqm]));
        let target = self.target;
        let ask = |Candidate { position, margin }| {
            let half_bias = (i64::from(queue.valence(position)) * (target - margin)) >> 1;
            (margin.abs() < SCORE_BOUND).then_some(Ask {
                position,
                half_bias,
            })
        };
        (self.up.half_bias, self.down.half_bias) = (-SCORE_BOUND, SCORE_BOUND - 1);
        for rising in [positive_low, negative_high].into_iter().filter_map(ask) {
            if rising.half_bias > self.up.half_bias {
                self.up = rising;
            }
        }
        for falling in [positive_high, negative_low].into_iter().filter_map(ask) {
            if falling.half_bias < self.down.half_bias {
                self.down = falling;
            }
        }
        let tolerance = target / svm.settings.number(PRECISION);
        self.settled = self.up.half_bias - self.down.half_bias <= tolerance / 2;
    }
}
