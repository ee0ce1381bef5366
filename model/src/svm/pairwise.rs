//! The pairwise rule: move weight from the example with the largest margin to the one with the
//! smallest, as far as improves the objective.

use pulsekernel_spec::svm::registers::PRECISION;
use pulsekernel_spec::svm::{Machine, Problem, machine_index};

use super::queue::{Queue, T_MAX};
use super::state::State;

/// The step most worth taking. The 1-norm machine has no sum to keep, so it moves a single weight.
struct Move {
    raise: Option<usize>,
    lower: Option<usize>,
    gap: i64,
}

pub(super) struct Pairwise {
    next: Option<Move>,
}

impl Pairwise {
    pub fn start(svm: &State, queue: &mut Queue) -> Self {
        queue.measure_margins(svm);
        Self {
            next: choose(svm, queue),
        }
    }

    /// Chooses afresh, after something else has moved the weights.
    pub fn choose(&mut self, svm: &State, queue: &Queue) {
        self.next = choose(svm, queue);
    }

    pub fn settled(&self) -> bool {
        self.next.is_none()
    }

    pub fn step(&mut self, svm: &State, queue: &mut Queue) {
        let Some(Move { raise, lower, gap }) = self.next.take() else {
            return;
        };
        let mut feedback = |i: Option<usize>, j: Option<usize>| {
            (i.zip(j)).map_or(0, |(i, j)| i64::from(queue.feedback(svm, i)[j]))
        };
        let curvature =
            feedback(raise, raise) + feedback(lower, lower) - 2 * feedback(raise, lower);
        let amount = (gap / curvature.max(1))
            .min(raise.map_or(T_MAX, |position| T_MAX - queue.weights[position]))
            .min(lower.map_or(T_MAX, |position| queue.weights[position]));
        // A gap too small to move one step of weight is as closed as it can get.
        if amount == 0 {
            return;
        }
        for (position, change) in [(lower, -amount), (raise, amount)] {
            if let Some(position) = position {
                queue.weights[position] += change;
                queue.spread(svm, position, change);
            }
        }
        self.next = choose(svm, queue);
    }
}

fn choose(svm: &State, queue: &Queue) -> Option<Move> {
    let extremes: Vec<_> = queue.cqms.iter().map(|cqm| queue.extremes(cqm)).collect();
    let (level, moves) = if svm.settings.machine() == Machine::OneNorm {
        let (target, (lowest, highest)) = (svm.settings.target_margin(), extremes[0]);
        let up = Move {
            raise: Some(lowest.position),
            lower: None,
            gap: target - lowest.margin,
        };
        let down = Move {
            raise: None,
            lower: Some(highest.position),
            gap: highest.margin - target,
        };
        (target, vec![up, down])
    } else {
        // The bias lifts one CQM's margins and lowers the other's, so their mean is free of it.
        let sum: i64 = extremes.iter().map(|(_, highest)| highest.margin).sum();
        let moves = extremes.iter().map(|(lowest, highest)| Move {
            raise: Some(lowest.position),
            lower: Some(highest.position),
            gap: highest.margin - lowest.margin,
        });
        (sum.div_euclid(extremes.len() as i64), moves.collect())
    };
    let level = match svm.settings.problem() {
        Problem::OneClass => svm.machines[machine_index(queue.classes.0, queue.classes.1)].unit(),
        _ => level,
    };
    let tolerance = level.abs() / svm.settings.number(PRECISION);
    (moves.into_iter().max_by_key(|step| step.gap)).filter(|step| step.gap > tolerance)
}
