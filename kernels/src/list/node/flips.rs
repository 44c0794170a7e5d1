//! Rate-1 and SPC nodes: hard decisions, then forks on the weakest bits.
//!
//! An SPC node reserves its weakest bit to repair the parity, so each other flip toggles that bit
//! too. A Rate-1 node is the same with a repair that costs nothing and flips nothing.

use softpolar_macros::bulky;

use super::paths::Paths;
use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::lanes::Lanes;
use crate::list::soft::{Scratch, Soft};
use crate::list::unvisited::accumulator::{Candidates, Unvisited};
use crate::list::weakest::{Weak, survey};

impl<S: Simd, E: Soft, const L: usize> Paths<S, E, L> {
    /// A Rate-1 node or, with `parity`, an SPC node. It overwrites `llrs`.
    #[inline(always)]
    pub fn flips(
        &mut self,
        llrs: &mut [S::V],
        parity: bool,
        shortened: usize,
        words: &mut [S::V],
        scratch: &mut Scratch<S, E, L>,
    ) -> S::V {
        let (lanes, s) = (self.lanes, self.lanes.s);
        if const { L == 1 } && !self.soft {
            if parity {
                lanes.likeliest_word::<true>(llrs, words);
            } else {
                lanes.likeliest_word::<false>(llrs, words);
            }
            return lanes.identity();
        }
        let found = survey::<S, E, true>(s, llrs, words);
        let (mut weak, magnitudes) = (found.weakest, llrs);
        let repair =
            if parity { weak } else { Weak { magnitude: s.zero(), word: s.zero(), bit: s.zero() } };
        let mut list = Candidates {
            metric: self.metric,
            origin: lanes.identity(),
            repaired: found.odd,
            repair_cost: repair.magnitude,
        };
        self.enter(&mut list, magnitudes, parity, usize::from(parity) - shortened);
        let flippable = magnitudes.len() - usize::from(parity);
        let forks = flippable.min(lanes.list() - 1);
        // Exact mass needs the weakest bits in advance, and rounds differently if forks are
        // left out, which would make a frame depend on its neighbours.
        let ahead = E::EXACT && self.soft;
        let flips = if self.soft { flippable.min(lanes.list()) } else { forks };
        if const { E::EXACT } && ahead {
            let first = if parity { weak.next::<S, E>(s, magnitudes) } else { weak };
            self.unvisited.look_ahead(scratch, first, magnitudes, flips);
        }
        for flip in 0..flips {
            if ahead {
                weak = E::Unvisited::<S, L>::weak(scratch, flip);
            } else if parity || flip > 0 {
                weak = weak.next::<S, E>(s, magnitudes);
            }
            if flip == forks {
                self.unvisited.leave(scratch, flip, weak, list);
                break;
            }
            let fork = self.fork(list.metric, list.flipping(lanes, weak).0);
            if let Some(pruned) = fork.pruned
                && self.soft
            {
                let pruned = list.moved(lanes, pruned.metric, pruned.source, s.not(fork.second));
                let rest = (flip + 1 < flippable).then_some(flip + 1);
                self.unvisited.prune_flip(scratch, rest, pruned);
            }
            list = list.moved(lanes, self.metric, fork.source, fork.second);
            lanes.flip(words, Some(fork.source), weak, list.origin, fork.second);
            // Later flips cost more. A frame that took none is sorted, and stays as it is.
            if lanes.exceeds(2) && !ahead && !s.any(fork.second) {
                break;
            }
        }
        if self.soft {
            self.unvisited.end_flips();
        }
        if parity {
            lanes.flip(words, None, repair, list.origin, list.repaired);
        }
        list.origin
    }

    /// Charges each path for its most likely word. `frozen` bits of the node cost probability.
    #[inline(always)]
    fn enter(
        &mut self,
        list: &mut Candidates<S::V>,
        magnitudes: &[S::V],
        parity: bool,
        frozen: usize,
    ) {
        let s = self.lanes.s;
        let mut rise = s.zero();
        if E::EXACT || parity {
            let (common, excess) = self.common_cost(magnitudes);
            let cost = E::plus(s, excess, s.and(list.repaired, list.repair_cost));
            let metric = E::plus(s, self.metric, cost);
            let least = self.lanes.least(metric);
            (self.metric, rise) = (E::minus(s, metric, least), E::plus(s, least, common));
            list.metric = self.metric;
        }
        if self.soft {
            self.unvisited.pass_flips(rise, E::equal(s, self.metric, s.zero()), magnitudes, frozen);
        }
    }
}

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    /// A Rate-1 or, with `PARITY`, an SPC node for one path without a metric.
    #[inline(always)]
    pub fn likeliest_word<const PARITY: bool>(self, llrs: &mut [S::V], words: &mut [S::V]) {
        let found = survey::<S, E, PARITY>(self.s, llrs, words);
        if const { PARITY } {
            self.flip(words, None, found.weakest, self.identity(), found.odd);
        }
    }

    /// Moves the words by `source`, then flips the bit `weak` of each path's `origin` under `mask`.
    #[bulky(self.s)]
    fn flip(
        self,
        words: &mut [S::V],
        source: Option<S::V>,
        weak: Weak<S::V>,
        origin: S::V,
        mask: S::V,
    ) {
        let s = self.s;
        let bit = s.and(self.permute(weak.bit, origin), mask);
        let weak = Weak { bit, word: self.permute(weak.word, origin), ..weak };
        let single = words.len() == 1;
        for (index, word) in words.iter_mut().enumerate() {
            if let Some(source) = source {
                *word = self.permute(*word, source);
            }
            *word = s.xor(*word, if single { bit } else { weak.within::<S, E>(s, index) });
        }
    }
}
