//! Lanes as (frame, path) pairs: a frame's L paths sit side by side, and move by shuffles.

use std::marker::PhantomData;

use softpolar_macros::{bulky, reused};

use super::element::Element;
use super::large::long::registers_of;
use super::large::moves;
use super::large::row::{Unsigned, row_mut};
use super::limits::{MOST_PATHS, PATHS_IN_REGISTERS};
use crate::isa::simd::{CHUNK, Simd, swapping};

/// Runs the body for each power of two below the list size of `$lanes`, as a constant.
macro_rules! for_each_distance {
    ($lanes:expr, |$distance:ident| $body:expr) => {
        for_each_distance!($lanes, |$distance| $body; 1 2 4 8 16 32 64 128)
    };
    ($lanes:expr, |$distance:ident| $body:expr; $($value:literal)*) => {$(
        if const { $value < Lanes::<S, E, L>::LARGEST } && $lanes.exceeds($value) {
            const $distance: usize = $value;
            $body;
        }
    )*};
}
pub(crate) use for_each_distance;

/// Evaluates the body with the layout of `$lanes` in which the list size is a constant.
macro_rules! for_this_list {
    ($lanes:expr, |$exact:ident| $body:expr) => {
        for_this_list!($lanes, |$exact| $body; 2 4 8 16)
    };
    ($lanes:expr, |$exact:ident| $body:expr; $($list:literal)*) => {
        if const { L != $crate::lane::lanes::SMALL } {
            let $exact = $lanes;
            $body
        } $(else if const { $list <= Lanes::<S, E, L>::LARGEST } && $lanes.list() == $list {
            let $exact = Lanes::<S, E, $list>::new($lanes.s, $list);
            $body
        })*
    };
}
pub(crate) use for_this_list;

/// In place of a list size: any from 2 up whose frame fits into a chunk. One kernel then serves
/// them all, at the price of a few branches that the CPU predicts.
pub const SMALL: usize = 0;

/// In place of a list size: any above [`PATHS_IN_REGISTERS`], on a long vector of this many lanes.
pub const LARGE: usize = MOST_PATHS;

