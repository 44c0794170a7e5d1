//! The unvisited mass W, accumulated while the nodes prune.
//!
//! W is held as a metric on the scale of the path metrics, and each frozen bit halves it when the
//! walk gets there. So it stays comparable with the best path, and never underflows.

pub mod accumulator;
pub mod exact;
mod halves;
pub mod log_map;
pub mod max_log;
