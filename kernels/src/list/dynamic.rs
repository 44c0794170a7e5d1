//! Dynamic frozen bits, under any constraints.
//!
//! Each path keeps the words of u that a later constraint reads. A leaf's frozen bits come first,
//! so they are known before it is decoded; their codeword, the *offset*, turns the signs of its
//! LLRs, and the leaf is then decoded as if they were zero.

use std::ops::Range;

use softpolar_macros::kernel;

use super::steps::Step;
use crate::isa::simd::Simd;
use crate::lane::bits::{self, WORD};
use crate::lane::element::Element;
use crate::lane::lanes::Lanes;

/// Some bits of one word of u.
#[derive(Clone, Copy, Debug)]
struct Bits {
    word: u32,
    mask: u8,
}

impl Bits {
    fn at(position: usize) -> Self {
        Self { word: (position / WORD) as u32, mask: 0x80 >> (position % WORD) }
    }
}

/// Each target bit is the parity of a range of `sources`.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    targets: Vec<(Bits, Range<u32>)>,
    sources: Vec<Bits>,
}

impl Constraints {
    /// Room for a few constraints on `n` bits.
    pub fn with_room(n: usize) -> Self {
        Self { targets: Vec::with_capacity(WORD), sources: Vec::with_capacity(n) }
    }

    /// Packs `constraints`, whose targets ascend, and tells each step its share.
    pub fn fill(&mut self, constraints: &[(usize, Vec<usize>)], steps: &mut [Step]) {
        self.targets.clear();
        self.sources.clear();
        if constraints.is_empty() {
            return;
        }
        for (target, sources) in constraints {
            let first = self.sources.len();
            for source in sources.iter().map(|&source| Bits::at(source)) {
                match self.sources[first..].last_mut() {
                    Some(last) if last.word == source.word => last.mask ^= source.mask,
                    _ => self.sources.push(source),
                }
            }
            self.targets.push((Bits::at(*target), first as u32..self.sources.len() as u32));
        }
        let (mut later, mut needed) = (constraints.len(), usize::MAX);
        for step in steps.iter_mut().rev() {
            step.first_needed = (needed < step.bits().end).then_some((needed / WORD) as u32);
            let own =
                constraints[..later].partition_point(|&(target, _)| target < step.bits().start);
            step.targets = own as u32..later as u32;
            let sources = constraints[own..later].iter().flat_map(|(_, sources)| sources);
            (later, needed) = (own, sources.fold(needed, |needed, &source| needed.min(source)));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }
}

/// Each path's u, and the offset of the leaf at hand.
pub struct History<V> {
    pub u: Vec<V>,
    pub offset: Vec<V>,
}

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    /// Computes the leaf's dynamic frozen bits, and takes their offset out of its `llrs`.
    #[kernel(self.s)]
    pub fn remove_offset(
        self,
        step: &Step,
        constraints: &Constraints,
        history: &mut History<S::V>,
        llrs: &mut [S::V],
    ) {
        let (s, u) = (self.s, &mut history.u[..]);
        for (target, sources) in
            &constraints.targets[step.targets.start as usize..step.targets.end as usize]
        {
            let mut sum = s.zero();
            for source in &constraints.sources[sources.start as usize..sources.end as usize] {
                sum = s.xor(sum, s.and(u[source.word as usize], s.splat8(source.mask)));
            }
            let word = &mut u[target.word as usize];
            *word = s.or(*word, s.and(bits::parity(s, sum), s.splat8(target.mask)));
        }
        let offset = &mut history.offset[..step.words().len()];
        for (offset, &word) in offset.iter_mut().zip(&u[step.words()]) {
            *offset = s.and(s.shl16(word, step.start % 8), s.splat8(bits::top(llrs.len())));
        }
        bits::transform(s, offset);
        for (rows, &(mut word)) in llrs.chunks_mut(WORD).zip(&*offset) {
            for llr in rows {
                *llr = s.select_top(word, E::sub(s, s.zero(), *llr), *llr);
                word = bits::next(s, word);
            }
        }
    }

    /// Follows a leaf that wrote `words` and moved the paths by `source`: records its information
    /// bits, and puts the offset back.
    #[kernel(self.s)]
    pub fn restore_offset(
        self,
        step: &Step,
        history: &mut History<S::V>,
        words: &mut [S::V],
        source: S::V,
    ) {
        let (s, plain) = (self.s, &mut history.offset[..words.len()]);
        for (word, slot) in words.iter_mut().zip(plain.iter_mut()) {
            let offset =
                if step.targets.is_empty() { s.zero() } else { self.permute(*slot, source) };
            (*slot, *word) = (*word, s.xor(*word, offset));
        }
        let Some(first) = step.first_needed else { return };
        self.permute_all(&mut history.u[first as usize..step.words().end], source);
        bits::transform(s, plain);
        for (word, &information) in history.u[step.words()].iter_mut().zip(&*plain) {
            *word = s.or(*word, s.shr16(information, step.start % 8));
        }
    }
}
