//! Learns a machine's bias and margin from its regular support vectors (Jändel 2014, Eq. 43).

use pulsekernel_spec::svm::{MEAN_DROPPED_BITS, SCORE_BOUND};

use super::queue::{SURVEY, select_first_cqm, select_last_cqm, when_bisymmetric, when_regular};
use super::shared::*;

pub fn write_field(code: &mut Assembler, field: u32, value: impl Into<Expression>) {
    select_field(code, field);
    code.set(Sink::MachineValue, value);
}

/// The states must be margins, unless the machine is the 1-norm one.
pub static LEARN: Routine = Routine {
    name: "bias.learn",
    purpose: "Learns the bias and the margin of the machine at hand.",
    body: |code| {
        private!(code, last);
        code.when(MACHINE.equals(Machine::OneNorm as u32), |code| {
            write_field(code, machine_field::MARGIN, target_margin());
            code.leave();
        });
        select_last_cqm(code);
        code.call(&LEVEL);
        when_solving(code, Problem::OneClass, |code| {
            write_field(code, machine_field::BIAS, number(0) - VALUE);
            code.leave();
        });
        code.set(last, VALUE);
        when_bisymmetric(code, |code| {
            select_first_cqm(code);
            code.call(&LEVEL);
            write_field(code, machine_field::BIAS, (last - VALUE) >> 1);
            code.set(last, (last + VALUE) >> 1);
        });
        write_field(code, machine_field::MARGIN, last);
    },
};

/// With no regular support vector, it takes the middle of the range that the other examples leave
/// open.
static LEVEL: Routine = Routine {
    name: "bias.level",
    purpose: "Sets VALUE to the mean margin of the regular support vectors in the CQM at hand.",
    body: |code| {
        code.call(&SURVEY);
        code.when(Source::Regular.equals(0), |code| {
            code.set(VALUE, (Source::Lowest + Source::Highest) >> 1);
            code.when(Source::Highest.equals(-SCORE_BOUND), |code| {
                code.set(VALUE, Source::Lowest)
            });
            code.when(Source::Lowest.equals(SCORE_BOUND), |code| {
                code.set(VALUE, Source::Highest)
            });
            code.leave();
        });
        if code.config.fast {
            code.set(VALUE, Source::RegularSum);
        } else {
            code.set(VALUE, 0);
            code.each(POSITION, FROM, TO, |code| {
                code.set(Sink::Index, POSITION);
                when_regular(code, |code| {
                    code.set(VALUE, (Source::State >> MEAN_DROPPED_BITS) + VALUE)
                });
            });
        }
        divide(code, Source::Regular);
        code.set(VALUE, VALUE << MEAN_DROPPED_BITS);
    },
};
