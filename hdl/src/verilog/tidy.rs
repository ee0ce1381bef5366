//! Clean-up of rust-hdl's text, which has a module for every instance of every flip-flop.

use std::collections::{HashMap, HashSet};

use super::untangle::{UNCONDITIONAL, untangle};

/// The whole logic of a flip-flop, after its initial value.
const FLIP_FLOP: &str = "always @(posedge clock) begin q <= d; end";

/// Keeps one copy of each set of identical modules, wires the clock straight through and mends
/// signed constants. The top comes first. A shared module keeps the name of its first instance,
/// and flip-flops are numbered.
pub(super) fn tidy(text: &str, top: &str) -> String {
    let mut modules = split(text);
    // Children go before their parents, whose text must name the copies that are kept.
    modules.sort_by_key(|(name, _)| std::cmp::Reverse(name.matches('$').count()));

    let mut kept_for_instance: HashMap<&str, String> = HashMap::new();
    let mut kept_for_body: HashMap<String, String> = HashMap::new();
    let mut flip_flops = 0;
    for (name, text) in modules {
        let body: String = wire_clocks(text)
            .map(|line| rewrite(&line, &kept_for_instance) + "\n")
            .collect();
        let kept = kept_for_body.entry(body).or_insert_with_key(|body| {
            let words: Vec<_> = body.split_whitespace().collect();
            if name != top && words.join(" ").ends_with(FLIP_FLOP) {
                flip_flops += 1;
                format!("{top}$register${flip_flops}")
            } else {
                name.into()
            }
        });
        kept_for_instance.insert(name, kept.clone());
    }

    let mut kept: Vec<_> = kept_for_body.into_iter().collect();
    kept.sort_by(|a, b| a.1.cmp(&b.1));
    kept.iter()
        .map(|(body, name)| format!("\nmodule {name}{}\nendmodule\n", untangle(body).trim_end()))
        .collect()
}

/// Each module's name, and its text from the port list on.
fn split(text: &str) -> Vec<(&str, &str)> {
    text.split("\nmodule ")
        .skip(1)
        .filter_map(|module| {
            let (name, rest) = module.split_at(module.find('(')?);
            Some((name, &rest[..rest.rfind("endmodule")?]))
        })
        .collect()
}

/// rust-hdl copies the clock to each child in the parent's `always @(*)` block, which makes
/// simulators run all of the logic on both edges. This connects the child to the clock itself.
fn wire_clocks(module: &str) -> impl Iterator<Item = String> {
    fn copy(line: &str) -> Option<&str> {
        let stub = line
            .strip_prefix(UNCONDITIONAL)?
            .strip_suffix(" = clock;")?;
        (!stub.starts_with(' ') && stub.ends_with("$clock")).then_some(stub)
    }
    let stubs: HashSet<&str> = module.lines().filter_map(copy).collect();
    module.lines().filter_map(move |line| {
        let text = line.trim();
        let declared = text
            .strip_prefix("reg ")
            .map(|r| r.trim_matches([' ', ';']));
        let connected = text
            .strip_prefix(".clock(")
            .map(|r| r.trim_matches([')', ',']));
        if copy(line).or(declared).is_some_and(|s| stubs.contains(s)) {
            return None;
        }
        Some(match connected.filter(|stub| stubs.contains(stub)) {
            Some(stub) => line.replace(stub, "clock"),
            None => line.into(),
        })
    })
}

fn rewrite(line: &str, kept_for_instance: &HashMap<&str, String>) -> String {
    let line = line.trim_end();
    let first = line.split_whitespace().next().unwrap_or_default();
    if let Some(kept) = kept_for_instance.get(first) {
        return line.replacen(first, kept, 1);
    }
    // yosys reads a signed constant that has no range as unsigned.
    let width = line
        .trim_start()
        .strip_prefix("localparam signed ")
        .and_then(|rest| rest.split_once(" = ")?.1.split_once('\''))
        .and_then(|(width, _)| width.parse::<usize>().ok());
    match width {
        Some(width) => line.replacen("signed", &format!("signed [{}:0]", width - 1), 1),
        None => line.into(),
    }
}
