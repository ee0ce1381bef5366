//! The array's speed on a photograph.

use crate::Image;
use anyhow::Context;
use pulsekernel_driver as driver;
use pulsekernel_network::{Filter, Gabor, Input, Network};
use pulsekernel_spec::npu::NpuConfig;
use pulsekernel_system::output;
use pulsekernel_testbench::reference::filter::{self, magnitude, pearson};
use serde_json::json;

use super::chip::Chip;
use super::contest::Contest;
use super::opencv::Ways;
use super::timing::Workbench;
use crate::cli::common::Report;
use crate::cli::shipped;

const TICKS: u32 = 16;
const WHOLE: Input = Input::Image((128, 128));

/// Filters the photograph, or as large a copy as `array` holds.
pub fn measure(
    bench: &Workbench,
    array: Option<NpuConfig>,
    chips: &[Chip],
    report: &mut Report,
) -> anyhow::Result<Contest> {
    let gabor = Gabor::at(0.0);
    let network = Network::gabor(&gabor)?;
    let input = array.map_or(Some(WHOLE), |array| {
        network.largest_input(WHOLE, (array.width, array.height))
    });
    let input = input.context("the array cannot hold the filter")?;
    let (width, height) = input.size();
    output::write(&bench.path("camera.png"), shipped::CAMERA)?;
    let job = |ticks| {
        format!("filter camera.png --size {width}x{height} --ticks {ticks} --out counts.csv")
    };
    let simulated = bench.verilator(&job(1), &job(TICKS))?;
    let model = bench.model(&job(TICKS))?;

    let image = Image::read(&bench.path("camera.png"))?.resized(input.size());
    let mask = filter::gabor(&gabor);
    let (mut costs, mut correlation) = (Vec::new(), f64::NAN);
    for chip in chips {
        let program = network.compile(input, chip.config.npu.as_ref())?;
        let (counts, cost) = chip.run(|bus| {
            let counts = Filter::new(&program, bus).image(&image, TICKS)?.counts;
            Ok((counts, driver::clocks(bus)?.total()))
        })?;
        let counts = Vec::from_iter(counts.values.into_iter().map(f64::from));
        correlation = pearson(&counts, &magnitude(&image, &mask));
        costs.push(cost);
    }
    let mut contest = Contest::new(format!(
        "Gabor filter, {width}x{height}, {TICKS} ticks, correlation {correlation:.4} with the float filter"
    ));
    contest.cores = costs;
    let ways = Ways::time(bench, &image, &mask);
    let opencv = json!(ways.as_ref().ok());
    contest.enter("OpenCV", ways.and_then(|ways| ways.fastest_at(correlation)));

    let (clocks, operations) = (simulated.count("clocks")?, simulated.count("synaptic_ops")?);
    let frame = bench.on_chip(clocks as f64);
    let (a_clock, a_second) = (
        operations as f64 / clocks as f64,
        operations as f64 / frame.0,
    );
    report.line(format_args!("\n{}", contest.title));
    contest.describe(report);
    report.line("  whole commands");
    report.labelled("    core alone", format_args!("{frame}, {clocks} clocks"));
    report.labelled(
        "    synaptic ops",
        format_args!(
            "{a_clock:.2} a clock, {:.0} million a second",
            a_second / 1e6
        ),
    );
    report.labelled("    verilator", simulated.took);
    let faster = simulated.took.0 / model.0;
    report.labelled(
        "    model",
        format_args!("{model}, {faster:.0} times as fast"),
    );
    report.data(
        "filter",
        json!({
            "size": [width, height],
            "ticks": TICKS,
            "clocks": clocks,
            "synaptic_ops": operations,
            "synaptic_ops_a_clock": a_clock,
            "synaptic_ops_a_second": a_second,
            "correlation": correlation,
            "opencv": opencv,
            "comparison": contest.to_json(),
            "seconds": {"core": frame.0, "verilator": simulated.took.0, "model": model.0},
        }),
    );
    Ok(contest)
}
