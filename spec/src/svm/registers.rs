//! The learning machine's registers.

use super::config::SvmConfig;
use super::formats::{
    KERNEL_DOMAIN_BITS, KERNEL_SEGMENTS, NARROW_CLASSES, NARROW_MACHINES, WEIGHT_BITS,
};
use crate::config::Config;
use crate::register::{Register, codes, fields, registers};

codes! {
    /// What a write to `COMMAND` starts.
    Command {
        /// Empty the memory, and zero the machines and the counters.
        Clear = 1,
        /// Copy the trap to the next slot, as a weightless example of CLASS.
        Imprint = 2,
        /// Copy the example in SLOT to the trap.
        Recall = 3,
        /// Score the trap with every machine, and vote.
        Classify = 4,
        /// Train every machine, from the weights that it has. Leaves the trap and the scores zero.
        Sleep = 5,
        /// Go on with a paused sleep.
        Resume = 6,
        /// Classify the trap, whose true class is CLASS. On a surprise, imprint it, sleep and forget.
        Learn = 7,
    }
}

codes! {
    /// The problem that sleep solves.
    Machine {
        /// The biased nu-SVM, with one CQM for each valence.
        Bisymmetric = 0,
        /// The zero-bias nu-SVM.
        Nu = 1,
        /// The zero-bias 1-norm SVM.
        OneNorm = 2,
    }
}

codes! {
    /// The problems that sleep can solve besides those of [`Machine`].
    #[non_exhaustive]
    Problem {
        /// The one that MACHINE names.
        ByMachine = 0,
        /// C-SVC with a bias. Each machine aims for its MARGINS, under the ceilings of its CUTS. It needs the bisymmetric machine and the pairwise rule.
        CSvc = 1,
        /// The one-class machine, on class 0. Its tolerance is a share of MARGINS. It needs the nu machine and the pairwise rule.
        OneClass = 2,
    }
}

codes! {
    /// Which example gives way to a new one, when Learn has filled its slots.
    #[non_exhaustive]
    Eviction {
        /// The lightest. Weightless examples are also forgotten after GRACE.
        Lightest = 0,
        /// The one that the last pairwise sleep left furthest on the wrong side, or else the lightest of the largest class. Nothing is forgotten, a class that is alone always surprises, and each sum is at least 3/8 of what the smaller CQM can hold.
        Outvoted = 1,
    }
}

codes! {
    /// How sleep changes the weights.
    Rule {
        /// Move weight between the two examples whose margins are furthest apart.
        Pairwise = 0,
        /// Feed each kernel value back to the example on display.
        Inner = 1,
        /// Feed the score back to the trapped example. For the 1-norm machine only.
        Outer = 2,
    }
}

codes! {
    /// How the switch picks examples for the trap, under the inner and outer rules.
    Switch {
        /// Evenly spread.
        Even = 0,
        /// At random.
        Random = 1,
    }
}

codes! {
    /// How a weight enters a score.
    Readout {
        /// As a factor.
        Multiply = 0,
        /// As the time for which its example is held, heaviest example first.
        Playback = 1,
        /// As the time for which its example is held, in random order.
        Oscillate = 2,
    }
}

codes! {
    /// What the kernel table is a function of.
    KernelInput {
        /// The squared distance between two vectors of unsigned features.
        Distance = 0,
        /// The dot product of unsigned features.
        Product = 1,
        /// The dot product of two's complement features.
        SignedProduct = 2,
    }
}

codes! {
    /// What surprises the critic.
    Critic {
        /// A wrong class.
        Errors = 0,
        /// A wrong class, or a margin under half the support vectors' in any machine of the true class.
        Margin = 1,
    }
}

