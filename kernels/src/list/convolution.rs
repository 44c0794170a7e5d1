//! From u back to the word v that a PAC code convolves, on every path at once.

use softpolar_macros::kernel;

use crate::isa::simd::Simd;
use crate::lane::bits::{self, NibbleTables, WORD};

/// A word of v is a linear function of the same word of u, and of the words of v before it.
#[derive(Clone, Debug)]
pub struct Convolution {
    /// First for u, then for each earlier word of v, the nearest first.
    tables: Vec<NibbleTables>,
}

impl Convolution {
    /// Bit j of `taps` is set if `v[i - j]` adds to `u[i]`. Bit 0 is.
    pub fn new(taps: u64) -> Self {
        // The lowest bit of `past` is the latest of v.
        let decode = |u: u8, past: u128| {
            let next = |past: u128, bit: usize| {
                past << 1
                    | u128::from(
                        ((past & u128::from(taps >> 1)).count_ones() % 2) ^ u32::from(u >> bit & 1),
                    )
            };
            (0..WORD).rev().fold(past, next) as u8
        };
        let table = |back: usize, shift: usize| {
            std::array::from_fn(|nibble| match back {
                0 => decode((nibble << shift) as u8, 0),
                _ => decode(0, (nibble as u128) << shift << (WORD * (back - 1))),
            })
        };
        let reach = (taps.ilog2() as usize).div_ceil(WORD);
        Self { tables: (0..=reach).map(|back| [table(back, 0), table(back, 4)]).collect() }
    }

    /// Turns u into v. A word is `width` registers.
    #[kernel(s)]
    pub fn undo<S: Simd>(&self, s: S, words: &mut [S::V], width: usize) {
        for index in 0..words.len() {
            let mut v = s.zero();
            for (tables, earlier) in self.tables.iter().zip((0..=index).rev().step_by(width)) {
                v = s.xor(v, bits::look_up(s, words[earlier], tables));
            }
            words[index] = v;
        }
    }
}
