//! What nextpnr reports of a design.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// nextpnr's names for the resources that decide whether a core fits, and ours.
const RESOURCES: &[(&str, &str)] = &[
    ("ICESTORM_LC", "logic cells"),
    ("TRELLIS_COMB", "LUTs"),
    ("TRELLIS_FF", "flip-flops"),
    ("ICESTORM_RAM", "block RAMs"),
    ("DP16KD", "block RAMs"),
    ("ICESTORM_SPRAM", "SPRAMs"),
    ("ICESTORM_DSP", "DSPs"),
    ("MULT18X18D", "DSPs"),
];

/// How much of one kind of resource a design takes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resource {
    /// What it is, in the plural.
    #[serde(default)]
    pub name: String,
    /// How many the design takes.
    pub used: u64,
    /// How many the device has.
    pub available: u64,
}

/// The size and the speed of a design.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Usage {
    /// The main resources, and any other that is overdrawn.
    pub resources: Vec<Resource>,
    /// The fastest clock that the routed design allows.
    pub fmax_mhz: Option<f64>,
}

#[derive(Deserialize)]
struct Report {
    utilization: BTreeMap<String, Resource>,
    #[serde(default)]
    fmax: BTreeMap<String, ClockReport>,
}

#[derive(Deserialize)]
struct ClockReport {
    achieved: f64,
}

impl Usage {
    /// Reads the JSON of nextpnr's `--report`.
    pub(crate) fn parse(json: &str) -> serde_json::Result<Self> {
        let Report {
            mut utilization,
            fmax,
        } = serde_json::from_str(json)?;
        let named = |name: &str, resource| Resource {
            name: name.into(),
            ..resource
        };
        let mut resources: Vec<Resource> = RESOURCES
            .iter()
            .filter_map(|(cell, name)| Some(named(name, utilization.remove(*cell)?)))
            .collect();
        let overdrawn = utilization
            .into_iter()
            .filter(|(_, r)| r.used > r.available);
        resources.extend(overdrawn.map(|(cell, resource)| named(&cell, resource)));
        let fmax_mhz = fmax.values().map(|clock| clock.achieved).reduce(f64::min);
        Ok(Self {
            resources,
            fmax_mhz,
        })
    }
}
