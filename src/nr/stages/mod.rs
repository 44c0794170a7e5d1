//! The stages of TS 38.212, which the encoder and the receiver share.

pub mod block;
pub mod block_encoder;
pub mod chain;
pub mod channel_interleaver;
mod input_interleaver;
pub mod pbch;
mod positions;
pub mod rate_matching;
pub mod rnti;
pub mod short_block;
pub mod tile;
pub mod transmission;
