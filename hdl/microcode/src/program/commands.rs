//! What a reset, an abort and each command do.

use pulsekernel_spec::svm::Parameter;

use super::access::PUBLISH;
use super::answers::{INVALID, accept, take_class};
use super::shared::*;
use super::{one_shot, playback, sleep, slots};
use crate::assembler::Label;

pub static BOOT: Passage = Passage {
    name: "commands.boot",
    purpose: "Gives each setting its least value, and empties the memory.",
    body: |code| {
        let mut starts: Vec<_> = Parameter::all_in(&code.config)
            .map(|parameter| (*parameter.range(&code.config).start(), parameter.register))
            .collect();
        // Sorted, each value is loaded once.
        starts.sort_by_key(|&(least, _)| least);
        for (least, register) in starts {
            code.set(register, least);
        }
        code.call(&EMPTY_MEMORY);
        code.rest();
    },
};

pub static ABORTED: Passage = Passage {
    name: "commands.aborted",
    purpose: "Ends any pause after an abort, and restores the settings in the datapath.",
    body: |code| {
        code.set(PAUSED, 0);
        code.call(&PUBLISH);
        code.rest();
    },
};

pub fn entry(code: &mut Assembler, command: Option<Command>) -> Label {
    let config = code.config;
    let sleeps = config.pairwise || config.inner || config.outer;
    match command {
        Some(Command::Clear) => code.passage(&CLEAR),
        Some(Command::Imprint) => code.passage(&APPEND),
        Some(Command::Recall) => code.passage(&RECALL),
        Some(Command::Classify) => code.passage(&CLASSIFY),
        Some(Command::Sleep) if sleeps => code.passage(&sleep::START),
        Some(Command::Resume) if sleeps => code.passage(&sleep::RESUME),
        Some(Command::Learn) if config.one_shot => code.passage(&one_shot::LEARN),
        _ => code.passage(&INVALID),
    }
}

static EMPTY_MEMORY: Routine = Routine {
    name: "commands.empty_memory",
    purpose: "Zeroes COUNT and the other counters.",
    body: |code| {
        for offset in held(COUNT).0..held(KERNEL_CLIPS).0 {
            code.set(Variable(offset), 0);
        }
        if code.config.has_problems() {
            code.set(WORST_MARGIN, 0);
            code.set(SEEN, 0);
        }
        code.signal(Sink::ClearCounts);
        code.call(&PUBLISH);
    },
};

static CLEAR: Passage = Passage {
    name: "commands.clear",
    purpose: "The Clear command: empties the memory and zeroes the machines.",
    body: |code| {
        private!(code, entry);
        accept(code);
        code.call(&EMPTY_MEMORY);
        let entries = code.config.machines() * machine_field::STRIDE;
        code.each(entry, 0, entries, |code| {
            code.set(Sink::Index, entry);
            code.set(Sink::MachineValue, 0);
        });
        code.rest();
    },
};

static APPEND: Passage = Passage {
    name: "commands.append",
    purpose: "The Imprint command: copies the trap to the next slot.",
    body: |code| {
        let invalid = code.passage(&INVALID);
        take_class(code);
        code.set(CHOSEN_SLOT, COUNT);
        code.jump_if(COUNT.at_least(code.config.examples), invalid);
        accept(code);
        code.set(TAUGHT, VALUE);
        code.call(&slots::IMPRINT);
        code.rest();
    },
};

static RECALL: Passage = Passage {
    name: "commands.recall",
    purpose: "The Recall command: copies a slot to the trap.",
    body: |code| {
        private!(code, slot);
        let invalid = code.passage(&INVALID);
        code.set(slot, (Source::Data >> SLOT.offset) & SLOT.of(u32::MAX));
        code.set(Sink::Index, slot);
        code.jump_if(slot.at_least(COUNT), invalid);
        code.set(Sink::Reply, 0);
        run(code, Sink::Recall);
        code.rest();
    },
};

static CLASSIFY: Passage = Passage {
    name: "commands.classify",
    purpose: "The Classify command: scores the trap with every machine, and votes.",
    body: |code| {
        let finish = |code: &mut Assembler| {
            code.wait();
            code.set(WINNER, Source::Winner);
            code.rest();
        };
        if code.config.fast {
            code.note("only multiplying, which is readout 0, and two classes add up to 2");
            code.when((held(READOUT) + CLASSES).equals(2), |code| {
                code.signal(Sink::Score);
                code.signal(Sink::NewBallot);
                accept(code);
                finish(code);
            });
            code.note("the latch starts before the reply, so the next row must wait for it");
            code.signal(Sink::Latch);
            accept(code);
            code.wait();
        }
        if code.config.playback {
            let in_time = code.passage(&playback::CLASSIFY);
            code.jump_if(READOUT.differs(Readout::Multiply as u32), in_time);
        }
        code.note("the sweep starts first, so that the bookkeeping costs no time");
        code.signal(Sink::Classify);
        if !code.config.fast {
            accept(code);
        }
        finish(code);
    },
};
