//! All that lies between the interleaver and the decoder's input.

use super::channel::Conditions;

/// A modulation on a channel, with its detector.
pub trait Front: Send {
    /// The bits that go in at a time. A frame is filled up to a multiple of them.
    fn bits(&self) -> usize;

    /// Sends the `bits` of a frame, and replaces `received` with all that the receiver keeps of it.
    fn send(&mut self, conditions: &Conditions, frame: u64, bits: &[u8], received: &mut Vec<f32>);

    /// Writes the extrinsic LLR of every bit, given the `priors` of the others.
    fn detect(&self, received: &[f32], priors: &[f32], extrinsic: &mut [f32]);
}

/// A prior this large is a certainty, and a larger one would swamp the `f32` sums.
pub const PRIOR_LIMIT: f32 = 1000.0;
