//! The options that choose a backend, and running a job on it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Once;

use crate::{Bus, Config, Engine, Model, Options, Scoreboard, Simulator, Waveform, checked};
use anyhow::ensure;
use pulsekernel_driver::serial::Serial;

use super::blame::blame;
use super::core_choice::CoreChoice;
use super::exit::{Failure, Status};
use super::globals::Globals;
use super::invocation::Invocation;
use super::progress;
use super::progress::warn;
use super::report::Run;
use crate::backend::{Backend, Watched};

/// Where and how a job runs.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Hardware")]
pub struct Hardware {
    /// What runs the job: model (the golden model), rtl (rust-hdl's simulator), verilator, icarus, netlist[:ice40|:ecp5] or serial:PORT[@BAUD]
    #[arg(long, value_name = "NAME", default_value_t)]
    pub backend: Backend,
    /// Also run the golden model, and compare everything readable
    #[arg(long)]
    pub check: bool,
    /// Stall the bus and the event streams at random
    #[arg(long)]
    pub stalls: bool,
    /// Write a waveform
    #[arg(long, value_name = "FILE")]
    pub vcd: Option<PathBuf>,
    /// Limit the waveform to the ports and these blocks, such as npu or svm
    #[arg(long, value_name = "SCOPE", requires = "vcd", value_delimiter = ',')]
    pub vcd_scope: Vec<String>,
    /// The clocks in the waveform [default: 5000, from the start of the first job]
    #[arg(long, value_name = "FROM..TO", requires = "vcd", value_parser = clock_range)]
    pub vcd_clocks: Option<Range<u64>>,
    #[command(flatten)]
    pub sizes: CoreChoice,
}

fn clock_range(text: &str) -> Result<Range<u64>, &'static str> {
    let bound = |text: &str, default| match text.trim() {
        "" => Some(default),
        number => number.parse().ok(),
    };
    text.split_once("..")
        .and_then(|(from, to)| Some(bound(from, 0)?..bound(to, u64::MAX)?))
        .filter(|range| !range.is_empty())
        .ok_or("give the first clock and the one after the last, as in 1000..3000")
}

/// Finds a board, which must have the sizes that were `asked` for, if any were. It is cleared when
/// it is first used.
pub fn connect(port: &str, baud: u32, asked: Option<Config>) -> anyhow::Result<Serial> {
    let board = Serial::attach(port, baud)
        .map_err(|error| Failure::new(Status::Outside, error.to_string()))?;
    ensure!(
        asked.is_none_or(|asked| asked == board.config()),
        "the board has other sizes ({}): leave out --preset and --config, or build it again",
        board.config()
    );
    Ok(board)
}

impl Hardware {
    /// The sizes that the job must make do with, if the user or a board has fixed them.
    pub fn chosen(&self) -> anyhow::Result<Option<Config>> {
        match &self.backend {
            Backend::Serial { port, baud } => {
                Ok(Some(connect(port, *baud, self.sizes.chosen()?)?.config()))
            }
            _ => self.sizes.chosen(),
        }
    }

    /// The same, in which a simulated preset has every mode. A file or a board has only its own.
    pub fn with_every_mode(&self) -> Self {
        let mut hardware = self.clone();
        if !matches!(self.backend, Backend::Serial { .. }) {
            hardware.sizes = self.sizes.with_every_mode();
        }
        hardware
    }

    /// Whether jobs run on the golden model alone, and so take little time.
    pub fn is_model(&self) -> bool {
        self.backend == Backend::Model
    }

    /// Runs `job` on a fresh core. The core has the sizes that the user chose, or else `fitted`;
    /// the job can ask it which. A failure of the backend sets the exit status, however the job
    /// wraps it.
    pub fn run<T>(
        &self,
        fitted: impl Into<Config>,
        globals: &Globals,
        job: impl FnOnce(&mut dyn Bus) -> anyhow::Result<T>,
    ) -> anyhow::Result<(T, Run)> {
        let mut bus = Watched::new(self.open(fitted.into(), globals)?);
        let (result, clocks) = bus.run(job).map_err(|error| blame(&bus, error))?;
        let clocked = self.backend != Backend::Model;
        let run = Run {
            backend: self.backend.clone(),
            clocks: clocked.then_some(clocks),
            checked: clocked && self.check,
            vcd: self.vcd.clone(),
        };
        Ok((result, run))
    }

    fn open(&self, fitted: Config, globals: &Globals) -> anyhow::Result<Box<dyn Bus>> {
        ensure!(
            self.vcd.is_none() || matches!(self.backend, Backend::Simulator(_)),
            "only a simulator has signals to record: add --backend rtl, verilator or icarus"
        );
        let config = self.sizes.chosen()?.unwrap_or(fitted);
        match &self.backend {
            Backend::Model => {
                if self.check {
                    static ONCE: Once = Once::new();
                    ONCE.call_once(|| {
                        warn("--check compares another backend with the model: add --backend")
                    });
                }
                Ok(Box::new(Model::new(&config)?))
            }
            Backend::Simulator(engine) => self.simulate(*engine, &config, globals),
            Backend::Serial { port, baud } => {
                let board = connect(port, *baud, self.sizes.chosen()?)?;
                let config = board.config();
                Ok(match self.check {
                    true => Box::new(Scoreboard::new(Box::new(board), &config)?),
                    false => Box::new(board),
                })
            }
        }
    }

    fn simulate(
        &self,
        engine: Engine,
        config: &Config,
        globals: &Globals,
    ) -> anyhow::Result<Box<dyn Bus>> {
        let bar = progress::bar(&self.backend.to_string(), None, "clocks");
        let mut options = Options::default()
            .waveform(self.waveform())
            .generator(Invocation::current().file.clone())
            .progress(move |clocks| bar.set_position(clocks));
        if self.stalls {
            options = options.stalls(globals.seed);
        }
        Ok(match self.check {
            true => Box::new(checked(engine, config, &options)?),
            false => Box::new(Simulator::open(engine, config, &options)?),
        })
    }

    fn waveform(&self) -> Option<Waveform> {
        let waveform = self
            .vcd_scope
            .iter()
            .fold(Waveform::new(self.vcd.as_ref()?), Waveform::scope);
        Some(
            self.vcd_clocks
                .iter()
                .cloned()
                .fold(waveform, Waveform::clocks),
        )
    }
}
