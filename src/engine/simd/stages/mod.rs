//! What a stage does with a vector of frames.

pub mod graph;
pub mod guide;
pub mod list;
