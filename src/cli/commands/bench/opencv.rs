//! The same filter in OpenCV, at no less than the core's accuracy.

use crate::Image;
use anyhow::Context;
use pulsekernel_testbench::reference::filter::{magnitude, pearson};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::contest::Rival;
use super::python;
use super::timing::{Seconds, Workbench};

/// One way to filter.
#[derive(Deserialize, Serialize)]
pub struct Way {
    method: String,
    seconds: f64,
    #[serde(skip_serializing)]
    values: Vec<f64>,
    /// With the filter in floating point.
    #[serde(default)]
    correlation: f64,
}

#[derive(Deserialize, Serialize)]
pub struct Ways {
    version: String,
    ways: Vec<Way>,
}

impl Ways {
    pub fn time(bench: &Workbench, image: &Image, mask: &[Vec<f64>]) -> anyhow::Result<Self> {
        let job = json!({"pixels": image.pixels(), "width": image.size().0, "mask": mask});
        let mut timed: Self = python::time(bench, "opencv-python-headless", &job)?;
        let ideal = magnitude(image, mask);
        for way in &mut timed.ways {
            anyhow::ensure!(
                way.values.len() == ideal.len(),
                "its image has another size"
            );
            way.correlation = pearson(&way.values, &ideal);
        }
        Ok(timed)
    }

    /// The fastest that reaches `correlation`.
    pub fn fastest_at(&self, correlation: f64) -> anyhow::Result<Rival> {
        let accurate = self
            .ways
            .iter()
            .filter(|way| way.correlation >= correlation);
        let way = accurate.min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let way = way.context("none of its ways is as accurate as the core")?;
        Ok(Rival {
            name: format!(
                "OpenCV {} {}, correlation {:.4}",
                self.version, way.method, way.correlation
            ),
            took: Seconds(way.seconds),
        })
    }
}
