//! The command line, run as users run it.

mod demo;
mod generate;
mod learning;
mod support;
