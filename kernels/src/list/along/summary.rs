//! What W and U need to know of each subtree of a frame, for all subtrees at once.
//!
//! A *group* of frames goes through as one: at each position their values lie side by side.

use std::marker::PhantomData;

use bytemuck::{Pod, bytes_of, bytes_of_mut, cast_slice, zeroed_vec};

use crate::isa::simd::{CHUNK, Simd};
use crate::lane::limits::LEVELS;
use crate::lane::log_map::{Correction, LogMap};
use crate::list::unvisited::sets::Sets;

/// Sums over the LLRs of a subtree in each lane.
#[derive(Clone, Copy)]
pub struct Summary<V> {
    pub sets: Sets<V>,
    /// What the words of all zeros and of all ones cost under max-log.
    pub zeros: V,
    pub ones: V,
    /// What exact metrics add to that, in whole steps and in fine ones.
    steps: V,
    fine: V,
}

const FIELDS: usize = 6;

impl<V: Pod> Summary<V> {
    #[inline(always)]
    fn from_fields([odd, even, zeros, ones, steps, fine]: [V; FIELDS]) -> Self {
        Self { sets: Sets { odd, even }, zeros, ones, steps, fine }
    }

    /// Of single bits. They have no even set.
    #[inline(always)]
    fn of_bits<S: Simd<V = V>, I: Correction>(s: S, llrs: V) -> Self {
        let (limit, (zeros, ones)) = (I::splat(s, I::CERTAIN), I::costs(s, llrs));
        let sets = Sets { odd: I::max_signed(s, llrs, I::sub(s, s.zero(), limit)), even: limit };
        Self { sets, zeros, ones, steps: s.zero(), fine: I::fine(s, I::magnitude(s, llrs)) }
    }

    /// The fields of two subtrees together, whose flip `sets` are given.
    #[inline(always)]
    fn joined<S: Simd<V = V>, I: Correction>(s: S, a: Self, b: Self, sets: Sets<V>) -> [V; FIELDS] {
        let (steps, fine) = I::carry(s, I::plus(s, a.steps, b.steps), I::plus(s, a.fine, b.fine));
        [sets.odd, sets.even, I::plus(s, a.zeros, b.zeros), I::plus(s, a.ones, b.ones), steps, fine]
    }

    /// As [`Element::common_cost`](crate::Element::common_cost).
    #[inline(always)]
    pub fn common_cost<S: Simd<V = V>, I: Correction>(self, s: S) -> V {
        I::carry(s, self.steps, I::plus(s, self.fine, I::splat_index(s, 1 << (I::FINE - 1)))).0
    }
}

/// The summaries of the subtrees on each level from 1 up.
pub struct Summaries<S: Simd, I> {
    s: S,
    /// Each has the fields of as many subtrees as a vector has lanes. There is one to spare.
    blocks: Vec<[S::V; FIELDS]>,
    /// For each filled level from 1 up, its first block, and then the end.
    starts: [usize; LEVELS + 1],
    group: usize,
    element: PhantomData<I>,
}

impl<S: Simd, I: Correction> Summaries<S, I> {
    const LANES: usize = S::BYTES / I::SIZE;

    /// For up to so many `values` in a group. A frame fills two vectors at least.
    pub fn new(s: S, values: usize) -> Self {
        let blocks = zeroed_vec(values / Self::LANES + LEVELS + 1);
        Self { s, blocks, starts: [0; _], group: 1, element: PhantomData }
    }

    /// Fills the levels up to `top` from the `llrs` of a `group`, which takes at most half a chunk.
    #[inline(always)]
    pub fn fill(&mut self, llrs: &[I], group: usize, top: usize) {
        for level in 1..=top.max(1) {
            self.starts[level] =
                self.starts[level - 1] + (llrs.len() >> level).div_ceil(Self::LANES);
        }
        self.group = group;
        let (s, blocks) = (self.s, &mut self.blocks[..]);
        let evens_first = s.splat_chunk(&EVENS_FIRST[(group * I::SIZE).ilog2() as usize]);
        for (block, llrs) in
            blocks[..self.starts[1]].iter_mut().zip(llrs.chunks_exact(2 * Self::LANES))
        {
            let (first, second) = cast_slice(llrs).split_at(S::BYTES);
            let [a, b] = unzip(s, evens_first, [first, second]);
            let (a, b) = (Summary::of_bits::<S, I>(s, a), Summary::of_bits::<S, I>(s, b));
            let sets = Sets::pair::<S, LogMap<I>>(s, a.sets.odd, b.sets.odd);
            *block = Summary::joined::<S, I>(s, a, b, sets);
        }
        for &[below, start, end] in self.starts.array_windows().take(top.saturating_sub(1)) {
            for block in start..end {
                // On a level of one block, what follows it fills only lanes that nothing reads.
                let halves = &blocks[below + 2 * (block - start)..][..2];
                let (mut a, mut b) = ([s.zero(); FIELDS], [s.zero(); FIELDS]);
                for field in 0..FIELDS {
                    [a[field], b[field]] = unzip(
                        s,
                        evens_first,
                        [bytes_of(&halves[0][field]), bytes_of(&halves[1][field])],
                    );
                }
                let (a, b) = (Summary::from_fields(a), Summary::from_fields(b));
                let sets = Sets::joined::<S, LogMap<I>>(s, a.sets, b.sets);
                blocks[block] = Summary::joined::<S, I>(s, a, b, sets);
            }
        }
    }

    /// That of the subtree on `level` from bit `start` of the same `llrs` on, which have a chunk to spare.
    /// The first lanes hold the frames of the group, and the others mean nothing.
    #[inline(always)]
    pub fn get(&self, llrs: &[I], level: usize, start: usize) -> Summary<S::V> {
        let (s, index) = (self.s, (start >> level) * self.group);
        if level == 0 {
            return Summary::of_bits::<S, I>(s, s.load_chunk(cast_slice(&llrs[index..])));
        }
        let blocks = cast_slice(&self.blocks[self.starts[level - 1] + index / Self::LANES..][..2]);
        let mut fields = [s.zero(); FIELDS];
        for (field, vector) in fields.iter_mut().enumerate() {
            *vector = s.load_chunk(&blocks[field * S::BYTES + index % Self::LANES * I::SIZE..]);
        }
        Summary::from_fields(fields)
    }
}

/// For places of 1, 2, 4 and 8 bytes, the shuffle that brings the even ones before the odd ones.
const EVENS_FIRST: [[u8; CHUNK]; 4] = [
    [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15],
    [0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15],
    [0, 1, 2, 3, 8, 9, 10, 11, 4, 5, 6, 7, 12, 13, 14, 15],
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
];

/// The values at the even and at the odd places of two `vectors` in a row.
#[inline(always)]
fn unzip<S: Simd>(s: S, evens_first: S::V, vectors: [&[u8]; 2]) -> [S::V; 2] {
    // A zip joins chunks at the same place, so neighbours go into different vectors.
    let (mut halves, chunks) = ([s.zero(); 2], S::BYTES / CHUNK);
    for index in 0..2 * chunks {
        let chunk = &vectors[index / chunks][index % chunks * CHUNK..][..CHUNK];
        bytes_of_mut(&mut halves[index % 2])[index / 2 * CHUNK..][..CHUNK].copy_from_slice(chunk);
    }
    let (a, b) =
        (s.shuffle(s.opaque(halves[0]), evens_first), s.shuffle(s.opaque(halves[1]), evens_first));
    [s.zip_low64(a, b), s.zip_high64(a, b)]
}
