//! The public decoder of plain codes, and the workers that it shares with that of 5G.

#[cfg(feature = "threads")]
mod cores;
pub mod plain;
pub mod pool;
#[cfg(feature = "threads")]
mod threads;
pub mod workers;
