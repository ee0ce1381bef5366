//! What runs a job, for the command line and the Python package.

mod choice;
mod watched;

pub use choice::Backend;
pub use watched::{Fault, Watched};
