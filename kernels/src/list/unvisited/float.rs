//! The exact masses in floats, as sums of positive terms only.
//!
//! With a path's magnitudes m sorted and e = exp(-m), the flip sets that remain from flip j on
//! have the mass O[j] if odd and E[j] if even and not empty. They are held as O[j]/e[j] and
//! E[j]/e[j]², which cannot underflow.

use std::f32::consts::LN_2;

use bytemuck::Zeroable;
use softpolar_macros::{apart, bulky, kernel};

use super::accumulator::{Candidates, Masses, ROUND, Tail, Unvisited};
use crate::isa::simd::Simd;
use crate::lane::lanes::{Lanes, for_each_distance};
use crate::lane::math::{self, Mass};
use crate::lane::weak::Weak;
use crate::tuning::Knee;

/// The masses at most double with each row, so they are scaled back after this many.
const BLOCK: usize = 32;

#[derive(Clone, Copy)]
pub struct InFloats<S: Simd, const L: usize> {
    lanes: Lanes<S, f32, L>,
    mass: Mass<S::V>,
    lost: Option<Mass<S::V>>,
}

pub struct Tails<V> {
    flips: [Tail<V>; ROUND + 1],
    /// The logarithm of a factor that was taken out of all of them.
    scale: V,
}

// SAFETY: it holds nothing but vectors.
unsafe impl<V: Zeroable> Zeroable for Tails<V> {}

impl<S: Simd, const L: usize> InFloats<S, L> {
    #[inline(always)]
    fn pass(&mut self, rise: S::V, frozen: usize) {
        let s = self.lanes.s;
        let change = s.sub_f32(s.splat_f32(frozen as f32 * LN_2), rise);
        self.mass.metric = s.add_f32(self.mass.metric, change);
    }

    #[inline(always)]
    fn add(&mut self, mass: Mass<S::V>, frames: S::V) {
        self.mass = self.sum(self.mass, mass, frames);
        if let Some(lost) = self.lost {
            self.lost = Some(self.sum(lost, mass, frames));
        }
    }

    /// `total`, with `mass` added in the `frames` of that mask.
    #[bulky(self.lanes.s)]
    fn sum(&self, total: Mass<S::V>, mass: Mass<S::V>, frames: S::V) -> Mass<S::V> {
        let s = self.lanes.s;
        let Mass { metric, factor } = total.plus(s, mass).normalised(s);
        Mass {
            metric: s.select(frames, metric, total.metric),
            factor: s.select(frames, factor, total.factor),
        }
    }

    /// Writes the metric of each frame's share of `mass`, over all its lanes.
    #[kernel(self.lanes.s)]
    fn total(&self, mut mass: Mass<S::V>, frames: &mut [f32]) {
        type E = f32;
        let (lanes, s) = (self.lanes, self.lanes.s);
        for_each_distance!(lanes, |DISTANCE| {
            let metric = lanes.swap::<DISTANCE>(mass.metric);
            mass = mass.plus(s, Mass { metric, factor: lanes.swap::<DISTANCE>(mass.factor) });
        });
        let metrics = [s.sub_f32(mass.metric, math::ln(s, mass.factor))];
        let per_frame = bytemuck::cast_slice::<_, f32>(&metrics).iter().step_by(lanes.list());
        for (frame, &metric) in frames.iter_mut().zip(per_frame) {
            *frame = if metric < Mass::<f32>::NONE / 2.0 { metric } else { f32::INFINITY };
        }
    }

    /// The mass of `paths` with at least one more flip, from `flip` on. Its factor is below 2^37,
    /// which `Mass::plus` can take: then no exponential has to wait for another.
    #[bulky(self.lanes.s)]
    fn beyond(&self, tails: &Tails<S::V>, flip: usize, paths: Candidates<S::V>) -> Mass<S::V> {
        let (lanes, s, tail) = (self.lanes, self.lanes.s, &tails.flips[flip]);
        let (metric, opposite) = paths.flipping(lanes, tail.weak);
        let odd = lanes.permute(tail.odd, paths.origin);
        let even = lanes.permute(tail.even, paths.origin);
        let metric = s.sub_f32(metric, lanes.permute(tails.scale, paths.origin));
        Mass { metric, factor: s.mul_add_f32(even, math::decay(s, opposite), odd) }
    }
}

