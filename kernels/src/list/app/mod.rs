//! APP and extrinsic LLRs from a frame's list and its unvisited mass, a vector of bits at a time.
//!
//! Each bit is seen from the best path: *own* is the mass of the words that agree with it there,
//! *rival* that of the others.

pub mod float;
pub mod frame;
pub mod integer;
mod output;
pub mod remeasure;
pub mod short;
mod trio;
