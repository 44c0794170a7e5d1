//! Random numbers that depend on the seed, their purpose and the frame index, and on nothing else.
//!
//! Stored results can be resumed and merged only while these sequences stay as they are.

use std::f32::consts::FRAC_PI_4;

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use softpolar_kernels::vectorised;

use super::math::{flip, ln, sin_cos};

const LANES: usize = 8;

/// Normal numbers are made this many at a time.
pub const BLOCK: usize = 64;

/// Each purpose has its own sequence, so the noise stays the same when the message grows.
#[derive(Clone, Copy)]
pub enum Purpose {
    Message = 0,
    Noise = 1,
    Fading = 2,
    Interleaver = 3,
}

/// Eight xoshiro128++ generators side by side, as no crate offers them.
pub struct Stream([[u32; LANES]; 4]);

impl Stream {
    #[inline(always)]
    pub fn new(seed: u64, purpose: Purpose, frame: u64) -> Self {
        let scramble = |value| SplitMix64::seed_from_u64(value).next_u64();
        let key = scramble(scramble(seed) ^ (frame << 2 | purpose as u64));
        let mut seeds = SplitMix64::seed_from_u64(key);
        let mut state = [[0; LANES]; 4];
        for pair in state.as_flattened_mut().as_chunks_mut().0 {
            let word = seeds.next_u64();
            *pair = [word as u32, (word >> 32) as u32];
        }
        Self(state)
    }

    /// Takes `BLOCK / LANES` words from every generator.
    #[inline(always)]
    pub fn words(&mut self) -> [u32; BLOCK] {
        let mut words = [0; BLOCK];
        let [s0, s1, s2, s3] = &mut self.0;
        for lane in 0..LANES {
            let [mut a, mut b, mut c, mut d] = [s0[lane], s1[lane], s2[lane], s3[lane]];
            for step in 0..BLOCK / LANES {
                words[step * LANES + lane] = a.wrapping_add(d).rotate_left(7).wrapping_add(a);
                (c, d) = (c ^ a, d ^ b);
                (a, b, c, d) = (a ^ d, b ^ c, c ^ (b << 9), d.rotate_left(11));
            }
            [s0[lane], s1[lane], s2[lane], s3[lane]] = [a, b, c, d];
        }
        words
    }

    /// Fills `bits` with zeros and ones.
    #[inline(always)]
    pub fn bits(&mut self, bits: &mut [u8]) {
        for bits in bits.chunks_mut(8 * 4 * BLOCK) {
            let bytes = self.words().map(u32::to_le_bytes);
            for (plane, bits) in bits.chunks_mut(4 * BLOCK).enumerate() {
                for (bit, byte) in bits.iter_mut().zip(bytes.as_flattened()) {
                    *bit = byte >> plane & 1;
                }
            }
        }
    }

    /// Standard normal numbers by the Box-Muller transform. The tails end at 6.66.
    #[inline(always)]
    pub fn normals(&mut self) -> [f32; BLOCK] {
        const HALF: usize = BLOCK / 2;
        const UNIT: f32 = 1.0 / (1u32 << 31) as f32;
        let words = self.words();
        let mut normals = [0.0; BLOCK];
        // Two short loops overlap their iterations better than one long one.
        for pair in 0..HALF {
            normals[pair] = -2.0 * ln(((words[pair] >> 1) as i32 as f32 + 0.5) * UNIT);
        }
        for pair in 0..HALF {
            let (radius, direction) = (normals[pair].sqrt(), words[HALF + pair]);
            // Two bits that the angle leaves over mirror its quarter turn into the other three.
            let (sin, cos) = sin_cos((direction << 2) as i32 as f32 * (UNIT * FRAC_PI_4));
            let (x, y) = if (direction as i32) < 0 { (sin, cos) } else { (cos, sin) };
            let radius = flip(radius, direction >> 30);
            (normals[pair], normals[HALF + pair]) = (radius * x, radius * y);
        }
        normals
    }

    /// Fills `values` with standard normal numbers.
    pub fn fill_normal(&mut self, values: &mut [f32]) {
        vectorised!({
            for values in values.chunks_mut(BLOCK) {
                values.copy_from_slice(&self.normals()[..values.len()]);
            }
        });
    }

    /// A random order of `0..len`, by the Fisher-Yates shuffle.
    pub fn permutation(&mut self, len: usize) -> Vec<u32> {
        let mut order: Vec<u32> = (0..len as u32).collect();
        let words = std::iter::repeat_with(|| self.words()).flatten();
        for (last, word) in (1..len).zip(words) {
            order.swap(last, ((u64::from(word) * (last as u64 + 1)) >> 32) as usize);
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro128PlusPlus;

    use super::*;

    #[test]
    fn every_lane_is_xoshiro() {
        let mut stream = Stream::new(5, Purpose::Noise, 9);
        let mut lanes: [_; LANES] = std::array::from_fn(|lane| {
            let state = stream.0.map(|words| words[lane].to_le_bytes());
            Xoshiro128PlusPlus::from_seed(state.as_flattened().try_into().unwrap())
        });
        for (index, word) in [stream.words(), stream.words()].concat().into_iter().enumerate() {
            assert_eq!(word, lanes[index % LANES].next_u32());
        }
    }

    #[test]
    fn noise_has_the_same_bits_with_and_without_avx2() {
        for frame in 0..200 {
            let stream = || Stream::new(1, Purpose::Noise, std::hint::black_box(frame));
            let wide = vectorised!(stream().normals());
            assert_eq!(wide.map(f32::to_bits), stream().normals().map(f32::to_bits));
        }
    }
}
