//! What a regression needs of a simulator beyond its bus.

use pulsekernel_spec::{BusError, Register};

use super::{SLICE, Simulator};
use crate::step::{Action, lines, outputs};

/// What a core's outputs have shown.
#[derive(Clone, Copy, Debug)]
pub struct Outputs {
    /// The interrupt is high now.
    pub irq: bool,
    /// ACK has been high outside a cycle.
    pub stray_ack: bool,
    /// The clocks for which `busy` has been high, modulo 2^30.
    pub busy_clocks: u32,
}

/// The pins that a [`Bus`](pulsekernel_spec::Bus) hides. It is a trait so that it stays out of
/// [`Simulator`]'s public face.
pub trait PinAccess {
    /// Looks at the outputs, for one clock.
    fn outputs(&mut self) -> Result<Outputs, BusError>;

    /// Makes a write cycle with SEL at `bytes`.
    fn write_partly(&mut self, address: u32, bytes: u32) -> Result<(), BusError>;

    /// Starts a read cycle, and withdraws it if `clocks` pass with no answer.
    fn withdraw_read(&mut self, address: u32, clocks: u32) -> Result<(), BusError>;

    /// Calls a job hung if it takes one of these counters past its value, or moves none of them
    /// for millions of clocks. The watchdog could let either run for ever.
    fn bound_jobs(&mut self, bounds: Vec<(Register, u32)>);
}

impl PinAccess for Simulator {
    fn outputs(&mut self) -> Result<Outputs, BusError> {
        self.run_alone(Action::Look, 0, 0, 1)?;
        let word = self.seen.read_words.pop().unwrap_or_default();
        Ok(Outputs {
            irq: word & outputs::IRQ != 0,
            stray_ack: word & outputs::STRAY_ACK != 0,
            busy_clocks: word >> outputs::BUSY_AT,
        })
    }

    fn write_partly(&mut self, address: u32, bytes: u32) -> Result<(), BusError> {
        let driven = lines::CYC | lines::STB | lines::WE | bytes << lines::SEL_AT;
        self.run_alone(Action::Loose, address, driven, SLICE)
    }

    fn withdraw_read(&mut self, address: u32, clocks: u32) -> Result<(), BusError> {
        self.run_alone(Action::Loose, address, lines::CYC | lines::STB, clocks)?;
        self.run_alone(Action::Pause, 0, 0, 1)
    }

    fn bound_jobs(&mut self, bounds: Vec<(Register, u32)>) {
        self.bounds = bounds;
    }
}
