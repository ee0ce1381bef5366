//! Fills the CQMs with one machine's examples, and sweeps them.

use super::shared::*;
use super::tags;

pub static GATHER: Routine = Routine {
    name: "queue.gather",
    purpose: "Queues the examples of the machine at hand, positive valence first.",
    body: |code| {
        code.set(LENGTH, 0);
        code.set(BOUNDARY, 0);
        code.set(Sink::Column, SECOND - 1);
        tags::make(code, VALUE, FIRST);
        code.call(&APPEND_CLASS);
        code.set(SPLIT, LENGTH);
        when_bisymmetric(code, |code| code.set(BOUNDARY, SPLIT));
        code.set(Sink::Column, FIRST);
        tags::make(code, VALUE, SECOND);
        code.call(&APPEND_CLASS);
    },
};

static APPEND_CLASS: Routine = Routine {
    name: "queue.append_class",
    purpose: "Appends the slots whose tag, less its age, is VALUE.",
    body: |code| {
        if code.config.fast {
            code.set(Sink::Index, LENGTH);
            code.set(Sink::Gather, VALUE);
            code.wait();
            return code.set(LENGTH, Source::Gathered);
        }
        private!(code, slot, weight);
        code.each(slot, 0, COUNT, |code| {
            code.set(Sink::Index, slot);
            let tag = Source::Tag & tags::ageless(code);
            code.when(tag.equals(VALUE), |code| {
                code.set(weight, Source::StoredWeight);
                code.set(Sink::Index, LENGTH);
                code.set(Sink::Slot, slot);
                code.set(Sink::Weight, weight);
                count_up(code, LENGTH);
            });
        });
    },
};

pub static SCATTER: Routine = Routine {
    name: "queue.scatter",
    purpose: "Copies all the queue's weights back to the shared memory.",
    body: |code| {
        if code.config.fast {
            let valences = [
                (number(0), SPLIT, SECOND - 1),
                (SPLIT.into(), LENGTH, FIRST.into()),
            ];
            for (from, to, column) in valences {
                code.set(Sink::Column, column);
                code.set(Sink::Index, from);
                code.set(Sink::End, to);
                run(code, Sink::Scatter);
            }
            return;
        }
        private!(code, position);
        code.each(position, 0, LENGTH, |code| {
            code.set(VALUE, position);
            code.call(&PUT_BACK);
        });
    },
};

pub static PUT_BACK: Routine = Routine {
    name: "queue.put_back",
    purpose: "Copies back the weight at position VALUE.",
    body: |code| {
        private!(code, weight);
        code.set(Sink::Index, VALUE);
        code.set(Sink::Column, FIRST);
        code.when(VALUE.below(SPLIT), |code| {
            code.set(Sink::Column, SECOND - 1)
        });
        code.set(weight, Source::Weight);
        code.set(Sink::Index, Source::Slot);
        code.set(Sink::StoredWeight, weight);
    },
};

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

pub static SURVEY: Routine = Routine {
    name: "queue.survey",
    purpose: "Shows the CQM at hand to the choice layer.",
    body: |code| {
        change_nothing(code);
        code.signal(Sink::NewSurvey);
        code.set(Sink::Index, FROM);
        code.set(Sink::End, TO);
        run(code, Sink::Scan);
    },
};

pub static FILL_TRAP: Routine = Routine {
    name: "queue.fill_trap",
    purpose: "The switch: fills the trap with the example at POSITION.",
    body: |code| {
        code.set(Sink::Index, POSITION);
        code.set(Sink::Index, Source::Slot);
        run(code, Sink::Recall);
    },
};

/// It also leaves the tables at that position.
pub static PROBE: Routine = Routine {
    name: "queue.probe",
    purpose: "Leaves the kernel value of the trap and the example at POSITION in Source.Kernel.",
    body: |code| {
        change_nothing(code);
        code.set(Sink::Index, POSITION);
        code.set(Sink::End, POSITION + 1);
        run(code, Sink::Sweep);
        code.set(Sink::Index, POSITION);
    },
};

/// Sweeps both valences, the positive with `VALUE` as the amount and the negative with minus that.
/// `between` runs after the first of two CQMs; the choice layer is left with the last CQM.
pub fn sweep_both(code: &mut Assembler, job: Sink, between: impl FnOnce(&mut Assembler)) {
    sweep_under(code, job, None, between);
}

