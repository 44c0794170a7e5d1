//! Plain successive cancellation of a subtree of 16 bits, in registers.
//!
//! With one path and no metrics, a short leaf is less work than the walk spends on reaching it.
//! These functions find the same leaves from a mask of the frozen bits, the first bit highest, and
//! call the same kernels.

use softpolar_macros::reused;

use super::node::paths::Paths;
use super::soft::Soft;
use super::tree::Kind;
use crate::isa::simd::Simd;
use crate::lane::bits::{self, WORD};
use crate::lane::butterfly::g_row;
use crate::lane::element::Element;
use crate::lane::lanes::Lanes;
use crate::tuning::Knee;

impl<S: Simd, E: Soft, const L: usize> Lanes<S, E, L> {
    /// Decodes the 16 `llrs` into two words.
    #[inline(always)]
    pub fn short_subtree(self, llrs: &[S::V], frozen: u16, words: &mut [S::V]) {
        let (s, [first, second]) = (self.s, frozen.to_be_bytes());
        let left = self.subtree8(left::<S, E, WORD>(s, llrs), first);
        let right = self.subtree8(right::<S, E, WORD>(s, llrs, left), second);
        words.copy_from_slice(&[s.xor(left, right), right]);
    }

    /// The word of `llrs`, if they are a leaf.
    #[inline(always)]
    fn short_leaf<const N: usize>(self, llrs: [S::V; N], frozen: u8) -> Option<S::V> {
        Some(
            match Kind::of(
                N,
                #[inline(always)]
                |count| frozen == !(0xff_u16 >> count) as u8,
            )? {
                Kind::Rate1 => self.short_flips::<N, false>(llrs),
                Kind::Repetition if const { N > 1 } => self.short_repetition(llrs),
                Kind::Spc if const { N > 2 } => self.short_flips::<N, true>(llrs),
                _ => self.s.zero(),
            },
        )
    }

    #[reused(self.s)]
    fn short_flips<const N: usize, const PARITY: bool>(self, mut llrs: [S::V; N]) -> S::V {
        let mut word = [self.s.zero()];
        self.likeliest_word::<PARITY>(&mut llrs, &mut word);
        word[0]
    }

    #[reused(self.s)]
    fn short_repetition<const N: usize>(self, llrs: [S::V; N]) -> S::V {
        let mut word = [self.s.zero()];
        Paths::new(self, None, Knee::FITTED).constant(&llrs, true, 0, &mut word);
        word[0]
    }

    #[inline(always)]
    fn subtree1(self, llrs: [S::V; 1], frozen: u8) -> S::V {
        self.short_leaf(llrs, frozen).unwrap_or(self.s.zero())
    }
}

macro_rules! subtrees {
    ($($name:ident = 2 * $half:literal by $child:ident,)*) => {
        impl<S: Simd, E: Soft, const L: usize> Lanes<S, E, L> {$(
            #[inline(always)]
            fn $name(self, llrs: [S::V; 2 * $half], frozen: u8) -> S::V {
                if let Some(word) = self.short_leaf(llrs, frozen) {
                    return word;
                }
                let left = self.$child(left::<S, E, $half>(self.s, &llrs), frozen & bits::top($half));
                let right = self.$child(right::<S, E, $half>(self.s, &llrs, left), frozen << $half);
                self.merge_short(left, right, $half, self.identity())
            }
        )*}
    };
}
subtrees! {
    subtree2 = 2 * 1 by subtree1,
    subtree4 = 2 * 2 by subtree2,
    subtree8 = 2 * 4 by subtree4,
}

#[inline(always)]
fn left<S: Simd, E: Element, const HALF: usize>(s: S, llrs: &[S::V]) -> [S::V; HALF] {
    let mut child = [s.zero(); HALF];
    for (row, child) in child.iter_mut().enumerate() {
        *child = E::f(s, llrs[row], llrs[row + HALF]);
    }
    child
}

#[inline(always)]
fn right<S: Simd, E: Element, const HALF: usize>(
    s: S,
    llrs: &[S::V],
    mut left: S::V,
) -> [S::V; HALF] {
    let mut child = [s.zero(); HALF];
    for (row, child) in child.iter_mut().enumerate() {
        *child = g_row::<S, E>(s, llrs[row], llrs[row + HALF], left);
        left = bits::next(s, left);
    }
    child
}
