//! The walk through a long code. A subtree enters the lanes only once it fits into the cache, and is
//! then called a *tile*.
//!
//! In the lanes, a level of a million rows would leave the caches, and would carry every frame that
//! a vector has room for. So above the tiles f and g run along the positions, on the
//! [blocks](super::blocks) that the paths have. Nothing is copied at a fork: g reads the blocks of the
//! path's ancestor.

use std::ops::Range;

use super::blocks::{BLOCK, Blocks, Left, Recipe, Sources};
use super::dynamic::Constraints;
use super::lists::{Lists, packed_len};
use super::steps::{Entry, LARGEST_TILE, Step};
use super::syndrome::SyndromeTables;
use super::upper::{Packed, UpperLevels};
use super::walk::Walk;
use crate::isa::simd::LONGEST;
use crate::lane::element::Element;
use crate::lane::limits::MOST_PATHS;

/// The level of a tile of several leaves. A leaf above it is a tile of its own.
const TILE_LEVEL: usize = 11;

/// About so many blocks are computed in one go.
const RECIPES: usize = 256;

pub struct Tiles<E> {
    n: usize,
    list: usize,
    upper: Box<dyn UpperLevels<E>>,
    levels: Vec<Level>,
    recipes: Vec<Recipe>,
    /// The steps of the tile at hand, counted from its start, and what the walker makes of it.
    steps: Vec<Step>,
    tile: Lists<E>,
}

/// What is kept of the subtree at hand on one level. Its slots are those in which the paths entered it.
struct Level {
    blocks: Blocks,
    /// The last left child: its packed partial sums in each slot, and how it moved the paths.
    left: Vec<u8>,
    left_sources: Sources,
}

impl<E: Element> Tiles<E> {
    /// For so many `frames` at once, and a `walker` of the [`LARGEST_TILE`] with `list` paths.
    /// `upper` gets the most blocks that each level may have to store.
    pub fn new(
        (n, frames, list): (usize, usize, usize),
        walker: &dyn Walk<E>,
        upper: impl FnOnce(&[usize]) -> Box<dyn UpperLevels<E>>,
    ) -> Self {
        let lens = (0..=n.ilog2() as usize).map(|at| if at < TILE_LEVEL { 0 } else { 1 << at });
        let most = |len| len / BLOCK * frames * if len == n { 1 } else { list };
        let level = |len| Level {
            blocks: Blocks::new(len, frames, list),
            left: vec![0; if len == n { 0 } else { frames * list * packed_len(len) }],
            left_sources: [0; _],
        };
        Self {
            n,
            list,
            upper: upper(&lens.clone().map(most).collect::<Vec<_>>()),
            levels: lens.map(level).collect(),
            recipes: Vec::with_capacity(RECIPES + list),
            steps: Vec::with_capacity(1 << TILE_LEVEL),
            tile: Lists::new(LARGEST_TILE, walker.frames(), list),
        }
    }

    /// Takes a `walker` that has begun through all `steps`, and fills `lists` but for the payloads
    /// and the syndromes.
    pub fn walk(
        &mut self,
        frames: &[&[E]],
        steps: &[Step],
        walker: &mut dyn Walk<E>,
        lists: &mut Lists<E>,
    ) {
        let (slots, mut sources) = (frames.len() * self.list, [0; _]);
        self.upper.load(frames);
        for steps in steps.chunk_by(|a, b| a.start >> TILE_LEVEL == b.start >> TILE_LEVEL) {
            let (first, last) = (&steps[0], &steps[steps.len() - 1]);
            let level = usize::from(first.level).max(TILE_LEVEL);
            self.descend(frames.len(), first.start, level, &sources);
            sources = self.decode(steps, level, slots, walker);
            self.ascend(level..usize::from(last.end), slots, &mut sources, lists);
        }
        lists.distinct = self.tile.distinct;
        lists.metrics[..slots].copy_from_slice(&self.tile.metrics[..slots]);
        lists.unvisited[..frames.len()].copy_from_slice(&self.tile.unvisited[..frames.len()]);
        lists.lost[..frames.len()].copy_from_slice(&self.tile.lost[..frames.len()]);
    }

    /// The f and g operations that lead to the tile on the level `bottom` which begins at `start`.
    /// The subtree before it moved the paths by `sources`.
    fn descend(&mut self, frames: usize, start: u32, bottom: usize, sources: &Sources) {
        let top = (start.trailing_zeros() as usize).min(self.levels.len() - 2);
        self.levels[top].left_sources = *sources;
        for level in (bottom..=top).rev() {
            let (below, above) = self.levels.split_at_mut(level + 1);
            let Level { blocks, left, .. } = &mut below[level];
            let left = (level == top && start > 0).then_some(Left { sums: left, sources });
            let mut compute = |first, recipes: &[Recipe]| {
                self.upper.fill(level, first, recipes, left.map(|left| left.sums));
            };
            blocks.descend((&above[0].blocks, left), frames, &mut self.recipes, &mut compute);
        }
    }

