//! What a subcommand has to say, as text or as JSON.

use std::fmt::Display;
use std::path::Path;
use std::path::PathBuf;

use crate::Config;
use serde_json::{Map, Value, json};

use crate::backend::Backend;

#[derive(Debug)]
enum Line {
    Labelled(String, String),
    Plain(String),
}

/// A subcommand's results. The text keeps the order in which they were added.
#[derive(Debug, Default)]
pub struct Report {
    lines: Vec<Line>,
    object: Map<String, Value>,
}

impl Report {
    /// Adds a JSON key, and a line of text that shows the same value under the same name.
    pub fn fact(&mut self, key: &str, value: impl Into<Value> + Display) {
        let text = value.to_string();
        self.shown(key, value, text);
    }

    /// Adds a JSON key, and a line of text under the same name that puts it another way.
    pub fn shown(&mut self, key: &str, value: impl Into<Value>, text: impl Display) {
        self.labelled(&key.replace('_', " "), text);
        self.data(key, value);
    }

    /// Adds a key to the JSON only.
    pub fn data(&mut self, key: &str, value: impl Into<Value>) {
        self.object.insert(key.into(), value.into());
    }

    /// Adds to the text only, under a label.
    pub fn labelled(&mut self, label: &str, text: impl Display) {
        self.lines
            .push(Line::Labelled(label.into(), text.to_string()));
    }

    /// Adds to the text only.
    pub fn line(&mut self, text: impl Display) {
        self.lines.push(Line::Plain(text.to_string()));
    }

    /// Names an output file. JSON lists them under `files`.
    pub fn wrote(&mut self, path: &Path) {
        self.labelled("wrote", path.display());
        if let Value::Array(files) = self.object.entry("files").or_insert(json!([])) {
            files.push(path.display().to_string().into());
        }
    }

    /// Adds `backend`, and where they apply, `clocks`, `mismatches` and the waveform.
    pub fn run(&mut self, run: &Run) {
        self.fact("backend", run.backend.to_string());
        if let Some(clocks) = run.clocks {
            self.fact("clocks", clocks);
        }
        if run.checked {
            self.fact("mismatches", 0);
        }
        if let Some(path) = &run.vcd {
            self.wrote(path);
        }
    }

    /// Adds the sizes of a core.
    pub fn config(&mut self, config: &Config) {
        self.shown("config", json!(config), config);
    }

    /// The text, or with `json` the object, as standard output gets it.
    pub fn render(&self, json: bool) -> String {
        if json {
            format!("{}\n", json!(self.object))
        } else {
            self.text()
        }
    }

    fn text(&self) -> String {
        let widths = self.lines.iter().map(|line| match line {
            Line::Labelled(label, _) => label.chars().count(),
            Line::Plain(_) => 0,
        });
        let width = widths.max().unwrap_or_default();
        let lines = self.lines.iter().map(|line| match line {
            Line::Labelled(label, text) => format!("{label:width$}  {text}\n"),
            Line::Plain(text) => format!("{text}\n"),
        });
        lines.collect()
    }
}

/// What a finished job cost.
pub struct Run {
    pub backend: Backend,
    /// The clocks for which a unit was busy. The model has none.
    pub clocks: Option<u64>,
    /// Whether it was compared with the model, and so found equal.
    pub checked: bool,
    pub vcd: Option<PathBuf>,
}
