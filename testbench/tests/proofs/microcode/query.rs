//! A problem for z3, in SMT-LIB.

use std::collections::HashSet;
use std::fs;

use pulsekernel_sim::tool;

use crate::Z3;

pub const WORD: &str = "(_ BitVec 44)";

pub fn number(value: i64) -> String {
    format!("#x{:011x}", value & ((1 << 44) - 1))
}

/// The value of a term that [`number`] made, without its sign.
pub fn known(term: &str) -> Option<i64> {
    i64::from_str_radix(term.strip_prefix("#x")?, 16).ok()
}

#[derive(Default)]
pub struct Query {
    text: String,
    names: usize,
    declared: HashSet<String>,
    /// A name, a formula, and whether it must be satisfiable.
    goals: Vec<(&'static str, String, bool)>,
}

impl Query {
    /// The unknown of that name.
    pub fn unknown(&mut self, name: &str, sort: &str) -> String {
        if self.declared.insert(name.into()) {
            self.text += &format!("(declare-const |{name}| {sort})\n");
        }
        format!("|{name}|")
    }

    /// A word that nothing is known about.
    pub fn fresh(&mut self) -> String {
        self.names += 1;
        self.unknown(&format!("any {}", self.names), WORD)
    }

    /// A short name for `term`.
    pub fn define(&mut self, sort: &str, term: &str) -> String {
        self.names += 1;
        let name = self.unknown(&format!("term {}", self.names), sort);
        self.assume(&format!("(= {name} {term})"));
        name
    }

    pub fn assume(&mut self, formula: &str) {
        self.text += &format!("(assert {formula})\n");
    }

    pub fn require(&mut self, name: &'static str, when: &str, holds: &str) {
        let broken = format!("(and {when} (not {holds}))");
        self.goals.push((name, broken, false));
    }

    pub fn cover(&mut self, name: &'static str, formula: &str) {
        self.goals.push((name, formula.into(), true));
    }

    /// The names of the requirements that can be broken, and of the covers that cannot be reached.
    pub fn failures(mut self) -> Vec<&'static str> {
        for (_, formula, _) in &self.goals {
            let check = "(check-sat-using (then simplify solve-eqs qfaufbv))";
            self.text += &format!("(push)\n(assert {formula})\n{check}\n(pop)\n");
        }
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("query.smt2"), &self.text).unwrap();
        let mut z3 = Z3.command().unwrap();
        let answers = tool::run(z3.current_dir(&folder).arg("query.smt2")).unwrap();
        assert_eq!(answers.lines().count(), self.goals.len(), "{answers}");
        let verdicts = self.goals.iter().zip(answers.lines());
        let mut failed: Vec<_> = verdicts
            .filter(|((.., satisfiable), answer)| {
                *answer != ["unsat", "sat"][*satisfiable as usize]
            })
            .map(|((name, ..), _)| *name)
            .collect();
        failed.sort_unstable();
        failed.dedup();
        failed
    }
}
