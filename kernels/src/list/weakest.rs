//! Finding the least reliable bits of a node, one after another.

use bytemuck::{Pod, cast_slice_mut};
use softpolar_macros::{bulky, kernel, reused};

use crate::isa::backend::dispatch;
use crate::isa::long::registers_of;
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;
use crate::lane::bits::{self, WORD, with_word_len};
use crate::lane::element::Element;
use crate::lane::limits::MOST_PATHS;

/// A bit of each lane: its magnitude, the index of its word, and its mask within the word.
#[derive(Clone, Copy)]
pub struct Weak<V> {
    pub magnitude: V,
    pub word: V,
    pub bit: V,
}

/// What the first pass over a node finds.
pub struct Survey<V> {
    pub weakest: Weak<V>,
    /// The mask of the lanes whose hard decisions have odd parity.
    pub odd: V,
}

impl<V: Pod> Weak<V> {
    #[inline(always)]
    pub fn none<S: Simd<V = V>, E: Element>(s: S) -> Self {
        Self { magnitude: E::exclude(s, s.zero(), s.splat8(0xff)), word: s.zero(), bit: s.zero() }
    }

    /// Takes the bit `row` of the current word where it is weaker. Ties go to the lower position.
    #[inline(always)]
    fn consider<S: Simd<V = V>, E: Element>(&mut self, s: S, magnitude: V, row: V) {
        let least = E::min(s, self.magnitude, magnitude);
        self.bit = s.select(E::equal(s, least, self.magnitude), self.bit, row);
        self.magnitude = least;
    }

    /// The same, but first strikes the row where it is the bit `struck`.
    #[reused(s)]
    fn strike_and_consider<S: Simd<V = V>, E: Element>(
        &mut self,
        s: S,
        struck: V,
        magnitude: &mut V,
        row: V,
    ) {
        *magnitude = E::exclude(s, *magnitude, s.eq8(struck, row));
        self.consider::<S, E>(s, *magnitude, row);
    }

    /// Ends word `index`, before which the least magnitude was `before`.
    #[inline(always)]
    fn end_word<S: Simd<V = V>, E: Element>(&mut self, s: S, before: V, index: V) {
        self.word = s.select(E::equal(s, before, self.magnitude), self.word, index);
    }

    /// The bit's mask if it lies in the word `index`, else 0.
    #[inline(always)]
    pub fn within<S: Simd<V = V>, E: Element>(&self, s: S, index: usize) -> V {
        s.and(self.bit, E::equal(s, self.word, E::splat_index(s, index)))
    }

    /// Strikes this bit from `magnitudes`, and finds the weakest that remains.
    #[inline(always)]
    pub fn next<S: Simd<V = V>, E: Element>(&self, s: S, magnitudes: &mut [V]) -> Self {
        if const { !S::IS_LONG } {
            return self.next_in_registers::<S, E>(s, magnitudes);
        }
        let mut bit = [self.magnitude, self.word, self.bit];
        dispatch!(registers_of(s), s => next_by_columns::<_, E::Value>(Wide::<_, 2>(s), cast_slice_mut(&mut bit), cast_slice_mut(magnitudes)));
        Self { magnitude: bit[0], word: bit[1], bit: bit[2] }
    }

    #[bulky(s)]
    fn next_in_registers<S: Simd<V = V>, E: Element>(&self, s: S, magnitudes: &mut [V]) -> Self {
        let mut next = Self::none::<S, E>(s);
        with_word_len!(magnitudes.len(), |len| {
            for (index, rows) in magnitudes.chunks_exact_mut(len).enumerate() {
                let struck =
                    if len < WORD { self.bit } else { s.opaque(self.within::<S, E>(s, index)) };
                let before = next.magnitude;
                for (row, magnitude) in rows.iter_mut().enumerate() {
                    next.strike_and_consider::<S, E>(s, struck, magnitude, mask_of(s, row));
                }
                if len == WORD {
                    next.end_word::<S, E>(s, before, E::splat_index(s, index));
                }
            }
        });
        next
    }
}

