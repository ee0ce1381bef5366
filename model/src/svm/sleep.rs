//! Sleep: trains the machines one after another, and can pause between any two steps.

use std::collections::VecDeque;

use pulsekernel_spec::svm::registers::{NU, STEP_LIMIT, STEPS, TOTAL};
use pulsekernel_spec::svm::{Machine, NU_FRACTION_BITS, Problem, Rule, class_pairs, machine_index};

use super::c_svc::CSvc;
use super::descent::Descent;
use super::inner::Inner;
use super::outer::Outer;
use super::pairwise::Pairwise;
use super::queue::{Queue, T_MAX};
use super::state::State;

pub(super) struct Sleep {
    waiting: VecDeque<(usize, usize)>,
    current: Option<Training>,
    /// It follows a surprise, so sums grow with the memory and forgetting comes after.
    one_shot: bool,
}

impl Sleep {
    pub fn of_all(classes: usize) -> Self {
        Self {
            waiting: class_pairs(classes).collect(),
            current: None,
            one_shot: false,
        }
    }

    /// For the machines of the classes that gained or lost an example.
    pub fn after_surprise(classes: usize, changed: [usize; 2]) -> Self {
        let touched = |(p, q): &(usize, usize)| changed.contains(p) || changed.contains(q);
        Self {
            waiting: class_pairs(classes).filter(touched).collect(),
            current: None,
            one_shot: true,
        }
    }
}

enum Learner {
    Pairwise(Pairwise),
    CSvc(CSvc),
    Inner(Inner),
    Outer(Outer),
}

/// One machine in the middle of its sleep.
struct Training {
    queue: Queue,
    learner: Learner,
    /// While there is one, it takes the steps in the learner's place.
    descent: Option<Descent>,
    /// The sum that each CQM keeps. The 1-norm machine and C-SVC have none.
    total: Option<i64>,
    steps: i64,
}

impl Training {
    fn settled(&self) -> bool {
        match &self.learner {
            _ if self.descent.is_some() => false,
            Learner::Pairwise(rule) => rule.settled(),
            Learner::CSvc(rule) => rule.settled(),
            Learner::Inner(_) => false,
            Learner::Outer(rule) => rule.settled(),
        }
    }

    fn step(&mut self, svm: &mut State) {
        self.steps += 1;
        if let Some(descent) = &mut self.descent {
            descent.step(svm, &mut self.queue);
            if descent.settled() {
                self.end_descent(svm);
            }
            return;
        }
        match &mut self.learner {
            Learner::Pairwise(rule) => rule.step(svm, &mut self.queue),
            Learner::CSvc(rule) => rule.step(svm, &mut self.queue),
            Learner::Inner(rule) => rule.step(svm, &mut self.queue, self.total),
            Learner::Outer(rule) => rule.step(svm, &mut self.queue),
        }
    }

    fn end_descent(&mut self, svm: &State) {
        let Some(mut descent) = self.descent.take() else {
            return;
        };
        descent.bring_back(svm, &mut self.queue);
        match &mut self.learner {
            Learner::Pairwise(rule) => rule.choose(svm, &self.queue),
            Learner::CSvc(rule) => rule.choose(svm, &self.queue),
            Learner::Inner(_) | Learner::Outer(_) => {}
        }
    }
}

impl State {
    pub(super) fn can_sleep(&self) -> bool {
        let (config, machine) = (&self.config, self.settings.machine());
        match (self.settings.problem(), self.settings.rule()) {
            (Problem::ByMachine, Rule::Pairwise) => config.pairwise,
            (Problem::ByMachine, Rule::Inner) => config.inner,
            (Problem::ByMachine, Rule::Outer) => config.outer && machine == Machine::OneNorm,
            (Problem::CSvc, Rule::Pairwise) => config.c_svc && machine == Machine::Bisymmetric,
            (Problem::OneClass, Rule::Pairwise) => config.one_class && machine == Machine::Nu,
            _ => false,
        }
    }

    pub(super) fn start_sleep(&mut self, sleep: Sleep) -> Option<Sleep> {
        self.outvoted = None;
        self.sleep(sleep)
    }

    /// Sleeps to the end, or else to a pause, and then gives what is left to do.
    pub(super) fn sleep(&mut self, mut sleep: Sleep) -> Option<Sleep> {
        let features = self.settings.features();
        self.trap[..features].fill(0);
        self.machines
            .iter_mut()
            .for_each(|machine| machine.score = 0);

        let mut budget = Some(self.settings.word(STEPS)).filter(|&steps| steps > 0);
        loop {
            if let Some(mut training) = sleep.current.take() {
                while !training.settled() && training.steps < self.settings.number(STEP_LIMIT) {
                    if budget == Some(0) {
                        self.publish(&mut training.queue);
                        sleep.current = Some(training);
                        return Some(sleep);
                    }
                    budget = budget.map(|steps| steps - 1);
                    training.step(self);
                }
                self.finish(training);
            }
            let Some(classes) = sleep.waiting.pop_front() else {
                break;
            };
            sleep.current = self.begin(classes, sleep.one_shot);
        }
        if sleep.one_shot && !self.settings.evicts_outvoted() {
            self.forget();
        }
        None
    }

