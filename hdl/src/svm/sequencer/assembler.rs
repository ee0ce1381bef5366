//! Turns structured Rust into the sequencer's instructions, when the hardware is generated.
//!
//! It pads for the pipeline's delays, leaves out loads of what the accumulator already holds, and
//! emits only the routines that are called.

use std::any::type_name;
use std::collections::{HashMap, VecDeque};

use pulsekernel_spec::svm::SvmConfig;

use super::expression::{ACCESSED, Compare, Condition, Expression, Place, Value, Variable};
use super::instruction::*;
use crate::svm::microcode::Listing;
use crate::svm::ports::Sink;

/// An address that may not be known yet.
#[derive(Clone, Copy)]
pub struct Label(usize);

type Body = Box<dyn FnOnce(&mut Assembler)>;

pub struct Assembler {
    pub config: SvmConfig,
    words: Vec<u16>,
    addresses: Vec<Option<u16>>,
    /// Instructions that still lack the address of a label.
    unresolved: Vec<(usize, Label)>,
    named: HashMap<&'static str, Label>,
    unwritten: VecDeque<(Label, Body)>,
    /// The return address of the routine being written.
    link: Variable,
    variables: u16,
    /// Numbers too large for an instruction, and the variables that a reset puts them in.
    constants: Vec<(i64, Variable)>,
    /// Values that the accumulator is known to equal.
    known: Vec<Value>,
    /// Recent stores, with their addresses.
    stores: Vec<(Place, usize)>,
}

impl Assembler {
    /// Starts a program whose first `reserved` variables are the caller's.
    pub fn new(config: &SvmConfig, reserved: u16) -> Self {
        Self {
            config: *config,
            words: Vec::new(),
            addresses: Vec::new(),
            unresolved: Vec::new(),
            named: HashMap::new(),
            unwritten: VecDeque::new(),
            link: Variable(0),
            variables: reserved,
            constants: Vec::new(),
            known: Vec::new(),
            stores: Vec::new(),
        }
    }

    /// Writes the routines that were called, then at `start` the code that sets up the constants
    /// and goes on to `then`.
    pub fn finish(mut self, start: Label, then: Label) -> Listing {
        while let Some((label, body)) = self.unwritten.pop_front() {
            self.place(label);
            body(&mut self);
        }
        self.place(start);
        for (value, variable) in self.constants.clone() {
            self.build(value);
            self.store(variable.into());
        }
        self.jump(then);
        for (at, Label(label)) in self.unresolved {
            self.words[at] |= self.addresses[label].expect("every label is placed");
        }
        self.words.extend([opcode(Op::Nop); PREFETCH]);
        let placed = |(name, Label(label))| Some((name, self.addresses.get(label).copied()??));
        Listing {
            labels: self.named.into_iter().filter_map(placed).collect(),
            words: self.words,
            constants: self.constants,
        }
    }

    /// Variables that nothing else uses.
    pub fn variables<const N: usize>(&mut self) -> [Variable; N] {
        [(); N].map(|()| {
            self.variables += 1;
            assert!(self.variables <= VARIABLES, "too many variables");
            Variable(self.variables - 1)
        })
    }

    pub fn set(&mut self, place: impl Into<Place>, value: impl Into<Expression>) {
        self.evaluate(value.into());
        self.store(place.into());
    }

    /// Writes to a sink that needs no data.
    pub fn signal(&mut self, sink: Sink) {
        self.store(sink.into());
    }

    /// Waits for the datapath to finish its job.
    pub fn wait(&mut self) {
        self.words.push(opcode(Op::Wait));
        self.stores.clear();
    }

    /// Waits for the host's next access.
    pub fn rest(&mut self) {
        self.words.push(opcode(Op::Rest));
        self.stores.clear();
    }

    pub fn label(&mut self) -> Label {
        self.addresses.push(None);
        Label(self.addresses.len() - 1)
    }

    /// The one label of that name, for code that is entered from elsewhere.
    pub fn named(&mut self, name: &'static str) -> Label {
        let fresh = self.label();
        *self.named.entry(name).or_insert(fresh)
    }

    pub fn place(&mut self, label: Label) {
        self.addresses[label.0] = Some(self.words.len() as u16);
        self.known.clear();
    }

    pub fn jump(&mut self, label: Label) {
        self.refer(JUMP | ALWAYS, label);
        self.stores.clear();
    }

    pub fn jump_if(&mut self, condition: Condition, label: Label) {
        self.evaluate(condition.difference);
        self.refer(JUMP | condition.signs, label);
    }

    /// Jumps to `label` with the value that row `index` gives, which its code receives through
    /// [`Assembler::receive`].
    pub fn look_up(&mut self, index: Value, rows: &[(Value, Label)]) {
        let table = self.label();
        self.refer(LOAD_ADDRESS, table);
        self.operate(Op::Add, index);
        self.operate(Op::Add, index);
        self.operate(Op::JumpBack, Value::Number(0));
        self.place(table);
        self.stores.clear();
        for &(value, label) in rows {
            self.operate(Op::Load, value);
            self.jump(label);
        }
    }

    /// Places `label`, and keeps the value that a look-up brings to it.
    pub fn receive(&mut self, label: Label, variable: Variable) {
        self.place(label);
        self.store(variable.into());
    }

    pub fn when(&mut self, condition: Condition, then: impl FnOnce(&mut Self)) {
        let after = self.label();
        let signs = condition.signs ^ ALWAYS;
        self.jump_if(Condition { signs, ..condition }, after);
        then(self);
        self.place(after);
    }

