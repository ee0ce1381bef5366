//! The hardware against the golden model, and the model against float references.

mod array;
mod filter_reference;
mod svm_random;
mod svm_reference;
