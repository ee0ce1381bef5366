//! The critic (Jändel 2010, 2.4).

use super::answers::{accept, take_class};
use super::shared::*;
use super::{eviction, one_class, sleep, slots, tags};

pub static LEARN: Passage = Passage {
    name: "one_shot.learn",
    purpose: "The Learn command: classifies the trap, and on a surprise imprints it and sleeps.",
    body: |code| {
        labels!(code, surprise);
        take_class(code);
        code.call(&sleep::REQUIRE_RULE);
        accept(code);
        code.set(TAUGHT, VALUE);
        if code.config.fast {
            code.either(
                CLASSES.equals(2),
                |code| {
                    code.signal(Sink::NewBallot);
                    run(code, Sink::Score);
                },
                |code| {
                    run(code, Sink::Latch);
                    run(code, Sink::Classify);
                },
            );
        } else {
            run(code, Sink::Classify);
        }
        code.set(WINNER, Source::Winner);
        when_solving(code, Problem::OneClass, |code| {
            let sample = code.passage(&one_class::SAMPLE);
            code.jump(sample);
        });
        code.jump_if(WINNER.differs(TAUGHT), surprise);
        code.jump_if(COUNT.equals(0), surprise);
        when_outvoting(code, |code| {
            code.note("a class that is alone wins anything, and would keep one example");
            labels!(code, in_company);
            tags::make(code, VALUE, TAUGHT);
            slots::each_slot(code, |code| {
                code.jump_if(
                    (Source::Tag & tags::ageless(code)).differs(VALUE),
                    in_company,
                )
            });
            code.jump(surprise);
            code.place(in_company);
        });
        code.when(CRITIC.equals(Critic::Margin as u32), |code| {
            private!(code, score);
            each_machine(code, |code| {
                labels!(code, involved, next);
                code.jump_if(FIRST.equals(TAUGHT), involved);
                code.jump_if(SECOND.differs(TAUGHT), next);
                code.place(involved);
                select_field(code, machine_field::SCORE);
                code.set(score, Source::MachineValue >> 1);
                code.negate_if(SECOND.equals(TAUGHT), score);
                select_field(code, machine_field::MARGIN);
                code.jump_if((Source::MachineValue >> 2).above(score), surprise);
                code.place(next);
            });
        });
        code.rest();

        code.place(surprise);
        count_up(code, held(SURPRISES));
        code.call(&eviction::MAKE_ROOM);
        code.call(&slots::IMPRINT);
        code.set(AFTER_SURPRISE, 1);
        let sleep = code.passage(&sleep::TRAIN_ALL);
        code.jump(sleep);
    },
};
