//! The list decoder of one back end, element type and list size.

use bytemuck::{Pod, cast_slice, cast_slice_mut, zeroed_box};
use softpolar_macros::{apart, kernel};

use super::convolution::Convolution;
use super::dynamic::{Constraints, History};
use super::levels::{child_and_parent, place, three_levels};
use super::lists::Lists;
use super::node::paths::Paths;
use super::soft::{Scratch, Soft};
use super::steps::{Entry, SHORT_LEVEL, Step};
use super::syndrome::SyndromeTables;
use super::tree::Kind;
use super::unvisited::accumulator::{Masses, Unvisited};
use super::walk::{Shape, Subtree, Walk};
use super::{fg, root};
use crate::isa::simd::{CACHE_LINE, CHUNK, Simd, prefetch};
use crate::lane::bits::{self, WORD};
use crate::lane::element::Element;
use crate::lane::lanes::Lanes;
use crate::lane::limits::{LEVELS, LONGEST_IN_LANES, padded};
use crate::lane::transpose;
use crate::tuning::Knee;

pub struct Walker<S: Simd, E: Soft, const L: usize> {
    n: usize,
    paths: Paths<S, E, L>,
    /// How the subtree that was finished last moved the paths.
    source: S::V,
    /// The rows of the subtree at hand on each level: see `place`.
    rows: Vec<S::V>,
    /// Whether the root's rows hold [`Subtree::Leaves`].
    at_leaves: bool,
    /// The rows of the left edge of the tree, where a row holds L positions. With one path, the
    /// two layouts agree, and `rows` serves.
    shared: Vec<S::V>,
    /// The partial sums, each subtree's at its own position.
    words: Vec<S::V>,
    /// For each level, how the left child moved the paths.
    left_sources: Box<[S::V; LEVELS]>,
    /// The partial sums of left children shorter than a word.
    left_words: Box<[S::V; 3]>,
    history: History<S::V>,
    scratch: Box<Scratch<S, E, L>>,
    knee: Knee,
}

impl<S: Simd, E: Soft, const L: usize> Walker<S, E, L> {
    /// Whether f and g are so cheap that loads and stores limit them, and two levels in one pass pay.
    const FUSES: bool = !E::EXACT && S::REGISTERS == 1;

    /// Its large parts never lie on the stack, and the rest only during this call.
    #[inline(never)]
    pub fn boxed(
        s: S,
        Shape { n, list, top, dynamic }: Shape,
        knee: Knee,
    ) -> Box<dyn Walk<E::Value>> {
        assert!(n <= LONGEST_IN_LANES, "a tree of more levels than the walker has");
        let lanes = Lanes::new(s, list);
        let with_input = place(n.div_ceil(list)) + padded::<E>(n).div_ceil(list);
        let history = if dynamic { n.div_ceil(WORD) } else { 0 };
        Box::new(Self {
            n,
            paths: Self::first_paths(lanes, None, knee),
            source: s.zero(),
            rows: zeros(if L == 1 { with_input } else { place(top) + top }),
            at_leaves: false,
            shared: zeros(if L == 1 { 0 } else { with_input }),
            words: zeros(n.div_ceil(WORD).next_multiple_of(CHUNK)),
            left_sources: zeroed_box(),
            left_words: zeroed_box(),
            history: History { u: zeros(history), offset: zeros(history) },
            scratch: zeroed_box(),
            knee,
        })
    }

    #[kernel(lanes.s)]
    fn first_paths(
        lanes: Lanes<S, E, L>,
        masses: Option<Masses<'_>>,
        knee: Knee,
    ) -> Paths<S, E, L> {
        Paths::new(lanes, masses, knee)
    }

    /// The f operations down the left edge, as far as the level of `len` rows.
    #[kernel(lanes.s)]
    fn descend_shared(&mut self, lanes: Lanes<S, E, L>, len: usize) {
        for level in (len.ilog2()..self.n.ilog2()).rev() {
            let (child, parent) = child_and_parent(&mut self.shared, (1 << level) / lanes.list());
            fg::f::<S, E>(lanes.s, parent, child);
        }
        let shared = &self.shared[place(len.div_ceil(lanes.list()))..];
        lanes.spread(shared, &mut self.rows[place(len)..][..len]);
    }

