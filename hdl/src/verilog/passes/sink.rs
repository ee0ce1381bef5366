//! Moves the logic that only a module's flip-flops read into their clocked block.
//!
//! Verilator keeps every signal between two blocks in memory, and computes it at every clock. Within
//! one block it is a local variable, which the C++ compiler keeps in a register or leaves out.

use std::collections::{HashMap, HashSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::fault::Fault;
use crate::verilog::module::{Module, Process, Statement};
use crate::verilog::words::words;

pub(super) fn sink(module: &mut Module) {
    let mut clocks = module.registers.iter().map(|register| &register.clock);
    if !(clocks.next()).is_some_and(|first| clocks.all(|clock| clock == first)) {
        return;
    }
    let blocks: Vec<Vec<Statement>> = module.processes.iter().map(statements).collect();
    let order = movable(module, &blocks);
    module.at_the_edge = order.iter().flat_map(|&at| blocks[at].clone()).collect();
    let processes = std::mem::take(&mut module.processes)
        .into_iter()
        .enumerate();
    let staying = processes.filter(|(at, _)| !order.contains(at));
    module.processes = staying.map(|(_, process)| process).collect();
}

fn statements(process: &Process) -> Vec<Statement> {
    match process {
        Process::Assign { wire, value } => vec![Statement::Set {
            signal: wire.clone(),
            part: String::new(),
            value: value.clone(),
        }],
        Process::Always(block) => block.clone(),
        Process::Comment(_) => Vec::new(),
    }
}

/// The blocks that can move, each after those that it reads.
fn movable(module: &Module, blocks: &[Vec<Statement>]) -> Vec<usize> {
    let mut writer = HashMap::new();
    for (at, block) in blocks.iter().enumerate() {
        writer.extend(
            block
                .iter()
                .flat_map(Statement::writes)
                .map(|name| (name, at)),
        );
    }
    let mut needs = DiGraphMap::new();
    for (at, block) in blocks.iter().enumerate() {
        needs.add_node(at);
        let read = block.iter().flat_map(Statement::reads);
        for &source in read.filter_map(|name| writer.get(name)) {
            needs.add_edge(at, source, ());
        }
    }

    let ports = module.signals.iter().filter(|signal| signal.role.is_port());
    let connections = module.instances.iter().flat_map(|child| &child.connections);
    let seen_outside = (ports.map(|port| port.name.as_str()))
        .chain(connections.flat_map(|(_, signal)| words(signal)))
        .chain(module.registers.iter().map(|register| &*register.clock));
    let mut staying: HashSet<usize> = seen_outside
        .filter_map(|name| writer.get(name).copied())
        .collect();
    let mut order = Vec::new();
    // Readers come first, so a block is judged after all that need it.
    for circle in kosaraju_scc(&needs).into_iter().rev() {
        match circle[..] {
            [at] if !staying.contains(&at) && is_memoryless(&blocks[at]) => order.push(at),
            _ => staying.extend(circle.iter().flat_map(|&at| needs.neighbors(at))),
        }
    }
    if !Fault::ComputesAReaderFirst.is_planted() {
        order.reverse();
    }
    order
}

/// Whether a block writes each of its signals on every path, and before it reads it. If not, its
/// results would depend on when it last ran.
fn is_memoryless(block: &[Statement]) -> bool {
    let own: HashSet<&str> = block.iter().flat_map(Statement::writes).collect();
    unwritten_after(block, own).is_some_and(|left| left.is_empty())
}

/// Those of `unwritten` that `block` may leave so, or `None` if it may read one.
fn unwritten_after<'a>(
    block: &[Statement],
    mut unwritten: HashSet<&'a str>,
) -> Option<HashSet<&'a str>> {
    for statement in block {
        let (expressions, paths): (Vec<&String>, Vec<&[Statement]>) = match statement {
            Statement::Set { part, value, .. } => (vec![part, value], vec![&[]]),
            Statement::If {
                test,
                then,
                otherwise,
            } => (vec![test], vec![then, otherwise]),
            Statement::Case { test, arms } => {
                let has_default = arms.iter().any(|(label, _)| label == "default");
                let no_arm = (!has_default).then_some(&[][..]);
                let paths = arms.iter().map(|(_, arm)| &arm[..]).chain(no_arm);
                (vec![test], paths.collect())
            }
            Statement::Comment(_) => continue,
        };
        let mut read = expressions.into_iter().flat_map(|text| words(text));
        if read.any(|name| unwritten.contains(name)) {
            return None;
        }
        let mut left = HashSet::new();
        for path in paths {
            left.extend(unwritten_after(path, unwritten.clone())?);
        }
        if let Some((signal, _)) = statement.as_whole() {
            left.remove(signal);
        }
        unwritten = left;
    }
    Some(unwritten)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(signal: &str, value: &str) -> Statement {
        statements(&Process::Assign {
            wire: signal.into(),
            value: value.into(),
        })
        .remove(0)
    }

    #[test]
    fn a_block_that_may_keep_or_read_an_old_value_stays() {
        let choice = |otherwise| Statement::If {
            test: "a".into(),
            then: vec![set("x", "b")],
            otherwise,
        };
        assert!(is_memoryless(&[set("x", "a"), set("x", "~x")]));
        assert!(is_memoryless(&[set("x", "a"), choice(vec![])]));
        assert!(is_memoryless(&[choice(vec![set("x", "c")])]));
        assert!(!is_memoryless(&[choice(vec![])]));
        assert!(!is_memoryless(&[set("y", "x"), set("x", "a")]));
    }
}
