//! The SIMD kernels of `softpolar`, which is the crate to depend on: this one has no stable
//! interface.
//!
//! Each kernel is written once, against a small vector trait, and is compiled for every back end
//! and element type. All unsafe code of the decoder is here: the intrinsics, the unchecked
//! loads and stores that move frames in and out, and the lending of a caller's work to its threads.

mod compiled;
mod graph;
mod isa;
mod lane;
mod list;
pub mod seat;
#[cfg(test)]
mod tests;
pub mod tuning;

pub use compiled::{Compiled, Rule};
pub use graph::kernel::{GraphKernel, Schedule};
pub use graph::program::keep_fixed;
pub use isa::backend::Backend;
pub use lane::element::Element;
pub use lane::limits::{LONGEST_IN_LANES, MOST_FRAMES, MOST_PATHS, has_twin, long_frames, padded};
pub use lane::ratio::Ratio;
pub use lane::reversal::{reverse_order, reversed};
pub use lane::sample::sample_bytes;
pub use lane::turn::turn;
pub use lane::unpack::Gather;
pub use list::app::float::APP_LIMIT;
pub use list::app::frame::{Caller, SoftFrame, SoftOutputs, SoftRun};
pub use list::app::remeasure::unsaturated;
pub use list::kernel::{ListKernel, WalkTimes};
pub use list::lists::{List, Lists, packed_len};
pub use list::syndrome::SyndromeTables;
pub use list::tree::{Kind, Leaf, Tree};
pub use list::unvisited::accumulator::Masses;
