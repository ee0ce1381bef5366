//! Catching a job that keeps working and never ends.

use pulsekernel_spec::{Bus, BusError, Register};

/// The clocks between two looks.
const INTERVAL: u64 = 1 << 16;
/// The longest that a job may leave every counter as it is. A long playback moves none.
const STANDSTILL: u64 = 1 << 23;

/// Watches one job, whose counters are known to end at certain values.
pub(super) struct Bounds {
    limits: Vec<(Register, u32)>,
    last_look: u64,
    last_move: u64,
    last_sum: u64,
}

impl Bounds {
    /// Starts watching at `clock`. With no limits, it allows anything.
    pub fn new(limits: Vec<(Register, u32)>, clock: u64) -> Self {
        Self {
            limits,
            last_look: clock,
            last_move: clock,
            last_sum: 0,
        }
    }

    /// Takes a look, if one is due at `clock`.
    pub fn look(&mut self, bus: &mut dyn Bus, clock: u64) -> Result<(), BusError> {
        if self.limits.is_empty() || clock - self.last_look < INTERVAL {
            return Ok(());
        }
        self.last_look = clock;
        let mut sum = 0;
        for &(register, most) in &self.limits {
            let count = bus.get(register)?;
            if count > most {
                return Err(BusError::Hang(format!(
                    "its job should have ended with {} at {most}, and is still running at {count}",
                    register.name
                )));
            }
            sum += u64::from(count);
        }
        if sum != self.last_sum {
            (self.last_sum, self.last_move) = (sum, clock);
        } else if clock - self.last_move > STANDSTILL {
            return Err(BusError::Hang(format!(
                "its job has made no tick, operation or sweep in {STANDSTILL} clocks"
            )));
        }
        Ok(())
    }
}
