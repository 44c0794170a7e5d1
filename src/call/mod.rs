//! What a caller hands to a decoder, and gets back.

pub mod buffer;
pub mod frames;
pub mod llr;
pub mod options;
pub mod outputs;
pub mod packed;
pub mod profile;
pub mod tuning;
