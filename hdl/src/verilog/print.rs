//! A design as text.

use std::collections::{BTreeMap, HashSet};

use super::comment::comment;
use super::module::{
    Constant, Design, Handwritten, Instance, Module, Process, Role, Signal, Statement,
};
use super::words::unused;

const INDENT: &str = "    ";
/// A list of connections is wrapped to keep within this many columns.
const LIST_COLUMNS: usize = 88;

type Lines = Vec<String>;

/// The top, then the other modules by name. `job` describes a top that has no comment of its own.
pub(super) fn print(design: &Design, top: &str, job: Option<&str>) -> String {
    let names = names(&design.modules, top);
    let mut texts = BTreeMap::new();
    for (module, name) in design.modules.iter().zip(&names) {
        if !matches!(module.handwritten, Some(Handwritten::BlackBox(_))) {
            let mut lines = comment(&description(module, job));
            lines.extend(definition(module, name, &names));
            texts.insert(name, format!("\n{}\n", lines.join("\n")));
        }
    }
    let supplied = design.supplied.iter().map(|text| {
        let text = text.trim_matches('\n');
        format!("\n// Supplied with a wrapper or a black box.\n{text}\n")
    });
    texts.into_values().chain(supplied).collect()
}

/// A module is named for its kind, or else for its first instance. If a kind has several modules,
/// each adds the name of its first instance. No top's name has a `$`, so two designs never clash.
fn names(modules: &[Module], top: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for module in modules {
        let alike = modules.iter().filter(|other| other.kind == module.kind);
        let wanted = match (&module.handwritten, module.path.last(), module.kind) {
            (Some(Handwritten::BlackBox(name)), ..) => {
                names.push(name.clone());
                continue;
            }
            (_, None, _) => top.into(),
            (_, Some(_), None) => format!("{top}${}", module.path.join("$")),
            (_, Some(_), Some(kind)) if alike.count() == 1 => {
                format!("{top}${}", kind.module_name())
            }
            (_, Some(instance), Some(kind)) => format!("{top}${}${instance}", kind.module_name()),
        };
        names.push(unused(&wanted, |name| names.iter().any(|n| n == name)));
    }
    names
}

fn description(module: &Module, job: Option<&str>) -> String {
    match module.kind {
        Some(kind) if !kind.doc.is_empty() => kind.doc.into(),
        _ if module.path.is_empty() => job.unwrap_or("The top of the design.").into(),
        _ => format!(
            "The design's block `{}`, and any others like it.",
            module.path.join(".")
        ),
    }
}

fn indented(lines: Lines) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| match line.as_str() {
        "" => line,
        _ => format!("{INDENT}{line}"),
    })
}

fn between(opening: String, lines: Lines, closing: &str) -> Lines {
    let lines = [opening].into_iter().chain(indented(lines));
    lines.chain([closing.into()]).collect()
}

/// Items of one or more lines, with a comma after each but the last.
fn listed(mut items: Vec<Lines>) -> Lines {
    let all_but_last = items.iter_mut().rev().skip(1);
    for line in all_but_last.filter_map(|item| item.last_mut()) {
        line.push(',');
    }
    items.concat()
}

fn definition(module: &Module, name: &str, names: &[String]) -> Lines {
    // A field's comment goes above the first line that the field gives.
    let mut explained = HashSet::new();
    let mut explain = |name: &str, lines: Lines| {
        let field = module.kind.and_then(|kind| kind.field(name));
        let field = field.filter(|&field| explained.insert(field));
        [comment(field.map_or("", |field| field.doc)), lines].concat()
    };
    let regs = regs(module);
    let declare = |signal: &Signal| declaration(signal, regs.contains(signal.name.as_str()));

    let (mut parameters, mut constants) = (Vec::new(), Vec::new());
    for each in &module.constants {
        if each.parameter {
            let line = format!("parameter {}", constant(each));
            parameters.push(explain(&each.name, vec![line]));
        } else {
            let line = format!("localparam {};", constant(each));
            constants.extend(explain(&each.name, vec![line]));
        }
    }
    let (mut ports, mut own, mut children) = (Vec::new(), Vec::new(), Vec::new());
    for signal in &module.signals {
        let of_child = |child: &Instance| signal.name.starts_with(&format!("{}$", child.name));
        if signal.role.is_port() {
            ports.push(explain(&signal.name, vec![declare(signal)]));
        } else if module.instances.iter().any(of_child) {
            children.push(declare(signal) + ";");
        } else {
            own.extend(explain(&signal.name, vec![declare(signal) + ";"]));
        }
    }
    let instances = (module.instances.iter())
        .flat_map(|child| explain(&child.name, instance(child, &names[child.module])))
        .collect();

    let mut lines = Vec::new();
    let mut opening = format!("module {name}(");
    if !parameters.is_empty() {
        lines.push(format!("module {name} #("));
        lines.extend(indented(listed(parameters)));
        opening = ") (".into();
    }
    lines.extend(between(opening, listed(ports), ");"));
    let mut sections = vec![constants, own, children, instances];
    sections.push(module.processes.iter().flat_map(process).collect());
    sections.push(registers(module));
    sections.push(module.body().trim_end().lines().map(Into::into).collect());
    sections.retain(|section| !section.is_empty());
    lines.extend(indented(sections.join(&String::new())));
    lines.push("endmodule".into());
    lines
}

