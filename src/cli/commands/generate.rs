//! `pulsekernel gen`

use std::path::PathBuf;

use crate::Config;
use crate::verilog::TopName;
use anyhow::ensure;
use pulsekernel_boards::Board;
use pulsekernel_deploy::{Deployment, c};
use pulsekernel_hdl::package::{self, File};
use pulsekernel_hdl::stream::Stream;
use pulsekernel_system::output;
use pulsekernel_testbench::exported::{self, StreamBench};

use crate::cli::common::{CoreChoice, Globals, Report, warn};
use crate::cli::deploying::Deploying;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum BusName {
    /// The core's own port
    #[default]
    Wishbone,
    /// Also write NAME_axi_lite.v, which puts the core behind an AXI4-Lite port
    AxiLite,
}

/// Write the core as Verilog, with its C driver, register manual and FuseSoC file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel gen --preset small --top my_core --out rtl
  pulsekernel gen --model cancer.json --top cancer --out rtl")]
pub struct Args {
    /// The folder to write NAME.v and the other files in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The name of the top module, and the prefix of all the others
    #[arg(long, value_name = "NAME", default_value_t)]
    top: TopName,
    /// The port by which a CPU reaches the core
    #[arg(long, value_enum, default_value_t)]
    bus: BusName,
    /// Also write NAME_four_phase.v, an adapter for asynchronous AER
    #[arg(long)]
    four_phase: bool,
    /// Also write NAME_tb.v and NAME_tb.hex, a self-checking test bench for Icarus or Verilator, and
    /// one for the stream block
    #[arg(long)]
    testbench: bool,
    #[command(flatten)]
    sizes: CoreChoice,
    /// Give a model the lanes that fit this board; without a model, write the board's core
    #[arg(long, value_name = "NAME")]
    board: Option<PathBuf>,
    /// One of that board's own cores: full, npu or svm
    #[arg(long, value_name = "NAME", requires = "board", conflicts_with_all = ["preset", "config"])]
    core: Option<String>,
    #[command(flatten)]
    deploying: Deploying,
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let board = args.board.as_deref().map(Board::find).transpose()?;
    let chosen = args.chosen(board.as_ref())?;
    let deployment = args.deploying.deployment(chosen, board.as_ref())?;
    let deployed = deployment.as_ref().map(|each| each.recipe.config);
    let config = deployed.or(chosen).unwrap_or_default();
    let mut report = Report::default();
    report.fact("top", args.top.as_str());
    report.config(&config);

    let mut files = package::files(&config, &args.top, args.four_phase)?;
    files.extend(args.c_files(deployment.as_ref())?);
    if args.bus == BusName::AxiLite {
        files.push(package::axi_lite(&args.top));
    }
    if args.testbench {
        files.extend(exported::files(&config, &args.top, globals.seed)?);
    }
    if let Some(deployment) = &deployment {
        args.deploying.describe(deployment, &mut report)?;
        (args.deploying).estimate(deployment, board.as_ref(), &mut report)?;
        files.extend(args.deployed_files(deployment, globals.seed)?);
    }
    files.push(package::fusesoc(&args.top, &files));
    let inputs = Vec::from_iter(args.deploying.file());
    for (name, _) in &files {
        output::keep_inputs(&args.out.join(name), &inputs)?;
    }
    for (name, text) in files {
        let path = args.out.join(name);
        output::write(&path, text)?;
        report.wrote(&path);
    }
    Ok(report)
}

impl Args {
    /// The sizes that the user asked for, if any.
    fn chosen(&self, board: Option<&Board>) -> anyhow::Result<Option<Config>> {
        let wants_its_core = self.core.is_some() || self.deploying.file().is_none();
        Ok(match (self.sizes.chosen()?, board) {
            (None, Some(board)) if wants_its_core => Some(board.core(self.core.as_deref())?),
            (sizes, _) => sizes,
        })
    }

    /// The C driver, and the model for it.
    fn c_files(&self, deployment: Option<&Deployment>) -> anyhow::Result<Vec<File>> {
        let top = self.top.as_str();
        // Some file systems do not tell capitals from small letters.
        let hides_the_header = top.eq_ignore_ascii_case("pk_driver");
        let Some(deployment) = deployment else {
            if hides_the_header {
                warn(format_args!(
                    "{top}.h is the core's header, so the C driver is left out: choose another --top"
                ));
                return Ok(Vec::new());
            }
            return Ok(c::driver_files());
        };
        ensure!(
            !hides_the_header && top != "pk",
            "the C driver has a pk_driver.h and a pk_model of its own: choose another --top than {top}"
        );
        Ok([c::driver_files(), vec![c::model_file(deployment, top)]].concat())
    }

    fn deployed_files(&self, deployment: &Deployment, seed: u64) -> anyhow::Result<Vec<File>> {
        let (recipe, learns) = (&deployment.recipe, self.deploying.learn);
        let mut block = Box::new(Stream::new(recipe, learns)?);
        let mut files = vec![package::stream(&mut block, &recipe.config, &self.top)];
        if self.testbench {
            let bench = StreamBench::random(recipe, learns, seed)?;
            files.extend(bench.iter().flat_map(|bench| bench.files(&self.top)));
        }
        Ok(files)
    }
}
