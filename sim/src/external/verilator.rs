//! Building a simulator with Verilator.
//!
//! This calls the C++ compiler itself. Verilator's makefiles refuse paths with spaces, and would
//! compile the run-time library again for every design.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use super::cache::{cached, stamp};
use super::sources::{Sources, write_sources};
use crate::error::SimError;
use crate::tool::{self, CXX, ToolError, VERILATOR};

const VERILATOR_FLAGS: &str = "--cc --prefix Vharness --Mdir . -O3 --x-assign 0 --x-initial 0 \
    --no-timing -Wno-fatal -Wno-lint -Wno-style harness.v design.v";
/// Without `VL_TIME_CONTEXT` the library has a weak symbol that macOS will not leave undefined.
const CXX_FLAGS: &str = "-std=gnu++17 -w -pthread -DVL_TIME_CONTEXT -DVM_SC=0 -DVM_TRACE=0";
/// On Windows the compiler adds `.exe` to a name that has no ending.
const SIMULATOR: &str = "simulator.exe";
const RUNTIME: &str = "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n";
const COUNTING_RUNTIME: &str = "#include \"verilated_cov.cpp\"\n";
const MAIN: &str = include_str!("main.cpp");

/// What a simulator is built for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// A short build, which matters most for a netlist or for many small designs.
    Checking,
    /// The same, with line coverage.
    CountingLines,
    /// Long jobs.
    Speed,
}

impl Aim {
    fn verilator_flags(self) -> &'static str {
        match self {
            Self::Checking => "--output-split-cfuncs 2000",
            Self::CountingLines => "--output-split-cfuncs 2000 --coverage-line -DCOUNT_LINES",
            Self::Speed => "--output-split-cfuncs 6000",
        }
    }

    fn optimisation(self) -> &'static str {
        if self == Self::Speed { "-O2" } else { "-O1" }
    }
}

/// The versions of both compilers.
fn versions() -> Result<&'static str, ToolError> {
    static VERSIONS: OnceLock<Result<String, ToolError>> = OnceLock::new();
    let versions = VERSIONS.get_or_init(|| {
        let verilator = VERILATOR.version()?;
        if verilator.starts_with("Verilator 4") {
            return Err(ToolError::Failed {
                program: "verilator".into(),
                detail: format!("{verilator} is too old: install version 5 or later"),
            });
        }
        Ok(verilator + &CXX.version()?)
    });
    versions.as_deref().map_err(Clone::clone)
}

/// What tells one installation of both compilers from another. Asking Verilator for its version
/// would add a tenth of a second to every run.
fn installations() -> Result<String, ToolError> {
    let root = std::env::var_os("VERILATOR_ROOT");
    Ok(match (stamp(&VERILATOR.find()?), stamp(&CXX.find()?)) {
        (Some(verilator), Some(compiler)) => format!("{root:?}{verilator}{compiler}"),
        _ => versions()?.into(),
    })
}

/// The C++ compiler, set to work in `folder` with Verilator's headers.
fn compiler(folder: &Path, count_lines: bool) -> Result<Command, ToolError> {
    let root = tool::run(VERILATOR.command()?.args(["--getenv", "VERILATOR_ROOT"]))?;
    let include = Path::new(root.lines().next().unwrap_or_default()).join("include");
    let mut command = CXX.command()?;
    command.current_dir(folder).args(CXX_FLAGS.split(' '));
    command.arg(format!("-DVM_COVERAGE={}", u8::from(count_lines)));
    command.arg("-I").arg(&include);
    command.arg("-I").arg(include.join("vltstd"));
    Ok(command)
}

/// Verilator's run-time library as one object file, which all designs share.
fn runtime(count_lines: bool) -> Result<PathBuf, SimError> {
    let source = RUNTIME.to_owned() + if count_lines { COUNTING_RUNTIME } else { "" };
    cached("runtime", &[versions()?, CXX_FLAGS, &source], |folder| {
        write_sources(folder, &[("runtime.cpp", &source)])?;
        tool::run(compiler(folder, count_lines)?.args(["-O1", "-c", "runtime.cpp"]))?;
        Ok("runtime.o")
    })
}

/// One file that includes all the C++ in `folder`, so that the headers are read only once.
fn amalgamate(folder: &Path) -> std::io::Result<String> {
    let mut lines = Vec::new();
    for entry in folder.read_dir()? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".cpp") {
            lines.push(format!("#include \"{name}\"\n"));
        }
    }
    lines.sort();
    // Verilator marks as slow the code that runs once. Not optimising it halves the build.
    let (once, hot): (Vec<_>, Vec<_>) = lines.into_iter().partition(|line| line.contains("__Slow"));
    Ok(hot.concat() + MAIN + "#pragma GCC optimize(\"O0\")\n" + &once.concat())
}

/// The simulator for `sources`, which is built first unless it is cached.
pub(super) fn build(sources: &Sources, aim: Aim) -> Result<PathBuf, SimError> {
    let (installations, count_lines) = (installations()?, aim == Aim::CountingLines);
    let mut inputs = vec![&*installations, VERILATOR_FLAGS, CXX_FLAGS, MAIN];
    inputs.extend([aim.verilator_flags(), aim.optimisation()]);
    inputs.extend(sources.iter().map(|(_, text)| text));
    cached("verilator", &inputs, |folder| {
        let runtime = runtime(count_lines)?;
        write_sources(folder, sources)?;
        let mut verilator = VERILATOR.command()?;
        verilator.args(aim.verilator_flags().split(' '));
        verilator.args(VERILATOR_FLAGS.split(' '));
        tool::run(
            verilator
                .args(["--top-module", "_harness"])
                .current_dir(folder),
        )?;
        let all = amalgamate(folder).map_err(SimError::writing(folder))?;
        write_sources(folder, &[("all.cpp", &all)])?;
        tool::run(
            compiler(folder, count_lines)?
                .args([aim.optimisation(), "all.cpp", "-s", "-o", SIMULATOR])
                .arg(runtime),
        )?;
        Ok(SIMULATOR)
    })
}
