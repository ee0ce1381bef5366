//! Splits each module's one `always @(*)` block into the smallest parts that mean the same.
//!
//! As one block, a module's logic seems to depend on all of its inputs, so a path through a child
//! looks like a loop, and simulators run it again and again until it settles.

use std::collections::{HashMap, HashSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

const OPENING: &str = "\n    always @(*) begin\n";
const CLOSING: &str = "\n    end\n";
/// The indentation of a statement that is outside every `if` and `case`.
pub(super) const UNCONDITIONAL: &str = "        ";

/// An assignment, or a whole `if` or `case`.
#[derive(Default)]
struct Statement<'a> {
    lines: Vec<&'a str>,
    writes: Vec<&'a str>,
    reads: Vec<&'a str>,
}

impl<'a> Statement<'a> {
    /// The signal that it assigns whole, if that is all that it does.
    fn sole_target(&self) -> Option<&'a str> {
        let [line] = self.lines[..] else { return None };
        let (target, _) = line.trim_start().split_once(" = ")?;
        (self.writes == [target]).then_some(target)
    }
}

/// The same module, with a signal that is assigned once made a wire.
pub(super) fn untangle(module: &str) -> String {
    let parts = module.split_once(OPENING).and_then(|(head, rest)| {
        let (block, tail) = rest.split_once(CLOSING)?;
        Some((head, block, tail))
    });
    let Some((head, block, tail)) = parts else {
        return module.into();
    };
    let statements = statements(block, &head.lines().filter_map(declared).collect());
    let mut wires = HashSet::new();
    let mut logic = String::new();
    for group in groups(&statements) {
        let mut group: Vec<_> = group.into_iter().map(|at| &statements[at]).collect();
        // A register's default of keeping its value is often overwritten at once.
        if let [default, only] = group[..]
            && let Some(wire) = default.sole_target()
            && only.sole_target() == Some(wire)
            && !only.reads.contains(&wire)
        {
            group.remove(0);
        }
        if let [only] = group[..]
            && let Some(wire) = only.sole_target()
        {
            wires.insert(wire);
            logic += &format!("    assign {}\n", only.lines[0].trim_start());
        } else if group.iter().all(|statement| statement.reads.is_empty()) {
            // Icarus would never run a block that reads no signal.
            return module.into();
        } else {
            let lines: Vec<_> = group.iter().flat_map(|s| &s.lines).copied().collect();
            logic += &format!("{}{}{CLOSING}", &OPENING[1..], lines.join("\n"));
        }
    }
    let head = head.lines().map(|line| match declared(line) {
        Some(name) if wires.contains(name) => line.replacen("reg ", "wire ", 1) + "\n",
        _ => line.to_owned() + "\n",
    });
    head.collect::<String>() + &logic + tail
}

/// The signal that `line` declares.
fn declared(line: &str) -> Option<&str> {
    let mut words = line.strip_suffix(';')?.split_whitespace();
    let declares = matches!(words.next()?, "input" | "output" | "reg" | "wire");
    words.last().filter(|_| declares)
}

fn statements<'a>(block: &'a str, signals: &HashSet<&str>) -> Vec<Statement<'a>> {
    let mut statements = Vec::new();
    for line in block.lines() {
        let mut words = line
            .split(|c: char| !c.is_ascii_alphanumeric() && !"_$'".contains(c))
            .filter(|word| !word.is_empty())
            .peekable();
        let nested = line[UNCONDITIONAL.len()..].starts_with(' ');
        if !nested && !matches!(words.peek(), Some(&("end" | "else" | "endcase"))) {
            statements.push(Statement::default());
        }
        let statement = statements.last_mut().expect("a block has a statement");
        statement.lines.push(line);
        if line.ends_with(';') {
            statement.writes.extend(words.next());
        }
        statement
            .reads
            .extend(words.filter(|word| signals.contains(word)));
    }
    statements
}

/// The statements that must share a block, in their order: those that write the same signal, that
/// read it before its last write, or that feed one another in a circle.
fn groups(statements: &[Statement]) -> Vec<Vec<usize>> {
    let mut feeds = DiGraphMap::new();
    let mut last_writer = HashMap::new();
    for (at, statement) in statements.iter().enumerate() {
        feeds.add_node(at);
        for signal in &statement.writes {
            if let Some(earlier) = last_writer.insert(signal, at) {
                feeds.add_edge(earlier, at, ());
                feeds.add_edge(at, earlier, ());
            }
        }
    }
    for (at, statement) in statements.iter().enumerate() {
        for &writer in statement.reads.iter().filter_map(|s| last_writer.get(s)) {
            feeds.add_edge(writer, at, ());
            if writer > at {
                feeds.add_edge(at, writer, ());
            }
        }
    }
    let mut groups = kosaraju_scc(&feeds);
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort_unstable();
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    fn logic(statements: &[&str]) -> String {
        let head = "    input wire  a;\n    reg  x;\n    reg  y;";
        let block = statements.join("\n        ");
        let module = untangle(&format!("{head}{OPENING}        {block}{CLOSING}"));
        module.split_whitespace().collect::<Vec<_>>()[3..].join(" ")
    }

    #[test]
    fn a_signal_that_is_assigned_once_becomes_a_wire() {
        assert_eq!(
            logic(&["x = a;", "x = ~x;", "y = x;"]),
            "reg x; wire y; always @(*) begin x = a; x = ~x; end assign y = x;"
        );
    }

    #[test]
    fn a_default_that_is_always_overwritten_is_dropped() {
        assert_eq!(logic(&["x = y;", "x = a;"]), "wire x; reg y; assign x = a;");
    }

    #[test]
    fn a_read_between_two_writes_stays_between_them() {
        assert_eq!(
            logic(&["x = a;", "y = x;", "x = ~a;"]),
            "reg x; reg y; always @(*) begin x = a; y = x; x = ~a; end"
        );
    }
}