/// The same, with the weights of each CQM full at one of `cuts` below Tmax.
fn sweep_under(
    code: &mut Assembler,
    job: Sink,
    cuts: Option<[Variable; 2]>,
    between: impl FnOnce(&mut Assembler),
) {
    let new_survey = |code: &mut Assembler, cqm: usize| {
        code.signal(Sink::NewSurvey);
        if let Some(cuts) = cuts {
            code.set(Sink::Cut, cuts[cqm]);
        }
    };
    code.set(Sink::Amount, VALUE);
    code.set(Sink::Index, 0);
    code.set(Sink::End, SPLIT);
    new_survey(code, 0);
    run(code, job);
    when_bisymmetric(code, |code| {
        between(code);
        new_survey(code, 1);
    });
    code.set(Sink::Amount, number(0) - VALUE);
    code.set(Sink::End, LENGTH);
    run(code, job);
}

pub static SPREAD: Routine = Routine {
    name: "queue.spread",
    purpose: "Adds to every margin what CHANGE of weight at POSITION contributes.",
    body: |code| spread(code, None),
};

/// The body of [`SPREAD`], which leaves the choice layer with the last CQM surveyed under `cuts`.
pub fn spread(code: &mut Assembler, cuts: Option<[Variable; 2]>) {
    code.when(CHANGE.differs(0), |code| code.signal(Sink::CountSweep));
    code.call(&FILL_TRAP);
    code.set(Sink::Offset, 0);
    code.set(VALUE, CHANGE);
    code.negate_if(POSITION.at_least(SPLIT), VALUE);
    sweep_under(code, Sink::Sweep, cuts, |code| {
        code.set(FIRST_LOWEST, Source::Lowest);
        code.set(FIRST_LOWEST_AT, Source::LowestAt);
        code.set(FIRST_HIGHEST, Source::Highest);
        code.set(FIRST_HIGHEST_AT, Source::HighestAt);
    });
}

pub static MEASURE_MARGINS: Routine = Routine {
    name: "queue.measure_margins",
    purpose: "Sets every state to its example's margin.",
    body: |code| {
        each_position(code, |code| code.set(Sink::State, 0));
        each_position(code, |code| {
            code.set(CHANGE, Source::Weight);
            code.when(CHANGE.above(0), |code| code.call(&SPREAD));
        });
    },
};

pub static REBALANCE: Routine = Routine {
    name: "queue.rebalance",
    purpose: "Brings each CQM's sum to exactly QUOTA.",
    body: |code| {
        select_first_cqm(code);
        code.call(&REBALANCE_CQM);
        select_last_cqm(code);
        code.call(&REBALANCE_CQM);
    },
};

/// Regular support vectors take up the shortfall first, so that no new ones appear without need.
static REBALANCE_CQM: Routine = Routine {
    name: "queue.rebalance_cqm",
    purpose: "Brings the sum of the CQM at hand to exactly QUOTA.",
    body: |code| {
        code.call(&SURVEY);
        code.set(CHANGE, QUOTA - Source::Sum);
        let offer = |code: &mut Assembler, only_regular: bool| {
            code.each(POSITION, FROM, TO, |code| {
                code.set(Sink::Index, POSITION);
                code.when(CHANGE.equals(0), Assembler::leave);
                if only_regular {
                    when_regular(code, |code| code.call(&ABSORB));
                } else {
                    code.call(&ABSORB);
                }
            });
        };
        match code.config.fast {
            true => code.when(Source::Regular.above(0), |code| offer(code, true)),
            false => offer(code, true),
        }
        offer(code, false);
    },
};

pub static ABSORB: Routine = Routine {
    name: "queue.absorb",
    purpose: "Moves what fits of CHANGE into the selected weight, and leaves the rest in CHANGE.",
    body: |code| {
        code.set(CHANGE, Source::Weight + CHANGE);
        code.set(VALUE, CHANGE);
        clamp_to_box(code);
        code.set(Sink::Weight, VALUE);
        code.set(CHANGE, CHANGE - VALUE);
    },
};
