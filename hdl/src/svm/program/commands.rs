//! What a reset, an abort and each command do.

use pulsekernel_spec::svm::PARAMETERS;

use super::access::{invalid, publish};
use super::shared::*;
use super::{one_shot, playback, sleep};
use crate::svm::sequencer::assembler::Label;

pub fn boot(code: &mut Assembler) {
    let mut starts: Vec<_> = (PARAMETERS.iter())
        .map(|parameter| (*parameter.range(&code.config).start(), parameter.register))
        .collect();
    // Sorted, each value is loaded once.
    starts.sort_by_key(|&(least, _)| least);
    for (least, register) in starts {
        code.set(register, least);
    }
    code.call(empty_memory);
    code.rest();
}

pub fn aborted(code: &mut Assembler) {
    code.set(PAUSED, 0);
    code.call(publish);
    code.rest();
}

pub fn entry(code: &mut Assembler, command: Option<Command>) -> Label {
    let config = code.config;
    let sleeps = config.pairwise || config.inner || config.outer;
    match command {
        Some(Command::Clear) => code.passage(clear),
        Some(Command::Imprint) => code.passage(append),
        Some(Command::Recall) => code.passage(recall),
        Some(Command::Classify) => code.passage(classify),
        Some(Command::Sleep) if sleeps => code.passage(sleep::command),
        Some(Command::Resume) if sleeps => code.passage(sleep::resume),
        Some(Command::Learn) if config.one_shot => code.passage(one_shot::command),
        _ => code.passage(invalid),
    }
}

/// Lets the host go, and ends any pause. The command's word is gone after this.
pub fn accept(code: &mut Assembler) {
    code.set(Sink::Reply, 0);
    code.set(PAUSED, 0);
}

/// Reads the command's class into `VALUE`, or refuses the command. `TAUGHT` must not change until
/// the command is accepted, since a paused sleep may need it.
pub fn take_class(code: &mut Assembler) {
    let invalid = code.passage(invalid);
    code.set(VALUE, (Source::Data & CLASS.mask()) >> CLASS.offset);
    code.jump_if(VALUE.at_least(CLASSES), invalid);
}

fn empty_memory(code: &mut Assembler) {
    for offset in COUNT.offset() as u16..REGISTERS {
        code.set(Variable(offset), 0);
    }
    code.signal(Sink::ClearCounts);
    code.call(publish);
}

fn clear(code: &mut Assembler) {
    let [entry] = code.variables();
    accept(code);
    code.call(empty_memory);
    let entries = code.config.machines() * machine_field::STRIDE;
    code.each(entry, 0, entries, |code| {
        code.set(Sink::Index, entry);
        code.set(Sink::MachineValue, 0);
    });
    code.rest();
}

fn append(code: &mut Assembler) {
    let invalid = code.passage(invalid);
    take_class(code);
    code.set(CHOSEN_SLOT, COUNT);
    code.jump_if(COUNT.at_least(code.config.examples), invalid);
    accept(code);
    code.set(TAUGHT, VALUE);
    code.call(imprint);
    code.rest();
}

/// Copies the trap to `CHOSEN_SLOT`, as a weightless example of the class `TAUGHT`.
pub fn imprint(code: &mut Assembler) {
    code.set(Sink::Index, CHOSEN_SLOT);
    run(code, Sink::Imprint);
    code.set(Sink::Tag, TAUGHT + TAG_HELD.mask());
    each_column(code, |code| code.set(Sink::StoredWeight, 0));
    code.when(CHOSEN_SLOT.equals(COUNT), |code| {
        count_up(code, held(COUNT));
        code.set(Sink::Count, COUNT);
    });
}

/// Runs `body` with each of a slot's weights selected.
pub fn each_column(code: &mut Assembler, body: impl FnOnce(&mut Assembler)) {
    let [column] = code.variables();
    code.each(column, 0, code.config.classes - 1, |code| {
        code.set(Sink::Column, column);
        body(code);
    });
}

fn recall(code: &mut Assembler) {
    let [slot] = code.variables();
    let invalid = code.passage(invalid);
    code.set(slot, (Source::Data >> SLOT.offset) & SLOT.of(u32::MAX));
    code.set(Sink::Index, slot);
    code.jump_if(slot.at_least(COUNT), invalid);
    code.set(Sink::Reply, 0);
    run(code, Sink::Recall);
    code.rest();
}

fn classify(code: &mut Assembler) {
    if code.config.playback {
        let in_time = code.passage(playback::command);
        code.jump_if(READOUT.differs(Readout::Multiply as u32), in_time);
    }
    // The sweep starts first, so that the bookkeeping costs no time.
    code.signal(Sink::Classify);
    accept(code);
    code.wait();
    code.set(WINNER, Source::Winner);
    code.rest();
}
