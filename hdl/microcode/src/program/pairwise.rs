//! The pairwise rule: moves weight from the example with the largest margin to the one with the
//! smallest, then corrects all margins with one sweep for each of the two.

use super::descent::descend_or_measure;
use super::queue::{self, when_bisymmetric};
use super::shared::*;
use super::steps::take_step_or_give_up;

/// The step most worth taking. The 1-norm machine moves one weight, and has [`NOBODY`] for the other.
#[derive(Clone, Copy)]
struct Move {
    raise: Variable,
    lower: Variable,
    gap: Variable,
}

const NOBODY: i64 = -1;

fn when_somebody(code: &mut Assembler, position: Variable, then: impl FnOnce(&mut Assembler)) {
    code.set(POSITION, position);
    code.when(POSITION.at_least(0), then);
}

pub static TRAIN: Routine = Routine {
    name: "pairwise.train",
    purpose: "Trains the machine at hand by the pairwise rule.",
    body: |code| {
        private!(code, raise, lower, gap, amount);
        let step = Move { raise, lower, gap };
        descend_or_measure(code);
        code.note("with no weight yet there has been no sweep, and the choice layer needs one");
        code.set(POSITION, 0);
        code.set(CHANGE, 0);
        code.call(&queue::SPREAD);
        code.forever(|code| {
            let proved_from = code.landmark("pairwise.step");
            code.place(proved_from);
            choose(code, step);
            when_solving(code, Problem::OneClass, |code| code.set(VALUE, UNIT_MARGIN));
            code.negate_if(VALUE.below(0), VALUE);
            divide(code, PRECISION);
            code.when(gap.at_most(VALUE), Assembler::leave);
            take_step_or_give_up(code);
            size(code, step, amount);
            code.when(amount.equals(0), Assembler::leave);
            code.set(CHANGE, number(0) - amount);
            when_somebody(code, lower, |code| code.call(&APPLY));
            code.set(CHANGE, amount);
            when_somebody(code, raise, |code| code.call(&APPLY));
        });
    },
};

/// Fills in `step`, and sets `VALUE` to the margin that the tolerance is a fraction of.
fn choose(code: &mut Assembler, Move { raise, lower, gap }: Move) {
    private!(code, rival);
    // No gap is let below zero, where comparing two could overflow.
    let beats = |code: &mut Assembler, then: &dyn Fn(&mut Assembler)| {
        code.keep_at_least(gap, 0);
        code.keep_at_least(rival, 0);
        code.when(rival.above(gap), |code| {
            code.set(gap, rival);
            then(code);
        });
    };
    code.set(lower, Source::HighestAt);
    let one_weight = |code: &mut Assembler| {
        code.set(raise, NOBODY);
        code.set(VALUE, target_margin());
        code.set(rival, VALUE - Source::Lowest);
        code.set(gap, Source::Highest - VALUE);
        beats(code, &|code| {
            code.set(raise, Source::LowestAt);
            code.set(lower, NOBODY);
        });
    };
    let two_weights = |code: &mut Assembler| {
        code.set(raise, Source::LowestAt);
        code.set(VALUE, Source::Highest);
        code.set(gap, VALUE - Source::Lowest);
        code.set(rival, 0);
        when_bisymmetric(code, |code| {
            code.set(rival, FIRST_HIGHEST - FIRST_LOWEST);
            code.set(VALUE, (VALUE + FIRST_HIGHEST) >> 1);
        });
        beats(code, &|code| {
            code.set(raise, FIRST_LOWEST_AT);
            code.set(lower, FIRST_HIGHEST_AT);
        });
    };
    code.either(
        MACHINE.equals(Machine::OneNorm as u32),
        one_weight,
        two_weights,
    );
}

/// `amount = min(gap / (Kaa + Kbb - 2 ya yb Kab), room in the box)`.
fn size(code: &mut Assembler, Move { raise, lower, gap }: Move, amount: Variable) {
    private!(code, curvature);
    code.set(curvature, 0);
    code.set(amount, MAX_WEIGHT);
    let probe_itself = |code: &mut Assembler| {
        code.call(&queue::FILL_TRAP);
        code.call(&queue::PROBE);
        code.set(curvature, curvature + Source::Kernel);
    };
    when_somebody(code, raise, |code| {
        probe_itself(code);
        code.set(amount, amount - Source::Weight);
    });
    when_somebody(code, lower, |code| {
        probe_itself(code);
        code.keep_at_most(amount, Source::Weight);
        when_somebody(code, raise, |code| {
            code.call(&queue::PROBE);
            code.set(VALUE, Source::Kernel << 1);
            code.negate_if(raise.below(SPLIT), VALUE);
            code.negate_if(lower.below(SPLIT), VALUE);
            code.set(curvature, curvature - VALUE);
        });
    });
    code.keep_at_least(curvature, 1);
    code.set(VALUE, gap);
    divide(code, curvature);
    code.keep_at_most(amount, VALUE);
}

static APPLY: Routine = Routine {
    name: "pairwise.apply",
    purpose: "Adds CHANGE to the weight at POSITION, and corrects all margins.",
    body: |code| {
        code.set(Sink::Index, POSITION);
        code.set(Sink::Weight, CHANGE + Source::Weight);
        code.call(&queue::SPREAD);
    },
};
