//! The scalar f64 decoders: the references, and the rivals that SO-FSCL is compared with.

pub mod frames;
mod graph;
pub mod list;
pub mod reference;
pub mod rivals;
