//! The vector work on the upper levels of a long code. It runs along the positions.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::along::pack::transform;
use super::blocks::{BLOCK, Recipe};
use super::syndrome::SyndromeTables;
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::butterfly::interleaved_f;
use crate::lane::element::Element;
use crate::lane::unpack::Window;

/// The stored blocks of LLRs on each level, whatever the back end and the arithmetic.
pub trait UpperLevels<V>: Send {
    /// Stores the `frames` on the highest level, one after another.
    fn load(&mut self, frames: &[&[V]]);

    /// Stores a block for each of the `recipes` on a `level`, from the index `first` on: by g with the
    /// packed partial `sums`, or by f if there are none.
    fn fill(&mut self, level: usize, first: usize, recipes: &[Recipe], sums: Option<&[u8]>);

    fn blocks(&self, level: usize) -> &[[V; BLOCK]];

    /// Turns the codewords of `paths` into payloads, and writes the syndrome of each.
    fn find_syndromes(&self, paths: Packed<'_>, crc: &SyndromeTables, syndromes: &mut [u32]);
}

/// Codewords of `n` packed bits that begin `stride` bytes apart.
pub struct Packed<'a> {
    pub bytes: &'a mut [u8],
    pub stride: usize,
    pub n: usize,
    /// Whether they are their own payloads.
    pub systematic: bool,
}

pub struct Upper<S: Simd, E> {
    s: S,
    levels: Vec<Store<S::V>>,
    element: PhantomData<E>,
}

/// The vectors of one level. Paths share most blocks, so it grows only as far as some frame needs.
struct Store<V> {
    vectors: Vec<V>,
    /// So many would be needed if they shared none.
    most: usize,
}

impl<V: Pod> Store<V> {
    #[inline(always)]
    fn room(&mut self, range: Range<usize>) -> &mut [V] {
        if self.vectors.len() < range.end {
            self.grow(range.end);
        }
        &mut self.vectors[range]
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        let len = (needed + needed / 4).min(self.most);
        self.vectors.reserve_exact(len - self.vectors.len());
        self.vectors.resize(len, V::zeroed());
    }
}

impl<S: Simd, E: Element> Upper<S, E> {
    /// The vectors in a block.
    const VECTORS: usize = BLOCK * E::SIZE / S::BYTES;

    /// For at most so many `blocks` on each level.
    pub fn new(s: S, blocks: &[usize]) -> Self {
        let store = |blocks| Store { vectors: Vec::new(), most: blocks * Self::VECTORS };
        Self { s, levels: blocks.iter().map(store).collect(), element: PhantomData }
    }

    /// The vectors of so many `blocks`, from the index `first` on.
    #[inline(always)]
    fn range(first: usize, blocks: usize) -> Range<usize> {
        first * Self::VECTORS..(first + blocks) * Self::VECTORS
    }
}

impl<S: Simd, E: Element> UpperLevels<E::Value> for Upper<S, E> {
    fn load(&mut self, frames: &[&[E::Value]]) {
        let root = self.levels.last_mut().expect("a level");
        for (index, frame) in frames.iter().enumerate() {
            let blocks = frame.len() / BLOCK;
            cast_slice_mut(root.room(Self::range(index * blocks, blocks))).copy_from_slice(frame);
        }
    }

    #[kernel(self.s)]
    fn fill(&mut self, level: usize, first: usize, recipes: &[Recipe], sums: Option<&[u8]>) {
        let (s, (below, above)) = (self.s, self.levels.split_at_mut(level + 1));
        let children = below[level].room(Self::range(first, recipes.len()));
        let parent =
            |index: u32| &above[0].vectors[index as usize * Self::VECTORS..][..Self::VECTORS];
        for (child, recipe) in children.chunks_exact_mut(Self::VECTORS).zip(recipes) {
            let (upper, lower) = (parent(recipe.upper), parent(recipe.lower));
            let Some(sums) = sums else {
                interleaved_f::<S, E>(s, upper, lower, child);
                continue;
            };
            let sums = &sums[recipe.sums as usize..][..BLOCK / 8 + CHUNK];
            for index in 0..Self::VECTORS {
                let bits = Window::new::<E>(s, index * (S::BYTES / E::SIZE)).bits(sums);
                let (a, b) = (upper[index], lower[index]);
                child[index] = s.select(s.eq8(bits, s.zero()), E::add(s, b, a), E::sub(s, b, a));
            }
        }
    }

    fn blocks(&self, level: usize) -> &[[E::Value; BLOCK]] {
        cast_slice(&self.levels[level].vectors).as_chunks().0
    }

    #[kernel(self.s)]
    fn find_syndromes(&self, paths: Packed<'_>, crc: &SyndromeTables, syndromes: &mut [u32]) {
        let Packed { bytes, stride, n, systematic } = paths;
        if !systematic {
            for path in bytes.chunks_exact_mut(stride) {
                transform(&mut path[..n / 8]);
            }
        }
        crc.of_each_packed(bytes, stride, syndromes);
    }
}
