//! A quick look at the strength of frames of bytes.

use bytemuck::{bytes_of_mut, cast_slice};
use softpolar_macros::kernel;

use crate::isa::backend::{Backend, in_256_bits};
use crate::isa::simd::{CHUNK, Simd};

/// The chunks of a frame that are looked at. They are evenly spaced, and repeat in a short frame.
const CHUNKS: usize = 4;

/// For each of the `frames` of `len` bytes, at least a chunk: the sum of some magnitudes from 1 to
/// `largest`, and their number. `largest` is below 128.
pub fn sample_bytes(
    backend: Backend,
    frames: &[i8],
    len: usize,
    largest: u8,
    samples: &mut [[u16; 2]],
) {
    in_256_bits!(backend, s => sample(s, cast_slice(frames), len, largest, samples));
}

#[kernel(s)]
fn sample<S: Simd>(s: S, frames: &[u8], len: usize, largest: u8, samples: &mut [[u16; 2]]) {
    let starts: [usize; CHUNKS] =
        std::array::from_fn(|index| index * len / (CHUNKS * CHUNK) * CHUNK);
    for (index, sample) in samples.iter_mut().enumerate() {
        let frame = &frames[index * len..][..len];
        let (mut sums, mut counts) = (s.zero(), s.zero());
        for starts in starts.chunks_exact(S::BYTES / CHUNK) {
            let mut llrs = s.zero();
            for (chunk, &start) in bytes_of_mut(&mut llrs).chunks_exact_mut(CHUNK).zip(starts) {
                chunk.copy_from_slice(&frame[start..][..CHUNK]);
            }
            let magnitudes = s.abs8(llrs);
            let counted =
                s.and(magnitudes, s.eq8(s.min_u8(magnitudes, s.splat8(largest)), magnitudes));
            sums = s.add32(sums, s.partial_sums(counted, 1));
            counts = s.add8(counts, s.min_u8(counted, s.splat8(1)));
        }
        let both = [s.or(sums, s.shl32(s.partial_sums(counts, 1), 16))];
        *sample = bytemuck::cast(cast_slice::<_, u32>(&both).iter().sum::<u32>());
    }
}
