//! Polar codes: which bits are frozen, to what, and where the message goes.

mod bch;
mod bins;
pub mod builder;
pub mod columns;
pub mod construction;
pub mod crc;
pub mod definition;
pub mod dynamic;
pub mod encoder;
pub mod evolution;
pub mod generator;
pub mod layout;
mod linear;
pub mod matrix;
pub mod nr_order;
mod pac;
pub mod packed;
pub mod parity_check;
pub mod plan;
pub mod polar;
pub mod syndrome;
