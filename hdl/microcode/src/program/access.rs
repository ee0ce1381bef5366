//! Serves the host's reads and writes.

use pulsekernel_spec::register::Access;
use pulsekernel_spec::svm::Parameter;
use pulsekernel_spec::{Config, Register};

use super::answers::{INVALID, UNMAPPED};
use super::shared::*;

fn reply(code: &mut Assembler, word: impl Into<Expression>) {
    code.set(Sink::Reply, word);
    code.rest();
}

static WRITTEN: Passage = Passage {
    name: "access.written",
    purpose: "Ends a write that a paused sleep cannot survive.",
    body: |code| {
        code.set(PAUSED, 0);
        reply(code, 0);
    },
};

fn finish_write(code: &mut Assembler) {
    let written = code.passage(&WRITTEN);
    code.jump(written);
}

fn on_read(code: &mut Assembler, body: impl FnOnce(&mut Assembler)) {
    code.when(Source::Writing.equals(0), body);
}

pub static PUBLISH: Routine = Routine {
    name: "access.publish",
    purpose: "Copies the settings that the datapath needs to it.",
    body: |code| {
        code.set(Sink::LastFeature, held(FEATURES) - 1);
        code.set(Sink::KernelInput, KERNEL_INPUT);
        code.set(Sink::KernelOrigin, KERNEL_ORIGIN);
        code.set(Sink::KernelSpan, KERNEL_SPAN);
        code.set(Sink::KernelShift, KERNEL_SHIFT);
        code.set(Sink::Classes, CLASSES);
        code.set(Sink::Count, COUNT);
        if code.config.fast {
            code.set(Sink::Shortcuts, SHORTCUTS);
        }
    },
};

pub static SERVE: Passage = Passage {
    name: "access.serve",
    purpose: "Serves the host's read or write of a register or a window.",
    body: |code| {
        let unmapped = code.passage(&UNMAPPED);
        labels!(code, single_word);
        code.jump_if(Source::Address.at_most(KERNEL_CLIPS.offset()), single_word);

        private!(code, index, field);
        labels!(code, machine_word);
        let config = Config {
            npu: None,
            svm: Some(code.config),
        };
        // The windows are tried in order of address, so an offset below one is in none.
        let window = |code: &mut Assembler, register: Register, body: &dyn Fn(&mut Assembler)| {
            if (register.words)(&config) == 0 {
                return;
            }
            code.set(index, Source::Address - register.offset());
            code.jump_if(index.below(0), unmapped);
            code.when(index.below((register.words)(&config)), |code| {
                if register.access == Access::ReadOnly {
                    code.jump_if(Source::Writing.differs(0), unmapped);
                }
                body(code);
            });
        };
        let machine_windows = |code: &mut Assembler, registers: [Register; 3]| {
            use machine_field::{BIAS, MARGIN, SCORE};
            for (register, its_field) in registers.into_iter().zip([BIAS, MARGIN, SCORE]) {
                window(code, register, &|code| {
                    code.set(field, its_field);
                    code.jump(machine_word);
                });
            }
        };
        machine_windows(code, [BIASES, MARGINS, SCORES]);
        window(code, KERNEL_TABLE, &|code| {
            code.set(Sink::Index, index);
            on_read(code, |code| reply(code, Source::Segment));
            code.set(Sink::Segment, Source::Data);
            finish_write(code);
        });
        window(code, TAGS, &|code| {
            code.set(Sink::Index, index);
            code.when(index.below(COUNT), |code| reply(code, Source::Tag));
            reply(code, 0);
        });
        machine_windows(code, [ALL_BIASES, ALL_MARGINS, ALL_SCORES]);
        window(code, CUTS, &|code| {
            let first_entry = index << machine_field::STRIDE.ilog2();
            code.set(Sink::Index, first_entry + machine_field::CUTS);
            on_read(code, |code| reply(code, Source::MachineValue));
            code.set(Sink::MachineValue, Source::Data);
            finish_write(code);
        });
        window(code, WEIGHTS, &|code| weight(code, index));
        code.jump(unmapped);

        code.place(machine_word);
        half_of_machine_value(code, index, field);

        code.place(single_word);
        let last_setting = Parameter::all_in(&code.config).count() as u32;
        on_read(code, |code| {
            let address = Source::Address;
            code.when(address.equals(KERNEL_CLIPS.offset()), |code| {
                reply(code, Source::Clips)
            });
            code.when(address.equals(COMMAND.offset()), |code| reply(code, 0));
            code.when(address.below(COUNT.offset()), |code| {
                code.jump_if(address.above(last_setting), unmapped);
            });
            reply(code, ACCESSED);
        });
        code.jump_if(Source::Address.above(last_setting), unmapped);
        change_setting(code);
    },
};

fn half_of_machine_value(code: &mut Assembler, index: Variable, field: Variable) {
    private!(code, low);
    code.set(
        Sink::Index,
        (index >> 1 << machine_field::STRIDE.ilog2()) + field,
    );
    code.set(low, Source::MachineValue & u32::MAX);
    code.either(
        (index & 1).equals(0),
        |code| {
            on_read(code, |code| reply(code, low));
            code.set(
                Sink::MachineValue,
                Source::MachineValue - low + Source::Data,
            );
        },
        |code| {
            on_read(code, |code| reply(code, Source::MachineValue >> 32));
            code.set(Sink::MachineValue, (Source::Data << 32) + low);
        },
    );
    finish_write(code);
}

fn weight(code: &mut Assembler, index: Variable) {
    private!(code, slot);
    let slots = code.config.examples;
    let invalid = code.passage(&INVALID);
    code.set(Sink::Column, index >> slots.ilog2());
    code.set(slot, index & (slots - 1));
    code.set(Sink::Index, slot);
    code.when(slot.at_least(COUNT), |code| {
        on_read(code, |code| reply(code, 0));
        code.jump(invalid);
    });
    on_read(code, |code| reply(code, Source::StoredWeight));
    code.jump_if((Source::Tag & TAG_HELD.mask()).equals(0), invalid);
    code.set(Sink::StoredWeight, Source::Data);
    finish_write(code);
}

fn change_setting(code: &mut Assembler) {
    private!(code, most);
    let invalid = code.passage(&INVALID);
    let by_least = ["from_zero", "from_one", "from_two"].map(|name| code.label(name));
    // Row zero is COMMAND's, which has its own entries.
    let mut rows = vec![(Value::Number(0), invalid)];
    for (offset, parameter) in (1..).zip(Parameter::all_in(&code.config)) {
        assert_eq!(parameter.register.offset(), offset, "settings have no gaps");
        let range = parameter.range(&code.config);
        rows.push(((*range.end()).into(), by_least[*range.start() as usize]));
    }
    code.look_up(Source::Address.into(), &rows);

    labels!(code, above_least);
    for (least, label) in (0_u32..).zip(by_least) {
        code.receive(label, most);
        code.jump_if(Source::Data.at_least(least), above_least);
        code.jump(invalid);
    }
    code.place(above_least);
    code.jump_if(Source::Data.above(most), invalid);
    code.when(Source::Address.equals(FEATURES.offset()), |code| {
        code.jump_if(COUNT.above(0), invalid);
    });
    code.set(ACCESSED, Source::Data);
    code.when(Source::Address.equals(STEPS.offset()), |code| {
        reply(code, 0)
    });
    code.call(&PUBLISH);
    finish_write(code);
}
