//! The hardware against the golden model, and the model against float references.

mod array;
mod filter_reference;
mod networks;
mod pitfalls;
mod planted;
mod platform;
mod regression;
mod stream;
mod svm_data;
mod svm_fast;
mod svm_images;
mod svm_learning;
mod svm_libsvm;
mod svm_limits;
mod svm_problems;
mod svm_readout;
mod svm_reference;
