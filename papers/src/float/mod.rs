//! Floating-point models of what the papers describe and the core does not build.

pub mod animal;
pub mod learner;
pub mod microcircuit;
