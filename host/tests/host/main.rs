//! Tests of the host library.

mod damage;
mod events;
mod images;
mod models;
mod networks;
mod output;
mod scratch;
mod tables;
