//! The variables and small routines that the whole program uses.

pub use pulsekernel_spec::svm::registers::*;
pub use pulsekernel_spec::svm::{KERNEL_BITS, MAX_WEIGHT, PHASE_BITS};

pub use crate::svm::ports::{Sink, Source, machine_field};
pub use crate::svm::sequencer::assembler::Assembler;
pub use crate::svm::sequencer::expression::{
    Compare, Condition, Expression, Value, Variable, held, number,
};

/// Numbers the variables upward from the last register.
macro_rules! variables {
    ($($(#[$doc:meta])+ $name:ident,)+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Order { $($name,)+ End }

        $($(#[$doc])+ pub const $name: Variable = Variable(REGISTERS + Order::$name as u16);)+

        pub const RESERVED_VARIABLES: u16 = REGISTERS + Order::End as u16;
    };
}

/// Registers are the first variables, each at its own offset.
pub const REGISTERS: u16 = KERNEL_CLIPS.offset() as u16;

variables! {
    /// The class of positive valence in the machine at hand.
    FIRST,
    /// Its class of negative valence.
    SECOND,
    /// Its first entry in the bias unit's table.
    MACHINE_AT,
    /// The first position of negative valence in its queue.
    SPLIT,
    /// The length of its queue.
    LENGTH,
    /// Where the queue's last CQM starts: at `SPLIT` if bisymmetric, and otherwise at zero.
    BOUNDARY,
    /// The first position of the CQM at hand.
    FROM,
    /// The position after its last.
    TO,
    /// The sum that each CQM keeps.
    QUOTA,
    /// A position in the queue, for a routine to act on.
    POSITION,
    /// A change of weight at that position.
    CHANGE,
    /// A slot, for a routine to act on.
    CHOSEN_SLOT,
    /// The class that a command names.
    TAUGHT,
    /// The class that lost an example to it, or the same class.
    DISPLACED,
    /// One if this sleep follows a surprise.
    AFTER_SURPRISE,
    /// Steps left before a pause.
    BUDGET,
    /// Steps that this machine has taken in this sleep.
    STEPS_TAKEN,
    /// The argument and the result of the small arithmetic routines.
    VALUE,
    /// The smallest margin that can rise, in the first of two CQMs.
    FIRST_LOWEST,
    /// Its position.
    FIRST_LOWEST_AT,
    /// The largest margin that can fall, there.
    FIRST_HIGHEST,
    /// Its position.
    FIRST_HIGHEST_AT,
    /// The sum of weights there, or zero if there is one CQM.
    FIRST_SUM,
    /// The regular support vectors there.
    FIRST_REGULAR,
    /// What a sweep adds to every drive there.
    FIRST_OFFSET,
    /// What it adds in the last CQM.
    LAST_OFFSET,
}

pub fn count_up(code: &mut Assembler, variable: Variable) {
    code.set(variable, variable + 1);
}

/// Starts a job and waits for it.
pub fn run(code: &mut Assembler, job: Sink) {
    code.signal(job);
    code.wait();
}

/// Leaves the product in `Source::Outcome`. `factor` is unsigned and has 16 bits.
pub fn multiply(code: &mut Assembler, wide: impl Into<Expression>, factor: impl Into<Expression>) {
    code.set(Sink::Operand, wide);
    code.set(Sink::Multiply, factor);
    code.wait();
}

/// Divides `VALUE` by `divisor`, rounding toward zero.
pub fn divide(code: &mut Assembler, divisor: impl Into<Expression>) {
    code.set(Sink::Operand, divisor);
    code.call(divide_by_operand);
}

fn divide_by_operand(code: &mut Assembler) {
    code.when(VALUE.at_least(0), |code| {
        code.set(Sink::Divide, VALUE);
        code.wait();
        code.set(VALUE, Source::Outcome);
        code.leave();
    });
    code.set(Sink::Divide, number(0) - VALUE);
    code.wait();
    code.set(VALUE, number(0) - Source::Outcome);
}

/// Brings `VALUE` into the box that weights live in.
pub fn clamp_to_box(code: &mut Assembler) {
    code.keep_at_least(VALUE, 0);
    code.keep_at_most(VALUE, MAX_WEIGHT);
}

/// Advances the generator, and leaves a random fraction in `VALUE`.
pub fn draw_phase(code: &mut Assembler) {
    code.set(SEED, Expression::from(SEED).scrambled());
    code.set(VALUE, held(SEED) >> (32 - PHASE_BITS));
}

/// Whether the switch picks at random.
pub fn at_random() -> Condition {
    SWITCH.equals(Switch::Random as u32)
}

/// Sets `POSITION` at random.
pub fn draw_position(code: &mut Assembler) {
    draw_phase(code);
    multiply(code, LENGTH, VALUE);
    code.set(POSITION, Source::Outcome >> PHASE_BITS);
}

/// The margin that the 1-norm machine aims for.
pub fn target_margin() -> Expression {
    held(TARGET) << KERNEL_BITS
}

/// Runs `body` for each pair of classes in use.
pub fn each_machine(code: &mut Assembler, body: impl FnOnce(&mut Assembler)) {
    code.set(MACHINE_AT, 0);
    code.each(SECOND, 1, CLASSES, |code| {
        code.each(FIRST, 0, SECOND, |code| {
            body(code);
            code.set(MACHINE_AT, MACHINE_AT + machine_field::STRIDE);
        });
    });
}

/// Points the tables at one field of the machine at hand.
pub fn select_field(code: &mut Assembler, field: u32) {
    code.set(Sink::Index, MACHINE_AT + field);
}