fields! {
    /// The command.
    CODE @ 0: 4, codes Command;
    /// The class, for Imprint and Learn.
    CLASS @ 8: 4;
    /// The class's fifth bit. A core of up to 16 classes ignores it.
    CLASS_HIGH @ 12: 1;
    /// The slot, for Recall.
    SLOT @ 16: 12;

    /// The problem.
    MACHINE_CODE @ 0: 2, codes Machine;
    /// The rule.
    RULE_CODE @ 0: 2, codes Rule;
    /// The switch.
    SWITCH_CODE @ 0: 1, codes Switch;
    /// The readout.
    READOUT_CODE @ 0: 2, codes Readout;
    /// The input.
    INPUT_CODE @ 0: 2, codes KernelInput;
    /// The critic.
    CRITIC_CODE @ 0: 1, codes Critic;
    /// The problem.
    PROBLEM_CODE @ 0: 2, codes Problem;
    /// The eviction.
    EVICTION_CODE @ 0: 1, codes Eviction;

    /// The pairwise rule starts with a descent: steps in logic, each half as long again as the best one. The 1-norm machine has none.
    DESCENT @ 0: 1;
    /// The descent leaves out examples that have settled at a bound, and checks them at its end.
    SHRINK @ 1: 1;
    /// TRAP can be written while Classify runs, for the next row.
    OVERLAP @ 2: 1;

    /// How far below Tmax the weights of the machine's first class must stay.
    FIRST_CUT @ 0: WEIGHT_BITS;
    /// The same for its second class.
    SECOND_CUT @ 16: WEIGHT_BITS;

    /// The example's class.
    TAG_CLASS @ 0: 4;
    /// The slot holds an example. A forgotten example's slot is free.
    TAG_HELD @ 4: 1;
    /// The class's fifth bit.
    TAG_CLASS_HIGH @ 5: 1;
    /// How many sleeps in a row have left the example weightless.
    TAG_AGE @ 8: 8;

    /// The kernel value at the segment's start, in two's complement.
    SEGMENT_START @ 0: 16;
    /// How much it rises along the segment, in two's complement.
    SEGMENT_RISE @ 16: 16;
}

fn sized(config: &Config, words: fn(&SvmConfig) -> u32) -> u32 {
    config.svm.as_ref().map_or(0, words)
}

fn narrow_words(svm: &SvmConfig) -> u32 {
    2 * svm.machines().min(NARROW_MACHINES)
}

fn wide_words(svm: &SvmConfig) -> u32 {
    2 * svm.machines() * u32::from(svm.is_wide())
}

/// The windows onto the biases, the margins and the scores that every core of at least this many
/// classes has.
pub const fn machine_windows(classes: usize) -> [Register; 3] {
    match classes > NARROW_CLASSES as usize {
        true => [ALL_BIASES, ALL_MARGINS, ALL_SCORES],
        false => [BIASES, MARGINS, SCORES],
    }
}

/// A class as the operand of a command.
pub const fn class_operand(class: u32) -> u32 {
    CLASS.place(class) | CLASS_HIGH.place(class >> CLASS.bits)
}

/// The tag of a new example of `class`.
pub const fn tag_of(class: u32) -> u32 {
    TAG_CLASS.place(class) | TAG_CLASS_HIGH.place(class >> TAG_CLASS.bits) | TAG_HELD.mask()
}

/// The class in a tag.
pub const fn class_in(tag: u32) -> u32 {
    TAG_CLASS.of(tag) | TAG_CLASS_HIGH.of(tag) << TAG_CLASS.bits
}