    /// Brings the LLRs of a tile on this `level` into the lanes.
    fn load(&self, level: usize, frames: usize, walker: &mut dyn Walk<E>) {
        let (stored, blocks) = (self.upper.blocks(level), &self.levels[level].blocks);
        let paths = &mut [&[][..]; MOST_PATHS][..walker.frames() * self.list];
        for place in 0..(1 << level) / BLOCK {
            // Spare lanes repeat a frame, or they would ask for forks of their own.
            for (frame, paths) in paths.chunks_exact_mut(self.list).enumerate() {
                for (path, &index) in paths.iter_mut().zip(blocks.at(frame.min(frames - 1), place))
                {
                    *path = &stored[index as usize][..];
                }
            }
            walker.load_paths(1 << level, place * BLOCK, paths);
        }
    }

    /// Decodes a tile in the lanes, and returns how it moved the paths. The last tile also sorts them.
    fn decode(
        &mut self,
        steps: &[Step],
        level: usize,
        slots: usize,
        walker: &mut dyn Walk<E>,
    ) -> Sources {
        let (start, is_last) = (steps[0].start, steps[steps.len() - 1].bits().end == self.n);
        self.steps.clear();
        self.steps.extend(steps.iter().map(|step| {
            let (start, end) = (step.start - start, step.end.min(level as u8));
            let (entry, top) = match start {
                0 => (Entry::Stay, level as u8),
                _ => (Entry::Right, start.trailing_zeros() as u8),
            };
            Step { start, entry, top, end, ..step.clone() }
        }));

        let lanes = walker.frames() * self.list;
        self.load(level, slots / self.list, walker);
        walker.run(&self.steps, &Constraints::default(), &[]);

        let mut labels = [0; LONGEST];
        for (lane, label) in labels[..lanes * E::SIZE].chunks_exact_mut(E::SIZE).enumerate() {
            label.fill(lane as u8);
        }
        walker.move_like_paths(&mut labels);
        if is_last {
            walker.rank(&mut self.tile);
            walker.move_like_paths(&mut labels);
        }
        walker.unload_first(1 << level, &mut self.tile.codewords, self.tile.stride);
        let mut sources = [0; _];
        for (source, label) in sources[..slots].iter_mut().zip(labels.iter().step_by(E::SIZE)) {
            *source = *label;
        }
        sources
    }

    /// Merges the last tile with the left children on these `levels`. The result is a left child
    /// itself, or the codeword, and `sources` become those of all of it.
    fn ascend(
        &mut self,
        levels: Range<usize>,
        slots: usize,
        sources: &mut Sources,
        lists: &mut Lists<E>,
    ) {
        let (below, above) = self.levels.split_at_mut(levels.end);
        let (merged, stride) = match above {
            [_root] => (&mut lists.codewords, E::SIZE * lists.stride),
            _ => (&mut above[0].left, packed_len(1 << levels.end)),
        };
        let tiles = self.tile.codewords.chunks_exact(E::SIZE * self.tile.stride);
        for ((merged, tile), source) in
            merged.chunks_exact_mut(stride).zip(tiles).zip(&mut sources[..slots])
        {
            let (bytes, mut len) = ((1 << levels.end) / 8, (1 << levels.start) / 8);
            merged[bytes - len..bytes].copy_from_slice(&tile[..len]);
            for level in &below[levels.clone()] {
                let left = &level.left[usize::from(*source) * packed_len(8 * len)..];
                let (sum, right) = merged[bytes - 2 * len..bytes].split_at_mut(len);
                for ((sum, left), right) in sum.iter_mut().zip(left).zip(&*right) {
                    *sum = left ^ right;
                }
                (*source, len) = (level.left_sources[usize::from(*source)], 2 * len);
            }
        }
    }

    /// Writes the payloads and the syndromes of the first `frames`.
    pub fn find_syndromes(
        &self,
        frames: usize,
        systematic: bool,
        crc: &SyndromeTables,
        lists: &mut Lists<E>,
    ) {
        let (slots, stride, n) = (frames * self.list, E::SIZE * lists.stride, self.n);
        let bytes = &mut lists.payloads[..slots * stride];
        for (payload, codeword) in bytes.chunks_mut(stride).zip(lists.codewords.chunks(stride)) {
            payload[..n / 8].copy_from_slice(&codeword[..n / 8]);
        }
        let syndromes = &mut [0; MOST_PATHS][..slots];
        self.upper.find_syndromes(Packed { bytes, stride, n, systematic }, crc, syndromes);
        for (lane, syndrome) in lists.syndromes.iter_mut().step_by(E::SIZE).zip(syndromes) {
            *lane = *syndrome;
        }
    }
}
