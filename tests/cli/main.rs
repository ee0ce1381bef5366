//! The command line, run as users run it.

mod bench;
mod boards;
mod check;
mod demo;
mod filter;
mod frame;
mod generate;
mod learning;
mod reproduce;
mod support;
