//! Cycle-accurate simulators for the pulsekernel core.
