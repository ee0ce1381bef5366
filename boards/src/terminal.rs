//! The pseudo-terminal through which a host reaches a simulated board.

use std::io::{self, Read, Write};
use std::time::Duration;

use serialport::{SerialPort, TTYPort};

/// How long to wait for a host before the board gets another turn.
const REST: Duration = Duration::from_millis(50);

/// The board's end of a pseudo-terminal. A host opens [`Terminal::path`] as its serial port.
pub struct Terminal {
    board_end: TTYPort,
    /// Held open, so that the terminal outlives each host.
    host_end: TTYPort,
}

impl Terminal {
    /// Makes a new terminal.
    pub fn open() -> io::Result<Self> {
        let (board_end, host_end) = TTYPort::pair()?;
        Ok(Self {
            board_end,
            host_end,
        })
    }

    /// The device for the host to open.
    pub fn path(&self) -> String {
        self.host_end.name().unwrap_or_default()
    }

    /// What the host has sent. With `patiently`, it waits a little for something to come.
    pub fn receive(&mut self, patiently: bool) -> io::Result<Vec<u8>> {
        self.board_end
            .set_timeout(if patiently { REST } else { Duration::ZERO })?;
        let mut bytes = vec![0; 4096];
        let count = self.board_end.read(&mut bytes).or_else(nothing_moved)?;
        bytes.truncate(count);
        Ok(bytes)
    }

    /// Sends bytes to the host. As on a wire, they are lost if it does not take them.
    pub fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.board_end.set_timeout(REST)?;
        self.board_end
            .write_all(bytes)
            .or_else(|error| nothing_moved(error).map(drop))
    }
}

fn nothing_moved(error: io::Error) -> io::Result<usize> {
    match error.kind() {
        io::ErrorKind::TimedOut | io::ErrorKind::Interrupted => Ok(0),
        _ => Err(error),
    }
}