/// The signals that a procedure writes.
fn regs(module: &Module) -> HashSet<&str> {
    let mut regs: HashSet<&str> = module.registers.iter().map(|r| &*r.signal).collect();
    regs.extend(module.at_the_edge.iter().flat_map(Statement::writes));
    for process in &module.processes {
        if let Process::Always(block) = process {
            regs.extend(block.iter().flat_map(Statement::writes));
        }
    }
    if let Some(Handwritten::Custom(_)) = module.handwritten {
        let driven = |s: &&Signal| matches!(s.role, Role::Output | Role::Local | Role::ToChild);
        regs.extend(module.signals.iter().filter(driven).map(|s| &*s.name));
    }
    regs
}

fn declaration(signal: &Signal, is_reg: bool) -> String {
    let direction = match signal.role {
        Role::Input => "input ",
        Role::Output => "output ",
        Role::InOut => "inout ",
        _ => "",
    };
    let storage = if is_reg { "reg" } else { "wire" };
    let signed = if signal.signed { " signed" } else { "" };
    let range = match signal.bits.parse::<i64>() {
        Ok(1) => String::new(),
        Ok(bits) => format!(" [{}:0]", bits - 1),
        Err(_) => format!(" [{}-1:0]", signal.bits),
    };
    format!("{direction}{storage}{signed}{range} {}", signal.name)
}

fn constant(constant: &Constant) -> String {
    let range = (constant.signed_bits).map(|bits| format!("signed [{}:0] ", i64::from(bits) - 1));
    let Constant { name, value, .. } = constant;
    format!("{}{name} = {value}", range.unwrap_or_default())
}

fn instance(instance: &Instance, module: &str) -> Lines {
    let named = |(name, value): &(String, String)| format!(".{name}({value})");
    let arguments: Lines = instance.arguments.iter().map(named).collect();
    let arguments = match arguments.join(", ") {
        none if none.is_empty() => none,
        some => format!(" #({some})"),
    };
    let mut rows: Vec<Lines> = Vec::new();
    for connection in instance.connections.iter().map(named) {
        match rows.last_mut().and_then(|row| row.last_mut()) {
            Some(row) if row.len() + connection.len() < LIST_COLUMNS => {
                row.extend([", ", &connection]);
            }
            _ => rows.push(vec![connection]),
        }
    }
    let opening = format!("{module}{arguments} {} (", instance.name);
    between(opening, listed(rows), ");")
}

fn process(process: &Process) -> Lines {
    match process {
        Process::Assign { wire, value } => vec![format!("assign {wire} = {value};")],
        Process::Always(block) => between("always @(*) begin".into(), statements(block), "end"),
        Process::Comment(text) => comment(text),
    }
}

fn statements(block: &[Statement]) -> Lines {
    block.iter().flat_map(statement).collect()
}

fn statement(statement: &Statement) -> Lines {
    match statement {
        Statement::Set {
            signal,
            part,
            value,
        } => vec![format!("{signal}{part} = {value};")],
        Statement::If {
            test,
            then,
            otherwise,
        } => {
            let mut lines = governed(format!("if ({test})"), then);
            match &otherwise[..] {
                [] => {}
                [next @ Statement::If { .. }] => {
                    let mut chain = self::statement(next);
                    chain[0].insert_str(0, "else ");
                    lines.extend(chain);
                }
                _ => lines.extend(governed("else".into(), otherwise)),
            }
            lines
        }
        Statement::Case { test, arms } => {
            let arms = arms.iter();
            let arms = arms.flat_map(|(label, arm)| governed(format!("{label}:"), arm));
            between(format!("case ({test})"), arms.collect(), "endcase")
        }
        Statement::Comment(text) => comment(text),
    }
}

/// Only a lone assignment goes without `begin` and `end`, so an `else` cannot change its `if`.
fn governed(head: String, block: &[Statement]) -> Lines {
    match block {
        [only @ Statement::Set { .. }] => vec![format!("{head} {}", statement(only).concat())],
        _ => between(head + " begin", statements(block), "end"),
    }
}

/// The initial values, and a block for each clock. SystemVerilog would set a value in a declaration
/// before any `always @(*)` block waits for it, and leave that block's outputs unknown.
fn registers(module: &Module) -> Lines {
    let mut initial = Vec::new();
    let mut clocked: BTreeMap<&str, Lines> = BTreeMap::new();
    for register in &module.registers {
        initial.push(format!("{} = {};", register.signal, register.initial));
        let update = format!("{} <= {};", register.signal, register.next);
        clocked.entry(&register.clock).or_default().push(update);
    }
    if initial.is_empty() {
        return initial;
    }
    let mut lines = between("initial begin".into(), initial, "end");
    for (clock, updates) in clocked {
        let opening = format!("always @(posedge {clock}) begin");
        let block = [statements(&module.at_the_edge), updates].concat();
        lines.extend(between(opening, block, "end"));
    }
    lines
}