    /// Readies one machine. If it lacks a class, it is done at once and votes for the one it has.
    fn begin(&mut self, classes: (usize, usize), one_shot: bool) -> Option<Training> {
        let mut queue = Queue::gather(self, classes);
        let problem = self.settings.problem();
        if problem == Problem::OneClass {
            queue.keep_positives();
        }
        let (positives, negatives) = (queue.split as i64, (queue.len() - queue.split) as i64);
        if positives == 0 || (negatives == 0 && problem != Problem::OneClass) {
            queue.weights.fill(0);
            self.conclude(queue, (positives - negatives).signum(), 0);
            return None;
        }
        let machine = machine_index(classes.0, classes.1);
        self.machines[machine].bias = 0;
        let has_sums = self.settings.machine() != Machine::OneNorm && problem != Problem::CSvc;
        let total = has_sums.then(|| self.total(&queue, one_shot));
        if let Some(total) = total {
            queue.rebalance(total);
        }
        let learner = match self.settings.rule() {
            _ if problem == Problem::CSvc => {
                Learner::CSvc(CSvc::start(self, &mut queue, &self.machines[machine]))
            }
            Rule::Pairwise => Learner::Pairwise(Pairwise::start(self, &mut queue)),
            Rule::Inner => Learner::Inner(Inner::start(self, &queue)),
            Rule::Outer => Learner::Outer(Outer::start(self, &queue)),
        };
        let descent = Descent::start(self, &mut queue, &self.machines[machine]);
        Some(Training {
            queue,
            learner,
            descent: descent.filter(|descent| !descent.settled()),
            total,
            steps: 0,
        })
    }

    /// The sum of each CQM's weights (Jändel 2014, Eqs. 15 and 47).
    fn total(&self, queue: &Queue, one_shot: bool) -> i64 {
        let cqms = queue.cqms.len() as i64;
        let fewest = queue.cqms.iter().map(|cqm| cqm.len()).min().unwrap_or(0);
        let room = fewest as i64 * T_MAX;
        let wanted = if one_shot {
            let kept = queue
                .cqms
                .iter()
                .map(|cqm| queue.sum(cqm))
                .max()
                .unwrap_or(0);
            let least = (room / 4 + room / 8) * i64::from(self.settings.evicts_outvoted());
            (kept.max(least)).max((2 * self.settings.number(TOTAL) / cqms).min(room / 2))
        } else {
            ((self.settings.number(NU) * queue.len() as i64) >> NU_FRACTION_BITS) / cqms
        };
        wanted.min(room)
    }

    fn finish(&mut self, mut training: Training) {
        training.end_descent(self);
        let settled = training.settled();
        let queue = &mut training.queue;
        match (&mut training.learner, training.total) {
            (Learner::Inner(rule), Some(total)) => {
                rule.finish(queue, total);
                queue.measure_margins(self);
            }
            (Learner::Inner(_), None) => {}
            _ => self.counters.unconverged += u64::from(!settled),
        }
        let (bias, margin) = match (&training.learner, self.settings.machine()) {
            (Learner::CSvc(rule), _) => (rule.bias(), 0),
            _ if self.settings.problem() == Problem::OneClass => (-queue.level(&queue.cqms[0]), 0),
            (_, Machine::OneNorm) => (0, self.settings.target_margin()),
            (_, Machine::Nu) => (0, queue.level(&queue.cqms[0])),
            // Eq. 43, where the negative CQM's mean output is minus its mean margin.
            (_, Machine::Bisymmetric) => {
                let [positive, negative] = [0, 1].map(|cqm| queue.level(&queue.cqms[cqm]));
                ((negative - positive) >> 1, (negative + positive) >> 1)
            }
        };
        if self.settings.evicts_outvoted() && self.settings.rule() == Rule::Pairwise {
            self.note_outvoted(queue, bias);
        }
        self.conclude(training.queue, bias, margin);
    }

    fn conclude(&mut self, mut queue: Queue, bias: i64, margin: i64) {
        self.publish(&mut queue);
        let machine = &mut self.machines[machine_index(queue.classes.0, queue.classes.1)];
        machine.bias = bias;
        // The other problems take their margin from the host.
        if self.settings.problem() == Problem::ByMachine {
            machine.margin = margin;
        }
        self.counters.trained += 1;
    }

    fn publish(&mut self, queue: &mut Queue) {
        queue.scatter(self);
        self.counters.sweeps += std::mem::take(&mut queue.sweeps);
    }
}
