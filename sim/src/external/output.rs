//! A simulator's standard output, with the time-out that a pipe lacks.

use std::io::{self, Read};
use std::process::{Child, ChildStdout};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

/// Owns the process, and kills it when dropped. A thread also kills it if a read waits too long. Were
/// the thread to do the reading, every round trip would cost one more wake-up.
pub(super) struct Output {
    pipe: ChildStdout,
    watch: Arc<Watch>,
}

struct Watch {
    process: Mutex<Child>,
    /// How many more of the thread's looks the present read may last. It is 0 between reads.
    looks_left: AtomicU32,
    looks: u32,
    timed_out: AtomicBool,
}

impl Watch {
    fn kill(&self) {
        let mut process = self.process.lock().unwrap_or_else(PoisonError::into_inner);
        // Either fails only if the process has already gone.
        let _ = process.kill();
        let _ = process.wait();
    }

    /// Counting looks instead of time keeps a suspended process from timing out when it resumes.
    fn keep(watch: &Weak<Self>, interval: Duration) {
        while let Some(watch) = watch.upgrade() {
            let count_down = |left: u32| left.checked_sub(1);
            if watch.looks_left.fetch_update(SeqCst, SeqCst, count_down) == Ok(1) {
                watch.timed_out.store(true, SeqCst);
                return watch.kill();
            }
            drop(watch);
            std::thread::sleep(interval);
        }
    }
}

impl Output {
    /// The output of `process`, which must be piped. A read may last `looks` times `interval`.
    pub fn of(mut process: Child, looks: u32, interval: Duration) -> Self {
        let pipe = process.stdout.take().expect("its output is piped");
        let watch = Arc::new(Watch {
            process: Mutex::new(process),
            looks_left: AtomicU32::new(0),
            looks,
            timed_out: AtomicBool::new(false),
        });
        let weak = Arc::downgrade(&watch);
        std::thread::spawn(move || Watch::keep(&weak, interval));
        Self { pipe, watch }
    }
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.watch.looks_left.store(self.watch.looks, SeqCst);
        let outcome = self.pipe.read(buffer);
        self.watch.looks_left.store(0, SeqCst);
        match self.watch.timed_out.load(SeqCst) {
            true => Err(io::ErrorKind::TimedOut.into()),
            false => outcome,
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.watch.kill();
    }
}

#[cfg(unix)]
#[cfg(test)]
mod tests {
    use std::process::{Command, Stdio};

    use super::*;

    #[test]
    fn a_silent_process_times_out_and_one_that_ends_does_not() {
        let read = |seconds: &str, looks| {
            let process = Command::new("sleep")
                .arg(seconds)
                .stdout(Stdio::piped())
                .spawn();
            let mut output = Output::of(process.unwrap(), looks, Duration::from_millis(1));
            output.read(&mut [0]).map_err(|error| error.kind())
        };
        assert_eq!(read("600", 3), Err(io::ErrorKind::TimedOut));
        assert_eq!(read("0", u32::MAX), Ok(0));
    }
}
