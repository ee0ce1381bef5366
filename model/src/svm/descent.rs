//! The descent of a fast core: over-relaxed pairwise steps, among the examples that have not
//! settled at a bound (Joachims 1999). The pairwise rule then has the last word.
//!
//! Every problem takes one form. An example's *slope* is how fast the objective grows as it *rises*,
//! which is to gain weight, or for a negative example of C-SVC to lose it. A step raises the example
//! with the lowest slope in a group and lowers the one with the highest.

use std::ops::Range;

use pulsekernel_spec::svm::registers::{DESCENT, PRECISION, SHORTCUTS, SHRINK};
use pulsekernel_spec::svm::{Machine, Problem, Rule, SHRINK_SLACK_SHIFT};

use super::queue::{Queue, T_MAX};
use super::state::{MachineState, State};

/// A slope and its position. Their order breaks ties.
type Extreme = (i64, usize);

/// Examples that trade weight only with each other.
struct Group {
    all: Range<usize>,
    /// Those that are not left out.
    active: Vec<usize>,
    lowest: Option<Extreme>,
    highest: Option<Extreme>,
}

impl Group {
    /// The extremes, if a step between them would gain anything.
    fn opening(&self) -> Option<(Extreme, Extreme)> {
        (self.lowest.zip(self.highest)).filter(|(lowest, highest)| lowest.0 < highest.0)
    }
}

#[derive(Clone, Copy)]
struct Step {
    raise: usize,
    lower: usize,
    gap: i64,
    amount: i64,
}

/// What tells one problem from another.
struct Form {
    /// The examples from this position on rise by losing weight.
    flipped_from: usize,
    /// The margin that the host has set, if the problem has one.
    unit: Option<i64>,
    /// The largest weight of each valence.
    ceilings: [i64; 2],
}

impl Form {
    /// The change of weight for each unit by which the example rises.
    fn direction(&self, position: usize) -> i64 {
        if position < self.flipped_from { 1 } else { -1 }
    }

    fn slope(&self, queue: &Queue, position: usize) -> i64 {
        self.direction(position) * (queue.margins[position] - self.unit.unwrap_or(0))
    }

    /// How far the example can rise, and how far it can fall.
    fn room(&self, queue: &Queue, position: usize) -> (i64, i64) {
        let weight = queue.weights[position];
        let headroom = self.ceilings[usize::from(position >= queue.split)] - weight;
        match self.direction(position) {
            1 => (headroom, weight),
            _ => (weight, headroom),
        }
    }
}

pub(super) struct Descent {
    form: Form,
    groups: Vec<Group>,
    next: Option<Step>,
}

impl Descent {
    /// Starts one, if the settings ask for it. The queue's margins must have been measured.
    pub fn start(svm: &State, queue: &mut Queue, machine: &MachineState) -> Option<Self> {
        let settings = &svm.settings;
        let is_wanted = DESCENT.of(settings.word(SHORTCUTS)) == 1;
        if !is_wanted || settings.rule() != Rule::Pairwise || settings.machine() == Machine::OneNorm
        {
            return None;
        }
        let mut form = Form {
            flipped_from: queue.len(),
            unit: (settings.problem() != Problem::ByMachine).then(|| machine.unit()),
            ceilings: [T_MAX; 2],
        };
        let mut ranges = queue.cqms.clone();
        if settings.problem() == Problem::CSvc {
            (form.flipped_from, form.ceilings) = (queue.split, machine.ceilings());
            ranges = Vec::from_iter(Some(0..queue.len()));
        }
        let group = |all: Range<usize>| Group {
            active: all.clone().collect(),
            all,
            lowest: None,
            highest: None,
        };
        let mut descent = Self {
            form,
            groups: ranges.into_iter().map(group).collect(),
            next: None,
        };
        descent.choose(svm, queue);
        Some(descent)
    }

    pub fn settled(&self) -> bool {
        self.next.is_none()
    }

    pub fn step(&mut self, svm: &State, queue: &mut Queue) {
        let Some(step) = self.next else {
            return;
        };
        if SHRINK.of(svm.settings.word(SHORTCUTS)) == 1 {
            self.shrink(queue, step.gap >> SHRINK_SLACK_SHIFT);
        }
        for (position, rise) in [(step.lower, -step.amount), (step.raise, step.amount)] {
            let change = self.form.direction(position) * rise;
            queue.weights[position] += change;
            let active = self.groups.iter().map(|group| &group.active[..]);
            queue.spread_among(svm, position, change, active);
        }
        self.choose(svm, queue);
        if self.settled() && self.bring_back(svm, queue) {
            self.choose(svm, queue);
        }
    }

    /// Makes every example active, with its true margin. Says whether any was left out.
    pub fn bring_back(&mut self, svm: &State, queue: &mut Queue) -> bool {
        let has_shrunk = (self.groups.iter()).any(|group| group.active.len() < group.all.len());
        if has_shrunk {
            for group in &mut self.groups {
                group.active = group.all.clone().collect();
            }
            queue.measure_margins(svm);
        }
        has_shrunk
    }

    /// Leaves out the examples that press against a bound, more than `slack` beyond the extremes.
    fn shrink(&mut self, queue: &Queue, slack: i64) {
        for group in &mut self.groups {
            let Some(((lowest, _), (highest, _))) = group.opening() else {
                continue;
            };
            group.active.retain(|&position| {
                let slope = self.form.slope(queue, position);
                let (up, down) = self.form.room(queue, position);
                !(down == 0 && slope > highest + slack || up == 0 && slope < lowest - slack)
            });
        }
    }

    fn choose(&mut self, svm: &State, queue: &mut Queue) {
        for group in &mut self.groups {
            let (mut lowest, mut highest) = ((i64::MAX, 0), (i64::MIN, 0));
            for &position in &group.active {
                let slope = self.form.slope(queue, position);
                if slope < lowest.0 && self.form.room(queue, position).0 > 0 {
                    lowest = (slope, position);
                }
                if slope >= highest.0 && self.form.room(queue, position).1 > 0 {
                    highest = (slope, position);
                }
            }
            group.lowest = (lowest.0 < i64::MAX).then_some(lowest);
            group.highest = (highest.0 > i64::MIN).then_some(highest);
        }
        self.next = self.size(svm, queue);
    }

    /// The step across the widest gap, unless that is within the tolerance or moves no weight.
    fn size(&self, svm: &State, queue: &mut Queue) -> Option<Step> {
        let openings = self.groups.iter().filter_map(Group::opening);
        let ((lowest, raise), (highest, lower)) =
            openings.max_by_key(|(lowest, highest)| highest.0 - lowest.0)?;
        let gap = highest - lowest;
        let highests = self.groups.iter().filter_map(|group| group.highest);
        let sum: i64 = highests.map(|(slope, _)| slope).sum();
        let level = (self.form.unit).unwrap_or(sum.div_euclid(self.groups.len() as i64));
        if gap <= level.abs() / svm.settings.number(PRECISION) {
            return None;
        }
        let mut feedback = |i: usize, j: usize| {
            self.form.direction(i) * self.form.direction(j) * i64::from(queue.feedback(svm, i)[j])
        };
        let curvature =
            feedback(raise, raise) + feedback(lower, lower) - 2 * feedback(raise, lower);
        let amount = ((gap + gap / 2) / curvature.max(1))
            .min(self.form.room(queue, raise).0)
            .min(self.form.room(queue, lower).1);
        (amount > 0).then_some(Step {
            raise,
            lower,
            gap,
            amount,
        })
    }
}
