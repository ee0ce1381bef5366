//! One job on the cores and on a processor, side by side.

use std::fmt::Display;

use serde_json::{Value, json};

use super::chip::Cost;
use super::timing::Seconds;
use crate::cli::common::Report;

/// What [`Cost::times`] includes.
pub const WAYS: [&str; 3] = ["alone", "with the bus", "with the serial link"];

/// A library's time on one processor core, taken inside its process.
pub struct Rival {
    pub name: String,
    pub took: Seconds,
}

pub struct Contest {
    pub title: String,
    pub cores: Vec<Cost>,
    pub rivals: Vec<Rival>,
    /// For each library that has no time, its name and the reason.
    pub not_timed: Vec<String>,
}

impl Contest {
    pub fn new(title: String) -> Self {
        Self {
            title,
            cores: Vec::new(),
            rivals: Vec::new(),
            not_timed: Vec::new(),
        }
    }

    /// Adds a library's time, or why there is none.
    pub fn enter(&mut self, library: &str, outcome: Result<Rival, impl Display>) {
        match outcome {
            Ok(rival) => self.rivals.push(rival),
            Err(reason) => self
                .not_timed
                .push(format!("{library} is not timed: {reason:#}")),
        }
    }

    /// The processor's best time.
    pub fn to_beat(&self) -> Option<Seconds> {
        let times = self.rivals.iter().map(|rival| rival.took.0);
        times.reduce(f64::min).map(Seconds)
    }

    /// How a core's time compares with that.
    pub fn verdict(&self, took: Seconds) -> Option<String> {
        let ratio = took.0 / self.to_beat()?.0;
        let (factor, side) = match ratio > 1.0 {
            true => (ratio, "slower"),
            false => (1.0 / ratio, "faster"),
        };
        // A processor's time is not good to more than two figures.
        let unit = 10_f64.powf(factor.log10().floor() - 1.0);
        let (factor, digits) = ((factor / unit).round() * unit, usize::from(factor < 10.0));
        Some(format!("{factor:.digits$} times {side}"))
    }

    pub fn describe(&self, report: &mut Report) {
        report.line("  one processor core, computing alone");
        for rival in &self.rivals {
            report.line(format_args!("    {}: {}", rival.name, rival.took));
        }
        for reason in &self.not_timed {
            report.line(format_args!("    {reason}"));
        }
        for cost in &self.cores {
            report.line(format_args!(
                "  {} at {:.2} MHz",
                cost.chip.name, cost.chip.mhz
            ));
            let (bytes, round_trips) = (cost.traffic.bytes, cost.traffic.round_trips);
            let counts = [
                format!("{} clocks", cost.clocks),
                format!("{} clocks", cost.bus_clocks),
                format!("{bytes} bytes in {round_trips} round trips"),
            ];
            for ((way, took), count) in WAYS.iter().zip(cost.times()).zip(counts) {
                let verdict = self.verdict(took).map(|text| format!(": {text}"));
                let text = format!("{took}, {count}{}", verdict.unwrap_or_default());
                report.labelled(&format!("    {way}"), text);
            }
        }
    }

    pub fn to_json(&self) -> Value {
        let core = |cost: &Cost| {
            let [alone, bus, link] = cost.times().map(|took| took.0);
            json!({
                "name": cost.chip.name,
                "clock_mhz": cost.chip.mhz,
                "clocks": cost.clocks,
                "bus_clocks": cost.bus_clocks,
                "link_bytes": cost.traffic.bytes,
                "link_round_trips": cost.traffic.round_trips,
                "seconds": {"alone": alone, "bus": bus, "link": link},
            })
        };
        let rival = |rival: &Rival| json!({"name": rival.name, "seconds": rival.took.0});
        json!({
            "cores": Vec::from_iter(self.cores.iter().map(core)),
            "processor": Vec::from_iter(self.rivals.iter().map(rival)),
            "not_timed": self.not_timed,
        })
    }
}
