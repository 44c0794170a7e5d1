//! The gain that fits a frame into an integer type.
//!
//! Min-sum decisions do not depend on the scale of the LLRs, but rounding and saturation do. So a
//! frame whose typical magnitude is far from the one at which its code usually works is rescaled.
//! The gain depends on that frame alone, and its sums have a fixed order on every back end.

use std::ops::RangeInclusive;

use bytemuck::{cast_slice, pod_read_unaligned};
use softpolar_kernels::{Backend, vectorised};
use wide::{i8x16, u8x16};

use super::kernel_llr::KernelLlr;
use crate::call::llr::{Llr, Llrs};
use crate::call::tuning::Tuning;
use crate::code::polar::Code;

/// The sums run in this many independent lanes.
const LANES: usize = 32;

/// Chooses gains for one code and one element type.
#[derive(Clone, Debug)]
pub struct Gain {
    backend: Backend,
    /// The best typical magnitude, in steps.
    ideal: f32,
    /// The typical magnitudes that are left as they are.
    accepted: RangeInclusive<f32>,
}

/// The magnitudes in a frame that are neither 0 nor at the ceiling.
struct Census {
    mean: f32,
    count: f32,
}

impl Gain {
    pub fn new<E: KernelLlr>(backend: Backend, code: &Code, tuning: &Tuning) -> Self {
        // The mean LLR of a Gaussian channel on which a code of this rate begins to work, and the
        // mean magnitude that goes with it. Very low rates get a floor against rounding.
        let rate = (code.payload_positions().len() as f32 / code.n() as f32).min(0.85);
        let mean = 9.0 * rate / (2.0 - rate - rate * rate / 4.0);
        let nats = (mean * mean + 1.27 * mean).sqrt().max(tuning.least_ideal);
        let ideal = nats * E::DEFAULT_SCALE as f32;
        let headroom = if E::SIZE == 1 { tuning.headroom_i8 } else { tuning.headroom_i16 };
        Self { backend, ideal, accepted: tuning.least_magnitude * ideal..=headroom * ideal }
    }

    /// Whether a sample of `frame` shows that the factor `nominal` is good enough, as it does for
    /// nearly every frame. Magnitudes from `certain` on do not count.
    #[inline(always)]
    pub fn accepts<T: Llr>(&self, frame: &[T], certain: f32, nominal: f32) -> bool {
        let stride = (frame.len() / (4 * LANES)).max(1);
        let sample = match T::erase(frame) {
            Llrs::I8(bytes) if bytes.len() >= 4 * LANES => count_bytes(bytes, certain),
            _ => count(frame, stride, certain),
        };
        self.accepted.contains(&(sample.mean * nominal))
    }

    /// The factor for a frame that `accepts` left open.
    pub fn choose<T: Llr>(&self, frame: &[T], certain: f32, nominal: f32) -> f32 {
        let census = |ceiling| census(self.backend, frame, ceiling);
        let mut all = census(certain);
        if all.count <= frame.len() as f32 / 4.0 {
            // Hard decisions are all at the limit, but not certain.
            let with_certain = frame.iter().filter(|value| value.to_f32() != 0.0).count() as f32;
            if with_certain - all.count >= 0.75 * frame.len() as f32 {
                return (self.ideal / certain).min(nominal);
            }
        }
        // Large values that mark known bits must not push the others below one step.
        for _ in 0..4 {
            if all.mean * nominal <= *self.accepted.end() {
                break;
            }
            let lower = census(all.mean);
            let apart = lower.mean < all.mean / 6.0 && lower.count > all.count / 3.0;
            if !apart && lower.count <= 0.8 * all.count {
                break;
            }
            all = lower;
        }
        if all.count == 0.0 || self.accepted.contains(&(all.mean * nominal)) {
            nominal
        } else {
            (self.ideal / all.mean).min(1e30)
        }
    }
}

#[inline(never)]
fn census<T: Llr>(backend: Backend, frame: &[T], ceiling: f32) -> Census {
    vectorised!(backend, count(frame, 1, ceiling))
}

/// Looks at four evenly spaced chunks, at a fraction of the cost of `count`.
#[inline(always)]
fn count_bytes(frame: &[i8], ceiling: f32) -> Census {
    let largest = u8x16::splat((ceiling as u8).clamp(1, 127) - 1);
    let mut chunks = [u8x16::ZERO; 4];
    for (quarter, counted) in chunks.iter_mut().enumerate() {
        let chunk: i8x16 =
            pod_read_unaligned(cast_slice(&frame[quarter * (frame.len() / 4)..][..16]));
        let magnitude = chunk.unsigned_abs();
        *counted = magnitude & magnitude.min(largest).simd_eq(magnitude);
    }
    let [a, b, c, d] = chunks;
    let total = |bytes: u8x16| bytes.to_array().iter().map(|&byte| u32::from(byte)).sum::<u32>();
    let one = u8x16::splat(1);
    let count = total(a.min(one) + b.min(one) + c.min(one) + d.min(one)) as f32;
    Census { mean: (total(a + b) + total(c + d)) as f32 / count.max(1.0), count }
}

/// Looks at every `stride`th block of `frame`.
#[inline(always)]
fn count<T: Llr>(frame: &[T], stride: usize, ceiling: f32) -> Census {
    let (mut sums, mut counts) = ([0f32; LANES], [0f32; LANES]);
    let mut add = |lane: usize, value: T| {
        let magnitude = value.to_f32().abs();
        let counted = magnitude > 0.0 && magnitude < ceiling;
        sums[lane] += if counted { magnitude } else { 0.0 };
        counts[lane] += if counted { 1.0 } else { 0.0 };
    };
    let (blocks, rest) = frame.as_chunks::<LANES>();
    for block in blocks.iter().step_by(stride) {
        for (lane, &value) in block.iter().enumerate() {
            add(lane, value);
        }
    }
    if !rest.is_empty() {
        let mut block = [T::default(); LANES];
        block[..rest.len()].copy_from_slice(rest);
        for (lane, &value) in block.iter().enumerate() {
            add(lane, value);
        }
    }
    let total = |lanes: [f32; LANES]| {
        let eight: [f32; 8] =
            std::array::from_fn(|i| (lanes[i] + lanes[i + 8]) + (lanes[i + 16] + lanes[i + 24]));
        let four: [f32; 4] = std::array::from_fn(|i| eight[i] + eight[i + 4]);
        (four[0] + four[2]) + (four[1] + four[3])
    };
    let count = total(counts);
    Census { mean: total(sums) / count.max(1.0), count }
}
