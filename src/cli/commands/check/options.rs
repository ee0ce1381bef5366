//! What to check, and how hard.

use std::num::NonZero;
use std::path::PathBuf;

use anyhow::ensure;
use clap::value_parser;
use pulsekernel_formats::read_text;
use pulsekernel_hdl::verilog::TopName;
use pulsekernel_sim::Engine;
use pulsekernel_sim::tool::{CXX, VERILATOR};
use pulsekernel_spec::Config;
use pulsekernel_system::output;
use pulsekernel_testbench::regression::{Subject, standard_cores};

use crate::cli::common::{Backend, CoreChoice, connect, warn};

/// Check a backend against the golden model on random cases, and shrink the first that fails
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    pulsekernel check --cases 1000 --junit check.xml\n  \
    pulsekernel check --config my_core.toml --verilog rtl/my_core.v --top my_core\n  \
    pulsekernel check --replay check-failure/case.json --backend icarus --vcd case.vcd")]
pub struct Args {
    /// How many cases to run [default: 600 with Verilator or the model, otherwise 12]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000_000))]
    cases: Option<u32>,
    /// How many to run at a time [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// List every feature, with the number of cases that reached it
    #[arg(long)]
    pub features: bool,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Measure line coverage with Verilator, and write each core's counts in this folder
    #[arg(long, value_name = "DIR")]
    pub line_coverage: Option<PathBuf>,
    /// The folder for a failing case and its waveform
    #[arg(long, value_name = "DIR", default_value = "check-failure")]
    pub out: PathBuf,
    /// The most replays to spend on shrinking a failure. With 0, it gets no waveform either [default: 2000 with Verilator, otherwise 150]
    #[arg(long, value_name = "N")]
    shrink: Option<u32>,
    /// Run one saved case instead
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["cases", "features", "junit", "line_coverage", "stalls", "preset", "config"])]
    pub replay: Option<PathBuf>,

    /// What is checked: rtl, verilator, icarus, netlist[:ice40|:ecp5], serial:PORT[@BAUD] or model [default: verilator if it is installed, otherwise rtl]
    #[arg(long, value_name = "NAME", help_heading = "Hardware")]
    backend: Option<Backend>,
    /// Check this Verilog in place of the generated core. Give its sizes too, unless they are the default
    #[arg(long, value_name = "FILE", help_heading = "Hardware")]
    pub verilog: Option<PathBuf>,
    /// Check the shape of the Verilog that jobs run on Verilator, which is about twice as fast
    #[arg(long, conflicts_with_all = ["verilog", "line_coverage"], help_heading = "Hardware")]
    pub quick: bool,
    /// The top module of --verilog
    #[arg(
        long,
        value_name = "NAME",
        default_value_t,
        requires = "verilog",
        help_heading = "Hardware"
    )]
    pub top: TopName,
    /// Stall the bus and the event streams in every case, not in half of them
    #[arg(long, help_heading = "Hardware")]
    pub stalls: bool,
    /// Write the waveform here: of the failing case, or else of the first
    #[arg(long, value_name = "FILE", help_heading = "Hardware")]
    pub vcd: Option<PathBuf>,
    /// Limit the waveform to the ports and these blocks, such as npu or svm
    #[arg(
        long,
        value_name = "SCOPE",
        value_delimiter = ',',
        help_heading = "Hardware"
    )]
    pub vcd_scope: Vec<String>,
    /// The other commands take this, and here it is always so
    #[arg(long = "check", hide = true)]
    _check: bool,
    #[command(flatten, next_help_heading = "Hardware")]
    pub sizes: CoreChoice,
}

fn is_fast(backend: &Backend) -> bool {
    matches!(
        backend,
        Backend::Model | Backend::Simulator(Engine::Verilator)
    )
}

impl Args {
    pub fn keep_inputs(&self) -> Result<(), output::OutputError> {
        let inputs: Vec<_> = self
            .replay
            .iter()
            .chain(&self.verilog)
            .map(PathBuf::as_path)
            .collect();
        (self.junit.iter().chain(&self.vcd)).try_for_each(|path| output::keep_inputs(path, &inputs))
    }

    pub fn backend(&self) -> Backend {
        let wanted = self.quick || self.verilog.is_some() || self.line_coverage.is_some();
        let installed = || VERILATOR.find().and(CXX.find()).is_ok();
        let fastest = || {
            if wanted || installed() {
                Engine::Verilator
            } else {
                Engine::Rtl
            }
        };
        self.backend
            .clone()
            .unwrap_or_else(|| Backend::Simulator(fastest()))
    }

    pub fn cases(&self, backend: &Backend) -> usize {
        self.cases
            .unwrap_or(if is_fast(backend) { 600 } else { 12 }) as usize
    }

    pub fn replays(&self, backend: &Backend) -> u32 {
        self.shrink
            .unwrap_or(if is_fast(backend) { 2000 } else { 150 })
    }

    /// `None` stands for one at a time.
    pub fn jobs(&self, backend: &Backend) -> Option<NonZero<usize>> {
        match (backend, self.jobs) {
            (Backend::Serial { .. }, _) => None,
            (_, Some(jobs)) => NonZero::new(jobs.into()),
            (_, None) => std::thread::available_parallelism().ok(),
        }
    }

    /// What is checked, and the sizes of its cores.
    pub fn subject(
        &self,
        backend: &Backend,
        sizes: Option<Config>,
    ) -> anyhow::Result<(Subject, Vec<Config>)> {
        let simulated = matches!(backend, Backend::Simulator(_));
        ensure!(
            simulated || self.vcd.is_none() && self.verilog.is_none(),
            "--vcd and --verilog need a simulator: use --backend verilator or icarus"
        );
        ensure!(
            self.line_coverage.is_none() || *backend == Backend::Simulator(Engine::Verilator),
            "only Verilator measures line coverage: use --backend verilator"
        );
        ensure!(
            !self.quick || *backend == Backend::Simulator(Engine::Verilator),
            "only Verilator has a quick shape: use --backend verilator"
        );
        let (subject, sizes) = match backend.clone() {
            Backend::Model => {
                warn("the model is compared with itself, which shows only what the cases reach");
                (Subject::Model, sizes)
            }
            Backend::Simulator(_) if self.quick => (Subject::Quick, sizes),
            Backend::Simulator(engine) => {
                let text = self.verilog.as_deref().map(read_text).transpose()?;
                let sizes = sizes.or(text.as_ref().map(|_| Config::default()));
                let subject = Subject::Simulator {
                    engine,
                    verilog: text.map(|text| (text, self.top.clone())),
                    count_lines: self.line_coverage.is_some(),
                };
                (subject, sizes)
            }
            Backend::Serial { port, baud } => {
                let sizes = connect(&port, baud, sizes)?.config();
                (Subject::Board { port, baud }, Some(sizes))
            }
        };
        Ok((
            subject,
            sizes.map_or(standard_cores().into(), |sizes| vec![sizes]),
        ))
    }
}
