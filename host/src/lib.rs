//! The pulsekernel driver, network compiler and file formats.
