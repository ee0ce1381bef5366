//! The form in which the passes see a design. Expressions stay as rust-hdl wrote them.

use std::collections::HashMap;

use super::catalogue::Kind;
use super::words::words;

/// A design's modules. Children come before their parents, so the top is last.
#[derive(Default)]
pub(super) struct Design {
    pub modules: Vec<Module>,
    /// Whole modules that wrappers and black boxes bring with them.
    pub supplied: Vec<String>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Module {
    /// The names of the instances that lead to it from the top.
    pub path: Vec<String>,
    /// What it is, if it is one of this crate's blocks.
    pub kind: Option<&'static Kind>,
    pub constants: Vec<Constant>,
    pub signals: Vec<Signal>,
    pub instances: Vec<Instance>,
    pub processes: Vec<Process>,
    pub registers: Vec<Register>,
    /// Logic that runs in the block of the registers' one clock, before they take their values.
    pub at_the_edge: Vec<Statement>,
    /// Verilog that was written by hand. The passes leave such a module as it is.
    pub handwritten: Option<Handwritten>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Handwritten {
    /// A body that drives `reg`s.
    Custom(String),
    /// A body that drives wires.
    Wrapper(String),
    /// The name of a module that is defined elsewhere.
    BlackBox(String),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Constant {
    pub name: String,
    pub value: String,
    /// Its width, if it is signed. yosys reads a signed constant that has no range as unsigned.
    pub signed_bits: Option<u32>,
    /// Whether each instance sets it.
    pub parameter: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Signal {
    pub name: String,
    pub role: Role,
    /// A number, or the name of a parameter.
    pub bits: String,
    pub signed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Input,
    Output,
    InOut,
    Local,
    ToChild,
    FromChild,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub name: String,
    /// Its module's place in the design.
    pub module: usize,
    /// Each parameter, and its value.
    pub arguments: Vec<(String, String)>,
    /// Each port, and the parent's signal on it.
    pub connections: Vec<(String, String)>,
}

/// Combinational logic.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Process {
    Assign { wire: String, value: String },
    Always(Vec<Statement>),
    Comment(String),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Statement {
    /// `part` is empty, or selects some of the signal's bits.
    Set {
        signal: String,
        part: String,
        value: String,
    },
    If {
        test: String,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Case {
        test: String,
        arms: Vec<(String, Vec<Statement>)>,
    },
    Comment(String),
}

/// A flip-flop.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Register {
    pub signal: String,
    pub initial: String,
    pub clock: String,
    pub next: String,
}

impl Role {
    pub fn is_port(self) -> bool {
        matches!(self, Self::Input | Self::Output | Self::InOut)
    }
}

impl Statement {
    /// It, and all the statements within it.
    fn flattened(&self) -> Vec<&Self> {
        let within: Vec<&Self> = match self {
            Self::If {
                then, otherwise, ..
            } => then.iter().chain(otherwise).collect(),
            Self::Case { arms, .. } => arms.iter().flat_map(|(_, arm)| arm).collect(),
            Self::Set { .. } | Self::Comment(_) => Vec::new(),
        };
        let within = within.into_iter().flat_map(Self::flattened);
        [self].into_iter().chain(within).collect()
    }

    /// The signals that it may write.
    pub fn writes(&self) -> Vec<&str> {
        let all = self.flattened().into_iter();
        all.filter_map(|statement| match statement {
            Self::Set { signal, .. } => Some(signal.as_str()),
            _ => None,
        })
        .collect()
    }

    /// The words in its expressions.
    pub fn reads(&self) -> Vec<&str> {
        let mut expressions = Vec::new();
        for statement in self.flattened() {
            match statement {
                Self::Set { part, value, .. } => expressions.extend([part, value]),
                Self::If { test, .. } => expressions.push(test),
                Self::Case { test, arms } => {
                    expressions.push(test);
                    expressions.extend(arms.iter().map(|(label, _)| label));
                }
                Self::Comment(_) => {}
            }
        }
        expressions.into_iter().flat_map(|e| words(e)).collect()
    }

    /// The signal and its value, if all that it does is to assign that signal whole.
    pub fn as_whole(&self) -> Option<(&str, &str)> {
        match self {
            Self::Set {
                signal,
                part,
                value,
            } if part.is_empty() => Some((signal, value)),
            _ => None,
        }
    }

    fn change_expressions(&mut self, change: &mut dyn FnMut(&mut String)) {
        let within: Vec<&mut Self> = match self {
            Self::Set { part, value, .. } => return [part, value].into_iter().for_each(change),
            Self::Comment(_) => return,
            Self::If {
                test,
                then,
                otherwise,
            } => {
                change(test);
                then.iter_mut().chain(otherwise).collect()
            }
            Self::Case { test, arms } => {
                change(test);
                arms.iter_mut().for_each(|(label, _)| change(label));
                arms.iter_mut().flat_map(|(_, arm)| arm).collect()
            }
        };
        for statement in within {
            statement.change_expressions(change);
        }
    }
}

impl Module {
    pub fn signal(&self, name: &str) -> Option<&Signal> {
        self.signals.iter().find(|signal| signal.name == name)
    }

    /// The text of its handwritten body.
    pub fn body(&self) -> &str {
        match &self.handwritten {
            Some(Handwritten::Custom(text) | Handwritten::Wrapper(text)) => text,
            _ => "",
        }
    }

    /// How many times each name is read or connected.
    pub fn uses(&self) -> HashMap<String, usize> {
        let mut used: Vec<&str> = words(self.body()).collect();
        for process in &self.processes {
            match process {
                Process::Assign { value, .. } => used.extend(words(value)),
                Process::Always(block) => used.extend(block.iter().flat_map(Statement::reads)),
                Process::Comment(_) => {}
            }
        }
        for register in &self.registers {
            used.extend(words(&register.next).chain([register.clock.as_str()]));
        }
        let connections = self.instances.iter().flat_map(|child| &child.connections);
        used.extend(connections.map(|(_, signal)| signal.as_str()));
        let mut uses = HashMap::new();
        for name in used {
            *uses.entry(name.to_owned()).or_default() += 1;
        }
        uses
    }

    /// The value of a wire that has an `assign`.
    pub fn assigned(&self, name: &str) -> Option<&String> {
        self.processes.iter().find_map(|process| match process {
            Process::Assign { wire, value } if wire == name => Some(value),
            _ => None,
        })
    }

    /// Removes a wire and its `assign`.
    pub fn remove_wire(&mut self, name: &str) {
        self.signals.retain(|signal| signal.name != name);
        let drives = |p: &Process| matches!(p, Process::Assign { wire, .. } if wire == name);
        self.processes.retain(|process| !drives(process));
    }

    /// Lets `change` rewrite every expression in its logic and its registers.
    pub fn change_expressions(&mut self, change: &mut dyn FnMut(&mut String)) {
        for process in &mut self.processes {
            match process {
                Process::Assign { value, .. } => change(value),
                Process::Always(block) => {
                    block.iter_mut().for_each(|s| s.change_expressions(change));
                }
                Process::Comment(_) => {}
            }
        }
        for register in &mut self.registers {
            change(&mut register.initial);
            change(&mut register.next);
        }
    }
}
