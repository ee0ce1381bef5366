//! `pulsekernel gen`

use std::path::PathBuf;

use pulsekernel::host::output;
use pulsekernel::verilog::{self, TopName};

use crate::frame::{Report, Sizes};

/// Write the core as Verilog
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pulsekernel gen --preset small --top my_core --out rtl")]
pub struct Args {
    /// The folder to write NAME.v in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The name of the top module, and the prefix of all the others
    #[arg(long, value_name = "NAME", default_value_t)]
    top: TopName,
    #[command(flatten)]
    sizes: Sizes,
}

pub fn run(args: &Args) -> anyhow::Result<Report> {
    let config = args.sizes.chosen()?.unwrap_or_default();
    let mut report = Report::default();
    report.fact("top", args.top.as_str());
    report.config(&config);

    let path = args.out.join(format!("{}.v", args.top));
    output::write(&path, verilog::core(&config, &args.top)?)?;
    report.wrote(&path);
    Ok(report)
}
