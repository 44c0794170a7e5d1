//! The likeliest word of a long leaf whose positions are in the lanes.

use bytemuck::cast_slice;

use super::chunk::{Chunk, is_odd};
use super::repetition::repetition;
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::element::Element;
use crate::list::tree::Kind;

/// Writes the masks of a leaf of several chunks to `word`.
#[inline(always)]
pub fn long<S: Simd, E: Element>(chunk: Chunk<'_, S, E>, kind: Kind, llrs: &[u8], word: &mut [u8]) {
    let s = chunk.s;
    match kind {
        Kind::Rate0 => word.fill(0),
        Kind::Repetition => word.fill(repetition::<E::Value>(cast_slice(llrs))),
        Kind::Rate1 | Kind::Spc => {
            let mut odd = s.zero();
            along(
                s,
                [llrs],
                word,
                #[inline(always)]
                |[llrs]| {
                    odd = s.xor(odd, E::is_negative(s, llrs));
                    E::is_negative(s, llrs)
                },
            );
            let odd = if S::BYTES > CHUNK { s.xor(odd, s.swap_chunks(odd, 1)) } else { odd };
            if kind == Kind::Spc && is_odd::<S, E>(odd, CHUNK / E::SIZE) {
                repair(chunk, llrs, word);
            }
        }
    }
}

/// Flips the first of the weakest bits.
#[inline(always)]
fn repair<S: Simd, E: Element>(within: Chunk<'_, S, E>, llrs: &[u8], word: &mut [u8]) {
    let s = within.s;
    let (chunks, mut least) =
        (llrs.as_chunks::<CHUNK>().0, E::exclude(s, s.zero(), s.splat8(0xff)));
    for chunk in chunks {
        least = E::min(s, least, E::magnitude(s, s.splat_chunk(chunk)));
    }
    for level in 0..Chunk::<S, E>::LEVEL {
        least = E::min(s, least, within.other(level, least));
    }
    for (chunk, word) in chunks.iter().zip(word.chunks_exact_mut(CHUNK)) {
        let found = E::equal(s, least, E::magnitude(s, s.splat_chunk(chunk)));
        if s.any(found) {
            let lane = u128::from_le_bytes(cast_slice(&[found])[0]).trailing_zeros() as usize / 8;
            return word[lane..][..E::SIZE].iter_mut().for_each(|byte| *byte = !*byte);
        }
    }
}

/// Fills `output`, a whole number of vectors, with `operation` of the `inputs` at the same place.
#[inline(always)]
pub fn along<S: Simd, const N: usize>(
    s: S,
    inputs: [&[u8]; N],
    output: &mut [u8],
    mut operation: impl FnMut([S::V; N]) -> S::V,
) {
    assert!(inputs.iter().all(|input| input.len() >= output.len()));
    let mut operands = [s.zero(); N];
    for (index, output) in output.chunks_exact_mut(S::BYTES).enumerate() {
        for (operand, input) in operands.iter_mut().zip(inputs) {
            // SAFETY: by the assertion, each input is at least as long as the output.
            *operand =
                unsafe { input.as_ptr().add(index * S::BYTES).cast::<S::V>().read_unaligned() };
        }
        s.store(output, operation(operands));
    }
}