impl<S: Simd, const L: usize> Unvisited<S, f32, L> for InFloats<S, L> {
    type Scratch = Tails<S::V>;

    #[inline(always)]
    fn new(lanes: Lanes<S, f32, L>, masses: Masses<'_>, _: Knee) -> Self {
        let none = Mass::of_metric(lanes.s, lanes.s.splat_f32(Mass::<f32>::NONE));
        Self { lanes, mass: none, lost: masses.lost.then_some(none) }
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
    fn prune(&mut self, metric: S::V) {
        let s = self.lanes.s;
        self.mass = self.mass.plus(s, Mass::of_metric(s, metric));
        if let Some(lost) = self.lost {
            self.lost = Some(lost.plus(s, Mass::of_metric(s, metric)));
        }
    }

    #[bulky(self.lanes.s)]
    fn look_ahead(
        &self,
        tails: &mut Tails<S::V>,
        first: Weak<S::V>,
        magnitudes: &mut [S::V],
        (count, all): (usize, bool),
    ) {
        let s = self.lanes.s;
        let (last, earlier) = Tail::find::<S, f32>(s, &mut tails.flips[..count], first, magnitudes);

        // The bits that are left, in any order, all scaled by the weakest of them.
        let mut pivot = last.weak.magnitude;
        let square = math::decay(s, s.add_f32(pivot, pivot));
        let (mut odd, mut even, mut empty) = (s.zero(), s.zero(), s.splat_f32(1.0));
        tails.scale = s.zero();
        let rest = if all { std::slice::from_ref(&last.weak.magnitude) } else { magnitudes };
        for (index, block) in rest.chunks(BLOCK).enumerate() {
            if index > 0 {
                let total = s.add_f32(odd, empty);
                (odd, even) = (s.div_f32(odd, total), s.div_f32(even, total));
                empty = s.div_f32(empty, total);
                tails.scale = s.add_f32(tails.scale, math::ln(s, total));
            }
            for &magnitude in block {
                let ratio = math::decay(s, s.sub_f32(magnitude, pivot));
                let grown = s.mul_add_f32(s.mul_add_f32(square, even, empty), ratio, odd);
                (odd, even) = (grown, s.mul_add_f32(ratio, odd, even));
            }
        }
        (last.odd, last.even) = (odd, even);

        for tail in earlier.iter_mut().rev() {
            let ratio = math::decay(s, s.sub_f32(pivot, tail.weak.magnitude));
            let square = math::decay(s, s.add_f32(pivot, pivot));
            tail.odd = s.mul_add_f32(ratio, odd, s.mul_add_f32(square, even, empty));
            tail.even = s.mul_f32(ratio, s.mul_add_f32(ratio, even, odd));
            (odd, even, pivot) = (tail.odd, tail.even, tail.weak.magnitude);
        }
    }

    #[inline(always)]
    fn weak(tails: &Tails<S::V>, flip: usize) -> Weak<S::V> {
        tails.flips[flip].weak
    }

    #[apart(self.lanes.s)]
    fn prune_flip(
        &mut self,
        tails: &Tails<S::V>,
        rest: Option<usize>,
        pruned: Candidates<S::V>,
        frames: S::V,
    ) {
        let s = self.lanes.s;
        let mut mass = Mass::of_metric(s, pruned.metric);
        if let Some(flip) = rest {
            mass = mass.plus(s, self.beyond(tails, flip, pruned));
        }
        self.add(mass, frames);
    }

    #[inline(always)]
    fn leave(
        &mut self,
        tails: &Tails<S::V>,
        (flip, _): (usize, Weak<S::V>),
        survivors: Candidates<S::V>,
        frames: S::V,
    ) {
        self.add(self.beyond(tails, flip, survivors), frames);
    }

    #[inline(always)]
    fn finish(&self, unvisited: &mut [f32], lost: &mut [f32]) {
        self.total(self.mass, unvisited);
        if let Some(mass) = self.lost {
            self.total(mass, lost);
        }
    }
}
