//! Traffic that exercises a core. Run it on a scoreboard to compare two backends.

pub mod npu;
pub mod svm;
pub mod tour;
