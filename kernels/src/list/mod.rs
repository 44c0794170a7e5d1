//! Node-based list decoding of the frames in one vector.

pub mod along;
pub mod app;
mod blocks;
mod convolution;
mod dynamic;
pub mod few;
pub mod fg;
pub mod kernel;
mod levels;
pub mod lists;
mod node;
#[cfg(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")))]
pub mod own_stack;
mod root;
mod short;
pub mod soft;
mod steps;
pub mod syndrome;
mod tiles;
pub mod tree;
pub mod unvisited;
pub mod upper;
pub mod walk;
pub mod walker;
mod weakest;
