//! Floating-point references, against which the golden model itself is checked.

pub mod filter;
pub mod svm;
