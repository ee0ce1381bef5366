//! Generates, simulates and verifies a pulse-processing array and an on-chip SVM for FPGAs.
