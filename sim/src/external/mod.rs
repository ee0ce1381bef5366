//! Verilog simulators, each run as a child process around one shared harness.

mod cache;
mod child;
mod netlist;
mod verilator;

pub use cache::cache_directory;
use netlist::netlist;

use std::path::Path;

use pulsekernel_hdl::verilog::TopName;

use crate::step::Pins;
use crate::tool::{self, IVERILOG, VVP};
use crate::waveform::{Recorder, Trace};
use crate::{Engine, SimError};
use child::Child;

/// File names and their texts.
type Sources<'a> = [(&'a str, &'a str)];

/// Compiles `design` with the harness, and starts it.
pub(crate) fn start(
    engine: Engine,
    design: &str,
    top: &TopName,
    recorder: Option<&Recorder>,
) -> Result<Box<dyn Pins>, SimError> {
    if let Engine::Netlist(family) = engine {
        return start(
            Engine::Verilator,
            &netlist(design, top, family)?,
            top,
            recorder,
        );
    }
    let harness = format!("`define CORE {top}\n{}", include_str!("harness.v"));
    let probes = probes(recorder);
    let sources = [
        ("harness.v", harness.as_str()),
        ("probes.v", probes.as_str()),
        ("design.v", design),
    ];
    let child = match engine {
        Engine::Rtl => return Err(SimError::NeedsVerilogEngine),
        Engine::Icarus => icarus(&sources)?,
        _ => Child::spawn(&mut verilator::build(&sources)?, None)?,
    };
    Ok(Box::new(child))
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

fn write_sources(folder: &Path, sources: &Sources) -> Result<(), SimError> {
    sources.iter().try_for_each(|(name, text)| {
        let path = folder.join(name);
        std::fs::write(&path, text).map_err(SimError::writing(&path))
    })
}

fn icarus(sources: &Sources) -> Result<Child, SimError> {
    let folder = tempfile::tempdir().map_err(SimError::writing(&std::env::temp_dir()))?;
    write_sources(folder.path(), sources)?;
    tool::run(
        IVERILOG
            .command()?
            .current_dir(&folder)
            .args(["-g2005", "-s", "_clocked_harness", "-o", "harness.vvp"])
            .args(["harness.v", "design.v"]),
    )?;
    let mut vvp = VVP.command()?;
    vvp.current_dir(&folder).args(["-n", "harness.vvp"]);
    Ok(Child::spawn(&mut vvp, Some(folder))?)
}
