//! The walker behind one interface, whatever its back end and list size.

use super::convolution::Convolution;
use super::dynamic::Constraints;
use super::lists::Lists;
use super::steps::Step;
use super::syndrome::SyndromeTables;
use super::unvisited::accumulator::Masses;

/// What is loaded from the frames: the root, or with one path, one of its children or all leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subtree {
    Root,
    /// For one path: every leaf, whose LLRs the frames hold already, each at its own position.
    Leaves,
    Left,
    Right,
}

/// A walker with its type parameters erased. Its methods are called in this order.
pub trait Walk<E>: Send {
    /// The frames in a vector.
    fn frames(&self) -> usize;
    fn begin(&mut self, masses: Option<Masses<'_>>);
    /// The codewords of `lists` serve as scratch.
    fn load(&mut self, frames: &[&[E]], subtree: Subtree, lists: &mut Lists<E>);
    /// Meanwhile, the bytes `ahead` are fetched into the cache.
    fn run(&mut self, steps: &[Step], constraints: &Constraints, ahead: &[u8]);
    /// Sorts the paths, and writes their metrics and the masses.
    fn rank(&mut self, lists: &mut Lists<E>);
    /// Writes the words of every path to `packed`.
    fn unload(&mut self, packed: &mut [u8], stride: usize);
    /// Turns the codewords into u, and that into v if there is a `convolution`.
    fn transform(&mut self, convolution: Option<&Convolution>);
    fn syndromes(&mut self, crc: &SyndromeTables, syndromes: &mut [u32]);

    /// For a tile of a long code, in place of `load`: takes some LLRs for each lane. They are those
    /// from position `first` on in a subtree of `len` bits.
    fn load_paths(&mut self, len: usize, first: usize, paths: &[&[E]]);
    /// Moves the lanes of a `vector` as the last `run` or `rank` moved the paths.
    fn move_like_paths(&mut self, vector: &mut [u8]);
    /// As `unload`, for the first `bits` alone.
    fn unload_first(&mut self, bits: usize, packed: &mut [u8], stride: usize);
}

/// What a walker's memory depends on.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub n: usize,
    pub list: usize,
    /// The largest subtree whose LLRs differ between paths.
    pub top: usize,
    /// Whether there are dynamic frozen bits.
    pub dynamic: bool,
}
