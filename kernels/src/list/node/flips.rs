//! Rate-1 and SPC nodes: hard decisions, then forks on the weakest bits.
//!
//! An SPC node reserves its weakest bit to repair the parity, so each other flip toggles that bit
//! too. A Rate-1 node is the same with a repair that costs nothing and flips nothing.

use softpolar_macros::{apart, bulky};

use super::paths::Paths;
use crate::isa::simd::Simd;
use crate::lane::bits::{self, WORD};
use crate::lane::element::Element;
use crate::lane::lanes::{LARGE, Lanes};
use crate::lane::large::columns;
use crate::lane::weak::Weak;
use crate::list::soft::{Scratch, Soft};
use crate::list::unvisited::accumulator::{Candidates, ROUND, Unvisited};
use crate::list::weakest::{Survey, survey};

/// A node between its forks.
struct Node<V> {
    list: Candidates<V>,
    /// The bit to flip, and the paths that took the last flip.
    weak: Weak<V>,
    took: V,
    /// The flips so far, those that can fill the list, and all that there are.
    flip: usize,
    forks: usize,
    flippable: usize,
    /// The first flip of the current round, and the mask of the frames that are still in the node.
    round: usize,
    open: V,
}

impl<S: Simd, E: Soft, const L: usize> Paths<S, E, L> {
    /// A Rate-1 node or, with `parity`, an SPC node. It overwrites `llrs`.
    #[apart(self.lanes.s)]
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
        if const { L == 1 && E::Unvisited::<S, L>::WEIGHS } {
            let repair = lanes.toward_likeliest_word(llrs, parity, words);
            self.unvisited.weigh(scratch, llrs, repair, parity);
            return lanes.identity();
        }
        let (found, magnitudes) = (survey::<S, E, true>(s, llrs, words), llrs);
        let none = Weak { magnitude: s.zero(), word: s.zero(), bit: s.zero() };
        let (repair, flippable) =
            (if parity { found.weakest } else { none }, magnitudes.len() - usize::from(parity));
        let node = &mut Node {
            list: Candidates {
                metric: self.metric,
                origin: lanes.identity(),
                repaired: found.odd,
                repair_cost: repair.magnitude,
            },
            weak: found.weakest,
            took: s.zero(),
            flip: 0,
            forks: flippable.min(lanes.list() - 1),
            flippable,
            round: 0,
            open: s.splat8(0xff),
        };
        self.enter(&mut node.list, magnitudes, parity);
        let in_rounds = E::EXACT && self.soft;
        loop {
            // The first search found the first flip, unless that bit repairs the parity.
            if if node.flip == 0 { parity } else { !in_rounds } {
                node.weak = node.weak.next::<S, E>(s, magnitudes);
            }
            let forks = if const { E::EXACT } && in_rounds {
                self.ready_in_rounds(node, magnitudes, scratch)
            } else {
                self.ready_in_turn(node, scratch)
            };
            if !forks {
                break;
            }
            self.fork_on_flip(node, words, scratch);
            // Later flips cost more. A frame that took none is sorted, and stays as it is.
            let settled = lanes.exceeds(2) && !in_rounds && !s.any(node.took);
            if settled || node.flip == if self.soft { flippable } else { node.forks } {
                break;
            }
        }
        if self.soft {
            self.unvisited.end_flips();
        }
        if parity {
            lanes.flip(words, None, repair, node.list.origin, node.list.repaired);
        }
        node.list.origin
    }

    /// Whether to fork on `node.weak`, where each bit is found when its turn comes. After the last
    /// fork, that bit stands for all flips that are not tried.
    #[apart(self.lanes.s)]
    fn ready_in_turn(&mut self, node: &Node<S::V>, scratch: &Scratch<S, E, L>) -> bool {
        if const { !E::EXACT } && node.flip == node.forks {
            self.unvisited.leave(scratch, (node.flip, node.weak), node.list, node.open);
        }
        node.flip < node.forks
    }

    /// The same for an exact mass. It needs the weakest bits in advance, and would round differently if
    /// forks were left out. So it goes in rounds, and each frame leaves the node at the end of the
    /// first round whose last fork gave it no flip.
    #[apart(self.lanes.s)]
    fn ready_in_rounds(
        &mut self,
        node: &mut Node<S::V>,
        magnitudes: &mut [S::V],
        scratch: &mut Scratch<S, E, L>,
    ) -> bool {
        let (lanes, s, is_last) = (self.lanes, self.lanes.s, node.flip == node.forks);
        loop {
            let slot = node.flip - node.round;
            if slot == 0 {
                let count = (node.flippable.min(lanes.list()) - node.flip).min(ROUND + 1);
                let all = node.flip + count == node.flippable;
                self.unvisited.look_ahead(scratch, node.weak, magnitudes, (count, all));
            }
            node.weak = E::Unvisited::<S, L>::weak(scratch, slot);
            if !(is_last || lanes.exceeds(ROUND) && slot == ROUND) {
                return true;
            }
            let staying = if is_last { s.zero() } else { lanes.any_path(node.took) };
            let leaving = s.xor(node.open, staying);
            if is_last || s.any(leaving) {
                self.unvisited.leave(scratch, (slot, node.weak), node.list, leaving);
            }
            if is_last || !s.any(staying) {
                return false;
            }
            (node.open, node.round) = (staying, node.flip);
        }
    }

    /// Keeps the best of all paths with and without the flip of `node.weak`.
    #[apart(self.lanes.s)]
    fn fork_on_flip(
        &mut self,
        node: &mut Node<S::V>,
        words: &mut [S::V],
        scratch: &Scratch<S, E, L>,
    ) {
        let (lanes, s, list) = (self.lanes, self.lanes.s, &mut node.list);
        let fork = self.fork(list.metric, list.flipping(lanes, node.weak).0);
        node.flip += 1;
        if let Some(pruned) = fork.pruned
            && self.soft
        {
            let pruned = if const { E::EXACT } {
                list.moved(lanes, pruned.metric, pruned.source, s.not(fork.second))
            } else {
                Candidates { metric: pruned.metric, ..*list }
            };
            let rest = (node.flip < node.flippable).then_some(node.flip - node.round);
            self.unvisited.prune_flip(scratch, rest, pruned, node.open);
        }
        (*list, node.took) =
            (list.moved(lanes, self.metric, fork.source, fork.second), fork.second);
        lanes.flip(words, Some(fork.source), node.weak, list.origin, node.took);
    }

    /// Charges each path for its most likely word.
    #[apart(self.lanes.s)]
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

    /// The same, and turns the `llrs` so that they are positive where they agree with the word.
    /// Returns the cost of repairing the parity.
    #[inline(always)]
    fn toward_likeliest_word(self, llrs: &mut [S::V], parity: bool, words: &mut [S::V]) -> S::V {
        let (s, limit) = (self.s, E::splat(self.s, E::CERTAIN));
        if !parity {
            self.likeliest_word::<false>(llrs, words);
            for llr in llrs {
                *llr = E::min(s, E::magnitude(s, *llr), limit);
            }
            return s.zero();
        }
        let Survey { weakest, odd } = survey::<S, E, true>(s, llrs, words);
        self.flip(words, None, weakest, self.identity(), odd);
        for (index, rows) in llrs.chunks_mut(WORD).enumerate() {
            let mut flipped = s.and(weakest.within::<S, E>(s, index), odd);
            for row in rows {
                let magnitude = E::min(s, *row, limit);
                *row = s.select_top(flipped, E::sub(s, s.zero(), magnitude), magnitude);
                flipped = bits::next(s, flipped);
            }
        }
        s.and(odd, E::min(s, weakest.magnitude, limit))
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
        columns::flip::<E::Bits, _>(words, &weak, &origin, &mask);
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
