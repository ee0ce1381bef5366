//! A simulated board at the end of a cable, in the host's own thread. The time is the board's, so
//! a busy machine cannot cause a time-out.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pulsekernel_driver::serial::{Port, Serial};
use pulsekernel_spec::BusError;
use pulsekernel_spec::serial::DEFAULT_BAUD;

use crate::simulated::SimulatedBoard;

/// The 1,024 clocks of a turn, at 12 MHz.
const TURN: Duration = Duration::from_micros(85);

/// May change the bytes on their way.
type Fault = Box<dyn FnMut(&mut Vec<u8>) + Send>;

/// What has crossed the cable.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    /// How often the host sent something and then waited for the answer.
    pub round_trips: u32,
    /// Both ways together.
    pub bytes: usize,
}

impl Traffic {
    /// The longest that a USB serial chip holds a short reply, in seconds.
    pub const REPLY_DELAY: f64 = 0.016;

    /// How long it takes at `baud`, if every reply is held for that long.
    pub fn seconds(&self, baud: u32) -> f64 {
        f64::from(self.round_trips) * Self::REPLY_DELAY + self.bytes as f64 * 10.0 / f64::from(baud)
    }
}

/// What a [`Cable`] joins, and what it does on the way.
pub struct Ends {
    /// The board.
    pub board: SimulatedBoard,
    /// May damage the requests.
    pub to_board: Fault,
    /// May damage the replies.
    pub to_host: Fault,
    /// The board hears nothing unless the host has this rate.
    pub baud: u32,
    traffic: Traffic,
    host_baud: u32,
    time_left: Duration,
    unread: Vec<u8>,
}

/// A serial port that leads to a simulated board, and counts what crosses it.
#[derive(Clone)]
pub struct Cable(Arc<Mutex<Ends>>);

impl Cable {
    /// A sound cable to `board`.
    pub fn to(board: SimulatedBoard) -> Self {
        Self(Arc::new(Mutex::new(Ends {
            board,
            to_board: Box::new(|_| {}),
            to_host: Box::new(|_| {}),
            baud: DEFAULT_BAUD,
            traffic: Traffic::default(),
            host_baud: DEFAULT_BAUD,
            time_left: Duration::ZERO,
            unread: Vec::new(),
        })))
    }

    /// Its ends, to look at or to meddle with.
    pub fn ends(&self) -> MutexGuard<'_, Ends> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts a session.
    pub fn connect(&self) -> Result<Serial, BusError> {
        self.ends().host_baud = DEFAULT_BAUD;
        Serial::over(Box::new(self.clone()), "cable", DEFAULT_BAUD)
    }

    /// The traffic since the last call.
    pub fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut self.ends().traffic)
    }
}

impl Ends {
    fn turn(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut reply = self.board.turn(bytes).map_err(io::Error::other)?;
        self.traffic.bytes += bytes.len() + reply.len();
        (self.to_host)(&mut reply);
        self.unread.extend(reply);
        Ok(())
    }
}

impl Port for Cable {
    fn send(&mut self, bytes: &[u8], wait: Duration) -> io::Result<()> {
        let mut ends = self.ends();
        let mut bytes = bytes.to_vec();
        (ends.to_board)(&mut bytes);
        ends.traffic.round_trips += 1;
        ends.time_left = wait;
        if ends.host_baud == ends.baud {
            ends.turn(&bytes)?;
        }
        Ok(())
    }

    fn receive(&mut self) -> io::Result<Vec<u8>> {
        let mut ends = self.ends();
        while ends.unread.is_empty() && !ends.board.is_resting() && !ends.time_left.is_zero() {
            ends.turn(&[])?;
            ends.time_left = ends.time_left.saturating_sub(TURN);
        }
        Ok(std::mem::take(&mut ends.unread))
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.ends().host_baud = baud;
        Ok(())
    }
}
