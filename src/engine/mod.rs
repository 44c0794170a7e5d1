//! The decoding algorithms, each behind one interface and on one thread.

pub mod budget;
mod budgeted;
mod delivery;
pub mod factory;
pub mod footprint;
pub mod interface;
mod layout;
mod reading;
mod scalar;
mod simd;
pub mod strength;
pub mod tables;
