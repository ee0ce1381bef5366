//! Errors as Python's exceptions, by the command line's three kinds of failure.

use std::fmt::Display;

use pulsekernel::SimError;
use pulsekernel::backend::Fault;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(pulsekernel._errors, CheckError);
pyo3::import_exception!(pulsekernel._errors, ToolError);

pub fn bad_input(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn unwritten(error: impl Display) -> PyErr {
    PyOSError::new_err(error.to_string())
}

/// The error of a job, whose bus may have had a `fault`.
pub fn failed(error: impl Display, fault: Option<Fault>) -> PyErr {
    match fault {
        None => bad_input(error),
        Some(Fault::Outside) => ToolError::new_err(error.to_string()),
        Some(Fault::Check) => CheckError::new_err(error.to_string()),
    }
}

pub fn unstarted(error: SimError) -> PyErr {
    let is_outside = matches!(error, SimError::Tool(_) | SimError::Write { .. });
    failed(error, is_outside.then_some(Fault::Outside))
}