    pub fn either(
        &mut self,
        condition: Condition,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let after = self.label();
        self.when(condition, |code| {
            then(code);
            code.jump(after);
        });
        otherwise(self);
        self.place(after);
    }

    /// Repeats `body` until it jumps out.
    pub fn forever(&mut self, body: impl FnOnce(&mut Self)) {
        let top = self.label();
        self.place(top);
        body(self);
        self.jump(top);
    }

    /// Runs `body` with `counter` at each of `from..to`.
    pub fn each(
        &mut self,
        counter: Variable,
        from: impl Into<Expression>,
        to: impl Into<Value>,
        body: impl FnOnce(&mut Self),
    ) {
        let (to, top) = (to.into(), self.label());
        self.set(counter, from);
        self.when(counter.below(to), |code| {
            code.place(top);
            body(code);
            code.set(counter, counter + 1);
            code.jump_if(counter.below(to), top);
        });
    }

    pub fn keep_at_most(&mut self, variable: Variable, most: impl Into<Value> + Copy) {
        self.when(variable.above(most), |code| code.set(variable, most.into()));
    }

    pub fn keep_at_least(&mut self, variable: Variable, least: impl Into<Value> + Copy) {
        self.when(variable.below(least), |code| {
            code.set(variable, least.into())
        });
    }

    pub fn negate_if(&mut self, condition: Condition, variable: Variable) {
        self.when(condition, |code| {
            code.set(variable, Expression::from(0) - variable)
        });
    }

    /// Calls the routine that the function `routine` writes. Routines do not recurse.
    pub fn call<F: FnOnce(&mut Self) + 'static>(&mut self, routine: F) {
        let back = self.label();
        self.refer(LOAD_ADDRESS, back);
        let start = self.once(type_name::<F>(), |code| {
            [code.link] = code.variables();
            code.store(code.link.into());
            routine(code);
            code.leave();
        });
        self.jump(start);
        self.place(back);
    }

    /// The label of the code that the function `passage` writes, which never returns.
    pub fn passage<F: FnOnce(&mut Self) + 'static>(&mut self, passage: F) -> Label {
        self.once(type_name::<F>(), passage)
    }

    /// Returns from the routine being written.
    pub fn leave(&mut self) {
        self.evaluate(self.link.into());
        self.operate(Op::JumpBack, Value::Number(0));
        self.stores.clear();
    }

    fn once(&mut self, name: &'static str, body: impl FnOnce(&mut Self) + 'static) -> Label {
        let is_new = !self.named.contains_key(name);
        let label = self.named(name);
        if is_new {
            self.unwritten.push_back((label, Box::new(body)));
        }
        label
    }

    fn refer(&mut self, instruction: u16, label: Label) {
        self.unresolved.push((self.words.len(), label));
        self.words.push(instruction);
        if instruction == LOAD_ADDRESS {
            self.known.clear();
        }
    }

    fn evaluate(&mut self, expression: Expression) {
        if !self.known.contains(&expression.first) {
            self.operate(Op::Load, expression.first);
            // A source may change while the accumulator does not.
            if !matches!(expression.first, Value::Source(_)) {
                self.known.push(expression.first);
            }
        }
        for (op, value) in expression.steps {
            self.operate(op, value);
        }
    }

    /// Loads a number of any size, a byte at a time.
    fn build(&mut self, value: i64) {
        if (0..i64::from(NUMBER)).contains(&value) {
            self.operate(Op::Load, value.into());
        } else if value < 0 && value > -i64::from(NUMBER) {
            self.evaluate(Expression::from(0) - -value);
        } else {
            self.build(value >> 8);
            self.operate(Op::PushByte, (value & 0xff).into());
        }
    }

    fn operate(&mut self, op: Op, value: Value) {
        let operand = match value {
            Value::Number(small) if (0..i64::from(NUMBER)).contains(&small) => {
                NUMBER | small as u16
            }
            Value::Number(large) => self.constant(large).0,
            Value::Variable(variable) => variable.0,
            Value::Source(source) => PORT | source as u16,
        };
        let ready = (self.stores.iter()).map(|&(place, at)| at + delay(place, value));
        let ready = ready.max().unwrap_or(0).max(self.words.len());
        self.words.resize(ready, opcode(Op::Nop));
        self.words.push(opcode(op) | operand);
        self.known.clear();
    }

    fn constant(&mut self, value: i64) -> Variable {
        if let Some(&(_, variable)) = self.constants.iter().find(|(known, _)| *known == value) {
            return variable;
        }
        let [variable] = self.variables();
        self.constants.push((value, variable));
        variable
    }

    fn store(&mut self, place: Place) {
        self.stores.push((place, self.words.len()));
        let operand = match place {
            Place::Variable(variable) => {
                self.known.push(variable.into());
                variable.0
            }
            Place::Sink(sink) => PORT | sink as u16,
        };
        self.words.push(opcode(Op::Store) | operand);
    }
}

/// How long after a store to `place` a read of `value` must come.
fn delay(place: Place, value: Value) -> usize {
    match (place, value) {
        (Place::Variable(stored), Value::Variable(read))
            if stored == read || stored == ACCESSED =>
        {
            VARIABLE_DELAY
        }
        (Place::Sink(sink), Value::Source(source))
            if source.is_table() && sink.disturbs_tables() =>
        {
            TABLE_DELAY
        }
        (Place::Sink(_), Value::Source(_)) => PORT_DELAY,
        _ => 0,
    }
}