/// The bit of `row` in a word. As a constant, it would be spread from one byte at each use.
#[inline(always)]
fn mask_of<S: Simd>(s: S, row: usize) -> S::V {
    if const { S::IS_LONG } {
        s.splat8(0x80 >> row)
    } else {
        s.shr16(s.opaque(s.splat8(0x80)), row as u32)
    }
}

/// [`Weak::next`] on long vectors, a column of `S` at a time. `bit` holds the three fields in a row.
#[kernel(s)]
fn next_by_columns<S: Simd, E: Element>(s: S, bit: &mut [S::V], magnitudes: &mut [S::V]) {
    let width = MOST_PATHS * E::SIZE / S::BYTES;
    for column in 0..width {
        let last = Weak {
            magnitude: bit[column],
            word: bit[width + column],
            bit: bit[2 * width + column],
        };
        let mut next = Weak::none::<S, E>(s);
        for (index, rows) in magnitudes.chunks_mut(WORD * width).enumerate() {
            let (struck, before) = (last.within::<S, E>(s, index), next.magnitude);
            let mut mask = s.splat8(0x80);
            for magnitudes in rows.chunks_exact_mut(width) {
                next.strike_and_consider::<S, E>(s, struck, &mut magnitudes[column], mask);
                mask = s.shr16(mask, 1);
            }
            next.end_word::<S, E>(s, before, E::splat_index(s, index));
        }
        (bit[column], bit[width + column], bit[2 * width + column]) =
            (next.magnitude, next.word, next.bit);
    }
}

/// The decisions, magnitudes and parities of [`survey`] on long vectors, likewise.
#[kernel(s)]
fn decide_by_columns<S: Simd, E: Element>(
    s: S,
    llrs: &mut [S::V],
    words: &mut [S::V],
    odd: &mut [S::V],
) {
    let width = MOST_PATHS * E::SIZE / S::BYTES;
    for (column, odd) in odd[..width].iter_mut().enumerate() {
        let mut sum = s.zero();
        for (rows, word) in llrs.chunks_mut(WORD * width).zip(words.chunks_exact_mut(width)) {
            let (mut decisions, len) = (s.zero(), rows.len() / width);
            for llrs in rows.chunks_exact_mut(width) {
                decisions = bits::push(s, decisions, E::is_negative(s, llrs[column]));
                llrs[column] = E::magnitude(s, llrs[column]);
            }
            (word[column], sum) = (s.shl16(decisions, (WORD - len) as u32), s.xor(sum, decisions));
        }
        *odd = bits::parity(s, sum);
    }
}

/// Writes the hard decisions of `llrs` to `words`. With `SEARCH`, it also replaces each LLR by its
/// magnitude and finds the weakest.
#[inline(always)]
pub fn survey<S: Simd, E: Element, const SEARCH: bool>(
    s: S,
    llrs: &mut [S::V],
    words: &mut [S::V],
) -> Survey<S::V> {
    let (mut weakest, mut sum) = (Weak::none::<S, E>(s), s.zero());
    if const { S::IS_LONG && SEARCH } {
        let odd = std::slice::from_mut(&mut sum);
        dispatch!(registers_of(s), s => decide_by_columns::<_, E::Value>(s, cast_slice_mut(llrs), cast_slice_mut(words), cast_slice_mut(odd)));
        return Survey { weakest: weakest.next::<S, E>(s, llrs), odd: sum };
    }
    with_word_len!(llrs.len(), |len| {
        for (rows, word) in llrs.chunks_exact(len).zip(words) {
            let mut decisions = s.zero();
            for &llr in rows {
                decisions = bits::push(s, decisions, E::is_negative(s, llr));
            }
            (*word, sum) = (s.shl16(decisions, (WORD - len) as u32), s.xor(sum, decisions));
        }
        if const { SEARCH } {
            for (index, rows) in llrs.chunks_exact_mut(len).enumerate() {
                let before = weakest.magnitude;
                for (row, llr) in rows.iter_mut().enumerate() {
                    *llr = E::magnitude(s, *llr);
                    weakest.consider::<S, E>(s, *llr, mask_of(s, row));
                }
                if len == WORD {
                    weakest.end_word::<S, E>(s, before, E::splat_index(s, index));
                }
            }
        }
    });
    Survey { weakest, odd: bits::parity(s, sum) }
}
