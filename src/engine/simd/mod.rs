//! The SIMD engine: it brings frames to the kernels, and their lists to the caller's buffers.

pub mod adaptive;
mod clock;
mod gain;
pub mod graph;
mod guided;
mod input;
pub mod kernel_llr;
pub mod list;
mod soft;
mod writer;
