//! The shape of the source tree. Cargo itself refuses a circle of crates.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

/// Each module's text, by its path from `crate`.
type Modules = BTreeMap<String, String>;

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn gather(file: &Path, name: &str, modules: &mut Modules) {
    let text = fs::read_to_string(file).unwrap();
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code = text.lines().map(|line| line.split("//").next().unwrap());
    for line in code.clone().filter(|line| !line.starts_with(' ')) {
        let declared = line.strip_suffix(';').and_then(|l| l.split_once("mod "));
        if let Some((_, child)) = declared {
            let flat = file.with_file_name(format!("{child}.rs"));
            let nested = file.with_file_name(child).join("mod.rs");
            let found = if flat.exists() { flat } else { nested };
            gather(&found, &format!("{name}::{child}"), modules);
        }
    }
    modules.insert(name.into(), code.collect::<Vec<_>>().join("\n"));
}

/// Every path in the text, with the groups of `use a::{b, c}` spelt out.
fn paths(text: &str) -> Vec<String> {
    let (mut found, mut groups, mut path) = (Vec::new(), vec![String::new()], String::new());
    for letter in text.chars() {
        if letter.is_alphanumeric() || "_:".contains(letter) {
            path.push(letter);
            continue;
        }
        let whole = groups.last().unwrap().clone() + &path;
        if letter == '{' && path.ends_with("::") {
            groups.push(whole);
        } else if !path.is_empty() && whole.contains("::") {
            found.push(whole);
        }
        if letter == '}' && groups.len() > 1 {
            groups.pop();
        }
        path.clear();
    }
    found
}

/// The module that `path` leads to from `from`, if it is in this crate.
fn resolve<'a>(modules: &'a Modules, from: &str, path: &str) -> Option<&'a str> {
    let mut place = from.to_owned();
    for segment in path.split("::") {
        place = match segment {
            "crate" => segment.into(),
            "self" => place,
            "super" => place.rsplit_once("::")?.0.into(),
            _ if modules.contains_key(&format!("{place}::{segment}")) => place + "::" + segment,
            _ => break,
        };
    }
    modules.get_key_value(&place).map(|(name, _)| name.as_str())
}

fn circles(modules: &Modules) -> Vec<Vec<&str>> {
    let mut imports = DiGraphMap::<&str, ()>::new();
    for (name, text) in modules {
        for path in paths(text) {
            if let Some(target) = resolve(modules, name, &path) {
                imports.add_edge(name, target, ());
            }
        }
    }
    let knots = kosaraju_scc(&imports).into_iter();
    knots.filter(|knot| knot.len() > 1).collect()
}

#[test]
fn no_module_is_in_an_import_circle() {
    let manifest = fs::read_to_string(workspace().join("Cargo.toml")).unwrap();
    let members = manifest.split(['[', ']']).nth(3).unwrap().split('"');
    let libraries = members
        .skip(1)
        .step_by(2)
        .map(|m| format!("{m}/src/lib.rs"));
    let roots = libraries.chain(["src/lib.rs".into()]);
    let (mut seen, mut found) = (0, Vec::new());
    for root in roots.filter(|root| workspace().join(root).exists()) {
        let mut modules = Modules::new();
        gather(&workspace().join(&root), "crate", &mut modules);
        found.extend(
            circles(&modules)
                .iter()
                .map(|circle| format!("{root}: {circle:?}")),
        );
        seen += modules.len();
    }
    assert!(found.is_empty(), "{found:#?}");
    assert!(seen > 250, "only {seen} modules were found");
}

#[test]
fn a_circle_is_found_through_a_group_and_through_a_parents_export() {
    let with = |last: &str| {
        let texts = [
            ("crate", "pub use one::One;"),
            ("crate::one", "use super::{two::Two};"),
            ("crate::two", last),
        ];
        circles(&texts.map(|(name, text)| (name.into(), text.into())).into()).len()
    };
    assert_eq!(with("use std::fs;"), 0);
    assert_eq!(with("use crate::{one::{self, One}};"), 1);
    assert_eq!(with("fn f() -> crate::One {}"), 1);
}

#[test]
fn the_file_readers_depend_on_no_hardware_crate() {
    for (folder, expected) in [("formats", &["pulsekernel-system"][..]), ("system", &[])] {
        let manifest = workspace().join("host").join(folder).join("Cargo.toml");
        let manifest = fs::read_to_string(manifest).unwrap();
        let keys = manifest.lines().filter_map(|l| l.split(['.', ' ']).next());
        let ours: Vec<_> = keys.filter(|key| key.starts_with("pulsekernel")).collect();
        assert_eq!(ours, expected);
    }
}
