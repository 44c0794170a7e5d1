//! Rate-0 and repetition nodes.

use super::paths::Paths;
use crate::isa::simd::Simd;
use crate::lane::bits::{self, with_word_len};
use crate::list::soft::Soft;
use crate::list::unvisited::accumulator::Unvisited;

/// Metrics are brought back to 0 after this many rows, so that in a long node only the hopeless
/// candidates saturate.
const BLOCK: usize = 16;

impl<S: Simd, E: Soft, const L: usize> Paths<S, E, L> {
    /// A Rate-0 node, of whose bits `shortened` cost no probability.
    #[inline(always)]
    pub fn rate0(&mut self, llrs: &[S::V], shortened: usize) {
        if self.keeps_metrics() {
            self.metric = self.constant_words::<false>(llrs, shortened).0;
        }
    }

    /// A repetition node.
    #[inline(always)]
    pub fn repetition(&mut self, llrs: &[S::V], shortened: usize, words: &mut [S::V]) -> S::V {
        let s = self.lanes.s;
        let (zeros, ones) = self.constant_words::<true>(llrs, shortened + 1);
        let fork = self.fork(zeros, ones);
        if let Some(pruned) = fork.pruned
            && self.soft
        {
            self.unvisited.prune(pruned.metric);
        }
        words.fill(s.and(fork.second, s.splat8(bits::top(llrs.len()))));
        fork.source
    }

    /// The metrics of the all-zero word and, with `ONES`, of the all-one word. `free` bits of the
    /// node are information or shortened.
    #[inline(always)]
    fn constant_words<const ONES: bool>(&mut self, llrs: &[S::V], mut free: usize) -> (S::V, S::V) {
        let (lanes, s) = (self.lanes, self.lanes.s);
        let (mut zeros, mut ones) = (self.metric, self.metric);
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
            let better = if ONES { E::min(s, zeros, ones) } else { zeros };
            let least = lanes.least(better);
            (zeros, ones) = (E::minus(s, zeros, least), E::minus(s, ones, least));
            if self.soft {
                let (best, count) = (E::equal(s, better, least), free.min(block.len()));
                let rise = E::plus(s, least, common);
                self.unvisited.pass_frozen(rise, best, evidence, block.len(), count);
                free -= count;
            }
        }
        (zeros, ones)
    }
}
