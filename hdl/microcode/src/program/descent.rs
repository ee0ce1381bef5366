//! A fast core's descent. The datapath takes the steps, and this counts them and pauses.

use super::queue::{self, when_bisymmetric};
use super::shared::*;
use super::steps::TAKE_STEP;
use crate::ports::form;

/// Sets every state to its example's margin, after a descent if the settings ask for one.
pub fn descend_or_measure(code: &mut Assembler) {
    match code.config.fast {
        true => code.call(&RUN),
        false => code.call(&queue::MEASURE_MARGINS),
    }
}

static RUN: Routine = Routine {
    name: "descent.run",
    purpose: "Descends if SHORTCUTS asks for it, and sets every state to its example's margin.",
    body: |code| {
        private!(code, allowed);
        labels!(code, enrol, descend, ended, report);
        pose(code);
        code.place(enrol);
        run(code, Sink::Enrol);
        code.jump_if((held(SHORTCUTS) & DESCENT.mask()).equals(0), report);
        code.jump_if(MACHINE.equals(Machine::OneNorm as u32), report);

        code.place(descend);
        code.set(allowed, held(STEP_LIMIT) - STEPS_TAKEN);
        code.when(STEPS.differs(0), |code| code.keep_at_most(allowed, BUDGET));
        code.set(Sink::Descend, allowed);
        code.wait();
        code.set(VALUE, allowed - Source::StepsLeft);
        code.set(STEPS_TAKEN, VALUE + STEPS_TAKEN);
        code.set(BUDGET, BUDGET - VALUE);
        code.jump_if(Source::Settled.differs(0), ended);
        code.jump_if(STEPS_TAKEN.at_least(STEP_LIMIT), ended);
        code.note("the budget is spent, so this pauses, and counts a step that is still to come");
        code.call(&TAKE_STEP);
        code.set(STEPS_TAKEN, STEPS_TAKEN - 1);
        count_up(code, BUDGET);
        code.jump(descend);

        code.place(ended);
        code.jump_if(Source::Shrunk.differs(0), enrol);
        code.place(report);
        run(code, Sink::Report);
    },
};

/// Tells the datapath which problem the queue holds.
fn pose(code: &mut Assembler) {
    code.set(Sink::Split, SPLIT);
    code.set(Sink::Length, LENGTH);
    code.set(Sink::Precision, PRECISION);
    code.set(Sink::Target, 0);
    code.set(Sink::Cuts, 0);
    code.set(Sink::Form, 0);
    when_bisymmetric(code, |code| code.set(Sink::Form, 1 << form::TWO_GROUPS));
    when_solving(code, Problem::OneClass, |code| {
        code.set(Sink::Form, 1 << form::HAS_TARGET);
        code.set(Sink::Target, UNIT_MARGIN);
    });
    when_solving(code, Problem::CSvc, |code| {
        code.set(Sink::Form, 1 << form::HAS_TARGET | 1 << form::FLIPS);
        code.set(Sink::Target, UNIT_MARGIN);
        select_field(code, machine_field::CUTS);
        code.set(Sink::Cuts, Source::MachineValue);
    });
}
