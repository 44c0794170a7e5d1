//! Successive cancellation of one frame, with its positions in the lanes.
//!
//! It decides as the walker does with one path. f and g run along the frame, and a subtree that
//! fits into a chunk stays in a register. A partial sum is a mask.

mod chunk;
mod leaves;
pub mod masses;
pub mod pack;
mod repetition;
mod summary;
pub mod walker;
