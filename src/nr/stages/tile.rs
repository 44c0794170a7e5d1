//! What rate matching needs of each LLR type.

use std::array::from_fn;

use bytemuck::{Pod, cast};
use wide::{f32x4, i16x8, u8x16, u64x2};

use crate::call::llr::Llr;

/// The side of a [`Tile`].
pub(crate) const SIDE: usize = 8;

pub(crate) type Tile<T> = [[T; SIDE]; SIDE];

/// An LLR that can be added and moved in vectors.
pub(crate) trait Tiled: Llr + Pod {
    /// Integers saturate.
    fn plus(self, other: Self) -> Self;
    fn transpose(tile: Tile<Self>) -> Tile<Self>;
}

macro_rules! tiled {
    ($type:ty, $plus:path, $tile:ident => $transposed:expr) => {
        impl Tiled for $type {
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                $plus(self, other)
            }

            #[inline(always)]
            fn transpose($tile: Tile<Self>) -> Tile<Self> {
                $transposed
            }
        }
    };
}
tiled!(f64, std::ops::Add::add, tile => from_fn(|row| from_fn(|column| tile[column][row])));
tiled!(f32, std::ops::Add::add, tile => by_quarters(tile));
tiled!(i16, i16::saturating_add, tile => cast(i16x8::transpose(cast(tile))));
tiled!(i8, i8::saturating_add, tile => by_zips(tile));

/// `f32x8::transpose` is scalar unless the whole build may use AVX.
#[inline(always)]
fn by_quarters(tile: Tile<f32>) -> Tile<f32> {
    let from: [[f32x4; 2]; SIDE] = cast(tile);
    let mut to = from;
    for (down, across) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let quarter = f32x4::transpose(from_fn(|row| from[4 * down + row][across]));
        for row in 0..4 {
            to[4 * across + row][down] = quarter[row];
        }
    }
    cast(to)
}

/// Zipping the upper half of the bytes with the lower, three times over, transposes them.
#[inline(always)]
fn by_zips(tile: Tile<i8>) -> Tile<i8> {
    let line = |row: usize| -> u8x16 { cast(u64x2::from([cast(tile[row]), 0])) };
    let zip = |[a, b, c, d]: [u8x16; 4]| {
        [a.interleave_low(c), a.interleave_high(c), b.interleave_low(d), b.interleave_high(d)]
    };
    cast(zip(zip(from_fn(|row| line(row).interleave_low(line(row + 4))))))
}
