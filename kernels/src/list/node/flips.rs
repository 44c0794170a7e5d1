//! Rate-1 and SPC nodes: hard decisions, then forks on the weakest bits.
//!
//! An SPC node reserves its weakest bit to repair the parity, so each other flip toggles that bit
//! too. A Rate-1 node is the same with a repair that costs nothing and flips nothing.

use bytemuck::Pod;
use softpolar_macros::bulky;

use super::paths::Paths;
use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::lanes::{LARGE, Lanes};
use crate::lane::large::row::{Unsigned, for_each_lane, row, row_mut};
use crate::list::soft::{Scratch, Soft};
use crate::list::unvisited::accumulator::{Candidates, ROUND, Unvisited};
use crate::list::weakest::{Weak, survey};

impl<S: Simd, E: Soft, const L: usize> Paths<S, E, L> {
    /// A Rate-1 node or, with `parity`, an SPC node. It overwrites `llrs`.
    #[inline(always)]
    pub fn flips(
        &mut self,
        llrs: &mut [S::V],
        parity: bool,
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
        self.enter(&mut list, magnitudes, parity);
        let flippable = magnitudes.len() - usize::from(parity);
        let forks = flippable.min(lanes.list() - 1);
        let flips = if self.soft { flippable.min(lanes.list()) } else { forks };
        // An exact mass needs the weakest bits in advance, and rounds differently if forks are left
        // out. So it goes in rounds, and each frame leaves the node at the end of its own last one.
        let ahead = E::EXACT && self.soft;
        let (mut open, mut took) = (s.splat8(0xff), s.zero());
        let (mut flip, mut first) = (0, 0);
        while flip < flips {
            let slot = flip - first;
            if !ahead && flip > 0 || parity && flip == 0 {
                weak = weak.next::<S, E>(s, magnitudes);
            }
            if const { E::EXACT } && ahead {
                if slot == 0 {
                    let count = (flips - flip).min(ROUND + 1);
                    self.unvisited.look_ahead(
                        scratch,
                        weak,
                        magnitudes,
                        (count, flip + count == flippable),
                    );
                }
                weak = E::Unvisited::<S, L>::weak(scratch, slot);
            }
            if flip == forks || ahead && lanes.exceeds(ROUND) && slot == ROUND {
                let staying = if flip == forks { s.zero() } else { lanes.any_path(took) };
                if flip == forks || s.any(s.xor(open, staying)) {
                    self.unvisited.leave(scratch, (slot, weak), list, s.xor(open, staying));
                }
                if flip == forks || !s.any(staying) {
                    break;
                }
                (open, first) = (staying, flip);
                continue;
            }
            let fork = self.fork(list.metric, list.flipping(lanes, weak).0);
            flip += 1;
            if let Some(pruned) = fork.pruned
                && self.soft
            {
                let pruned = if const { E::EXACT } {
                    list.moved(lanes, pruned.metric, pruned.source, s.not(fork.second))
                } else {
                    Candidates { metric: pruned.metric, ..list }
                };
                let rest = (flip < flippable).then_some(slot + 1);
                self.unvisited.prune_flip(scratch, rest, pruned, open);
            }
            (list, took) = (list.moved(lanes, self.metric, fork.source, fork.second), fork.second);
            lanes.flip(words, Some(fork.source), weak, list.origin, took);
            // Later flips cost more. A frame that took none is sorted, and stays as it is.
            if lanes.exceeds(2) && !ahead && !s.any(took) {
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

    /// Charges each path for its most likely word.
    #[inline(always)]
    fn enter(&mut self, list: &mut Candidates<S::V>, magnitudes: &[S::V], parity: bool) {
        let s = self.lanes.s;
        let mut rise = s.zero();
        if E::EXACT || parity {
            let (common, excess) = self.common_cost(magnitudes);
            let cost = E::plus(s, excess, s.and(list.repaired, list.repair_cost));
            let metric = E::plus(s, E::written_off(s, self.metric), cost);
            let least = self.lanes.least(metric);
            (self.metric, rise) = (E::lower(s, metric, least), E::plus(s, least, common));
            (list.metric, self.peaked) = (self.metric, false);
        }
        if self.soft {
            let best = E::equal(s, self.metric, s.zero());
            self.unvisited.pass_flips(rise, best, magnitudes, parity.into());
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
    #[inline(always)]
    fn flip(
        self,
        words: &mut [S::V],
        source: Option<S::V>,
        weak: Weak<S::V>,
        origin: S::V,
        mask: S::V,
    ) {
        if const { L != LARGE } {
            return self.flip_words(words, source, weak, origin, mask);
        }
        if let Some(source) = source {
            self.permute_all(words, source);
        }
        flip_lanes::<E::Bits, _>(words, &weak, &origin, &mask);
    }

    #[bulky(self.s)]
    fn flip_words(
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
                *word = self.load_permuted(word, source);
            }
            *word = s.xor(*word, if single { bit } else { weak.within::<S, E>(s, index) });
        }
    }
}

/// In a large list, few paths take each flip.
#[inline(never)]
fn flip_lanes<U: Unsigned, V: Pod>(words: &mut [V], weak: &Weak<V>, origin: &V, mask: &V) {
    crate::vectorised!(for_each_lane::<U>(row(mask), |lane| {
        let entered = row::<V, U>(origin)[lane].into() as usize;
        let index = row::<V, U>(&weak.word)[entered].into() as usize;
        let word = &mut row_mut::<V, U>(&mut words[index])[lane];
        *word = *word ^ row::<V, U>(&weak.bit)[entered];
    }));
}
