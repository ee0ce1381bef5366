//! Classifies by holding each example for its endurance time: in order (Jändel 2014, Eq. 48), or
//! at random (Jändel 2010, Eq. 9).

use super::answers::accept;
use super::queue::{self, each_position, select_first_cqm, select_last_cqm};
use super::shared::*;

pub static CLASSIFY: Passage = Passage {
    name: "playback.classify",
    purpose: "The Classify command, when READOUT is playback or oscillation.",
    body: |code| {
        // A fast core has replied already.
        if !code.config.fast {
            accept(code);
        }
        code.signal(Sink::NewBallot);
        each_machine(code, |code| {
            code.call(&INTEGRATE);
            select_field(code, machine_field::SCORE);
            code.set(Sink::MachineValue, VALUE);
            code.either(
                VALUE.above(0),
                |code| code.set(Sink::Vote, FIRST),
                |code| code.set(Sink::Vote, SECOND),
            );
        });
        code.set(WINNER, Source::Winner);
        code.rest();
    },
};

static TO_CLOCKS: Routine = Routine {
    name: "playback.to_clocks",
    purpose: "Converts VALUE from steps of weight to clocks, rounding down.",
    body: |code| {
        private!(code, shift);
        code.each(shift, 0, TIME_SHIFT, |code| code.set(VALUE, VALUE >> 1));
    },
};

static INTEGRATE: Routine = Routine {
    name: "playback.integrate",
    purpose: "Sets VALUE to the score of the machine at hand.",
    body: |code| {
        private!(code, cycle, bias, bias_rate, time, left);
        code.call(&queue::GATHER);
        code.set(cycle, 0);
        code.set(FIRST_SUM, 0);
        code.note("each state becomes an activation, on which the choice layer ranks");
        each_position(code, |code| {
            code.set(VALUE, Source::Weight << 1);
            code.call(&TO_CLOCKS);
            code.set(VALUE, (VALUE + 1) >> 1);
            code.set(Sink::Weight, VALUE);
            code.set(Sink::State, VALUE);
            code.set(cycle, VALUE + cycle);
            code.when(POSITION.below(BOUNDARY), |code| code.set(FIRST_SUM, cycle));
        });
        select_field(code, machine_field::BIAS);
        code.set(VALUE, Source::MachineValue);
        code.when(cycle.equals(0), Assembler::leave);

        code.note("the bias is paid in clock by clock, to have its share of the running score");
        code.call(&TO_CLOCKS);
        code.set(bias, VALUE);
        divide(code, cycle);
        code.keep_at_most(VALUE, 1 << KERNEL_BITS);
        code.keep_at_least(VALUE, -(1 << KERNEL_BITS));
        code.set(bias_rate, VALUE);

        code.set(time, PLAY_TIME);
        code.when(time.equals(0), |code| code.set(time, cycle));
        code.when(READOUT.equals(Readout::Playback as u32), |code| {
            code.keep_at_most(time, cycle)
        });
        code.set(left, time);
        play(code, cycle, bias_rate, left);

        code.set(VALUE, 0);
        code.note("a whole cycle owes exactly the bias, whatever the rate lost to rounding");
        code.when(time.equals(cycle), |code| {
            code.negate_if(bias.below(0), bias_rate);
            multiply(code, cycle, bias_rate);
            code.set(VALUE, Source::Outcome);
            code.negate_if(bias.at_least(0), VALUE);
            code.set(VALUE, VALUE + bias);
        });
        code.set(VALUE, VALUE + Source::Running);
    },
};

fn play(code: &mut Assembler, cycle: Variable, bias_rate: Variable, left: Variable) {
    private!(code, first_time, last_time, endurance);
    labels!(code, next);
    for zeroed in [first_time, last_time] {
        code.set(zeroed, 0);
    }
    code.signal(Sink::NewIntegral);
    code.place(next);
    let at_random = |code: &mut Assembler| {
        code.call(&DRAW_POSITION);
        code.set(Sink::Index, POSITION);
        code.set(endurance, Source::Weight);
        code.jump_if(endurance.equals(0), next);
    };
    // The CQM that is behind in time goes next, unless it has played out.
    let in_order = |code: &mut Assembler| {
        labels!(code, first, chosen);
        select_last_cqm(code);
        code.jump_if(first_time.equals(FIRST_SUM), chosen);
        code.jump_if(first_time.at_most(last_time), first);
        code.jump_if((FIRST_SUM + last_time).below(cycle), chosen);
        code.place(first);
        select_first_cqm(code);
        code.place(chosen);
        code.call(&queue::SURVEY);
        code.set(POSITION, Source::HighestAt);
        code.set(Sink::Index, POSITION);
        code.set(endurance, Source::Highest);
        code.set(Sink::Weight, 0);
        code.either(
            POSITION.below(BOUNDARY),
            |code| code.set(first_time, first_time + endurance),
            |code| code.set(last_time, last_time + endurance),
        );
    };
    code.either(
        READOUT.equals(Readout::Oscillate as u32),
        at_random,
        in_order,
    );

    code.call(&queue::PROBE);
    code.set(VALUE, Source::Kernel);
    code.negate_if(POSITION.at_least(SPLIT), VALUE);
    code.set(Sink::Slope, VALUE + bias_rate);
    code.keep_at_most(endurance, left);
    code.set(Sink::Hold, endurance);
    code.wait();
    code.set(left, left - endurance);
    code.jump_if(left.above(0), next);
}
