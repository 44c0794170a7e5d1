//! A long vector as an array of lanes, and sets of those lanes.

use std::hint::black_box;
use std::ops::{Add, BitAnd, BitXor, Shr, Sub};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::isa::simd::CHUNK;
use crate::lane::limits::MOST_PATHS;

/// The bits of a lane.
pub trait Unsigned:
    Pod
    + Ord
    + From<u8>
    + Into<u32>
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitAnd<Output = Self>
    + BitXor<Output = Self>
    + Shr<u8, Output = Self>
{
    const MAX: Self;
    /// Each lane's own index.
    const INDICES: [Self; MOST_PATHS];
}

macro_rules! unsigned {
    ($($type:ty)*) => {$(
        impl Unsigned for $type {
            const MAX: Self = Self::MAX;
            const INDICES: [Self; MOST_PATHS] = {
                let (mut indices, mut lane) = ([0; MOST_PATHS], 0);
                while lane < MOST_PATHS {
                    indices[lane] = lane as Self;
                    lane += 1;
                }
                indices
            };
        }
    )*};
}
unsigned!(u8 u16 u32);

pub type Row<U> = [U; MOST_PATHS];

#[inline(always)]
pub fn row<V: Pod, U: Unsigned>(vector: &V) -> &Row<U> {
    cast_slice(std::slice::from_ref(vector)).try_into().expect("a lane for each path")
}

#[inline(always)]
pub fn row_mut<V: Pod, U: Unsigned>(vector: &mut V) -> &mut Row<U> {
    cast_slice_mut(std::slice::from_mut(vector)).try_into().expect("a lane for each path")
}

/// A bit for each path of a frame.
pub type Set = [u64; MOST_PATHS / 64];

#[inline(always)]
pub fn for_each_member(set: &Set, mut visit: impl FnMut(usize)) {
    for (index, &(mut word)) in set.iter().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize % 64);
            word &= word - 1;
        }
    }
}

/// The lanes in which `holds` does.
#[inline(always)]
pub fn set_of<U: Unsigned>(a: &[U], b: &[U], holds: impl Fn(U, U) -> bool) -> Set {
    let mut set = [0; _];
    for (word, (a, b)) in
        set.iter_mut().zip(a.as_chunks::<64>().0.iter().zip(b.as_chunks::<64>().0))
    {
        let mut flags = [0u8; 64];
        for (flag, (&a, &b)) in flags.iter_mut().zip(a.iter().zip(b)) {
            *flag = if holds(a, b) { 0xff } else { 0 };
        }
        let chunks = flags.as_chunks::<CHUNK>().0.iter().rev();
        // Left to itself, the compiler would assemble the words in a vector, 16 bits at a time.
        *word = black_box(chunks.fold(0, |word, &chunk| {
            word << CHUNK | u64::from(wide::u8x16::from_array(chunk).to_bitmask())
        }));
    }
    set
}

#[inline(always)]
pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// Visits the lanes in which `mask` is set.
#[inline(always)]
pub fn for_each_lane<U: Unsigned>(mask: &Row<U>, visit: impl FnMut(usize)) {
    for_each_member(&set_of(mask, mask, |lane, _| lane != U::zeroed()), visit);
}
