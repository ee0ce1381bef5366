//! How the program ends: its last output and its exit status.

use std::io::{self, Write};

use crate::SimError;
use pulsekernel_boards::BuildError;
use pulsekernel_sim::tool::ToolError;
use pulsekernel_system::unfinished::unless_interrupted;

use super::globals::Globals;
use super::progress;
use super::report::Report;

/// An exit status other than success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// A check or timing failed.
    CheckFailed = 1,
    /// Bad input or usage.
    BadInput = 2,
    /// An outside tool or device is missing, or failed.
    Outside = 3,
}

/// An error with its exit status. Any other error counts as bad input, unless a tool caused it.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    status: Status,
    pub message: String,
    /// What `--json` prints besides the message.
    pub report: Report,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
            report: Report::default(),
        }
    }
}

fn status_of(error: &anyhow::Error) -> Status {
    let simulator = match error.downcast_ref() {
        Some(BuildError::Simulator(cause)) => Some(cause),
        _ => error.downcast_ref::<SimError>(),
    };
    if let Some(failure) = error.downcast_ref::<Failure>() {
        failure.status
    } else if error.is::<ToolError>()
        || matches!(error.downcast_ref(), Some(BuildError::Tool(_)))
        || matches!(simulator, Some(SimError::Tool(_) | SimError::Write { .. }))
    {
        Status::Outside
    } else {
        Status::BadInput
    }
}

/// Prints a subcommand's outcome. With `--json`, a failure is an object with an `error` key.
pub fn conclude(outcome: anyhow::Result<Report>, globals: &Globals) -> u8 {
    // After a signal, an error is only its echo, and the clearing up must not be cut short.
    unless_interrupted(|| ());
    let (report, code) = match outcome {
        Ok(report) => (report, 0),
        Err(error) => {
            let (status, message) = (status_of(&error), format!("{error:#}"));
            progress::note(format_args!("error: {message}"));
            let mut report = error
                .downcast()
                .map(|f: Failure| f.report)
                .unwrap_or_default();
            report.data("error", message);
            (report, status as u8)
        }
    };
    let written = io::stdout().write_all(report.render(globals.json).as_bytes());
    match written.and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            progress::note(format_args!(
                "error: cannot write to standard output: {error}"
            ));
            Status::BadInput as u8
        }
        _ => code,
    }
}
