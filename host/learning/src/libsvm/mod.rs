//! Models to and from LIBSVM.
//!
//! A LIBSVM model knows nothing of scaling: its support vectors are already scaled, and so must its
//! input be. The scaling therefore travels beside it, as the range file of `svm-scale -s`.

pub mod dense;
mod export;
mod fold;
mod import;
mod machines;
mod refit;
mod rounding;
mod text;

pub use export::{Exported, export};
pub use import::{Imported, import};