    /// The f and g operations that lead to a step's leaf.
    #[apart(lanes.s)]
    fn descend(&mut self, lanes: Lanes<S, E, L>, step: &Step, source: S::V, needs_leaf: bool) {
        let top = usize::from(step.top).min(LEVELS);
        let mut len = 1 << top;
        let last = if needs_leaf { 1 } else { 2 } << step.level;
        match step.entry {
            Entry::Right => {
                let rows = &mut self.rows[..];
                let left = &self.words[(step.start as usize - len) / WORD..];
                if len < WORD {
                    self.left_words[top] = left[0];
                }
                self.left_sources[top] = source;
                if const { Self::FUSES } && len > last.max(WORD) {
                    len /= 2;
                    let (grandchild, child, parent) = three_levels(rows, len);
                    lanes.g_then_f(parent, left, source, child, grandchild);
                } else {
                    let (child, parent) = child_and_parent(rows, len);
                    lanes.g(parent, left, source, child);
                }
            }
            Entry::RightOfShared if const { L != 1 } => {
                let parent = &self.shared[place((2 * len) >> lanes.list().ilog2())..];
                lanes.g_shared(parent, &self.words, &mut self.rows[place(len)..][..len]);
            }
            Entry::Root if const { L != 1 } => self.descend_shared(lanes, len),
            _ => {}
        }
        let rows = &mut self.rows[..];
        while const { Self::FUSES } && len > 2 * last {
            len /= 4;
            let (grandchild, child, parent) = three_levels(rows, len);
            fg::f_twice::<S, E>(lanes.s, parent, child, grandchild);
        }
        while len > last {
            len /= 2;
            let (child, parent) = child_and_parent(rows, len);
            fg::f::<S, E>(lanes.s, parent, child);
        }
    }

    /// Decodes a step's leaf, and returns how it moved the paths.
    #[inline(always)]
    fn leaf(
        &mut self,
        paths: &mut Paths<S, E, L>,
        kind: Kind,
        step: &Step,
        constraints: &Constraints,
    ) -> S::V {
        let (lanes, s, len) = (paths.lanes, paths.lanes.s, step.bits().len());
        let first =
            if L == 1 && self.at_leaves { place(self.n) + step.bits().start } else { place(len) };
        let (llrs, words) = (&mut self.rows[first..][..len], &mut self.words[step.words()]);
        let history = &mut self.history;
        if !step.targets.is_empty() {
            lanes.plain().remove_offset(step, constraints, history, llrs);
        }
        let source = match kind {
            Kind::Rate0 if step.known || !paths.keeps_metrics() => {
                words.fill(s.zero());
                lanes.identity()
            }
            Kind::Rate0 | Kind::Repetition => {
                paths.constant(llrs, kind == Kind::Repetition, step.shortened as usize, words)
            }
            Kind::Rate1 | Kind::Spc => {
                paths.flips(llrs, kind == Kind::Spc, words, &mut self.scratch)
            }
        };
        if !step.targets.is_empty() || step.first_needed.is_some() {
            lanes.plain().restore_offset(step, history, words, source);
        }
        source
    }

    /// Merges the subtrees that end with a step's leaf, and returns how the largest moved the paths.
    #[apart(lanes.s)]
    fn ascend(&mut self, lanes: Lanes<S, E, L>, step: &Step, mut source: S::V) -> S::V {
        let end = step.words().end;
        for level in usize::from(step.level)..usize::from(step.end) {
            let len = 1 << level;
            if len < WORD {
                let word = &mut self.words[end - 1];
                *word = lanes.merge_short(self.left_words[level], *word, len, source);
            } else {
                lanes.merge(&mut self.words[end - 2 * len / WORD..end], source);
            }
            // Nothing reads the source of a subtree on the left edge, whose parent is shared.
            source = lanes.permute(self.left_sources[level % LEVELS], source);
        }
        source
    }
}

impl<S: Simd, E: Soft, const L: usize> Walk<E::Value> for Walker<S, E, L> {
    fn frames(&self) -> usize {
        self.paths.lanes.frames()
    }

    fn load(&mut self, frames: &[&[E::Value]], subtree: Subtree, lists: &mut Lists<E::Value>) {
        self.at_leaves = subtree == Subtree::Leaves;
        if const { L == 1 } && self.at_leaves {
            // So few frames are placed sooner one value at a time. The other lanes do not matter.
            for (lane, frame) in frames.iter().enumerate() {
                for (row, &value) in self.rows[place(self.n)..].iter_mut().zip(*frame) {
                    cast_slice_mut(std::slice::from_mut(row))[lane] = value;
                }
            }
            return;
        }
        if const { L == 1 && !E::FLOAT } && subtree != Subtree::Root {
            let (s, half) = (self.paths.lanes.s.native(), self.n / 2);
            let left = (subtree == Subtree::Right).then(|| {
                let words = cast_slice(&self.words[..(half / WORD).next_multiple_of(CHUNK)]);
                transpose::from_rows::<_, u8>(
                    s,
                    words,
                    S::BYTES,
                    &mut lists.codewords,
                    lists.stride,
                );
                (&lists.codewords[..], E::SIZE * lists.stride)
            });
            return root::load_child::<_, E>(
                s,
                frames,
                left,
                cast_slice_mut(&mut self.rows[place(half)..]),
            );
        }
        // With a list, spare lanes must repeat a frame, or they would ask for forks of their own.
        let count = if L == 1 { frames.len() } else { self.frames() };
        let rows = if L == 1 { &mut self.rows } else { &mut self.shared };
        let (s, list) = (self.paths.lanes.s.native(), self.paths.lanes.list());
        let root = cast_slice_mut(&mut rows[place(self.n.div_ceil(list))..]);
        transpose::to_rows(s, frames, count, list, root, S::BYTES);
    }

