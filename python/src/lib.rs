//! `pulsekernel._native`. What users call is in `../pulsekernel`, and the types in `_native.pyi`.

mod errors;
mod hardware;
mod model;
mod network;
mod svm;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pulsekernel::cli::{self, Invocation};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::network::{Network, import_nir};
    #[pymodule_export]
    use crate::svm::{convert, from_planes, train};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and gives its exit status.
    #[pyfunction]
    fn command(py: Python, words: Vec<OsString>, file: PathBuf, launcher: Vec<OsString>) -> u8 {
        let invocation = Invocation {
            words,
            file: Some(file),
            launcher,
        };
        py.detach(|| cli::run(invocation))
    }
}
