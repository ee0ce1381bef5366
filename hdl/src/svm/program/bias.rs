//! Learns a machine's bias and margin from its regular support vectors (Jändel 2014, Eq. 43).

use pulsekernel_spec::svm::{MEAN_DROPPED_BITS, SCORE_BOUND};

use super::queue::{select_first_cqm, select_last_cqm, survey, when_bisymmetric, when_regular};
use super::shared::*;

pub fn write_field(code: &mut Assembler, field: u32, value: impl Into<Expression>) {
    select_field(code, field);
    code.set(Sink::MachineValue, value);
}

/// The states must be margins, unless the machine is the 1-norm one.
pub fn learn(code: &mut Assembler) {
    let [last] = code.variables();
    code.when(MACHINE.equals(Machine::OneNorm as u32), |code| {
        write_field(code, machine_field::MARGIN, target_margin());
        code.leave();
    });
    select_last_cqm(code);
    code.call(level);
    code.set(last, VALUE);
    when_bisymmetric(code, |code| {
        select_first_cqm(code);
        code.call(level);
        write_field(code, machine_field::BIAS, (last - VALUE) >> 1);
        code.set(last, (last + VALUE) >> 1);
    });
    write_field(code, machine_field::MARGIN, last);
}

/// Sets `VALUE` to the mean margin of the regular support vectors in the CQM at hand or, if it has
/// none, to the middle of the range that its other examples leave open.
fn level(code: &mut Assembler) {
    code.call(survey);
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
    code.set(VALUE, 0);
    code.each(POSITION, FROM, TO, |code| {
        code.set(Sink::Index, POSITION);
        when_regular(code, |code| {
            code.set(VALUE, (Source::State >> MEAN_DROPPED_BITS) + VALUE)
        });
    });
    divide(code, Source::Regular);
    code.set(VALUE, VALUE << MEAN_DROPPED_BITS);
}
