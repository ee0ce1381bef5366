//! `pulsekernel doctor`

use crate::{Bus, Config};
use anyhow::ensure;
use pulsekernel_boards::tools;
use pulsekernel_driver as driver;
use pulsekernel_sim::cache_directory;
use pulsekernel_sim::tool::{self, Tool, ToolError};
use pulsekernel_spec::control;
use serde_json::json;

use crate::cli::common::{Globals, Hardware, Report};

/// Each outside tool, and what needs it.
const TOOLS: &[(Tool, &str)] = &[
    (tool::VERILATOR, "--backend verilator"),
    (tool::CXX, "--backend verilator"),
    (tool::IVERILOG, "--backend icarus"),
    (tool::VVP, "--backend icarus"),
    (tool::YOSYS, "build and --backend netlist"),
    (tools::NEXTPNR_ICE40, "build on iCE40"),
    (tools::ICEPACK, "build on iCE40"),
    (tools::NEXTPNR_ECP5, "build on ECP5"),
    (tools::ECPPACK, "build on ECP5"),
    (tools::OPENFPGALOADER, "flash"),
    (tool::SVM_TRAIN, "bench"),
    (tool::SVM_PREDICT, "bench"),
];

/// Show which outside tools are installed, and try a backend
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pulsekernel doctor --backend verilator --check")]
pub struct Args {
    #[command(flatten)]
    hardware: Hardware,
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let mut report = Report::default();
    let mut tools = serde_json::Map::new();
    for &(tool, purpose) in TOOLS {
        let name = tool.programs[0];
        let version = tool.version();
        report.line(match &version {
            Ok(version) => format!("found    {name}: {version}"),
            Err(ToolError::Missing(_)) => {
                format!("missing  {name}, for {purpose}: {}", tool.install)
            }
            Err(error) => format!("broken   {error}"),
        });
        let facts = json!({"version": version.ok(), "for": purpose, "install": tool.install});
        tools.insert(name.into(), facts);
    }
    report.data("tools", tools);
    report.line("The model and rtl backends need none of these.\n");
    report.fact("cache", cache_directory().display().to_string());

    let (config, run) = args.hardware.run(Config::small(), globals, try_core)?;
    report.run(&run);
    report.config(&config);
    Ok(report)
}

/// Identifies the core, and sees that every data line carries both levels.
fn try_core(bus: &mut dyn Bus) -> anyhow::Result<Config> {
    let config = driver::identify(bus)?;
    for word in [0x5555_5555, 0xaaaa_aaaa, 0] {
        bus.set(control::SCRATCH, word)?;
        let echo = bus.get(control::SCRATCH)?;
        ensure!(echo == word, "the core gave back {word:#x} as {echo:#x}");
    }
    driver::complete(bus)?;
    Ok(config)
}
