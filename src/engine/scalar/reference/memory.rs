//! The memory of successive cancellation for a list of paths.
//!
//! A subtree of 2^level bits keeps its data at that level, in one row for each path. All paths
//! write a level at the same moment, each into the row of its own number, and a path remembers
//! the rows that its ancestors wrote. So a fork copies only those row numbers.

use super::math::{f, signed};
use super::word::Bit;
use crate::code::plan::Node;
use crate::error::MAX_N;

/// From a single bit up to the longest code.
const LEVELS: usize = MAX_N.ilog2() as usize + 1;

/// For each level, the row that holds a path's data.
#[derive(Clone, Copy, Default)]
struct Rows {
    llrs: [u8; LEVELS],
    decided: [u8; LEVELS],
}

pub struct Memory {
    /// The LLRs α that enter the open subtree of each level. The top level is the channel.
    llrs: Vec<Vec<f64>>,
    /// The last left child that each level finished. The top level is the whole word.
    decided: Vec<Vec<Bit>>,
    paths: Vec<Rows>,
    parents: Vec<Rows>,
}

fn row<T>(levels: &[Vec<T>], level: usize, row: usize) -> &[T] {
    &levels[level][row << level..][..1 << level]
}

impl Memory {
    pub fn new(n: usize, list_size: usize) -> Self {
        let lens = || (0..=n.ilog2()).map(|level| 1 << level);
        Self {
            llrs: lens().map(|len| vec![0.0; if len == n { n } else { list_size * len }]).collect(),
            decided: lens().map(|len| vec![Bit::default(); list_size * len]).collect(),
            paths: Vec::with_capacity(list_size),
            parents: Vec::with_capacity(list_size),
        }
    }

    fn top(&self) -> usize {
        self.llrs.len() - 1
    }

    /// Starts a frame with one empty path.
    pub fn start(&mut self, channel: &[f64]) {
        let top = self.top();
        self.llrs[top].copy_from_slice(channel);
        self.paths.clear();
        self.paths.push(Rows::default());
    }

    /// Computes the LLRs that enter `node` on `path`: one g into the right child that begins
    /// there, then f down the left edge.
    pub fn descend(&mut self, node: &Node, path: usize) -> &[f64] {
        let bottom = node.len.ilog2() as usize;
        let turn = node.start.trailing_zeros() as usize;
        let first = self.top().min(turn + 1);
        let rows = &mut self.paths[path];
        for level in (bottom..first).rev() {
            let (below, above) = self.llrs.split_at_mut(level + 1);
            let parent = &above[0][usize::from(rows.llrs[level + 1]) << (level + 1)..];
            let pairs = parent.iter().zip(&parent[1 << level..]);
            let child = below[level][path << level..][..1 << level].iter_mut().zip(pairs);
            if level == turn {
                let left = row(&self.decided, level, rows.decided[level].into());
                child.zip(left).for_each(|((out, (&a, &b)), bit)| *out = signed(a, bit.c) + b);
            } else {
                child.for_each(|(out, (&a, &b))| *out = f(a, b));
            }
            rows.llrs[level] = path as u8;
        }
        row(&self.llrs, bottom, path)
    }

    /// The bit `u[index]` of `path`, which lies before the node that begins at `start`.
    pub fn u(&self, path: usize, index: usize, start: usize) -> u8 {
        let level = (index ^ start).ilog2() as usize;
        row(&self.decided, level, self.paths[path].decided[level].into())[index % (1 << level)].u
    }

    /// Replaces the paths by children of these `parents`.
    pub fn fork(&mut self, parents: impl Iterator<Item = usize>) {
        std::mem::swap(&mut self.paths, &mut self.parents);
        self.paths.clear();
        self.paths.extend(parents.map(|parent| self.parents[parent]));
    }

    /// Appends the `word` of `node` to `path`, and closes every subtree that ends with it.
    pub fn ascend(&mut self, node: &Node, path: usize, word: &[Bit]) {
        let closed = (node.start + node.len).trailing_zeros() as usize;
        let (below, above) = self.decided.split_at_mut(closed);
        let (out, size) = (&mut above[0][path << closed..], 1 << closed);
        out[size - node.len..size].copy_from_slice(word);
        let rows = &mut self.paths[path];
        for level in node.len.ilog2() as usize..closed {
            let (merged, right) = out[size - (2 << level)..size].split_at_mut(1 << level);
            let left = row(below, level, rows.decided[level].into());
            for ((merged, left), right) in merged.iter_mut().zip(left).zip(&*right) {
                *merged = Bit { u: left.u, c: left.c ^ right.c };
            }
        }
        rows.decided[closed] = path as u8;
    }

    /// The whole word of `path`, after the last node.
    pub fn word(&self, path: usize) -> &[Bit] {
        row(&self.decided, self.top(), path)
    }
}
