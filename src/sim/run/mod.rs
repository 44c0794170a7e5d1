//! Describing a simulation, running it, and keeping its counts.

pub mod file;
mod ledger;
pub mod point;
pub mod results;
mod runner;
pub mod simulation;
mod spec;
pub mod tally;
