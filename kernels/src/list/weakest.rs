//! Finding the least reliable bits of a node, one after another.

use bytemuck::Pod;
use softpolar_macros::bulky;

use crate::isa::simd::Simd;
use crate::lane::bits::{self, WORD, with_word_len};
use crate::lane::element::Element;
use crate::lane::large::columns;
use crate::lane::weak::Weak;

/// What the first pass over a node finds.
pub struct Survey<V> {
    pub weakest: Weak<V>,
    /// The mask of the lanes whose hard decisions have odd parity.
    pub odd: V,
}

impl<V: Pod> Weak<V> {
    /// Strikes this bit from `magnitudes`, and finds the weakest that remains.
    #[bulky(s)]
    pub fn next<S: Simd<V = V>, E: Element>(&self, s: S, magnitudes: &mut [V]) -> Self {
        if const { S::IS_LONG } {
            return columns::next_weakest::<S, E>(s, self, magnitudes);
        }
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

    /// Only strikes it. A long vector has no such shortcut.
    #[bulky(s)]
    pub fn strike<S: Simd<V = V>, E: Element>(&self, s: S, magnitudes: &mut [V]) {
        with_word_len!(magnitudes.len(), |len| {
            for (index, rows) in magnitudes.chunks_exact_mut(len).enumerate() {
                let mut struck = self.within::<S, E>(s, index);
                for magnitude in rows {
                    *magnitude = E::exclude(s, *magnitude, s.gt_i8(s.zero(), struck));
                    struck = bits::next(s, struck);
                }
            }
        });
    }
}

/// The bit of `row` in a word. As a constant, it would be spread from one byte at each use.
#[inline(always)]
fn mask_of<S: Simd>(s: S, row: usize) -> S::V {
    s.shr16(s.opaque(s.splat8(0x80)), row as u32)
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
        columns::decide::<S, E>(s, llrs, words, &mut sum);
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
