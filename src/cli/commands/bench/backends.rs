//! Each backend's speed on the same small job.

use std::time::Instant;

use anyhow::anyhow;
use pulsekernel_spec::Config;
use pulsekernel_testbench::scenario::tour;
use serde_json::{Map, json};

use super::timing::Seconds;
use crate::cli::common::{Backend, Globals, Hardware, Report};

/// A backend repeats the job until it has run for this many seconds.
const LEAST_SECONDS: f64 = 0.5;

/// Times a network with every role on the `small` core. Building the simulator does not count.
pub fn measure(backends: &[Backend], globals: &Globals, report: &mut Report) -> anyhow::Result<()> {
    report.line("\nA short job on the small core");
    let mut speeds = Map::new();
    for backend in backends {
        let hardware = Hardware {
            backend: backend.clone(),
            ..Hardware::default()
        };
        let ((took, rate), _) = hardware.run(Config::small(), globals, |bus| {
            let (first_clock, start) = (bus.clock()?, Instant::now());
            let mut jobs = 0.0;
            while start.elapsed().as_secs_f64() < LEAST_SECONDS {
                tour::see(bus).map_err(|error| anyhow!("{error}"))?;
                jobs += 1.0;
            }
            let (clocks, seconds) = (bus.clock()?.zip(first_clock), start.elapsed().as_secs_f64());
            let rate = clocks.map(|(last, first)| (last - first) as f64 / seconds);
            Ok((Seconds(seconds / jobs), rate))
        })?;
        let pace = rate.map(|rate| format!(", {rate:.0} clocks a second"));
        let text = format!("{took}{}", pace.unwrap_or_default());
        report.labelled(&format!("  {backend}"), text);
        let speed = json!({"seconds": took.0, "clocks_a_second": rate});
        speeds.insert(backend.to_string(), speed);
    }
    report.data("backends", speeds);
    Ok(())
}
