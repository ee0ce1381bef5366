//! The FPGAs that a board can have.

use pulsekernel_sim::Family;
use pulsekernel_spec::Config;
use pulsekernel_spec::npu::{BRIGHTNESS_BITS, POTENTIAL_BITS};
use pulsekernel_spec::svm::{FEATURE_BITS, SvmConfig};

/// An FPGA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Device {
    /// nextpnr's flag for it, without the dashes.
    pub name: &'static str,
    pub family: Family,
    /// Block RAM and SPRAM together, in units of 1,024 bits.
    pub memory_kbit: u64,
    /// The few iCE40s that have these have DSPs too.
    pub sprams: u64,
}

impl Device {
    /// Whether each bank of the SVM's examples can have an SPRAM. Left to itself, yosys prefers up
    /// to 32 block RAMs to one, and the device has fewer.
    pub fn has_spram_for_examples(self, config: &Config) -> bool {
        let banks = |svm: SvmConfig| u64::from(svm.lanes.div_ceil(2));
        config.npu.is_none() && config.svm.is_some_and(|svm| banks(svm) <= self.sprams)
    }
}

const fn ice40(name: &'static str, blocks: u64, sprams: u64) -> Device {
    Device {
        name,
        family: Family::Ice40,
        memory_kbit: 4 * blocks + 256 * sprams,
        sprams,
    }
}

const fn ecp5(name: &'static str, blocks: u64) -> Device {
    Device {
        name,
        family: Family::Ecp5,
        memory_kbit: 18 * blocks,
        sprams: 0,
    }
}

pub(crate) const DEVICES: &[Device] = &[
    ice40("up5k", 30, 4),
    ice40("hx8k", 32, 0),
    ice40("lp8k", 32, 0),
    ecp5("12k", 56),
    ecp5("25k", 56),
    ecp5("45k", 108),
    ecp5("85k", 208),
    ecp5("um-25k", 56),
    ecp5("um-45k", 108),
    ecp5("um-85k", 208),
    ecp5("um5g-25k", 56),
    ecp5("um5g-45k", 108),
    ecp5("um5g-85k", 208),
];

/// The memory of the NPUs' state and the SVM's examples alone, in units of 1,024 bits. A device
/// with less cannot hold the core.
pub(crate) fn least_memory_kbit(config: &Config) -> u64 {
    let state = |npus: u32| u64::from(npus) * (POTENTIAL_BITS + BRIGHTNESS_BITS) as u64;
    let npu = config.npu.map_or(0, |npu| state(npu.npus()));
    let features = config.svm.map_or(0, |svm| svm.examples * svm.features);
    (npu + u64::from(features) * FEATURE_BITS as u64).div_ceil(1024)
}
