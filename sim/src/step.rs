//! The contract between the bus master and an engine. `external/harness.v` mirrors it.

use std::ops::Range;

use pulsekernel_spec::BusError;

use crate::waveform::Recorder;

/// The most steps in a batch.
pub(crate) const BATCH: usize = 1024;

/// What a step drives, and what ends it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Nothing, for all of its clocks.
    Pause = 0,
    /// The reset, for all of its clocks.
    Reset = 1,
    /// A read cycle, until it is acknowledged.
    Read = 2,
    /// A write cycle, until it is acknowledged.
    Write = 3,
    /// An input event, until it is taken. An idle core ends the batch.
    Offer = 4,
    /// Nothing, for all of its clocks. An idle core ends the batch.
    Wait = 5,
    /// The same, when no event is left to offer. A core that asks for one ends the batch too.
    Drain = 6,
}

/// What to drive on the core's pins for a run of clocks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub action: Action,
    pub address: u32,
    /// The word to write, or the event to offer.
    pub data: u32,
    /// The most clocks that it lasts: at least one.
    pub clocks: u32,
    /// Bit `clock % 32` drives `aer_out_ready`.
    pub ready: u32,
}

/// Why a batch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Every step ran.
    Complete,
    /// The core was idle.
    Idle,
    /// A read, a write or an offer ran out of clocks.
    Unanswered,
    /// The core wants an input event, and there is none.
    Starved,
}

/// What the engines have seen so far.
#[derive(Default)]
pub(crate) struct Observed {
    /// The number of clocks run.
    pub clock: u64,
    pub read_words: Vec<u32>,
    pub events: Vec<u32>,
    pub recorder: Option<Recorder>,
}

impl Observed {
    /// The clocks to sample for the waveform.
    pub fn window(&self) -> Range<u64> {
        self.recorder.as_ref().map_or(0..0, Recorder::window)
    }
}

/// A core whose pins can be driven. It starts after one clock of reset, which is not counted.
pub(crate) trait Pins: Send {
    /// Runs at least one and at most [`BATCH`] steps. Returns how many were completed, and why the
    /// rest were not. Outputs are sampled just before each rising edge.
    fn run(&mut self, steps: &[Step], seen: &mut Observed) -> Result<(usize, Ending), BusError>;
}
