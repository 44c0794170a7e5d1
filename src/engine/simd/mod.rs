//! The SIMD engine: it brings frames to the kernels, and their lists to the caller's buffers.

mod cascade;
mod clock;
pub mod gain;
pub mod graph;
mod guided;
mod input;
mod kept;
pub mod kernel_llr;
pub mod list;
mod posterior;
mod rescale;
mod soft;
mod writer;
