//! Times whole commands, as a user would run them.

use std::fmt;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::Context;
use pulsekernel_sim::tool;
use serde_json::Value;
use tempfile::TempDir;

use crate::cli::common::Invocation;

/// The file that holds the sizes of a built core.
pub const SIZES: &str = "sizes.toml";
/// A short command is run this often, and its best time counts.
pub const REPEATS: usize = 7;

/// A duration, which prints in a unit that suits it.
#[derive(Clone, Copy)]
pub struct Seconds(pub f64);

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            1.0.. => write!(f, "{:.2} s", self.0),
            1e-3.. => write!(f, "{:.1} ms", self.0 * 1e3),
            _ => write!(f, "{:.1} µs", self.0 * 1e6),
        }
    }
}

/// A folder for the jobs' files, and the clock that turns their counts into times.
pub struct Workbench {
    folder: TempDir,
    mhz: f64,
    /// Whether the jobs run on the core in [`SIZES`].
    sized: bool,
    seed: u64,
}

/// A job's report from Verilator, and how long it took there.
pub struct Simulated {
    report: Value,
    pub took: Seconds,
}

impl Simulated {
    pub fn count(&self, key: &str) -> anyhow::Result<u64> {
        (self.report[key].as_u64()).with_context(|| format!("the job reported no {key}"))
    }
}

impl Workbench {
    pub fn new(mhz: f64, sized: bool, seed: u64) -> anyhow::Result<Self> {
        let folder = tempfile::tempdir().context("there is no temporary folder: set TMPDIR")?;
        Ok(Self {
            folder,
            mhz,
            sized,
            seed,
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// How long the core takes over `clocks`.
    pub fn on_chip(&self, clocks: f64) -> Seconds {
        Seconds(clocks / self.mhz / 1e6)
    }

    /// The best time of a job on the model.
    pub fn model(&self, job: &str) -> anyhow::Result<Seconds> {
        self.best(&mut self.command(job)?)
    }

    /// Runs a job in Verilator, after `shorter`, which builds the same simulator.
    pub fn verilator(&self, shorter: &str, job: &str) -> anyhow::Result<Simulated> {
        let flags = ["--backend", "verilator", "--json"];
        self.once(self.command(shorter)?.args(flags))?;
        let (printed, took) = self.once(self.command(job)?.args(flags))?;
        let report = serde_json::from_str(printed.lines().next().unwrap_or_default())?;
        Ok(Simulated { report, took })
    }

    /// The best time of a whole command.
    pub fn best(&self, command: &mut Command) -> anyhow::Result<Seconds> {
        let mut best = f64::INFINITY;
        for _ in 0..REPEATS {
            best = best.min(self.once(command)?.1.0);
        }
        Ok(Seconds(best))
    }

    /// Runs a command in the folder. Gives what it printed, and how long it took.
    pub fn once(&self, command: &mut Command) -> anyhow::Result<(String, Seconds)> {
        let start = Instant::now();
        let printed = tool::run(command.current_dir(&self.folder))?;
        Ok((printed, Seconds(start.elapsed().as_secs_f64())))
    }

    fn command(&self, job: &str) -> anyhow::Result<Command> {
        let mut command = Invocation::again()?;
        command.args(job.split(' '));
        command.args(["--seed", &self.seed.to_string()]);
        if self.sized {
            command.args(["--config", SIZES]);
        }
        Ok(command)
    }
}
