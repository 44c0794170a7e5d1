//! Polar codes: which bits are frozen, to what, and where the message goes.

mod bins;
pub mod builder;
pub mod construction;
pub mod crc;
pub mod definition;
pub mod dynamic;
pub mod encoder;
pub mod evolution;
pub mod layout;
pub mod nr_order;
mod pac;
pub mod packed;
mod parity_check;
pub mod plan;
pub mod polar;
pub mod syndrome;