    fn begin(&mut self, masses: Option<Masses<'_>>) {
        self.history.u.fill(self.paths.lanes.s.zero());
        self.paths = Self::first_paths(self.paths.lanes, masses, self.knee);
    }

    #[kernel(self.paths.lanes.s)]
    fn run(&mut self, steps: &[Step], constraints: &Constraints, ahead: &[u8]) {
        let lanes = self.paths.lanes;
        let (mut paths, mut source) = (self.paths, self.source);
        let share = ahead.len().div_ceil(steps.len().max(1)).next_multiple_of(CACHE_LINE);
        let mut fetched = 0;
        for step in steps {
            let end = ahead.len().min(fetched + share);
            while fetched < end {
                prefetch(&ahead[fetched]);
                fetched += CACHE_LINE;
            }
            let frozen = step.kind == Some(Kind::Rate0);
            let unused = frozen && (step.known || !paths.keeps_metrics());
            let walks = L != 1 || !self.at_leaves;
            if walks {
                self.descend(lanes, step, source, !unused);
            }
            if const { L == 1 && !E::EXACT }
                && let Some(frozen) = step.short
            {
                let llrs = &self.rows[place(1 << SHORT_LEVEL)..][..1 << SHORT_LEVEL];
                lanes.short_subtree(llrs, frozen, &mut self.words[step.words()]);
            } else if let Some(kind) = step.kind {
                source = self.leaf(&mut paths, kind, step, constraints);
            }
            if walks {
                source = self.ascend(lanes, step, source);
            }
        }
        (self.paths, self.source) = (paths, source);
    }

    #[kernel(self.paths.lanes.s)]
    fn rank(&mut self, lists: &mut Lists<E::Value>) {
        let (lanes, s) = (self.paths.lanes, self.paths.lanes.s);
        let repeated = lanes.paths_with(lanes.list() - self.paths.distinct);
        let ranked = lanes.sort(E::exclude(s, self.paths.metric, repeated));
        lanes.permute_all(&mut self.words, ranked.source);
        self.source = ranked.source;
        s.store(&mut lists.metrics, ranked.metric);
        lists.distinct = self.paths.distinct;
        if self.paths.soft {
            self.paths.unvisited.finish(&mut lists.unvisited, &mut lists.lost);
        }
    }

    fn unload(&mut self, packed: &mut [u8], stride: usize) {
        self.unload_first(WORD * self.words.len(), packed, stride);
    }

    fn transform(&mut self, convolution: Option<&Convolution>) {
        let (s, words) = (self.paths.lanes.s, &mut self.words[..self.n.div_ceil(WORD)]);
        transform(s, words);
        if let Some(convolution) = convolution {
            convolution.undo(s.native(), cast_slice_mut(words), S::REGISTERS);
        }
    }

    fn syndromes(&mut self, crc: &SyndromeTables, syndromes: &mut [u32]) {
        crc.syndromes(self.paths.lanes.s, &self.words, syndromes);
    }

    fn load_paths(&mut self, len: usize, first: usize, paths: &[&[E::Value]]) {
        let rows = cast_slice_mut(&mut self.rows[place(len) + first..]);
        transpose::to_rows(self.paths.lanes.s.native(), paths, paths.len(), 1, rows, S::BYTES);
    }

    fn move_like_paths(&mut self, vector: &mut [u8]) {
        permute(self.paths.lanes.plain(), vector, &self.source);
    }

    fn unload_first(&mut self, bits: usize, packed: &mut [u8], stride: usize) {
        let (s, words) = (self.paths.lanes.s.native(), cast_slice(&self.words[..bits / WORD]));
        transpose::from_rows::<_, u8>(s, words, S::BYTES, packed, stride);
    }
}

#[inline(never)]
fn zeros<V: Pod>(len: usize) -> Vec<V> {
    vec![V::zeroed(); len]
}

#[kernel(lanes.s)]
fn permute<S: Simd, E: Element, const L: usize>(
    lanes: Lanes<S, E, L>,
    vector: &mut [u8],
    source: &S::V,
) {
    lanes.s.store(vector, lanes.permute(lanes.s.load(vector), *source));
}

#[kernel(s)]
fn transform<S: Simd>(s: S, words: &mut [S::V]) {
    bits::transform(s, words);
}
