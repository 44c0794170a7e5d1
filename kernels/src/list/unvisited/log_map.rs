//! The exact unvisited mass in integers: the recursions of the floats, on logarithms.
//!
//! Within a node, metrics are signed values of the element, since a sum of masses may exceed the
//! best path's. W itself has the 16 bits and the scale of `i16`, whatever the element.
//!
//! U is a plain sum in floats: it has thousands of terms, and on logarithms the small ones would be
//! rounded away. At 128 steps to ln 2, a metric is nearly the upper half of a float already.

use bytemuck::Zeroable;
use softpolar_macros::{bulky, kernel};

use super::accumulator::{Candidates, Masses, ROUND, Tail, Unvisited};
use super::halves::Halves;
use super::sets::Sets;
use crate::isa::simd::Simd;
use crate::lane::integer::Integer;
use crate::lane::lanes::Lanes;
use crate::lane::log_map::LogMap;
use crate::lane::weak::Weak;
use crate::tuning::Knee;

/// The arithmetic of W.
type Total = LogMap<i16>;

/// The upper 16 bits of the float 1. Those of a mass are these less its metric, to within 6%.
const ONE: u16 = 127 * Total::BIT;

/// The metrics of the terms of U are cut off at ± this, so that their sum stays a normal float.
const REACH: u16 = 100 * Total::BIT;

pub struct Tails<V> {
    flips: [Tail<V>; ROUND + 1],
    /// For each level of the tree over a node's bits, the sets that wait for their sibling.
    waiting: [Sets<V>; 16],
}

// SAFETY: it holds nothing but vectors.
unsafe impl<V: Zeroable> Zeroable for Tails<V> {}

#[derive(Clone, Copy)]
pub struct Logarithmic<S: Simd, E, const L: usize> {
    lanes: Lanes<S, E, L>,
    metric: Halves<S>,
    /// Whether anything has been pruned.
    started: bool,
    /// What the Rate-1 or SPC node at hand has pruned in each lane, if anything.
    pruned: Option<S::V>,
    /// U, if it is wanted: for each vector of `metric`, its even and its odd lanes.
    lost: Option<[[S::V; 2]; 2]>,
}

impl<S: Simd, E: Integer, const L: usize> Logarithmic<S, E, L> {
    /// A step of the element, in steps of W.
    const STEP: u16 = Total::BIT / E::BIT;

    /// A cost as a signed metric.
    #[inline(always)]
    fn signed(&self, cost: S::V) -> S::V {
        E::min(self.lanes.s, cost, E::splat(self.lanes.s, E::CERTAIN))
    }

    /// Costs in the steps of W.
    #[inline(always)]
    fn widen(&self, cost: S::V) -> Halves<S> {
        let (s, [low, high]) = (self.lanes.s, self.lanes.widen(cost));
        if const { E::SIZE == 2 } {
            return [self.signed(low), high];
        }
        [s.shl16(low, Self::STEP.ilog2()), s.shl16(high, Self::STEP.ilog2())]
    }

    /// Moves W on past a node with so many `frozen` bits, which takes `rise` off every metric.
    #[inline(always)]
    pub fn pass(&mut self, rise: S::V, frozen: usize) {
        let (s, rise) = (self.lanes.s, self.widen(rise));
        for (metric, rise) in self.metric[..Lanes::<S, E, L>::HALVES].iter_mut().zip(rise) {
            *metric = s.adds_i16(*metric, s.sub16(s.splat16(frozen as u16 * Total::BIT), rise));
        }
    }

    /// Adds the masses of `metrics`, in the steps of W.
    #[bulky(self.lanes.s)]
    pub fn add(&mut self, metrics: Halves<S>) {
        let (s, started) = (self.lanes.s, self.started);
        for (metric, added) in self.metric[..Lanes::<S, E, L>::HALVES].iter_mut().zip(metrics) {
            *metric = if started { Total::either_signed(s, *metric, added) } else { added };
        }
        self.started = true;
        let Some(lost) = &mut self.lost else { return };
        for ([even, odd], added) in lost[..Lanes::<S, E, L>::HALVES].iter_mut().zip(metrics) {
            let added = s.min_i16(added, s.splat16(REACH));
            let upper = s.sub16(s.splat16(ONE), s.max_i16(added, s.splat16(REACH.wrapping_neg())));
            *even = s.add_f32(*even, s.shl32(upper, 16));
            *odd = s.add_f32(*odd, s.and(upper, s.splat32(0xffff_0000)));
        }
    }

    /// Writes each frame's sum of the masses of `metrics`, in the steps of the element.
    #[kernel(self.lanes.s)]
    fn total(&self, metrics: Halves<S>, frames: &mut [f32]) {
        if !self.started {
            return frames.fill(f32::INFINITY);
        }
        let s = self.lanes.s;
        self.lanes.total(
            metrics,
            #[inline(always)]
            |a, b, _| Total::either_signed(s, a, b),
            1.0 / f32::from(Self::STEP),
            frames,
        );
    }

    #[inline(always)]
    fn lose(&mut self, metric: S::V, frames: S::V) {
        let s = self.lanes.s;
        self.pruned = Some(match self.pruned {
            Some(pruned) => s.select(frames, E::either_signed(s, pruned, metric), pruned),
            // No frame leaves a node before it has lost something there.
            None => metric,
        });
    }

