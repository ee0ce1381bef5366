//! How a simulation is run.

use std::path::PathBuf;
use std::sync::Arc;

use crate::waveform::request::Waveform;

/// What evaluates the hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// rust-hdl's own simulator, which needs no outside tool.
    Rtl,
    /// The emitted Verilog, compiled by Verilator. The fastest by far.
    Verilator,
    /// The emitted Verilog in Icarus, which also catches undefined values.
    Icarus,
    /// What yosys synthesises for a family, in Verilator. Its waveforms show only the ports.
    Netlist(Family),
}

/// A family of FPGAs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// Lattice iCE40.
    Ice40,
    /// Lattice ECP5.
    Ecp5,
}

impl Engine {
    /// The engines that run the design as it is written.
    #[doc(hidden)]
    pub const ALL: &[Self] = &[Self::Rtl, Self::Verilator, Self::Icarus];
}

/// Is told how many clocks have run.
pub(crate) type Progress = Arc<dyn Fn(u64) + Send + Sync>;

/// The settings of a [`Simulator`](crate::Simulator). The default has no stalls and no waveform.
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) stalls: Option<u64>,
    pub(crate) waveform: Option<Waveform>,
    pub(crate) patience: Option<u64>,
    pub(crate) progress: Option<Progress>,
    pub(crate) generator: Option<PathBuf>,
}

impl Options {
    /// Stalls the bus and both event streams at random, with other traffic on the bus in the gaps.
    /// A seed gives the same stalls in every engine.
    pub fn stalls(mut self, seed: u64) -> Self {
        self.stalls = Some(seed);
        self
    }

    /// Records a waveform, or with `None` does not.
    pub fn waveform(mut self, waveform: impl Into<Option<Waveform>>) -> Self {
        self.waveform = waveform.into();
        self
    }

    /// Calls a job hung once this many clocks pass with no tick, sweep or input event. The default
    /// is more than the longest tick or sweep that the core's sizes allow.
    pub fn patience(mut self, clocks: u64) -> Self {
        self.patience = Some(clocks);
        self
    }

    /// Names the program that this library is linked into. While that file is unchanged, Verilator
    /// may be given Verilog that an earlier run generated.
    #[doc(hidden)]
    pub fn generator(mut self, program: Option<PathBuf>) -> Self {
        self.generator = program;
        self
    }

    /// Calls `report` with the number of clocks run so far, every few thousand clocks.
    pub fn progress(mut self, report: impl Fn(u64) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }
}
