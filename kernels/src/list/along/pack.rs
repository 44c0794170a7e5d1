//! From the masks of a codeword to packed bits, and from those to u.

use bytemuck::{cast, cast_slice};
use wide::u64x4;

use crate::isa::simd::{CHUNK, Simd};

/// Packs `masks` of `size` bytes each, a multiple of 64 of them.
#[inline(always)]
pub fn pack<S: Simd>(s: S, masks: &[u8], size: usize, packed: &mut [u8]) {
    let lanes = CHUNK / size;
    let backwards =
        s.splat_chunk(&std::array::from_fn(|byte| ((lanes - 1 - byte % lanes) * size) as u8));
    for (masks, packed) in masks.chunks_exact(64 * size).zip(packed.as_chunks_mut().0) {
        let mut bits = 0u64;
        for chunk in masks.as_chunks().0 {
            let turned = cast_slice(&[s.shuffle(s.splat_chunk(chunk), backwards)])[0];
            bits = bits << lanes
                | u64::from(wide::u8x16::from_array(turned).to_bitmask() >> (CHUNK - lanes));
        }
        *packed = bits.to_be_bytes();
    }
}

/// The polar transform of a multiple of 64 packed bits.
#[inline(always)]
pub fn transform(packed: &mut [u8]) {
    let (quads, rest) = packed.as_chunks_mut::<8>().0.as_chunks_mut::<4>();
    if let [a, b] = rest {
        *a = (u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b)).to_ne_bytes();
    }
    for word in rest {
        *word = transform_word(u64::from_le_bytes(*word));
    }
    for quad in quads.iter_mut() {
        let [a, b, c, d] = quad.map(u64::from_le_bytes);
        *quad = [a ^ b ^ c ^ d, b ^ d, c ^ d, d].map(transform_word);
    }
    for level in 0..quads.len().max(1).ilog2() {
        for block in quads.chunks_exact_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            for (left, &right) in left.iter_mut().zip(&*right) {
                *left = cast(cast::<_, u64x4>(*left) ^ cast::<_, u64x4>(right));
            }
        }
    }
}

/// That of 64 bits, whose bytes ascend, while the bits within each descend.
#[inline(always)]
fn transform_word(mut bits: u64) -> [u8; 8] {
    bits ^= bits << 1 & 0xaaaa_aaaa_aaaa_aaaa;
    bits ^= bits << 2 & 0xcccc_cccc_cccc_cccc;
    bits ^= bits << 4 & 0xf0f0_f0f0_f0f0_f0f0;
    bits ^= bits >> 8 & 0x00ff_00ff_00ff_00ff;
    bits ^= bits >> 16 & 0x0000_ffff_0000_ffff;
    (bits ^ bits >> 32).to_le_bytes()
}
