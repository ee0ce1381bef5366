//! Converts spiking networks from NIR, the Neuromorphic Intermediate Representation.
//!
//! ```text
//! file -> graph -> projections between spiking nodes -> neurons' steps -> 8-bit network
//! ```

mod convolution;
mod file;
mod graph;
mod imported;
mod linear;
mod neurons;
mod options;
mod population;
mod projection;
mod quantise;
mod tensor;

use std::path::Path;

use pulsekernel_formats::{InputError, parse_file};

pub use imported::{Imported, Layer};
pub use options::{Options, Reset};

/// Reads and converts the graph at `path`.
pub fn import(path: &Path, options: Options) -> Result<Imported, InputError> {
    parse_file(path, |bytes| {
        let graph = graph::Graph::new(file::read(bytes)?)?;
        quantise::quantise(&graph, options)
    })
}

/// Whether the file at `path` starts as an HDF5 file does.
pub fn is_at(path: &Path) -> bool {
    path.is_file() && hdf5_pure::is_hdf5(path).unwrap_or(false)
}
