//! The walk through the decoding tree, as a flat list of steps.

use std::ops::Range;

use super::tree::{Kind, Leaf};
use crate::lane::bits::WORD;
use crate::lane::limits::LONGEST_IN_LANES;

/// The level of the subtrees that plain SC decodes in registers.
pub const SHORT_LEVEL: u8 = 4;

/// The largest subtree of a long code that enters the lanes. It is a single leaf.
pub const LARGEST_TILE: usize = 1 << 13;

/// How a step comes to the level at which its f operations begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// It is there already.
    Stay,
    /// From the input, down the left edge of the tree, where all paths share their LLRs.
    Root,
    /// By f or g on the frames themselves, on their way into the rows.
    Load,
    /// By g.
    Right,
    /// By g from the left edge.
    RightOfShared,
}

/// One leaf, with the f and g operations before it and the merges after it. A level is the
/// logarithm of a size.
#[derive(Clone, Debug)]
pub struct Step {
    pub start: u32,
    pub entry: Entry,
    /// The level that `entry` reaches.
    pub top: u8,
    /// The level of the leaf.
    pub level: u8,
    /// The level that the merges reach.
    pub end: u8,
    /// `None` does nothing at the leaf.
    pub kind: Option<Kind>,
    /// Instead of a leaf, a short subtree with this mask of frozen bits.
    pub short: Option<u16>,
    /// Whether the leaf's LLRs go unused: it is frozen, and there is only one path so far.
    pub known: bool,
    /// The leaf's frozen bits, and those of them that cost no probability.
    pub frozen: u32,
    pub shortened: u32,
    /// Its dynamic frozen bits, as indices of constraints.
    pub targets: Range<u32>,
    /// The first word of u that a later constraint reads, if this leaf or an earlier one has any.
    pub first_needed: Option<u32>,
}

/// Replaces `steps` by those for `leaves` with `list` paths. Rate-1 and SPC leaves above `largest` are split,
/// which changes nothing under min-sum, and next to nothing otherwise. In a long code, so is every
/// leaf that no tile holds.
pub fn fill_steps(steps: &mut Vec<Step>, leaves: &[Leaf], list: usize, largest: usize) {
    let n: usize = leaves.iter().map(|leaf| leaf.len).sum();
    steps.clear();
    let (mut start, mut shared, mut known) = (0usize, 0, true);
    let longest = if n > LONGEST_IN_LANES { LARGEST_TILE } else { n };
    for &(mut rest) in leaves {
        let flips = matches!(rest.kind(), Kind::Rate1 | Kind::Spc);
        let len = rest.len.min(longest).min(if flips { largest } else { n });
        while rest.len > 0 {
            let leaf = rest.split_off(len);
            known &= leaf.kind() == Kind::Rate0;
            let (entry, top) = if start == 0 {
                shared = if list == 1 { n } else { leaf.len.max(list).max(WORD).min(n) };
                (Entry::Root, shared.ilog2())
            } else if start.is_power_of_two() && start >= shared {
                (Entry::RightOfShared, start.ilog2())
            } else {
                (Entry::Right, start.trailing_zeros())
            };
            steps.push(Step {
                start: start as u32,
                entry,
                top: top as u8,
                level: leaf.len.ilog2() as u8,
                end: (start + leaf.len).trailing_zeros() as u8,
                kind: Some(leaf.kind()),
                short: None,
                known,
                frozen: leaf.frozen as u32,
                shortened: leaf.shortened as u32,
                targets: 0..0,
                first_needed: None,
            });
            start += leaf.len;
        }
    }
}

/// Lets the two children of the root be loaded straight from the frames, unless it is a leaf.
pub fn load_children(steps: &mut [Step], n: usize) {
    if let Some(right) = steps.iter().position(|step| step.bits().start == n / 2) {
        for first in [0, right] {
            (steps[first].entry, steps[first].top) = (Entry::Load, n.ilog2() as u8 - 1);
        }
    }
}

/// The same walk with one step for each subtree on `level`, at most `SHORT_LEVEL`, that is no leaf.
pub fn join_short(steps: &[Step], level: u8) -> impl Iterator<Item = Step> {
    let subtrees = steps.chunk_by(move |a, b| a.start >> level == b.start >> level);
    let join = move |steps: &[Step]| {
        let [first, .., last] = steps else { return steps[0].clone() };
        let mut frozen = 0;
        for step in steps {
            frozen |= !(u16::MAX >> step.frozen) >> (step.start - first.start);
        }
        Step { level, end: last.end, kind: None, short: Some(frozen), ..first.clone() }
    };
    subtrees.map(join)
}

impl Step {
    /// The leaf's bits.
    #[inline(always)]
    pub fn bits(&self) -> Range<usize> {
        self.start as usize..self.start as usize + (1 << self.level)
    }

    /// The words that hold them.
    #[inline(always)]
    pub fn words(&self) -> Range<usize> {
        self.bits().start / WORD..self.bits().end.div_ceil(WORD)
    }

    /// The step's f and g operations alone, all of them on rows.
    pub fn descent(&self) -> Self {
        let descent = self.parts()[0].clone();
        match (self.entry, self.start) {
            (Entry::Load, 0) => Self { top: self.top + 1, ..descent },
            (Entry::Load, _) => Self { entry: Entry::Right, ..descent },
            _ => descent,
        }
    }

    /// The step as three: its f and g operations, its leaf, and its merges.
    pub fn parts(&self) -> [Self; 3] {
        let (level, idle) = (self.level, Self { kind: None, short: None, ..self.clone() });
        [
            Self { end: level, ..idle.clone() },
            Self { entry: Entry::Stay, top: level, end: level, ..self.clone() },
            Self { entry: Entry::Stay, top: level, ..idle },
        ]
    }
}
