//! The host's end of the pipes to `harness.v`.

use std::io::{self, BufReader, Read, Write};
use std::process::{ChildStdin, Command, Stdio};
use std::time::Duration;

use pulsekernel_spec::BusError;
use pulsekernel_system::unfinished::{Unfinished, unless_interrupted};

use super::output::Output;
use crate::step::{Ending, Observed, Pins, Step};
use crate::tool::{self, ToolError};

/// The harness speaks at least every 2,048 clocks. This much silence means that simulated time has
/// stopped, as it does in Icarus when logic oscillates.
const SILENT_SECONDS: u32 = 180;

// What starts each record from the harness.
const WORD: u32 = 1;
const EVENT: u32 = 2;
const SAMPLE: u32 = 3;
const ALIVE: u32 = 4;
const END: u32 = 5;

/// A running simulator. It is killed when this is dropped, and ends by itself if this process dies.
pub(super) struct Child {
    output: Records,
    input: ChildStdin,
    _folder: Option<Unfinished>,
}

/// What the harness reports.
struct Records(BufReader<Output>);

impl Records {
    fn word(&mut self) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.0.read_exact(&mut bytes)?;
        Ok(u32::from_ne_bytes(bytes))
    }

    fn clock(&mut self) -> io::Result<u64> {
        Ok(u64::from(self.word()?) | u64::from(self.word()?) << 32)
    }
}

impl Child {
    /// Starts `command`. `folder` is kept for as long as it runs.
    pub fn spawn(command: &mut Command, folder: Option<Unfinished>) -> Result<Self, ToolError> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let process = unless_interrupted(|| command.spawn());
        let mut process = process.map_err(|error| tool::not_started(command, &error))?;
        let input = process.stdin.take().expect("its input is piped");
        let output = Output::of(process, SILENT_SECONDS, Duration::from_secs(1));
        Ok(Self {
            output: Records(BufReader::with_capacity(1 << 16, output)),
            input,
            _folder: folder,
        })
    }

    /// The harness reads a whole batch before it answers, so the pipes cannot deadlock.
    fn send(&mut self, steps: &[Step], seen: &Observed) -> io::Result<()> {
        let mut bytes = (steps.len() as u32).to_be_bytes().to_vec();
        bytes.extend(seen.window().start.to_be_bytes());
        bytes.extend(seen.window().end.to_be_bytes());
        for step in steps {
            let head = (step.action as u32) << 24 | step.address;
            let words = [head, step.data, step.clocks, step.ready];
            bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        }
        self.input.write_all(&bytes)
    }

    fn receive(&mut self, seen: &mut Observed) -> Result<(usize, Ending), BusError> {
        let output = &mut self.output;
        loop {
            match (output.word().map_err(lost)?, &mut seen.recorder) {
                (WORD, _) => seen.read_words.push(output.word().map_err(lost)?),
                (EVENT, _) => seen.events.push(output.word().map_err(lost)?),
                (SAMPLE, Some(recorder)) => {
                    let clock = output.clock().map_err(lost)?;
                    let words = recorder.traces().iter().map(|trace| trace.words()).sum();
                    let sample: io::Result<_> = (0..words).map(|_: usize| output.word()).collect();
                    recorder.record(clock, sample.map_err(lost)?)?;
                }
                (ALIVE, _) => {}
                (END, _) => break,
                _ => return Err(lost(io::ErrorKind::InvalidData.into())),
            }
        }
        seen.clock = output.clock().map_err(lost)?;
        let completed = output.word().map_err(lost)? as usize;
        let endings = [
            Ending::Complete,
            Ending::Idle,
            Ending::Unanswered,
            Ending::Starved,
        ];
        match endings.get(output.word().map_err(lost)? as usize) {
            Some(&ending) => Ok((completed, ending)),
            None => Err(BusError::Backend(format!(
                "an output of the core is undefined (x) at clock {}",
                seen.clock - 1
            ))),
        }
    }
}

fn lost(error: io::Error) -> BusError {
    BusError::Backend(match error.kind() {
        io::ErrorKind::TimedOut => format!(
            "the simulator has been silent for {SILENT_SECONDS} s: its logic may be oscillating"
        ),
        io::ErrorKind::InvalidData => "the simulator printed something unexpected".into(),
        _ => "the simulator stopped in mid-job".into(),
    })
}

impl Pins for Child {
    fn run(&mut self, steps: &[Step], seen: &mut Observed) -> Result<(usize, Ending), BusError> {
        self.send(steps, seen).map_err(lost)?;
        self.receive(seen)
    }
}
