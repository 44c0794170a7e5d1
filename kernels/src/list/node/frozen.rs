//! Rate-0 and repetition nodes.

use softpolar_macros::{apart, kernel};

use super::paths::Paths;
use crate::isa::simd::Simd;
use crate::lane::bits::{self, with_word_len};
use crate::lane::element::Element;
use crate::lane::lanes::{Lanes, for_each_distance};
use crate::lane::limits::{BLOCK, WIDE_BLOCK};
use crate::list::soft::Soft;
use crate::list::unvisited::accumulator::Unvisited;

impl<S: Simd, E: Soft, const L: usize> Paths<S, E, L> {
    /// A node that `repeats` one bit, or else a Rate-0 node, of whose bits `shortened` cost no
    /// probability.
    #[apart(self.lanes.s)]
    pub fn constant(
        &mut self,
        llrs: &[S::V],
        repeats: bool,
        shortened: usize,
        words: &mut [S::V],
    ) -> S::V {
        let s = self.lanes.s;
        let (zeros, ones) = self.constant_words(llrs, repeats, if repeats { 1 } else { shortened });
        if !repeats {
            self.metric = zeros;
            words.fill(s.zero());
            return self.lanes.identity();
        }
        let fork = self.fork(zeros, ones);
        if let Some(pruned) = fork.pruned
            && self.soft
        {
            self.unvisited.prune(pruned.metric);
        }
        words.fill(s.and(fork.second, s.splat8(bits::top(llrs.len()))));
        fork.source
    }

    /// The metrics of the all-zero word and, if the node `repeats`, of the all-one word. `free` bits of the
    /// node are information or shortened.
    #[inline(always)]
    fn constant_words(&mut self, llrs: &[S::V], repeats: bool, mut free: usize) -> (S::V, S::V) {
        let (lanes, s) = (self.lanes, self.lanes.s);
        self.peaked = false;
        let metric = if L == 1 { s.zero() } else { E::written_off(s, self.metric) };
        let (mut zeros, mut ones, mut either, mut paid) = (metric, metric, metric, s.zero());
        for block in llrs.chunks(BLOCK) {
            let (common, excess) = self.common_cost(block);
            let (mut of_zeros, mut of_ones, mut evidence) = (excess, excess, s.zero());
            with_word_len!(block.len(), |len| {
                for rows in block.chunks_exact(len) {
                    for &llr in rows {
                        let (zero, one) = E::costs(s, llr);
                        (of_zeros, of_ones) =
                            (E::plus(s, of_zeros, zero), E::plus(s, of_ones, one));
                        if self.keeps_metrics() {
                            evidence = self.unvisited.add_evidence(evidence, E::magnitude(s, llr));
                        }
                    }
                }
            });
            (zeros, ones) = (E::plus(s, zeros, of_zeros), E::plus(s, ones, of_ones));
            let better = if repeats { E::min(s, zeros, ones) } else { zeros };
            let least = lanes.least(better);
            (zeros, ones) = (E::lower(s, zeros, least), E::lower(s, ones, least));
            (either, paid) = (E::plus(s, either, excess), E::plus(s, paid, least));
            if self.soft {
                let (best, count) = (E::equal(s, better, least), free.min(block.len()));
                let rise = E::plus(s, least, common);
                self.unvisited.pass_frozen(rise, best, evidence, block.len(), count);
                free -= count;
            }
        }
        // Where magnitudes are overrated, as by min-sum, even the right word can pay half the range
        // of a byte. A rival that saturated on the way may then have come back.
        let strained = E::is_negative(s, paid);
        if const { E::SIZE == 1 } && s.any(strained) {
            let [wide_zeros, wide_ones] = lanes.plain().in_16_bits(either, llrs, repeats);
            return (s.select(strained, wide_zeros, zeros), s.select(strained, wide_ones, ones));
        }
        (zeros, ones)
    }
}

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    /// The max-log metrics of both constant words of bytes, less the best. The all-one word can be
    /// that if `ones`. Only the results saturate.
    #[kernel(self.s)]
    fn in_16_bits(self, metric: S::V, llrs: &[S::V], ones: bool) -> [S::V; 2] {
        let (s, byte) = (self.s, self.s.splat16(0xff));
        // For each word, the even lanes and the odd ones.
        let (even, odd) = (s.and(metric, byte), s.shr16(metric, 8));
        let mut sums = [[s.or(even, s.eq16(even, byte)), s.or(odd, s.eq16(odd, byte))]; 2];
        for block in llrs.chunks(WIDE_BLOCK) {
            for &llr in block {
                let (zero, one) = E::costs(s, llr);
                for ([even, odd], cost) in sums.iter_mut().zip([zero, one]) {
                    *even = s.adds_u16(*even, s.and(cost, byte));
                    *odd = s.adds_u16(*odd, s.shr16(cost, 8));
                }
            }
            let ([even, odd], other) = (sums[0], sums[usize::from(ones)]);
            let mut least = [s.min_u16(even, other[0]), s.min_u16(odd, other[1])];
            for_each_distance!(self, |DISTANCE| {
                let other = if DISTANCE == 1 { least[1] } else { self.swap::<DISTANCE>(least[0]) };
                least = [s.min_u16(least[0], other); 2];
            });
            for [even, odd] in &mut sums {
                (*even, *odd) = (s.subs_u16(*even, least[0]), s.subs_u16(*odd, least[1]));
            }
        }
        let mut narrow = [s.zero(); 2];
        for (narrow, [even, odd]) in narrow.iter_mut().zip(sums) {
            *narrow = s.or(s.min_u16(even, byte), s.shl16(s.min_u16(odd, byte), 8));
        }
        narrow
    }
}
