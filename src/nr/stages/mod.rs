//! The stages of TS 38.212, which the encoder and the receiver share.

pub mod chain;
mod channel_interleaver;
mod input_interleaver;
mod positions;
pub mod rate_matching;
mod rnti;
pub mod tile;
pub mod transmission;
