//! Bit-packed partial sums.
//!
//! A *word* is a vector in which each lane holds eight consecutive bits of its path, the first
//! bit highest. A lane wider than a byte repeats them in each byte, so words need byte operations
//! only. A node shorter than a word keeps its bits at the top, with zeros below.

use softpolar_macros::{bulky, reused};

use crate::isa::simd::{CHUNK, Simd};

/// Bits in a word.
pub const WORD: usize = 8;

/// Moves every bit one place towards the top.
#[inline(always)]
pub fn next<S: Simd>(s: S, word: S::V) -> S::V {
    // The compiler would join several of these into a shift and a mask.
    s.opaque(s.add8(word, word))
}

/// Appends the bit that `mask` stands for.
#[inline(always)]
pub fn push<S: Simd>(s: S, word: S::V, mask: S::V) -> S::V {
    // Only with mask registers does the compiler find something better than this.
    s.sub8(next(s, word), if const { S::Native::BYTES == 64 } { mask } else { s.opaque(mask) })
}

/// The byte whose top `len` bits are set.
#[inline(always)]
pub fn top(len: usize) -> u8 {
    !(0xff_u32 >> len.min(WORD)) as u8
}

/// The polar transform of one word. It is its own inverse.
#[reused(s)]
pub fn transform_word<S: Simd>(s: S, mut word: S::V) -> S::V {
    for (distance, mask) in [(1, 0xaa), (2, 0xcc), (4, 0xf0)] {
        word = s.xor(word, s.and(s.shl16(word, distance), s.splat8(mask)));
    }
    word
}

/// The polar transform of a node, in place.
#[bulky(s)]
pub fn transform<S: Simd>(s: S, words: &mut [S::V]) {
    let (quads, rest) = words.as_chunks_mut::<4>();
    for quad in quads {
        let [a, b, c, d] = *quad;
        let (a, c) = (s.xor(a, b), s.xor(c, d));
        quad[0] = transform_word(s, s.xor(a, c));
        quad[1] = transform_word(s, s.xor(b, d));
        quad[2] = transform_word(s, c);
        quad[3] = transform_word(s, d);
    }
    if let [a, b] = rest {
        *a = s.xor(*a, *b);
    }
    for word in rest {
        *word = transform_word(s, *word);
    }
    let mut half = 4;
    while half < words.len() {
        for block in words.chunks_exact_mut(2 * half) {
            let (left, right) = block.split_at_mut(half);
            for (left, &right) in left.iter_mut().zip(&*right) {
                *left = s.xor(*left, right);
            }
        }
        half *= 2;
    }
}

/// A linear map from a word to a byte, as one table for the low four bits and one for the high.
pub type NibbleTables = [[u8; CHUNK]; 2];

#[inline(always)]
pub fn look_up<S: Simd>(s: S, word: S::V, [low, high]: &NibbleTables) -> S::V {
    let nibble = s.splat8(15);
    let low = s.shuffle(s.splat_chunk(low), s.and(word, nibble));
    s.xor(low, s.shuffle(s.splat_chunk(high), s.and(s.shr16(word, 4), nibble)))
}

/// The mask of the lanes with an odd number of ones.
#[inline(always)]
pub fn parity<S: Simd>(s: S, word: S::V) -> S::V {
    const ODD: [u8; CHUNK] = [0, !0, !0, 0, !0, 0, 0, !0, !0, 0, 0, !0, 0, !0, !0, 0];
    s.shuffle(s.splat_chunk(&ODD), s.and(s.xor(word, s.shr16(word, 4)), s.splat8(15)))
}

/// Runs `$body` with `$len` bound to the number of rows that go with each word of a node of
/// `$rows` rows. The common lengths are constants there, so that loops over them unroll, unless
/// a vector of the back end `S` is several registers already.
macro_rules! with_word_len {
    ($rows:expr, |$len:ident| $body:expr) => {{
        let $len: usize = $rows;
        if const { S::REGISTERS > 1 } {
            let $len: usize = $len.min($crate::lane::bits::WORD);
            $body
        } else if $len >= $crate::lane::bits::WORD {
            let $len: usize = $crate::lane::bits::WORD;
            $body
        } else if $len == 4 {
            let $len: usize = 4;
            $body
        } else {
            let $len: usize = $len.min(2);
            $body
        }
    }};
}
pub(crate) use with_word_len;
