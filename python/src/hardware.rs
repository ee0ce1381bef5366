//! Runs a job on a backend, without the interpreter's lock.

use std::error::Error;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use pulsekernel::backend::{Backend, Fault, Watched};
use pulsekernel::{Bus, Config, Model, Options, Scoreboard, Serial, Simulator, checked};
use pyo3::prelude::*;

use crate::errors::{bad_input, failed, unstarted};

/// How often a job takes the lock, to see whether Ctrl-C was pressed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

#[derive(FromPyObject)]
pub struct Hardware {
    backend: String,
    check: bool,
}

impl Hardware {
    /// Runs `job` on a fresh core of the `fitted` sizes, or on a board, which has its own.
    pub fn run<T: Send>(
        &self,
        py: Python,
        fitted: Config,
        job: impl FnOnce(&mut dyn Bus) -> Result<T, Box<dyn Error>> + Send,
    ) -> PyResult<T> {
        let this_library = py
            .import("pulsekernel._native")?
            .getattr("__file__")?
            .extract()?;
        py.detach(|| {
            let (mut interruption, mut looked) = (None, Instant::now());
            let is_interrupted = || {
                if interruption.is_none() && looked.elapsed() > SIGNAL_INTERVAL {
                    interruption = Python::attach(|py| py.check_signals()).err();
                    looked = Instant::now();
                }
                interruption.is_some()
            };
            let mut bus = Watched::new(self.open(&fitted, this_library)?).until(is_interrupted);
            let outcome = bus.run(job).map_err(|error| failed(error, bus.fault()));
            drop(bus);
            interruption.map_or(outcome.map(|(result, _)| result), Err)
        })
    }

    /// The sizes of the board, if the backend is one.
    pub fn board(&self, py: Python) -> PyResult<Option<Config>> {
        py.detach(|| match self.backend()? {
            Backend::Serial { port, baud } => Ok(Some(attach(&port, baud)?.config())),
            _ => Ok(None),
        })
    }

    fn backend(&self) -> PyResult<Backend> {
        let name = &self.backend;
        name.parse()
            .map_err(|remedy| bad_input(format!("there is no backend {name:?}: {remedy}")))
    }

    fn open(&self, config: &Config, this_library: PathBuf) -> PyResult<Box<dyn Bus>> {
        let options = Options::default().generator(Some(this_library));
        Ok(match (self.backend()?, self.check) {
            (Backend::Model, _) => Box::new(Model::new(config).map_err(bad_input)?),
            (Backend::Simulator(engine), true) => {
                Box::new(checked(engine, config, &options).map_err(unstarted)?)
            }
            (Backend::Simulator(engine), false) => {
                Box::new(Simulator::open(engine, config, &options).map_err(unstarted)?)
            }
            (Backend::Serial { port, baud }, true) => {
                let board = attach(&port, baud)?;
                let config = board.config();
                Box::new(Scoreboard::new(Box::new(board), &config).map_err(bad_input)?)
            }
            (Backend::Serial { port, baud }, false) => Box::new(attach(&port, baud)?),
        })
    }
}

fn attach(port: &str, baud: u32) -> PyResult<Serial> {
    Serial::attach(port, baud).map_err(|error| failed(error, Some(Fault::Outside)))
}
