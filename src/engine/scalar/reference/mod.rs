//! Scalar f64 decoders that read like the SO-FSCL paper. They share no arithmetic with the SIMD
//! engine, which is tested against them.
//!
//! Probabilities are held as logarithms, and are only ever added: on a good channel a difference
//! of two would be rounding noise.

pub mod exhaustive;
#[cfg(test)]
mod golden;
pub mod list;
pub mod math;
mod memory;
mod node;
pub mod posterior;
pub mod word;
