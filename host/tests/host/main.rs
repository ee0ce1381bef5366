//! Tests of the host library.

mod images;
mod output;
mod scratch;
mod tables;
