//! The paths of a list above 32, as plain loops over the lanes of a long vector.
//!
//! A source has the index of a lane in each lane.

pub mod fork;
pub mod moves;
pub mod row;
