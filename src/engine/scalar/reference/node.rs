//! The four special nodes, with all frozen bits zero: the candidates of a path, and the
//! probability of the words that are never tried.
//!
//! Each path starts from the node's likeliest word, and forks once for each *flip*. In a Rate-1
//! node, flip j inverts the j-th weakest bit. In an SPC node it also inverts the weakest bit, to
//! keep the parity, and j starts at 1. The one flip of a repetition node inverts every bit.

use std::ops::Range;

use softpolar_kernels::MOST_PATHS;

use super::math::{NEVER, hard, ln_add, penalty, signed};
use super::word::Bit;
use crate::code::plan::NodeKind::{self, Rate0, Rate1, Repetition, Spc};

/// The flips that find the best `list_size` words of a node of `len` bits.
pub fn flips(kind: NodeKind, len: usize, list_size: usize) -> Range<usize> {
    match kind {
        Rate0 => 0..0,
        Repetition => 0..1,
        Rate1 => 0..len.min(list_size - 1),
        Spc => 1..len.min(list_size),
    }
}

/// A set of flips.
#[derive(Clone, Copy, Default)]
pub struct Flips([u64; MOST_PATHS / 64]);

impl Flips {
    pub fn insert(&mut self, flip: usize) {
        self.0[flip / 64] |= 1 << (flip % 64);
    }

    fn parity(self) -> u8 {
        (self.0.iter().fold(0, |sum, word| sum ^ word).count_ones() % 2) as u8
    }

    fn iter(self) -> impl Iterator<Item = usize> {
        (0..).step_by(64).zip(self.0).flat_map(|(first, word)| {
            let len = (u64::BITS - word.leading_zeros()) as usize;
            (0..len).filter(move |bit| word >> bit & 1 == 1).map(move |bit| first + bit)
        })
    }
}

/// With e[j] = exp(-|α[j]|), the logarithms of Σ Π e[j] over sets of bits.
#[derive(Clone, Copy)]
struct FlipSets {
    /// E, over the non-empty sets of even size.
    even: f64,
    /// O, over the sets of odd size.
    odd: f64,
}

impl FlipSets {
    const NONE: Self = Self { even: NEVER, odd: NEVER };

    /// Admits one more bit: E + e·O and O + e·(1 + E).
    fn with(self, magnitude: f64) -> Self {
        Self {
            even: ln_add(self.even, self.odd - magnitude),
            odd: ln_add(self.odd, ln_add(0.0, self.even) - magnitude),
        }
    }
}

/// A node as one path sees it.
pub struct NodeView {
    kind: NodeKind,
    /// The likeliest word, in `c`.
    likeliest: Vec<Bit>,
    /// Whether the parity check turned the weakest bit of that word against its LLR.
    repaired: bool,
    /// Magnitudes with their positions; ascending as far as the flips reach. A repetition node has
    /// one, that of the sum of its LLRs.
    weakest: Vec<(f64, usize)>,
    /// Entry j covers the bits from the j-th weakest on.
    sets: Vec<FlipSets>,
}

impl NodeView {
    pub fn new(max_len: usize, list_size: usize) -> Self {
        Self {
            kind: Rate0,
            likeliest: Vec::with_capacity(max_len),
            repaired: false,
            weakest: Vec::with_capacity(max_len),
            sets: vec![FlipSets::NONE; list_size + 1],
        }
    }

    /// Takes the node's `llrs`, and the `offset` word that its frozen bits encode to. Returns what
    /// the likeliest word adds to the path metric.
    pub fn load(&mut self, kind: NodeKind, llrs: &[f64], offset: &[Bit], flips: usize) -> f64 {
        let alpha = || llrs.iter().zip(offset).map(|(&llr, bit)| signed(llr, bit.c));
        self.kind = kind;
        self.likeliest.clear();
        self.likeliest.extend_from_slice(offset);
        self.weakest.clear();
        match kind {
            Rate0 => {}
            Repetition => {
                let sum: f64 = alpha().sum();
                self.likeliest.iter_mut().for_each(|bit| bit.c ^= hard(sum));
                self.weakest.push((sum.abs(), 0));
            }
            Rate1 | Spc => {
                self.likeliest.iter_mut().zip(alpha()).for_each(|(bit, llr)| bit.c ^= hard(llr));
                self.weakest.extend(alpha().map(f64::abs).zip(0..));
                let order =
                    |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
                if flips < llrs.len() {
                    self.weakest.select_nth_unstable_by(flips, order);
                }
                self.weakest[..flips].sort_unstable_by(order);
                self.repaired = kind == Spc && alpha().fold(0, |sum, llr| sum ^ hard(llr)) == 1;
                self.likeliest[self.weakest[0].1].c ^= u8::from(self.repaired);
            }
        }
        llrs.iter().zip(&self.likeliest).map(|(&llr, bit)| penalty(signed(llr, bit.c))).sum()
    }

    /// Prepares [`Self::ln_untried`] for `next` up to `flips`.
    pub fn sum_flip_sets(&mut self, flips: usize) {
        let (sorted, rest) = self.weakest.split_at(flips);
        self.sets[flips] = rest.iter().fold(FlipSets::NONE, |sets, bit| sets.with(bit.0));
        for (j, bit) in sorted.iter().enumerate().rev() {
            self.sets[j] = self.sets[j + 1].with(bit.0);
        }
    }

    /// What inverting the weakest bit of an SPC node adds to the metric, after the flips `made`.
    fn parity_cost(&self, made: Flips) -> f64 {
        if self.kind != Spc {
            return 0.0;
        }
        signed(self.weakest[0].0, u8::from(self.repaired) ^ made.parity())
    }

    /// What flip `j` adds to the metric of the word that the flips `made` gave.
    pub fn flip_cost(&self, j: usize, made: Flips) -> f64 {
        self.weakest[j].0 + self.parity_cost(made)
    }

    /// ln R[next]: the probability of all the words that flips from `next` on would make of this
    /// word, relative to its own.
    pub fn ln_untried(&self, next: usize, made: Flips) -> f64 {
        let FlipSets { even, odd } = self.sets[next];
        ln_add(even, odd - self.parity_cost(made))
    }

    /// Writes the c of the word that the flips `made` give.
    pub fn write(&self, made: Flips, word: &mut [Bit]) {
        word.copy_from_slice(&self.likeliest);
        for j in made.iter() {
            if self.kind == Repetition {
                word.iter_mut().for_each(|bit| bit.c ^= 1);
            } else {
                word[self.weakest[j].1].c ^= 1;
                word[self.weakest[0].1].c ^= u8::from(self.kind == Spc);
            }
        }
    }
}
