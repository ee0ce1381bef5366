//! The program keeps the promises that `properties/bus.sv` takes from it.

use std::collections::HashSet;

use pulsekernel_microcode::ports::entry;
use pulsekernel_microcode::{Instruction, Listing, Op, Operand, Sink, Source, assemble};
use pulsekernel_spec::svm::SvmConfig;
use pulsekernel_spec::svm::registers::CODE;

use super::executor::{Datapath, End, Executor, State};
use super::faults::without;
use super::query::{Query, WORD, number};
use crate::PROMPT;

/// The host's access holds still. Nothing is known of any other source.
struct Host {
    /// Whether a reply starts a job, which may take any time.
    commands: bool,
}

impl Datapath for Host {
    fn read(&mut self, source: Source, _: &mut State, query: &mut Query) -> String {
        match source {
            Source::Address => {
                let offset = query.unknown("offset", "(_ BitVec 20)");
                format!("((_ zero_extend 24) {offset})")
            }
            _ => query.fresh(),
        }
    }

    fn write(&mut self, sink: Sink, _: &str, state: &mut State, query: &mut Query) -> bool {
        if matches!(sink, Sink::Reply | Sink::Refuse) {
            let more = format!("(bvadd {} {})", state.get("answers", query), number(1));
            state.set("answers", query.define(WORD, &more));
        }
        !(self.commands && sink == Sink::Reply)
    }
}

/// Every instruction that can follow the one at `start` before the sequencer rests, or with
/// `until_reply`, replies.
fn following(listing: &Listing, start: u16, until_reply: bool) -> Vec<Instruction> {
    let (mut seen, mut ahead) = (HashSet::new(), vec![start]);
    while let Some(at) = ahead.pop() {
        if !seen.insert(at) {
            continue;
        }
        match listing.at(at) {
            Instruction::Jump { signs, to } => {
                ahead.push(to);
                ahead.extend((signs != [true; 3] || listing.is_call(at)).then_some(at + 1));
            }
            Instruction::Operate(Op::JumpBack, _) => ahead.extend(listing.table_rows(at)),
            Instruction::Operate(Op::Rest, _) => {}
            Instruction::Operate(_, Operand::Sink(Sink::Reply)) if until_reply => {}
            _ => ahead.push(at + 1),
        }
    }
    seen.into_iter().map(|at| listing.at(at)).collect()
}

fn failures(listing: &Listing) -> Vec<&'static str> {
    let mut query = Query::default();
    let claim =
        |query: &mut Query, name, holds: bool| query.require(name, "true", &holds.to_string());
    for start in 0..entry::COMMANDS + (1 << CODE.bits) {
        let commands = start >= entry::COMMANDS;
        let due = number((start >= entry::ACCESS).into());
        let start = start as u16;
        let waits = |at: &Instruction| matches!(at, Instruction::Operate(Op::Wait, _));
        let prompt = !following(listing, start, commands).iter().any(waits);
        claim(&mut query, "waits for no job", prompt);

        let given = [("answers", 0)];
        let ends = Executor::run(listing, &mut query, start, &given, &mut Host { commands });
        for (end, state) in &ends {
            claim(&mut query, "is prompt", state.clocks <= PROMPT);
            let once = format!("(= {} {due})", state.get("answers", &mut query));
            query.require("answers once", &state.guard, &once);
            let quiet = match *end {
                End::Stopped(at) => !following(listing, at + 1, false).iter().any(answers),
                end => end == End::Rested,
            };
            claim(&mut query, "then rests, or runs a job in silence", quiet);
        }
        let guards: Vec<_> = ends.iter().map(|(_, state)| &*state.guard).collect();
        query.cover("ends", &format!("(or {})", guards.join(" ")));
    }
    query.failures()
}

fn answers(instruction: &Instruction) -> bool {
    matches!(
        instruction,
        Instruction::Operate(_, Operand::Sink(Sink::Reply | Sink::Refuse))
    )
}

#[test]
fn the_program_answers_every_call_once_and_promptly() {
    let lean = SvmConfig {
        inner: false,
        outer: false,
        playback: false,
        classes: 2,
        ..SvmConfig::default()
    };
    assert_eq!(failures(&assemble(&lean)), [""; 0]);
    let widest = SvmConfig {
        classes: 32,
        ..SvmConfig::default().with_every_mode()
    };
    assert_eq!(failures(&assemble(&widest)), [""; 0]);
    let fast = SvmConfig {
        fast: true,
        ..widest
    };
    assert_eq!(failures(&assemble(&fast)), [""; 0]);
    let listing = assemble(&SvmConfig::default());
    assert_eq!(failures(&listing), [""; 0]);

    let reply = Operand::Sink(Sink::Reply);
    let mute = without(&listing, "access.written", Op::Store, reply);
    assert_eq!(failures(&mute), ["answers once"]);
}
