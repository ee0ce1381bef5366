//! The backends, by name.

use std::fmt;
use std::str::FromStr;

use pulsekernel_sim::{Engine, Family};
use pulsekernel_spec::serial::DEFAULT_BAUD;

/// What runs a job.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    #[default]
    Model,
    Simulator(Engine),
    Serial {
        port: String,
        baud: u32,
    },
}

const NAMES: &[(&str, Backend)] = &[
    ("model", Backend::Model),
    ("rtl", Backend::Simulator(Engine::Rtl)),
    ("verilator", Backend::Simulator(Engine::Verilator)),
    ("icarus", Backend::Simulator(Engine::Icarus)),
    (
        "netlist",
        Backend::Simulator(Engine::Netlist(Family::Ice40)),
    ),
    (
        "netlist:ice40",
        Backend::Simulator(Engine::Netlist(Family::Ice40)),
    ),
    (
        "netlist:ecp5",
        Backend::Simulator(Engine::Netlist(Family::Ecp5)),
    ),
];

impl Backend {
    /// The names of all but the serial ports.
    pub fn names() -> Vec<&'static str> {
        NAMES.iter().map(|(name, _)| *name).collect()
    }
}

impl FromStr for Backend {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(port) = text.strip_prefix("serial:").filter(|port| !port.is_empty()) {
            let (port, baud) = match port.rsplit_once('@') {
                Some((port, baud)) => (port, baud.parse().ok().filter(|&baud| baud >= 300)),
                None => (port, Some(DEFAULT_BAUD)),
            };
            let baud = baud.ok_or("the baud rate after @ must be a whole number from 300")?;
            return Ok(Self::Serial {
                port: port.into(),
                baud,
            });
        }
        let found = NAMES.iter().find(|(name, _)| *name == text);
        found.map(|(_, backend)| backend.clone()).ok_or_else(|| {
            format!(
                "choose from {}, serial:PORT, serial:PORT@BAUD",
                Self::names().join(", ")
            )
        })
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Serial { port, .. } = self {
            return write!(f, "serial:{port}");
        }
        let found = NAMES.iter().find(|(_, backend)| backend == self);
        f.write_str(found.map_or("simulator", |(name, _)| name))
    }
}
