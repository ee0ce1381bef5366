//! The one interface through which the driver reaches a core, simulated or real.

use crate::Register;

/// Why a backend could not carry out a transaction.
#[derive(Debug, thiserror::Error)]
pub enum BusError {
    /// A simulator or a device is missing, or failed.
    #[error("{0}")]
    Backend(String),
    /// The hardware and the golden model disagree.
    #[error("{0}")]
    Mismatch(Box<dyn std::error::Error + Send + Sync>),
}

/// A core's Wishbone port and its two event streams. Addresses count 32-bit words.
pub trait Bus {
    /// Writes consecutive words.
    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), BusError>;

    /// Reads consecutive words.
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), BusError>;

    /// Queues words for the AER input. The core takes them while [`Bus::wait_idle`] runs.
    fn send_events(&mut self, words: &[u32]) -> Result<(), BusError>;

    /// Takes the words that have left the AER output since the last call.
    fn receive_events(&mut self) -> Result<Vec<u32>, BusError>;

    /// Lets the core run until no unit is busy.
    fn wait_idle(&mut self) -> Result<(), BusError>;

    /// Pulses the reset input and empties both event queues.
    fn reset(&mut self) -> Result<(), BusError>;

    /// Writes a one-word register.
    fn set(&mut self, register: Register, value: u32) -> Result<(), BusError> {
        self.write(register.address, &[value])
    }

    /// Reads a one-word register.
    fn get(&mut self, register: Register) -> Result<u32, BusError> {
        let mut word = [0];
        self.read(register.address, &mut word)?;
        Ok(word[0])
    }
}
