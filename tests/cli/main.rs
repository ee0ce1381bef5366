//! The command line, run as users run it.

mod demo;
mod filter;
mod generate;
mod learning;
mod support;
