//! The hardware against the golden model, and the model against float references.

mod svm_random;
mod svm_reference;
