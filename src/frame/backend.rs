//! `--backend`.

use std::fmt;
use std::str::FromStr;

use pulsekernel::Engine;

/// What runs a job.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    #[default]
    Model,
    Simulator(Engine),
}

const NAMES: &[(&str, Backend)] = &[
    ("model", Backend::Model),
    ("rtl", Backend::Simulator(Engine::Rtl)),
    ("verilator", Backend::Simulator(Engine::Verilator)),
    ("icarus", Backend::Simulator(Engine::Icarus)),
];

impl FromStr for Backend {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = NAMES.iter().find(|(name, _)| *name == text);
        found.map(|(_, backend)| backend.clone()).ok_or_else(|| {
            let names: Vec<_> = NAMES.iter().map(|(name, _)| *name).collect();
            format!("choose from {}", names.join(", "))
        })
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = NAMES.iter().find(|(_, backend)| backend == self);
        f.write_str(found.map_or("simulator", |(name, _)| name))
    }
}
