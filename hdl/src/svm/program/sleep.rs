//! Sleep: trains the machines one after another, and can pause between any two steps.

use pulsekernel_spec::svm::{NU_FRACTION_BITS, WEIGHT_BITS};

use super::access::invalid;
use super::bias::{self, write_field};
use super::commands::accept;
use super::queue::{self, each_position, when_bisymmetric};
use super::shared::*;
use super::{inner, one_shot, outer, pairwise};

const RESUME: &str = "resume";

/// Refuses the command unless this core has the rule, and the rule suits the machine.
pub fn require_rule(code: &mut Assembler) {
    let (invalid, config) = (code.passage(invalid), code.config);
    let rules = [
        (Rule::Pairwise, config.pairwise),
        (Rule::Inner, config.inner),
        (Rule::Outer, config.outer),
    ];
    for (rule, _) in rules.into_iter().filter(|(_, built)| !built) {
        code.jump_if(RULE.equals(rule as u32), invalid);
    }
    code.when(RULE.equals(Rule::Outer as u32), |code| {
        code.jump_if(MACHINE.differs(Machine::OneNorm as u32), invalid);
    });
}

pub fn command(code: &mut Assembler) {
    code.call(require_rule);
    accept(code);
    code.set(AFTER_SURPRISE, 0);
    let sleep = code.passage(sleep);
    code.jump(sleep);
}

pub fn resume(code: &mut Assembler) {
    let (invalid, resume) = (code.passage(invalid), code.named(RESUME));
    code.jump_if(PAUSED.equals(0), invalid);
    accept(code);
    code.jump(resume);
}

pub fn sleep(code: &mut Assembler) {
    code.set(BUDGET, STEPS);
    each_machine(code, |code| {
        let [touched, untouched] = [code.label(), code.label()];
        if code.config.one_shot {
            code.jump_if(AFTER_SURPRISE.equals(0), touched);
            for class in [FIRST, SECOND] {
                code.jump_if(class.equals(TAUGHT), touched);
                code.jump_if(class.equals(DISPLACED), touched);
            }
            code.jump(untouched);
        }
        code.place(touched);
        code.call(train);
        code.call(queue::scatter);
        count_up(code, held(TRAINED));
        code.place(untouched);
    });
    if code.config.one_shot {
        code.when(AFTER_SURPRISE.differs(0), |code| {
            code.call(one_shot::forget)
        });
    }
    code.call(wake);
    code.rest();
}

/// Wipes what sleep has left in the trap and the scores.
fn wake(code: &mut Assembler) {
    let [machine] = code.variables();
    run(code, Sink::Blank);
    code.each(machine, 0, code.config.machines(), |code| {
        let first_entry = machine << machine_field::STRIDE.ilog2();
        code.set(Sink::Index, first_entry + machine_field::SCORE);
        code.set(Sink::MachineValue, 0);
    });
}

/// Comes before each step, and pauses there if the budget is spent. Only variables, the queue and
/// the choice layer outlast a pause.
pub fn take_step(code: &mut Assembler) {
    count_up(code, STEPS_TAKEN);
    code.when(STEPS.equals(0), Assembler::leave);
    code.when(BUDGET.equals(0), |code| {
        code.call(queue::scatter);
        code.call(wake);
        code.set(PAUSED, 1);
        code.rest();
        let resume = code.named(RESUME);
        code.place(resume);
        code.set(BUDGET, STEPS);
    });
    code.set(BUDGET, BUDGET - 1);
}

/// Takes a step, or leaves the calling routine as unconverged if the machine has had all of its.
pub fn take_step_or_give_up(code: &mut Assembler) {
    code.when(STEPS_TAKEN.at_least(STEP_LIMIT), |code| {
        count_up(code, held(UNCONVERGED));
        code.leave();
    });
    code.call(take_step);
}

fn train(code: &mut Assembler) {
    let one_class = code.label();
    code.call(queue::gather);
    write_field(code, machine_field::BIAS, 0);
    code.jump_if(SPLIT.equals(0), one_class);
    code.jump_if(SPLIT.equals(LENGTH), one_class);
    code.when(MACHINE.differs(Machine::OneNorm as u32), |code| {
        code.call(set_quota);
        code.call(queue::rebalance);
    });
    code.set(STEPS_TAKEN, 0);
    if code.config.pairwise {
        code.when(RULE.equals(Rule::Pairwise as u32), |code| {
            code.call(pairwise::train)
        });
    }
    if code.config.inner {
        code.when(RULE.equals(Rule::Inner as u32), |code| {
            code.call(inner::train)
        });
    }
    if code.config.outer {
        code.when(RULE.equals(Rule::Outer as u32), |code| {
            code.call(outer::train)
        });
    }
    code.call(bias::learn);
    code.leave();

    // The machine has no weights, and the smallest bias that votes for the class that it has.
    code.place(one_class);
    code.set(VALUE, LENGTH);
    code.keep_at_most(VALUE, 1);
    code.negate_if(SPLIT.equals(0), VALUE);
    code.set(Sink::MachineValue, VALUE);
    write_field(code, machine_field::MARGIN, 0);
    each_position(code, |code| code.set(Sink::Weight, 0));
}

/// Works out the sum that each CQM keeps (Jändel 2014, Eqs. 15 and 47).
fn set_quota(code: &mut Assembler) {
    let [room] = code.variables();
    code.set(room, LENGTH - BOUNDARY);
    when_bisymmetric(code, |code| code.keep_at_most(room, SPLIT));
    code.set(room, (room << WEIGHT_BITS) - room);

    multiply(code, NU, LENGTH);
    code.set(QUOTA, Source::Outcome >> NU_FRACTION_BITS);
    when_bisymmetric(code, |code| code.set(QUOTA, QUOTA >> 1));
    if code.config.one_shot {
        code.when(AFTER_SURPRISE.differs(0), |code| {
            one_shot::grow_quota(code, room)
        });
    }
    code.keep_at_most(QUOTA, room);
}
