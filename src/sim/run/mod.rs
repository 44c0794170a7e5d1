//! Describing a simulation, running it, and keeping its counts.

mod by_name;
mod code_spec;
mod decoder_spec;
mod extend;
mod file;
mod ledger;
pub mod lock;
pub mod point;
mod remaining;
pub mod results;
mod runner;
mod search;
pub mod simulation;
pub mod spec;
pub mod tally;
pub mod target;
