//! The weakest bit of each lane, as a search goes through the rows of a node.

use bytemuck::{Pod, Zeroable};
use softpolar_macros::reused;

use super::element::Element;
use crate::isa::simd::Simd;

/// A bit of each lane: its magnitude, the index of its word, and its mask within the word.
#[derive(Clone, Copy)]
pub struct Weak<V> {
    pub magnitude: V,
    pub word: V,
    pub bit: V,
}

// SAFETY: it holds nothing but vectors.
unsafe impl<V: Zeroable> Zeroable for Weak<V> {}

impl<V: Pod> Weak<V> {
    #[inline(always)]
    pub fn none<S: Simd<V = V>, E: Element>(s: S) -> Self {
        Self { magnitude: E::exclude(s, s.zero(), s.splat8(0xff)), word: s.zero(), bit: s.zero() }
    }

    /// Takes the bit `row` of the current word where it is weaker. Ties go to the lower position.
    #[inline(always)]
    pub fn consider<S: Simd<V = V>, E: Element>(&mut self, s: S, magnitude: V, row: V) {
        let least = E::min(s, self.magnitude, magnitude);
        self.bit = s.select(E::equal(s, least, self.magnitude), self.bit, row);
        self.magnitude = least;
    }

    /// The same, but first strikes the row where it is the bit `struck`.
    #[reused(s)]
    pub fn strike_and_consider<S: Simd<V = V>, E: Element>(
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
    pub fn end_word<S: Simd<V = V>, E: Element>(&mut self, s: S, before: V, index: V) {
        self.word = s.select(E::equal(s, before, self.magnitude), self.word, index);
    }

    /// The bit's mask if it lies in the word `index`, else 0.
    #[inline(always)]
    pub fn within<S: Simd<V = V>, E: Element>(&self, s: S, index: usize) -> V {
        s.and(self.bit, E::equal(s, self.word, E::splat_index(s, index)))
    }
}
