//! The critic, and the garbage collection that follows its sleep (Jändel 2010, 2.4 and 2.6).

use pulsekernel_spec::svm::SCORE_BOUND;

use super::commands::{accept, each_column, imprint, take_class};
use super::queue::{self, when_bisymmetric};
use super::shared::*;
use super::sleep;

pub fn command(code: &mut Assembler) {
    let surprise = code.label();
    take_class(code);
    code.call(sleep::require_rule);
    accept(code);
    code.set(TAUGHT, VALUE);
    run(code, Sink::Classify);
    code.set(WINNER, Source::Winner);
    code.jump_if(WINNER.differs(TAUGHT), surprise);
    code.jump_if(COUNT.equals(0), surprise);
    code.when(CRITIC.equals(Critic::Margin as u32), |code| {
        let [score] = code.variables();
        each_machine(code, |code| {
            let [involved, next] = [code.label(), code.label()];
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
    code.call(make_room);
    code.call(imprint);
    code.set(AFTER_SURPRISE, 1);
    let sleep = code.passage(sleep::sleep);
    code.jump(sleep);
}

/// Runs `body` with `CHOSEN_SLOT` and the tables at each slot in use.
fn each_slot(code: &mut Assembler, body: impl FnOnce(&mut Assembler)) {
    code.each(CHOSEN_SLOT, 0, COUNT, |code| {
        code.set(Sink::Index, CHOSEN_SLOT);
        body(code);
    });
}

/// Sets `VALUE` to the sum of the selected slot's weights.
fn weigh(code: &mut Assembler) {
    code.set(VALUE, 0);
    each_column(code, |code| code.set(VALUE, VALUE + Source::StoredWeight));
}

/// Sets `CHOSEN_SLOT` to a forgotten example's, or else a new one, or else the lightest example's.
fn make_room(code: &mut Assembler) {
    let [least, lightest] = code.variables();
    code.set(DISPLACED, TAUGHT);
    each_slot(code, |code| {
        code.when(Source::Tag.equals(0), Assembler::leave)
    });
    code.when(COUNT.below(CAPACITY), Assembler::leave);
    count_up(code, held(EVICTED));
    code.set(least, SCORE_BOUND);
    each_slot(code, |code| {
        code.call(weigh);
        code.when(VALUE.below(least), |code| {
            code.set(least, VALUE);
            code.set(lightest, CHOSEN_SLOT);
            code.set(DISPLACED, Source::Tag & TAG_CLASS.mask());
        });
    });
    code.set(CHOSEN_SLOT, lightest);
}

/// Sets `QUOTA` to what the machine holds already, or to more while it is below `TOTAL` and has
/// the examples to carry it with `room` to spare.
pub fn grow_quota(code: &mut Assembler, room: Variable) {
    code.set(QUOTA, held(TOTAL) << 1);
    when_bisymmetric(code, |code| code.set(QUOTA, TOTAL));
    code.set(VALUE, room >> 1);
    code.keep_at_most(QUOTA, VALUE);
    for select in [queue::select_first_cqm, queue::select_last_cqm] {
        select(code);
        code.call(queue::survey);
        code.keep_at_least(QUOTA, Source::Sum);
    }
}

pub fn forget(code: &mut Assembler) {
    let [tag] = code.variables();
    each_slot(code, |code| {
        code.set(tag, Source::Tag);
        code.when(tag.differs(0), |code| {
            code.call(weigh);
            let ageless = tag & (TAG_HELD.mask() | TAG_CLASS.mask());
            code.either(
                VALUE.above(0),
                |code| code.set(Sink::Tag, ageless),
                |code| {
                    code.set(Sink::Tag, tag + TAG_AGE.place(1));
                    code.when((tag >> TAG_AGE.offset).at_least(GRACE), |code| {
                        code.set(Sink::Tag, 0);
                        count_up(code, held(FORGOTTEN));
                    });
                },
            );
        });
    });
}
