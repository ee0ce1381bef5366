//! C-SVC. A step raises y T of the example that asks for the highest bias, and lowers that of the one
//! that asks for the lowest, so the two CQMs keep equal sums.

use pulsekernel_spec::svm::SCORE_BOUND;

use super::bias::write_field;
use super::descent::descend_or_measure;
use super::queue::{self, each_position, select_first_cqm, select_last_cqm};
use super::shared::*;
use super::steps::take_step_or_give_up;

/// A larger gap than this moves a whole Tmax at any curvature, and twice this fits a word.
const AMPLE_GAP: i64 = SCORE_BOUND / 2;

pub static TRAIN: Routine = Routine {
    name: "c_svc.train",
    purpose: "Trains the machine at hand as a C-SVC, and learns its bias.",
    body: |code| {
        select_field(code, machine_field::CUTS);
        code.set(POSITIVE_CUT, Source::MachineValue & MAX_WEIGHT);
        code.set(
            NEGATIVE_CUT,
            (Source::MachineValue >> SECOND_CUT.offset) & MAX_WEIGHT,
        );
        labels!(code, under_ceilings);
        if code.config.fast {
            code.set(FROM, 0);
            code.set(TO, LENGTH);
            code.call(&queue::SURVEY);
            code.jump_if(Source::Sum.equals(0), under_ceilings);
        }
        each_position(code, |code| {
            code.call(&HEADROOM);
            code.when(VALUE.below(0), |code| {
                code.set(Sink::Weight, VALUE + Source::Weight)
            });
        });
        if code.config.fast {
            code.place(under_ceilings);
        }
        code.note("only taking weight away keeps every weight under its ceiling");
        select_first_cqm(code);
        code.call(&queue::SURVEY);
        code.set(QUOTA, Source::Sum);
        select_last_cqm(code);
        code.call(&queue::SURVEY);
        code.keep_at_most(QUOTA, Source::Sum);
        code.call(&queue::REBALANCE);

        descend_or_measure(code);
        code.set(POSITION, 0);
        code.set(CHANGE, 0);
        code.call(&SPREAD);
        code.call(&DESCEND);
        write_field(code, machine_field::BIAS, UP_ASK + DOWN_ASK);
    },
};

static HEADROOM: Routine = Routine {
    name: "c_svc.headroom",
    purpose: "Sets VALUE to how far the selected weight, at POSITION, is below its ceiling.",
    body: |code| {
        code.set(VALUE, POSITIVE_CUT);
        code.when(POSITION.at_least(SPLIT), |code| {
            code.set(VALUE, NEGATIVE_CUT)
        });
        code.set(VALUE, number(MAX_WEIGHT) - VALUE - Source::Weight);
    },
};

static SPREAD: Routine = Routine {
    name: "c_svc.spread",
    purpose: "As queue.spread, with the choice layer heeding each class's ceiling.",
    body: |code| queue::spread(code, Some([POSITIVE_CUT, NEGATIVE_CUT])),
};

static DESCEND: Routine = Routine {
    name: "c_svc.descend",
    purpose: "Takes steps until UP_ASK and DOWN_ASK meet.",
    body: |code| {
        private!(code, up, down, gap, amount);
        code.forever(|code| {
            choose(code, up, down);
            code.set(gap, UP_ASK - DOWN_ASK);
            code.keep_at_least(gap, 0);
            code.set(VALUE, UNIT_MARGIN);
            divide(code, PRECISION);
            code.when((VALUE >> 1).at_least(gap), Assembler::leave);
            take_step_or_give_up(code);
            size(code, up, down, gap, amount);
            code.when(amount.equals(0), Assembler::leave);
            for (position, lowers) in [(down, down.below(SPLIT)), (up, up.at_least(SPLIT))] {
                code.set(POSITION, position);
                code.set(CHANGE, amount);
                code.negate_if(lowers, CHANGE);
                code.set(Sink::Index, POSITION);
                code.set(Sink::Weight, CHANGE + Source::Weight);
                code.call(&SPREAD);
            }
        });
    },
};

/// Sets the two asks, and the positions of the examples that make them.
fn choose(code: &mut Assembler, up: Variable, down: Variable) {
    code.set(UP_ASK, -SCORE_BOUND);
    code.set(DOWN_ASK, SCORE_BOUND - 1);
    let rising = |code: &mut Assembler, ask: Expression, position: Value| {
        code.set(VALUE, ask >> 1);
        code.when(VALUE.above(UP_ASK), |code| {
            code.set(UP_ASK, VALUE);
            code.set(up, position);
        });
    };
    let falling = |code: &mut Assembler, ask: Expression, position: Value| {
        code.set(VALUE, ask >> 1);
        code.when(VALUE.below(DOWN_ASK), |code| {
            code.set(DOWN_ASK, VALUE);
            code.set(down, position);
        });
    };
    code.when(FIRST_LOWEST.differs(SCORE_BOUND), |code| {
        rising(code, UNIT_MARGIN - FIRST_LOWEST, FIRST_LOWEST_AT.into())
    });
    code.when(Source::Highest.differs(-SCORE_BOUND), |code| {
        rising(
            code,
            Source::Highest - UNIT_MARGIN,
            Source::HighestAt.into(),
        )
    });
    code.when(FIRST_HIGHEST.differs(-SCORE_BOUND), |code| {
        falling(code, UNIT_MARGIN - FIRST_HIGHEST, FIRST_HIGHEST_AT.into())
    });
    code.when(Source::Lowest.differs(SCORE_BOUND), |code| {
        falling(code, Source::Lowest - UNIT_MARGIN, Source::LowestAt.into())
    });
}

/// `amount = min(2 gap / (Kuu + Kdd - 2 Kud), room in the box)`.
fn size(code: &mut Assembler, up: Variable, down: Variable, gap: Variable, amount: Variable) {
    private!(code, curvature);
    code.set(curvature, 0);
    code.set(amount, MAX_WEIGHT);
    for (position, rises) in [(up, up.below(SPLIT)), (down, down.at_least(SPLIT))] {
        code.set(POSITION, position);
        code.call(&queue::FILL_TRAP);
        code.call(&queue::PROBE);
        code.set(curvature, curvature + Source::Kernel);
        code.set(VALUE, Source::Weight);
        code.when(rises, |code| code.call(&HEADROOM));
        code.keep_at_most(amount, VALUE);
    }
    code.set(POSITION, up);
    code.call(&queue::PROBE);
    code.set(curvature, curvature - Source::Kernel - Source::Kernel);
    code.keep_at_least(curvature, 1);
    code.keep_at_most(gap, AMPLE_GAP);
    code.set(VALUE, gap << 1);
    divide(code, curvature);
    code.keep_at_most(amount, VALUE);
}
