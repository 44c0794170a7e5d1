//! The tree that the walker goes through.

/// The kernel of a leaf of the decoding tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rate0,
    Repetition,
    Rate1,
    Spc,
}

impl Kind {
    /// The kind of a subtree of `len` bits, if it is a leaf. `first_frozen(count)` tells whether its
    /// first `count` bits are frozen, and no others.
    #[inline(always)]
    pub fn of(len: usize, first_frozen: impl Fn(usize) -> bool) -> Option<Self> {
        if first_frozen(0) {
            Some(Self::Rate1)
        } else if len > 1 && first_frozen(len - 1) {
            Some(Self::Repetition)
        } else if len > 2 && first_frozen(1) {
            Some(Self::Spc)
        } else if len == 1 || first_frozen(len) {
            Some(Self::Rate0)
        } else {
            None
        }
    }
}

/// A leaf of `len` bits, of which the first `frozen` are frozen. In a Rate-0 leaf, `shortened` of
/// them cost no probability.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub len: usize,
    pub frozen: usize,
    pub shortened: usize,
}

impl Leaf {
    pub fn kind(self) -> Kind {
        Kind::of(self.len, |count| count == self.frozen).expect("a leaf that has a kernel")
    }

    /// Removes the first `len` bits, and returns them as a leaf.
    pub(super) fn split_off(&mut self, len: usize) -> Self {
        let first = Self { len, frozen: self.frozen.min(len), shortened: self.shortened.min(len) };
        self.len -= len;
        self.frozen -= first.frozen;
        self.shortened -= first.shortened;
        first
    }
}

/// What to decode, as plain data.
#[derive(Clone, Copy, Debug)]
pub struct Tree<'a> {
    /// The leaves, from left to right. No subtree above them may be a leaf itself: within a vector,
    /// the walker finds the leaves from the frozen bits alone, with [`Kind::of`].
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
