//! Message passing on the factor graph of the polar transform, one frame to a lane.
//!
//! A schedule is compiled into a list of operations on runs of rows, so that BP, SCAN and the
//! guiding pass share one small kernel.

pub mod arena;
mod guide;
mod iterative;
pub mod kernel;
pub mod program;
