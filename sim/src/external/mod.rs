//! Verilog simulators, each run as a child process around one shared harness.

mod cache;
mod child;
mod netlist;
mod output;
mod quick;
mod sources;
mod verilator;

pub use cache::cache_directory;
use netlist::netlist;
pub(crate) use quick::quick_verilog;
pub(crate) use verilator::Aim;

use std::path::{Path, PathBuf};
use std::process::Command;

use pulsekernel_hdl::verilog::TopName;

use crate::error::SimError;
use crate::folder::working_folder;
use crate::options::Engine;
use crate::step::Pins;
use crate::tool::{self, IVERILOG, VVP};
use crate::waveform::{Recorder, Trace};
use child::Child;
use sources::{Sources, write_sources};

/// What the simulators call the design's file.
pub(crate) const DESIGN_FILE: &str = "design.v";

/// A design and the harness, ready to be started any number of times.
pub(crate) enum Program {
    Compiled(PathBuf),
    Icarus([(&'static str, String); 3]),
}

impl Program {
    /// Only Verilator heeds `aim`.
    pub fn build(
        engine: Engine,
        design: &str,
        top: &TopName,
        recorder: Option<&Recorder>,
        aim: Aim,
    ) -> Result<Self, SimError> {
        let design = match engine {
            Engine::Rtl => return Err(SimError::NeedsVerilogEngine),
            Engine::Netlist(family) => netlist(design, top, family)?,
            _ => design.into(),
        };
        let harness = format!("`define CORE {top}\n{}", include_str!("harness.v"));
        let sources = [
            ("harness.v", harness),
            ("probes.v", probes(recorder)),
            (DESIGN_FILE, design),
        ];
        Ok(match engine {
            Engine::Icarus => Self::Icarus(sources),
            _ => Self::Compiled(verilator::build(&borrowed(&sources), aim)?),
        })
    }

    /// A compiled simulator runs in `folder`, if one is given.
    pub fn start(&self, folder: Option<&Path>) -> Result<Box<dyn Pins>, SimError> {
        Ok(Box::new(match self {
            Self::Icarus(sources) => icarus(&borrowed(sources))?,
            Self::Compiled(program) => {
                let mut command = Command::new(program);
                if let Some(folder) = folder {
                    command.current_dir(folder);
                }
                Child::spawn(&mut command, None)?
            }
        }))
    }
}

fn borrowed<'a>(sources: &'a [(&str, String); 3]) -> [(&'a str, &'a str); 3] {
    sources
        .each_ref()
        .map(|(name, text)| (*name, text.as_str()))
}

/// Statements that write out each signal of the waveform.
fn probes(recorder: Option<&Recorder>) -> String {
    let traces = recorder.map_or(&[][..], Recorder::traces);
    let mut statements = String::new();
    for Trace { verilog, bits, .. } in traces {
        for low in (0..*bits).step_by(32) {
            let slice = match bits {
                1 => String::new(),
                _ => format!("[{}:{low}]", (bits - 1).min(low + 31)),
            };
            statements += &format!("probe({{core.{verilog}{slice}}});\n");
        }
    }
    statements
}

fn icarus(sources: &Sources) -> Result<Child, SimError> {
    let folder = working_folder()?;
    write_sources(folder.path(), sources)?;
    tool::run(
        IVERILOG
            .command()?
            .current_dir(folder.path())
            .args(["-g2005", "-s", "_clocked_harness", "-o", "harness.vvp"])
            .args(["harness.v", "design.v"]),
    )?;
    let mut vvp = VVP.command()?;
    vvp.current_dir(folder.path()).args(["-n", "harness.vvp"]);
    Ok(Child::spawn(&mut vvp, Some(folder))?)
}
