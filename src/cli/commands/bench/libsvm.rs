//! Times LIBSVM's programs, both as whole commands and inside their own process.

use std::process::Command;

use pulsekernel_sim::tool::{CXX, SVM_PREDICT, SVM_TRAIN, Tool};
use pulsekernel_system::output;

use super::timing::{REPEATS, Seconds, Workbench};

const TIMER_SOURCE: &str = include_str!("libsvm_timer.cpp");
/// What the timer prints before its total.
const TIMER_SAYS: &str = "seconds inside LIBSVM: ";

/// The best times of one of LIBSVM's programs.
pub struct Times {
    /// From start to exit, with its files read and written, if it is installed.
    pub whole: Option<Seconds>,
    /// The processor time of training or predicting alone, or why the timer cannot get at it.
    pub computing: anyhow::Result<Seconds>,
}

/// A program that is not installed is no error.
pub fn time(bench: &Workbench, program: Tool, arguments: &str) -> anyhow::Result<Times> {
    if let Err(missing) = SVM_TRAIN.find().and(SVM_PREDICT.find()) {
        return Ok(Times {
            whole: None,
            computing: Err(missing.into()),
        });
    }
    let mut command = program.command()?;
    command.args(arguments.split(' '));
    Ok(Times {
        whole: Some(bench.best(&mut command)?),
        computing: computing(bench, &mut command),
    })
}

fn computing(bench: &Workbench, command: &mut Command) -> anyhow::Result<Seconds> {
    if !bench.path("timer.so").exists() {
        output::write(&bench.path("timer.cpp"), TIMER_SOURCE)?;
        let flags = "-O2 -shared -fPIC -o timer.so timer.cpp -ldl";
        bench.once(CXX.command()?.args(flags.split(' ')))?;
    }
    // The loader splits this variable at spaces, which the folder's own path may hold.
    command.env("LD_PRELOAD", "./timer.so");
    let mut best = f64::INFINITY;
    for _ in 0..REPEATS {
        let (printed, _) = bench.once(command)?;
        let mut lines = printed.lines();
        let Some(seconds) = lines.find_map(|line| line.strip_prefix(TIMER_SAYS)) else {
            anyhow::bail!(
                "timing it apart from its files needs Linux, and programs linked to libsvm.so, as Debian's are"
            );
        };
        best = best.min(seconds.parse()?);
    }
    Ok(Seconds(best))
}
