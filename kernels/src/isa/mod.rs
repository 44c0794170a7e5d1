//! The back ends, and the vector operations that every kernel is written against.

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
pub mod backend;
pub mod portable;
pub mod simd;
#[cfg(feature = "stand-in")]
pub mod stand_in;
pub mod wide;