    /// What all further flips from `tail` on add to the metrics of `paths`.
    #[bulky(self.lanes.s)]
    fn beyond(&self, tail: &Tail<S::V>, paths: Candidates<S::V>) -> S::V {
        let (lanes, s, repair) = (self.lanes, self.lanes.s, self.signed(paths.repair_cost));
        let odd = lanes.permute(tail.odd, paths.origin);
        let odd = s.select(paths.repaired, E::sub(s, odd, repair), E::add(s, odd, repair));
        E::either_signed(s, odd, lanes.permute(tail.even, paths.origin))
    }
}

impl<S: Simd, E: Integer, const L: usize> Unvisited<S, E, L> for Logarithmic<S, E, L> {
    type Scratch = Tails<S::V>;

    const WEIGHS: bool = true;

    #[inline(always)]
    fn new(lanes: Lanes<S, E, L>, masses: Masses<'_>, _: Knee) -> Self {
        let zeros = [lanes.s.zero(); 2];
        let lost = masses.lost.then_some([zeros; 2]);
        Self { lanes, metric: zeros, started: false, pruned: None, lost }
    }

    #[inline(always)]
    fn pass_frozen(&mut self, rise: S::V, _: S::V, _: S::V, rows: usize, free: usize) {
        self.pass(rise, rows - free);
    }

    #[inline(always)]
    fn pass_flips(&mut self, rise: S::V, _: S::V, _: &[S::V], frozen: usize) {
        self.pass(rise, frozen);
    }

    #[inline(always)]
    fn weigh(&mut self, tails: &mut Tails<S::V>, llrs: &[S::V], repair: S::V, parity: bool) {
        let s = self.lanes.s;
        self.pass(E::plus(s, E::common_cost(s, llrs), repair), parity.into());
        self.pruned = Some(match llrs {
            [only] => *only,
            _ => Sets::of::<S, E, true>(s, llrs, &mut tails.waiting).others::<S, E>(s, parity),
        });
        self.end_flips();
    }

    #[inline(always)]
    fn prune(&mut self, metric: S::V) {
        self.add(self.widen(metric));
    }

    #[bulky(self.lanes.s)]
    fn look_ahead(
        &self,
        tails: &mut Tails<S::V>,
        first: Weak<S::V>,
        magnitudes: &mut [S::V],
        (count, all): (usize, bool),
    ) {
        // The last bit is flipped only if another round follows. Else it counts as one of the rest.
        let (s, skips) = (self.lanes.s, !S::IS_LONG && !all && (2..=ROUND).contains(&count));
        let searched = &mut tails.flips[..count - usize::from(skips)];
        let (found, _) = Tail::find::<S, E>(s, searched, first, magnitudes);
        if skips {
            found.weak.strike::<S, E>(s, magnitudes);
        }
        let (last, earlier) = tails.flips[..count].split_last_mut().expect("a bit to flip");
        let mut sets =
            Sets { odd: self.signed(last.weak.magnitude), even: E::splat(s, E::CERTAIN) };
        if !all {
            sets = Sets::of::<S, E, false>(s, magnitudes, &mut tails.waiting);
        }
        (last.odd, last.even) = (sets.odd, sets.even);
        for tail in earlier.iter_mut().rev() {
            sets = sets.with::<S, E>(s, self.signed(tail.weak.magnitude));
            (tail.odd, tail.even) = (sets.odd, sets.even);
        }
    }

    #[inline(always)]
    fn weak(tails: &Tails<S::V>, flip: usize) -> Weak<S::V> {
        tails.flips[flip].weak
    }

    #[inline(always)]
    fn prune_flip(
        &mut self,
        tails: &Tails<S::V>,
        rest: Option<usize>,
        pruned: Candidates<S::V>,
        frames: S::V,
    ) {
        let (s, mut metric) = (self.lanes.s, self.signed(pruned.metric));
        if let Some(flip) = rest {
            metric = E::add(
                s,
                metric,
                E::either_signed(s, s.zero(), self.beyond(&tails.flips[flip], pruned)),
            );
        }
        self.lose(metric, frames);
    }

    #[inline(always)]
    fn leave(
        &mut self,
        tails: &Tails<S::V>,
        (flip, _): (usize, Weak<S::V>),
        survivors: Candidates<S::V>,
        frames: S::V,
    ) {
        let beyond = self.beyond(&tails.flips[flip], survivors);
        self.lose(E::add(self.lanes.s, self.signed(survivors.metric), beyond), frames);
    }

    #[inline(always)]
    fn end_flips(&mut self) {
        let (s, Some(pruned)) = (self.lanes.s, self.pruned.take()) else { return };
        if const { E::SIZE == 2 } {
            return self.add([pruned; 2]);
        }
        // With its top bit turned, a signed byte is a cost that is 128 too large.
        let ([low, high], excess) =
            (self.widen(s.xor(pruned, s.splat8(0x80))), s.splat16(128 * Self::STEP));
        self.add([s.sub16(low, excess), s.sub16(high, excess)]);
    }

    #[inline(always)]
    fn finish(&self, unvisited: &mut [f32], lost: &mut [f32]) {
        self.total(self.metric, unvisited);
        let (s, Some(sums)) = (self.lanes.s, &self.lost) else { return };
        let mut metrics = self.metric;
        for (metric, &[even, odd]) in metrics.iter_mut().zip(sums) {
            let upper = s.or(s.shr32(even, 16), s.and(odd, s.splat32(0xffff_0000)));
            *metric = s.sub16(s.splat16(ONE), upper);
        }
        self.total(metrics, lost);
    }
}
