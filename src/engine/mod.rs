//! The decoding algorithms, each behind one interface and on one thread.

pub mod factory;
pub mod interface;
mod mapped;
mod scalar;
mod simd;
pub mod strength;
pub mod tables;