/// The layout of a vector of `E` with `L` paths to a frame, or with a [`SMALL`] or [`LARGE`] list.
///
/// A *source* vector describes a move of paths: each byte holds the index of the byte to take,
/// counted from the start of its chunk if that holds the frame, and else of the vector. A large
/// list has the sources of [`large`](super::large).
#[derive(Clone, Copy)]
pub struct Lanes<S, E, const L: usize> {
    pub s: S,
    list: usize,
    element: PhantomData<E>,
}

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    const SMALLEST: usize = match L {
        SMALL => 2,
        LARGE => 2 * PATHS_IN_REGISTERS,
        _ => L,
    };
    /// The largest list of this layout.
    pub const LARGEST: usize = if L == SMALL { CHUNK / E::SIZE } else { L };
    /// The chunks that a frame touches.
    pub const CHUNKS: usize = (Self::LARGEST * E::SIZE).div_ceil(CHUNK);

    #[inline(always)]
    pub fn new(s: S, list: usize) -> Self {
        assert!(list.is_power_of_two() && (Self::SMALLEST..=Self::LARGEST).contains(&list));
        Self { s, list, element: PhantomData }
    }

    /// The same layout without the arithmetic. What runs on that is compiled once for both.
    #[inline(always)]
    pub fn plain(self) -> Lanes<S, E::Value, L> {
        Lanes { s: self.s, list: self.list, element: PhantomData }
    }

    /// The paths of a frame.
    #[inline(always)]
    pub fn list(self) -> usize {
        if const { L == SMALL || L == LARGE } { self.list } else { L }
    }

    /// Whether a frame has more than `paths` paths. It is a constant wherever it can be.
    #[inline(always)]
    pub fn exceeds(self, paths: usize) -> bool {
        paths < Self::LARGEST && (paths < Self::SMALLEST || paths < self.list())
    }

    /// The frames in a vector.
    #[inline(always)]
    pub fn frames(self) -> usize {
        S::BYTES / E::SIZE / self.list()
    }

    /// The source that moves nothing.
    #[inline(always)]
    pub fn identity(self) -> S::V {
        if const { L == LARGE } {
            return self.s.load(&E::Bits::INDICES);
        }
        if const { Self::CHUNKS == 1 } {
            self.s.splat_chunk(&const { swapping(0) })
        } else {
            self.s.iota()
        }
    }

    /// Copies each frame's lane of `path` to all its lanes.
    #[inline(always)]
    pub fn broadcast(self, mut a: S::V, path: usize) -> S::V {
        if const { L == LARGE } {
            moves::broadcast::<E::Bits>(row_mut(&mut a), self.list, path);
            return a;
        }
        let (s, paths) = (self.s, ((self.list() - 1) * E::SIZE) as u8);
        let first = s.and(self.identity(), s.splat8(!paths));
        self.permute(a, s.add8(first, s.splat8((path * E::SIZE) as u8)))
    }

    /// Copies each frame's chunk that holds `path` to all its chunks.
    #[inline(always)]
    pub fn chunk_of(self, a: S::V, path: usize) -> S::V {
        if const { Self::CHUNKS == 1 } {
            return a;
        }
        let (s, chunks) = (self.s, ((Self::CHUNKS - 1) * CHUNK) as u8);
        let first = s.and(self.identity(), s.splat8(!chunks));
        self.permute(a, s.or(first, s.splat8((path * E::SIZE) as u8 & chunks)))
    }

    /// The source, within each chunk, that copies each frame's lane of `path` to its others.
    #[inline(always)]
    pub fn within_chunk(self, path: usize) -> S::V {
        let (s, paths) = (self.s, ((self.list() - 1) * E::SIZE % CHUNK) as u8);
        let first = s.and(s.iota(), s.splat8(!paths % CHUNK as u8));
        s.or(first, s.splat8((path * E::SIZE) as u8 & paths))
    }

    /// The mask of the lanes whose path index has a bit in common with `bits`.
    #[inline(always)]
    pub fn paths_with(self, bits: usize) -> S::V {
        let s = self.s;
        if const { L == LARGE } {
            return s.not(E::equal(s, s.and(self.identity(), E::splat_index(s, bits)), s.zero()));
        }
        s.gt_i8(s.and(s.iota(), s.splat8((bits * E::SIZE) as u8)), s.zero())
    }

    /// Moves each path's lane of `a` as `source` says.
    #[inline(always)]
    pub fn permute(self, a: S::V, source: S::V) -> S::V {
        if const { L == 1 } {
            a
        } else if const { Self::CHUNKS == 1 } {
            self.s.shuffle(a, source)
        } else if const { L == LARGE } {
            let mut rows = [a];
            moves::permute_all::<E::Bits, _>(registers_of(self.s), &mut rows, &source);
            rows[0]
        } else {
            self.across_chunks(a, source)
        }
    }

    /// The same for a vector in memory.
    #[inline(always)]
    pub fn load_permuted(self, a: &S::V, source: S::V) -> S::V {
        if const { Self::CHUNKS > 1 && Self::CHUNKS * CHUNK <= S::Native::BYTES } {
            self.s.load_permuted(a, source, E::SIZE)
        } else {
            self.permute(*a, source)
        }
    }

    /// The same for each of the `rows`, in place.
    #[inline(always)]
    pub fn permute_all(self, rows: &mut [S::V], source: S::V) {
        if const { L == LARGE } {
            moves::permute_all::<E::Bits, _>(registers_of(self.s), rows, &source);
        } else if const { L != 1 } {
            for row in rows {
                *row = self.permute(*row, source);
            }
        }
    }

    #[reused(self.s)]
    #[bulky(self.s)]
    fn across_chunks(self, a: S::V, source: S::V) -> S::V {
        self.s.permute(a, source, E::SIZE)
    }

    /// Moves path `i ^ DISTANCE` to path `i`. Bits that no path's index has do not count.
    #[inline(always)]
    pub fn swap<const DISTANCE: usize>(self, a: S::V) -> S::V {
        self.swap_as::<E, DISTANCE>(a)
    }

    /// The same for lanes of `T`.
    #[inline(always)]
    pub fn swap_as<T, const DISTANCE: usize>(self, mut a: S::V) -> S::V {
        if const { Self::bytes::<T>(DISTANCE) >= CHUNK } {
            a = self.s.swap_chunks(a, const { Self::bytes::<T>(DISTANCE) / CHUNK });
        }
        if const { Self::bytes::<T>(DISTANCE).is_multiple_of(CHUNK) } {
            return a;
        }
        let indices = self.s.splat_chunk(&const { swapping(Self::bytes::<T>(DISTANCE)) });
        // On x86, the compiler would swap 16-bit lanes by two shuffles.
        if const { Self::bytes::<T>(DISTANCE) == 2 } {
            return self.s.shuffle(a, self.s.opaque(indices));
        }
        self.s.shuffle(a, indices)
    }

    const fn bytes<T>(distance: usize) -> usize {
        distance % Self::LARGEST * size_of::<T>()
    }

    /// Reverses the order of each frame's paths.
    #[inline(always)]
    pub fn reverse(self, a: S::V) -> S::V {
        if const { L != SMALL } {
            return self.swap::<{ MOST_PATHS - 1 }>(a);
        }
        let (s, last) = (self.s, (self.list - 1) * E::SIZE);
        s.shuffle(a, s.xor(self.identity(), s.splat8(last as u8)))
    }

    /// Each frame's smallest cost, in all its lanes.
    #[reused(self.s)]
    #[bulky(self.s)]
    pub fn least(self, mut cost: S::V) -> S::V {
        if const { L == LARGE } {
            moves::least::<E::Bits>(row_mut(&mut cost), self.list);
        } else {
            for_each_distance!(self, |DISTANCE| {
                cost = E::min(self.s, cost, self.swap::<DISTANCE>(cost));
            });
        }
        cost
    }

    /// The mask of the frames in which any path has `mask` set.
    #[bulky(self.s)]
    pub fn any_path(self, mut mask: S::V) -> S::V {
        if const { L == LARGE } {
            moves::greatest::<E::Bits>(row_mut(&mut mask), self.list);
        } else {
            for_each_distance!(self, |DISTANCE| mask =
                self.s.or(mask, self.swap::<DISTANCE>(mask)));
        }
        mask
    }
}
