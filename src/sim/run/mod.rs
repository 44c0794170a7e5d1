//! Describing a simulation, running it, and keeping its counts.

mod by_name;
mod code_spec;
mod decoder_spec;
mod extend;
pub mod file;
mod ledger;
pub mod lock;
pub mod point;
mod remaining;
pub mod results;
mod runner;
pub mod simulation;
mod spec;
pub mod tally;