registers! {
    unit "SVM" @ 0x20_0000;

    /// Starts a command. Any accepted write to this unit but to STEPS, TRAP or Recall ends a pause
    /// for good. Learn needs CLASS below CLASSES, and so does Imprint.
    COMMAND @ 0x00: 28, WriteOnly, fields [CODE, CLASS, CLASS_HIGH, SLOT];
    /// Learning steps that Sleep, Resume or Learn takes before it pauses. Zero never pauses.
    STEPS @ 0x01: 32, ReadWrite;
    /// Features in use, from 1. Refused unless the memory is empty.
    FEATURES @ 0x02: 11, ReadWrite;
    /// Classes in use, from 2.
    CLASSES @ 0x03: 6, ReadWrite;
    /// What the kernel table is a function of.
    KERNEL_INPUT @ 0x04: 2, ReadWrite, fields [INPUT_CODE];
    /// The input at which the kernel table starts, in two's complement.
    KERNEL_ORIGIN @ 0x05: KERNEL_DOMAIN_BITS, ReadWrite;
    /// How far above the origin the table reaches. An input beyond either end is clipped.
    KERNEL_SPAN @ 0x06: KERNEL_DOMAIN_BITS, ReadWrite;
    /// The base-2 logarithm of a segment's length, up to 18.
    KERNEL_SHIFT @ 0x07: 5, ReadWrite;
    /// The problem that sleep solves.
    MACHINE @ 0x08: 2, ReadWrite, fields [MACHINE_CODE];
    /// How sleep changes the weights.
    RULE @ 0x09: 2, ReadWrite, fields [RULE_CODE];
    /// How the inner and outer rules pick examples for the trap.
    SWITCH @ 0x0a: 1, ReadWrite, fields [SWITCH_CODE];
    /// The mean weight that Sleep gives a nu machine, times 256: nu x 32767 x 256. The sums are cut to
    /// what the smaller CQM can hold.
    NU @ 0x0b: 23, ReadWrite;
    /// The 1-norm machine's target margin, divided by 32768.
    TARGET @ 0x0c: 27, ReadWrite;
    /// The pairwise and outer rules stop when no margin is off by more than the support vectors'
    /// margin divided by this. From 1.
    PRECISION @ 0x0d: 24, ReadWrite;
    /// The most steps that one machine takes in one sleep. The inner rule takes them all.
    STEP_LIMIT @ 0x0e: 32, ReadWrite;
    /// The inner rule's first step: how far a kernel value of 32768 moves a weight. From 1.
    RATE @ 0x0f: WEIGHT_BITS, ReadWrite;
    /// Steps after which the inner rule halves its rate. From 1.
    HALF_LIFE @ 0x10: 32, ReadWrite;
    /// The state of the random generator, a 13-17-5 xorshift. From 1.
    SEED @ 0x11: 32, ReadWrite;
    /// How Classify weighs examples.
    READOUT @ 0x12: 2, ReadWrite, fields [READOUT_CODE];
    /// One clock of playback or oscillation stands for 2 to this power steps of weight. Up to 14.
    TIME_SHIFT @ 0x13: 4, ReadWrite;
    /// Clocks for which each machine integrates before its answer is taken. Zero is one whole cycle.
    PLAY_TIME @ 0x14: 26, ReadWrite;
    /// What surprises the critic.
    CRITIC @ 0x15: 1, ReadWrite, fields [CRITIC_CODE];
    /// Slots that Learn may fill before an example gives way. From 2.
    CAPACITY @ 0x16: 13, ReadWrite;
    /// Sleeps for which Learn keeps a weightless example.
    GRACE @ 0x17: 8, ReadWrite;
    /// The sum of weights for each valence that Learn works up to as examples arrive.
    TOTAL @ 0x18: 26, ReadWrite;
    /// A problem for sleep to solve in place of MACHINE's. Under the one-class machine, Learn keeps an
    /// even sample of the examples of class 0, and sleeps whenever that changes. A core has this register
    /// and the next if it has any of C_SVC, ONE_CLASS, OUTVOTE and FAST.
    PROBLEM @ 0x19: 2, ReadWrite, fields [PROBLEM_CODE],
        words |config| sized(config, |svm| svm.has_problems().into());
    /// Which example gives way.
    EVICTION @ 0x1a: 1, ReadWrite, fields [EVICTION_CODE],
        words |config| sized(config, |svm| svm.has_problems().into());
    /// Which of its shortcuts a fast core takes. Only a core with FAST has it.
    SHORTCUTS @ 0x1b: 3, ReadWrite, fields [DESCENT, SHRINK, OVERLAP],
        words |config| sized(config, |svm| svm.fast.into());

    /// Slots in use, forgotten ones included.
    COUNT @ 0x20: 13, ReadOnly;
    /// The class with the most votes at the last Classify or Learn. A tie goes to the lower class.
    WINNER @ 0x21: 5, ReadOnly;
    /// A sleep is waiting for Resume. WEIGHTS shows how far it has come.
    PAUSED @ 0x22: 1, ReadOnly;
    /// Sweeps of the memory made asleep, since Clear. It can be read while the unit is busy.
    SWEEPS @ 0x23: 32, ReadOnly;
    /// Machines that sleep has finished, since Clear.
    TRAINED @ 0x24: 32, ReadOnly;
    /// Those that reached STEP_LIMIT before PRECISION.
    UNCONVERGED @ 0x25: 32, ReadOnly;
    /// Examples that Learn has imprinted, since Clear.
    SURPRISES @ 0x26: 32, ReadOnly;
    /// Examples forgotten because they stayed weightless, since Clear.
    FORGOTTEN @ 0x27: 32, ReadOnly;
    /// Examples that gave way to a new one, since Clear.
    EVICTED @ 0x28: 32, ReadOnly;
    /// Kernel inputs clipped to the table while classifying by multiplication, since Clear.
    KERNEL_CLIPS @ 0x29: 32, ReadOnly;
    /// The running score of playback or oscillation divided by 4096, in two's complement. It can be
    /// read while the unit is busy.
    RUNNING @ 0x3f: 32, Timing;

    /// Each machine's bias: a low word, then a sign-extended high word with 12 bits of its own. It
    /// reaches the machines of the first 16 classes.
    BIASES @ 0x100: 32, ReadWrite, words |config| sized(config, narrow_words);
    /// Each machine's margin at its regular support vectors, laid out as BIASES.
    MARGINS @ 0x200: 32, ReadWrite, words |config| sized(config, narrow_words);
    /// Each machine's last score, laid out as BIASES.
    SCORES @ 0x300: 32, ReadOnly, words |config| sized(config, narrow_words);
    /// The trap: four features a word, the first in the low byte.
    TRAP @ 0x400: 32, ReadWrite, words |config| sized(config, |svm| svm.features / 4);
    /// The kernel table, one straight segment a word.
    KERNEL_TABLE @ 0x800: 32, ReadWrite, fields [SEGMENT_START, SEGMENT_RISE],
        words |config| sized(config, |_| KERNEL_SEGMENTS);
    /// What each slot holds. Zero from COUNT on.
    TAGS @ 0x1000: 16, ReadOnly, fields [TAG_CLASS, TAG_HELD, TAG_CLASS_HIGH, TAG_AGE],
        words |config| sized(config, |svm| svm.examples);
    /// As BIASES, for every machine. Only a core of more than 16 classes has this and the next two.
    ALL_BIASES @ 0x2000: 32, ReadWrite, words |config| sized(config, wide_words);
    /// As MARGINS, for every machine.
    ALL_MARGINS @ 0x2400: 32, ReadWrite, words |config| sized(config, wide_words);
    /// As SCORES, for every machine.
    ALL_SCORES @ 0x2800: 32, ReadOnly, words |config| sized(config, wide_words);
    /// Each machine's class weights under C-SVC. Only a core with C_SVC has it.
    CUTS @ 0x3000: 32, ReadWrite, fields [FIRST_CUT, SECOND_CUT],
        words |config| sized(config, |svm| svm.machines() * u32::from(svm.c_svc));
    /// The weights, one column of all slots after another. An example's weight against class k is
    /// in column k, or k - 1 above its own class. A slot with no example reads zero and refuses writes.
    WEIGHTS @ 0x1_0000: WEIGHT_BITS, ReadWrite,
        words |config| sized(config, |svm| svm.examples * (svm.classes - 1));
}
