//! The binary symmetric channel and the binary erasure channel.

use super::channel::Conditions;
use super::front::Front;
use super::math::flip;
use super::random::{BLOCK, Purpose, Stream};
use crate::call::llr::LLR_LIMIT;

pub enum Discrete {
    Symmetric,
    Erasure,
}

impl Front for Discrete {
    fn bits(&self) -> usize {
        1
    }

    /// It keeps the LLRs. The probability is rounded to a multiple of 2^-32.
    fn send(&mut self, conditions: &Conditions, frame: u64, bits: &[u8], received: &mut Vec<f32>) {
        let (p, mut stream) =
            (conditions.probability, Stream::new(conditions.seed, Purpose::Noise, frame));
        let magnitude = libm::log((1.0 - p) / p).min(LLR_LIMIT) as f32;
        let (spared, hit) = match self {
            Self::Symmetric => (magnitude, -magnitude),
            Self::Erasure => (LLR_LIMIT as f32, 0.0),
        };
        let threshold = (p * (1u64 << 32) as f64).round() as u64;
        received.clear();
        for bits in bits.chunks(BLOCK) {
            let llr = |(&bit, word): (&u8, u32)| {
                flip(if u64::from(word) < threshold { hit } else { spared }, bit.into())
            };
            received.extend(bits.iter().zip(stream.words()).map(llr));
        }
    }

    fn detect(&self, received: &[f32], _: &[f32], extrinsic: &mut [f32]) {
        extrinsic.copy_from_slice(received);
    }
}
