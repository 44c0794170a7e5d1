//! Vectors from and to plain values.

use rand::RngExt;

use super::support::Rng;
use crate::isa::simd::Simd;

/// Random bytes, with many extremes and ties.
pub fn vector<S: Simd>(s: S, rng: &mut Rng) -> S::V {
    let extremes = [0, 0, 1, 0x7f, 0x80, 0xff, 0xff];
    let bytes: Vec<u8> = (0..S::BYTES)
        .map(|_| extremes.get(rng.random_range(0..14)).copied().unwrap_or_else(|| rng.random()))
        .collect();
    s.load(&bytes)
}

pub fn lanes_of<T: bytemuck::Pod>(vector: impl bytemuck::Pod) -> Vec<T> {
    bytemuck::cast_slice(&[vector]).to_vec()
}
