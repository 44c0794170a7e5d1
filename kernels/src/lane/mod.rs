//! What a lane holds, and operations on the lanes of a vector. Nothing here knows the tree.

pub mod bits;
pub mod butterfly;
pub mod element;
pub mod float;
pub mod integer;
pub mod lanes;
pub mod large;
pub mod limits;
pub mod log_map;
pub mod math;
pub mod ratio;
pub mod reversal;
pub mod sample;
pub mod sort;
pub mod transpose;
pub mod turn;
pub mod unpack;
pub mod weak;
