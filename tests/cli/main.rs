//! The command line, run as users run it.

mod generate;
mod support;
