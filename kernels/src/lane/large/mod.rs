//! All that is particular to lists above 32 paths. Their vector is [`Long`](long::Long), and where
//! its operations would be slow, the kernels hand over to the plain loops here.
//!
//! A source has the index of a lane in each lane.

pub mod columns;
pub mod fork;
pub mod long;
pub mod moves;
pub mod row;
