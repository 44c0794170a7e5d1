//! Branchless sorting networks over the paths of each frame.

use softpolar_macros::{bulky, reused};

use super::element::Element;
use super::lanes::{LARGE, Lanes, for_each_distance};
use super::large::fork::{self, Candidates};
use super::large::row::row_mut;
use crate::isa::simd::{LONGEST, Simd, constant};

/// Path metrics, and the source that brings their paths to the same lanes.
#[derive(Clone, Copy)]
pub struct Ranked<V> {
    pub metric: V,
    pub source: V,
}

/// For each bit of a byte's index, the mask of the bytes that have it.
const WITH_BIT: [[u8; LONGEST]; 7] = {
    let (mut masks, mut index) = ([[0; _]; _], 0);
    while index < 7 * LONGEST {
        let (bit, byte) = (index / LONGEST, index % LONGEST);
        masks[bit][byte] = if byte >> bit & 1 == 1 { 0xff } else { 0 };
        index += 1;
    }
    masks
};

/// For each size that the list reaches, merges sorted runs into runs of that size: one exchange
/// with the mirror image, and one at each of the distances.
macro_rules! merge_runs {
    ($lanes:ident, $paths:ident; $($size:literal: $($distance:literal)*;)*) => {$(
        if const { $size <= Self::LARGEST } && $lanes.exceeds($size / 2) {
            $paths = $lanes.exchange::<{ $size - 1 }>($paths);
            $($paths = $lanes.exchange::<$distance>($paths);)*
        }
    )*};
}

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    /// Sorts each frame's metrics, smallest first, by a bitonic network.
    ///
    /// Every comparator points the same way and leaves equal metrics alone, so a sorted frame does
    /// not change. That is why a fork which only a neighbouring frame needs does no harm.
    #[bulky(self.s)]
    pub fn sort(self, metric: S::V) -> Ranked<S::V> {
        let mut paths = Ranked { metric, source: self.identity() };
        if const { L == LARGE } {
            fork::sort::<E::Bits>(
                row_mut(&mut paths.metric),
                row_mut(&mut paths.source),
                self.list(),
            );
        } else {
            const { assert!(L == LARGE || L <= 32) };
            merge_runs!(self, paths; 2: ; 4: 1; 8: 2 1; 16: 4 2 1; 32: 8 4 2 1;);
        }
        paths
    }

    /// The same for metrics that rise and then fall, for which the last merge is enough.
    #[bulky(self.s)]
    fn sort_peaked(self, metric: S::V) -> Ranked<S::V> {
        let mut paths = Ranked { metric, source: self.identity() };
        for_each_distance!(self, |DISTANCE| paths = self.exchange::<DISTANCE>(paths); 16 8 4 2 1);
        paths
    }

    /// The order in which a fork that takes none of these second candidates prunes them.
    #[inline(always)]
    pub fn as_pruned(self, second: S::V) -> S::V {
        if const { L != LARGE } && self.exceeds(2) {
            self.reverse(self.sort(second).metric)
        } else {
            second
        }
    }

    /// Orders each path `i` and the path `i ^ DISTANCE`.
    #[reused(self.s)]
    fn exchange<const DISTANCE: usize>(self, paths: Ranked<S::V>) -> Ranked<S::V> {
        let (s, own, other) = (self.s, paths.metric, self.swap::<DISTANCE>(paths.metric));
        let later = const { constant(&WITH_BIT[(DISTANCE * E::SIZE).ilog2() as usize]) };
        let metric = s.select(later, E::max(s, own, other), E::min(s, own, other));
        let (stays, swapped) = (E::equal(s, metric, own), self.swap::<DISTANCE>(paths.source));
        Ranked { metric, source: s.select(stays, paths.source, swapped) }
    }

    /// Splits each frame's 2L candidates into the best L and the rest. The mask tells which
    /// survivors are of the `second` kind; in those lanes the pruned one is of the first kind.
    /// Ties go to the first kind. It is sorted sooner if it is `peaked`, as the survivors are.
    #[inline(always)]
    pub fn best_half(
        self,
        first: S::V,
        second: S::V,
        peaked: bool,
    ) -> (Ranked<S::V>, Ranked<S::V>, S::V) {
        if const { L == LARGE } {
            let [mut kept, mut pruned] =
                [first, second].map(|metric| Ranked { metric, source: self.identity() });
            let mut second = self.s.zero();
            let candidates = Candidates {
                kept: [row_mut(&mut kept.metric), row_mut(&mut kept.source)],
                pruned: [row_mut(&mut pruned.metric), row_mut(&mut pruned.source)],
                second: row_mut(&mut second),
            };
            fork::best_half::<E::Bits>(candidates, self.list());
            return (kept, pruned, second);
        }
        let first =
            if peaked && self.exceeds(4) { self.sort_peaked(first) } else { self.sort(first) };
        let (s, second) = (self.s, self.sort(second));
        let (metric, source) = (self.reverse(second.metric), self.reverse(second.source));
        let best = E::min(s, first.metric, metric);
        let stays = E::equal(s, best, first.metric);
        let kept = Ranked { metric: best, source: s.select(stays, first.source, source) };
        let worst = E::max(s, first.metric, metric);
        let pruned = Ranked { metric: worst, source: s.select(stays, source, first.source) };
        (kept, pruned, s.not(stays))
    }
}
