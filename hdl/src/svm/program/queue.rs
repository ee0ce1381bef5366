//! Fills the CQMs with one machine's examples, and sweeps them.

use super::shared::*;

/// Queues the examples of the machine at hand, positive valence first.
pub fn gather(code: &mut Assembler) {
    code.set(LENGTH, 0);
    code.set(BOUNDARY, 0);
    code.set(Sink::Column, SECOND - 1);
    code.set(VALUE, FIRST + TAG_HELD.mask());
    code.call(queue_class);
    code.set(SPLIT, LENGTH);
    when_bisymmetric(code, |code| code.set(BOUNDARY, SPLIT));
    code.set(Sink::Column, FIRST);
    code.set(VALUE, SECOND + TAG_HELD.mask());
    code.call(queue_class);
}

/// Appends the slots whose tag, less its age, is `VALUE`.
fn queue_class(code: &mut Assembler) {
    let [slot, weight] = code.variables();
    code.each(slot, 0, COUNT, |code| {
        code.set(Sink::Index, slot);
        let tag = Source::Tag & (TAG_HELD.mask() | TAG_CLASS.mask());
        code.when(tag.equals(VALUE), |code| {
            code.set(weight, Source::StoredWeight);
            code.set(Sink::Index, LENGTH);
            code.set(Sink::Slot, slot);
            code.set(Sink::Weight, weight);
            count_up(code, LENGTH);
        });
    });
}

/// Copies all the queue's weights back to the shared memory.
pub fn scatter(code: &mut Assembler) {
    let [position] = code.variables();
    code.each(position, 0, LENGTH, |code| {
        code.set(VALUE, position);
        code.call(put_back);
    });
}

/// Copies back the weight at position `VALUE`.
pub fn put_back(code: &mut Assembler) {
    let [weight] = code.variables();
    code.set(Sink::Index, VALUE);
    code.set(Sink::Column, FIRST);
    code.when(VALUE.below(SPLIT), |code| {
        code.set(Sink::Column, SECOND - 1)
    });
    code.set(weight, Source::Weight);
    code.set(Sink::Index, Source::Slot);
    code.set(Sink::StoredWeight, weight);
}

pub fn when_bisymmetric(code: &mut Assembler, then: impl FnOnce(&mut Assembler)) {
    code.when(MACHINE.equals(Machine::Bisymmetric as u32), then);
}

pub fn select_first_cqm(code: &mut Assembler) {
    code.set(FROM, 0);
    code.set(TO, BOUNDARY);
}

pub fn select_last_cqm(code: &mut Assembler) {
    code.set(FROM, BOUNDARY);
    code.set(TO, LENGTH);
}

/// Runs `body` with `POSITION` and the tables at each position of the queue.
pub fn each_position(code: &mut Assembler, body: impl FnOnce(&mut Assembler)) {
    code.each(POSITION, 0, LENGTH, |code| {
        code.set(Sink::Index, POSITION);
        body(code);
    });
}

/// Runs `then` if the selected position's weight is strictly inside the box.
pub fn when_regular(code: &mut Assembler, then: impl FnOnce(&mut Assembler)) {
    code.when(Source::Weight.above(0), |code| {
        code.when(Source::Weight.below(MAX_WEIGHT), then);
    });
}

fn change_nothing(code: &mut Assembler) {
    code.set(Sink::Amount, 0);
    code.set(Sink::Offset, 0);
}

/// Shows the CQM at hand to the choice layer.
pub fn survey(code: &mut Assembler) {
    change_nothing(code);
    code.signal(Sink::NewSurvey);
    code.set(Sink::Index, FROM);
    code.set(Sink::End, TO);
    run(code, Sink::Scan);
}

/// The switch: fills the trap with the example at `POSITION`.
pub fn trap(code: &mut Assembler) {
    code.set(Sink::Index, POSITION);
    code.set(Sink::Index, Source::Slot);
    run(code, Sink::Recall);
}

/// Leaves the kernel value of the trap and the example at `POSITION` in `Source::Kernel`, and the
/// tables at that position.
pub fn probe(code: &mut Assembler) {
    change_nothing(code);
    code.set(Sink::Index, POSITION);
    code.set(Sink::End, POSITION + 1);
    run(code, Sink::Sweep);
    code.set(Sink::Index, POSITION);
}

/// Sweeps both valences, the positive with `VALUE` as the amount and the negative with minus that.
/// `between` runs after the first of two CQMs; the choice layer is left with the last CQM.
pub fn sweep_both(code: &mut Assembler, job: Sink, between: impl FnOnce(&mut Assembler)) {
    code.set(Sink::Amount, VALUE);
    code.set(Sink::Index, 0);
    code.set(Sink::End, SPLIT);
    code.signal(Sink::NewSurvey);
    run(code, job);
    when_bisymmetric(code, |code| {
        between(code);
        code.signal(Sink::NewSurvey);
    });
    code.set(Sink::Amount, number(0) - VALUE);
    code.set(Sink::End, LENGTH);
    run(code, job);
}

/// Adds to every margin what `CHANGE` of weight at `POSITION` contributes.
pub fn spread(code: &mut Assembler) {
    code.when(CHANGE.differs(0), |code| code.signal(Sink::CountSweep));
    code.call(trap);
    code.set(Sink::Offset, 0);
    code.set(VALUE, CHANGE);
    code.negate_if(POSITION.at_least(SPLIT), VALUE);
    sweep_both(code, Sink::Sweep, |code| {
        code.set(FIRST_LOWEST, Source::Lowest);
        code.set(FIRST_LOWEST_AT, Source::LowestAt);
        code.set(FIRST_HIGHEST, Source::Highest);
        code.set(FIRST_HIGHEST_AT, Source::HighestAt);
    });
}

/// Sets every state to its example's margin.
pub fn measure_margins(code: &mut Assembler) {
    each_position(code, |code| code.set(Sink::State, 0));
    each_position(code, |code| {
        code.set(CHANGE, Source::Weight);
        code.when(CHANGE.above(0), |code| code.call(spread));
    });
}

/// Brings each CQM's sum to exactly `QUOTA`.
pub fn rebalance(code: &mut Assembler) {
    select_first_cqm(code);
    code.call(rebalance_cqm);
    select_last_cqm(code);
    code.call(rebalance_cqm);
}

/// Regular support vectors take up the shortfall first, so that no new ones appear without need.
fn rebalance_cqm(code: &mut Assembler) {
    code.call(survey);
    code.set(CHANGE, QUOTA - Source::Sum);
    for only_regular in [true, false] {
        code.each(POSITION, FROM, TO, |code| {
            code.set(Sink::Index, POSITION);
            code.when(CHANGE.equals(0), Assembler::leave);
            if only_regular {
                when_regular(code, |code| code.call(absorb));
            } else {
                code.call(absorb);
            }
        });
    }
}

/// Moves as much of `CHANGE` as fits into the selected weight, and leaves the rest in `CHANGE`.
pub fn absorb(code: &mut Assembler) {
    code.set(CHANGE, Source::Weight + CHANGE);
    code.set(VALUE, CHANGE);
    clamp_to_box(code);
    code.set(Sink::Weight, VALUE);
    code.set(CHANGE, CHANGE - VALUE);
}
