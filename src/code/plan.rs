//! The tree of a code, cut off at the special nodes of the paper.

use std::fmt;

/// The four sub-codes that are decoded in one go. In each, the frozen bits come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// Every bit is frozen.
    Rate0,
    /// No bit is frozen.
    Rate1,
    /// Every bit but the last is frozen.
    Repetition,
    /// Only the first bit is frozen: a single parity check.
    Spc,
}

impl NodeKind {
    /// The name that `Display` prints: `rate0`, `rate1`, `rep` or `spc`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rate0 => "rate0",
            Self::Rate1 => "rate1",
            Self::Repetition => "rep",
            Self::Spc => "spc",
        }
    }
}

impl fmt::Display for NodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A subtree that covers `u[start..start + len]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Node {
    /// Its sub-code.
    pub kind: NodeKind,
    /// Its first bit, a multiple of `len`.
    pub start: usize,
    /// Its size, a power of two.
    pub len: usize,
    /// The number of frozen bits after it, without those that are certain because the frozen set
    /// alone fixes their code bit.
    pub frozen_after: usize,
}

impl Node {
    /// The number of frozen bits with which the node begins.
    pub(crate) fn frozen_len(&self) -> usize {
        match self.kind {
            NodeKind::Rate0 => self.len,
            NodeKind::Rate1 => 0,
            NodeKind::Repetition => self.len - 1,
            NodeKind::Spc => 1,
        }
    }
}

/// The latency of three decoders on fully parallel hardware, as the SO-FSCL paper counts it.
/// The final step that computes the APP is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TimeSteps {
    /// Bit-by-bit list decoding with soft output.
    pub so_scl: usize,
    /// Node-based list decoding.
    pub fscl: usize,
    /// Node-based list decoding with soft output.
    pub so_fscl: usize,
}

/// The nodes of a code.
///
/// They are found from the root down. The first match wins, in the order Rate-0, Rate-1,
/// repetition, SPC, at any size.
///
/// These are the paper's nodes, and they define [`Dynamic::Partial`](crate::Dynamic::Partial), so
/// they never change. A decoder may walk a tree with other leaves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    nodes: Vec<Node>,
}

impl Plan {
    pub(crate) fn with_room(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes) }
    }

    /// Finds the nodes of a frozen set, of which the `shortened` bits are certain.
    pub(crate) fn fill(&mut self, frozen: &[bool], shortened: &[bool]) {
        let count = |bits: &[bool]| bits.iter().map(|&bit| u32::from(bit)).sum::<u32>() as usize;
        self.nodes.clear();
        let (mut start, mut len) = (0, frozen.len());
        let mut frozen_after = count(frozen) - count(shortened);
        while start < frozen.len() {
            let (end, own) = (start + len, count(&frozen[start..start + len]));
            let kind = match own {
                _ if own == len => NodeKind::Rate0,
                0 => NodeKind::Rate1,
                _ if own == len - 1 && !frozen[end - 1] => NodeKind::Repetition,
                1 if frozen[start] => NodeKind::Spc,
                _ => {
                    len /= 2;
                    continue;
                }
            };
            frozen_after -= own - shortened.get(start..end).map_or(0, count);
            self.nodes.push(Node { kind, start, len, frozen_after });
            // The largest subtree that begins where this one ends.
            (start, len) = (end, 1 << end.trailing_zeros());
        }
    }

    /// The nodes in decoding order. Together they cover every bit once.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The time steps with `list` paths.
    pub fn time_steps(&self, list: usize) -> TimeSteps {
        // Each inner node of the tree costs one f and one g.
        let inner = 2 * (self.nodes.len() - 1);
        let mut steps = TimeSteps { so_scl: inner, fscl: inner, so_fscl: inner };
        for node in &self.nodes {
            let len = node.len;
            let (hard, soft) = match node.kind {
                NodeKind::Rate0 => (1, 2),
                NodeKind::Repetition => (2, 3),
                NodeKind::Rate1 => (list.min(len + 1), list.min(len + 1)),
                NodeKind::Spc => (list.min(len), list.min(len).max(len.ilog2() as usize)),
            };
            steps.so_scl += 2 * (len - 1) + len - node.frozen_len();
            steps.fscl += hard;
            steps.so_fscl += soft;
        }
        steps
    }
}
