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
    /// The bus lines that the word's [`lines`] name, until an acknowledgement or for all of its
    /// clocks.
    Loose = 7,
    /// Nothing. It reads a word that describes the [`outputs`].
    Look = 8,
    /// Nothing. A simulator that counts lines writes its counts.
    Tally = 9,
}

/// The parts of an [`Action::Loose`] step's word.
pub(crate) mod lines {
    pub const CYC: u32 = 1;
    pub const STB: u32 = 2;
    pub const WE: u32 = 4;
    /// The lowest of the four bits of SEL.
    pub const SEL_AT: u32 = 4;
}

/// The parts of the word that [`Action::Look`] reads.
pub(crate) mod outputs {
    pub const IRQ: u32 = 1;
    /// ACK has been high outside a cycle.
    pub const STRAY_ACK: u32 = 2;
    /// The lowest bit of the count of clocks with `busy` high.
    pub const BUSY_AT: u32 = 2;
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
