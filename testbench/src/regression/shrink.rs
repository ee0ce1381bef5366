//! Making a failing case small.

use std::mem::{Discriminant, discriminant};

use pulsekernel_spec::BusError;
use pulsekernel_spec::npu::fields::TICKS;

use super::case::{Case, Disturbance, Step, Unit};
use super::player::Failure;

/// Removes and simplifies steps for as long as the case still fails in the same way: by a
/// mismatch, or by a hang. `run` is called at most `replays` times.
pub fn shrink(
    case: &Case,
    failure: &Failure,
    replays: u32,
    run: impl FnMut(&Case) -> Option<Failure>,
) -> Case {
    // A backend that has failed would only fail again, and slowly.
    let replays = if matches!(failure.error, BusError::Backend(_)) {
        0
    } else {
        replays
    };
    let mut search = Search {
        case: case.clone(),
        kind: discriminant(&failure.error),
        replays,
        run,
    };
    search.case.steps.truncate(failure.step + 1);
    if search.case.stalls.is_some() {
        search.attempt(|case| case.stalls = None);
    }
    while search.remove_steps() | search.simplify_steps() {}
    search.case
}

struct Search<F> {
    case: Case,
    kind: Discriminant<BusError>,
    replays: u32,
    run: F,
}

impl<F: FnMut(&Case) -> Option<Failure>> Search<F> {
    /// Keeps a change if the case still fails with it.
    fn attempt(&mut self, change: impl FnOnce(&mut Case)) -> bool {
        let Some(replays) = self.replays.checked_sub(1) else {
            return false;
        };
        self.replays = replays;
        let mut case = self.case.clone();
        change(&mut case);
        let alike = |new: &Failure| discriminant(&new.error) == self.kind;
        let Some(failure) = (self.run)(&case).filter(alike) else {
            return false;
        };
        case.steps.truncate(failure.step + 1);
        self.case = case;
        true
    }

    /// Tries without each half, then without each quarter, and so on down to single steps. The
    /// last step shows the failure, and stays.
    fn remove_steps(&mut self) -> bool {
        let length = self.case.steps.len();
        let mut span = length / 2;
        while span > 0 {
            let mut end = self.case.steps.len().saturating_sub(1);
            while end > 0 {
                let start = end.saturating_sub(span);
                self.attempt(|case| drop(case.steps.drain(start..end)));
                end = start.min(self.case.steps.len().saturating_sub(1));
            }
            span /= 2;
        }
        self.case.steps.len() < length
    }

    fn simplify_steps(&mut self) -> bool {
        let (mut index, mut changed) = (0, false);
        while let Some(step) = self.case.steps.get(index) {
            let mut choices = simpler(step).into_iter();
            if choices.any(|step| self.attempt(|case| case.steps[index] = step)) {
                changed = true;
            } else {
                index += 1;
            }
        }
        changed
    }
}

/// Steps that each do a part of what `step` does.
fn simpler(step: &Step) -> Vec<Step> {
    // The first half, the second half, and all but a word at either end.
    let parts = |length: usize| {
        let mut parts = vec![0..length / 2, length / 2..length];
        parts.extend(
            [0..length - 1, 1..length]
                .into_iter()
                .filter(|_| length > 2),
        );
        parts.into_iter()
    };
    match *step {
        Step::Write { address, ref words } if words.len() > 1 => parts(words.len())
            .map(|part| Step::Write {
                address: address + part.start as u32,
                words: words[part].into(),
            })
            .collect(),
        Step::Write { address, ref words } => match words[..] {
            [run] if Unit::commanded_at(address) == Some(Unit::Npu) && TICKS.of(run) > 1 => {
                let words = vec![run & !TICKS.mask() | TICKS.place(TICKS.of(run) / 2)];
                vec![Step::Write { address, words }]
            }
            _ => Vec::new(),
        },
        Step::Read {
            address,
            count: count @ 2..,
        } => parts(count as usize)
            .map(|part| Step::Read {
                address: address + part.start as u32,
                count: part.len() as u32,
            })
            .collect(),
        Step::Send(ref words) if words.len() > 1 => parts(words.len())
            .map(|part| Step::Send(words[part].into()))
            .collect(),
        Step::Disturb(job) if job.delay > 0 => {
            vec![Step::Disturb(Disturbance {
                delay: job.delay / 2,
                ..job
            })]
        }
        _ => Vec::new(),
    }
}
