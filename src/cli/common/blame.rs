//! The exit status of a job whose backend failed.

use super::exit::{Failure, Status};
use super::invocation::Invocation;
use super::replay;
use crate::backend::{Fault, Watched};

/// Gives a job's error the status of the bus failure behind it, if there was one.
pub fn blame(bus: &Watched, error: anyhow::Error) -> anyhow::Error {
    let status = match bus.fault() {
        None => return error,
        Some(Fault::Outside) => Status::Outside,
        Some(Fault::Check) => Status::CheckFailed,
    };
    let mut failure = Failure::new(status, format!("{error:#}"));
    if let Some(mismatch) = bus.mismatch() {
        failure.report.data("mismatches", mismatch.count);
        if let Some(clocks) = &mismatch.clocks {
            let command = replay::command(Invocation::current().words.clone(), clocks);
            failure.message += &format!("\nTo replay it with a waveform:\n  {command}");
            failure.report.data("replay", command);
        }
    }
    failure.into()
}
