//! The tree that the walker goes through.

/// The kernel of a leaf of the decoding tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rate0,
    Repetition,
    Rate1,
    Spc,
}

/// A leaf of `len` bits. The first `frozen` are frozen. In a Rate-0 leaf, `shortened` of them cost
/// no probability.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub kind: Kind,
    pub len: usize,
    pub frozen: usize,
    pub shortened: usize,
}

/// What to decode, as plain data.
#[derive(Clone, Copy, Debug)]
pub struct Tree<'a> {
    /// The leaves, from left to right.
    pub leaves: &'a [Leaf],
    /// Frozen bits that are the parity of earlier bits of u, in ascending order.
    pub constraints: &'a [(usize, Vec<usize>)],
    /// Whether the payload is in the codeword rather than in u.
    pub systematic: bool,
    /// For a PAC code, whose payload is in v: bit j is set if `v[i - j]` adds to `u[i]`.
    pub taps: Option<u64>,
    /// Whether the kernel must have room for every tree of this length, with a few constraints.
    pub general: bool,
}
