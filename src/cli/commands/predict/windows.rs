//! The times of a recording's windows, to go with their classes.

use std::path::Path;

use pulsekernel_formats::CsvWriter;
use pulsekernel_formats::events::Stopwatch;
use pulsekernel_learning::{Classifier, Dataset};
use pulsekernel_network::picture;
use serde_json::json;

use crate::cli::common::Report;

/// The letters in the bar of the busiest window.
const LONGEST_BAR: u64 = 30;

/// Reads milliseconds.
pub fn microseconds(text: &str) -> Result<u64, &'static str> {
    let us = text.parse().map(|ms: f64| (ms * 1e3).round()).ok();
    let us = us.filter(|us| (1.0..1e15).contains(us));
    us.map(|us| us as u64)
        .ok_or("give milliseconds, from 0.001 up")
}

pub struct Windows {
    /// The time of the first event, as recorded.
    first_us: u64,
    window_us: u64,
    /// How many events each has.
    events: Vec<u64>,
}

impl Windows {
    pub fn of(data: &Dataset, window_us: u64) -> anyhow::Result<Self> {
        let file = &data.recordings()[0];
        let (mut events, mut stopwatch) = (vec![0; data.len()], Stopwatch::default());
        for event in file.open()? {
            let window = stopwatch.elapsed(event?.t) / window_us;
            events
                .get_mut(window as usize)
                .into_iter()
                .for_each(|count| *count += 1);
        }
        Ok(Self {
            first_us: file.summary().times.map_or(0, |(first, _)| first),
            window_us,
            events,
        })
    }

    /// The seconds from the first event to the start of a window.
    fn seconds(&self, window: usize) -> f64 {
        window as f64 * self.window_us as f64 / 1e6
    }

    fn start_us(&self, window: usize) -> u64 {
        self.first_us.saturating_add(window as u64 * self.window_us)
    }

    /// `answers` has each window's label, and any scores. If it `lists` them, each gets a line.
    pub fn describe(
        &self,
        report: &mut Report,
        answers: impl Iterator<Item = Vec<String>>,
        lists: bool,
    ) {
        let busiest = self.events.iter().copied().fold(1, u64::max);
        let mut all = Vec::new();
        for (at, (answer, &events)) in answers.zip(&self.events).enumerate() {
            if lists {
                let bar = "#".repeat((events * LONGEST_BAR).div_ceil(busiest) as usize);
                let (start, width) = (self.seconds(at), LONGEST_BAR as usize);
                report.line(format!(
                    "{start:10.3} s  {bar:width$}  {}",
                    answer.join("  ")
                ));
            }
            all.push(json!({"start_s": self.seconds(at), "start_t": self.start_us(at), "events": events, "label": answer[0]}));
        }
        if lists {
            report.line("");
        }
        report.data("windows", all);
    }

    pub fn write(
        &self,
        path: &Path,
        model: &Classifier,
        answers: impl Iterator<Item = Vec<String>>,
        has_scores: bool,
    ) -> anyhow::Result<()> {
        let mut file = CsvWriter::create(path)?;
        let labels = model.labels();
        let pairs = model
            .pairs()
            .filter(|_| has_scores)
            .map(|(p, q)| format!("{} over {}", labels[p], labels[q]));
        file.row(
            ["start_s", "start_t", "events", "label"]
                .map(String::from)
                .into_iter()
                .chain(pairs),
        )?;
        for (at, (answer, events)) in answers.zip(&self.events).enumerate() {
            let times = [
                self.seconds(at).to_string(),
                self.start_us(at).to_string(),
                events.to_string(),
            ];
            file.row(times.into_iter().chain(answer))?;
        }
        Ok(file.commit()?)
    }

    pub fn picture(&self, model: &Classifier, classes: &[usize]) -> Vec<u8> {
        let windows: Vec<_> = classes
            .iter()
            .copied()
            .zip(self.events.iter().copied())
            .collect();
        picture::timeline(model.labels(), &windows, self.seconds(windows.len()))
    }
}
