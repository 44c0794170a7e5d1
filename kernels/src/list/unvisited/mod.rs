//! The unvisited mass W and the lost mass U, accumulated while the nodes prune.
//!
//! W is held as a metric on the scale of the path metrics, and each frozen bit halves it when the
//! walk gets there. So it stays comparable with the best path, and never underflows.
//!
//! U adds up the same pruned masses, each over the best path's just after its node. Nothing that
//! comes later makes it smaller, and so it bounds the chance that the true path was pruned.

pub mod accumulator;
pub mod float;
pub mod halves;
pub mod log_map;
pub mod max_log;
pub mod sets;
