//! The host's side of the learning machine.
//!
//! The host chooses number formats, loads examples and reads results. Every kernel value, weight,
//! bias and vote comes from the core.

pub mod adapt;
mod advice;
mod camera;
mod chip;
mod classifier;
mod dataset;
pub mod defaults;
mod encoding;
mod error;
#[doc(hidden)]
pub mod features;
mod file;
mod install;
mod kernel;
pub mod libsvm;
mod one_shot;
mod plan;
mod predict;
mod preprocessor;
mod problem;
mod progress;
#[doc(hidden)]
pub mod read_back;
mod reading;
mod scaling;
mod search;
mod spelling;
mod spiking;
mod train;
mod validation;
mod working_set;

pub use advice::{Squeeze, Squeezed};
pub use camera::Camera;
pub use classifier::{Classifier, Example};
pub use dataset::Dataset;
pub use error::SvmError;
pub use kernel::Kernel;
pub use one_shot::{Learned, OneShot};
pub use plan::Plan;
pub use predict::{Confusion, Predictions, Reading};
pub use preprocessor::{Calibrated, Preprocessor, Scale};
pub use problem::ClassWeights;
pub use progress::Progress;
pub use pulsekernel_spec::svm::{Critic, Eviction, Machine, Problem, Readout, Rule, Switch};
pub use reading::ReadOptions;
pub use search::{Chosen, Search};
pub use train::{Trained, Training};
