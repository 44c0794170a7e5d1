//! An estimate of the unvisited mass from max-log metrics.
//!
//! An LLR of magnitude m costs a path ln(1 + e^-m) whatever it decides, and max-log drops that term.
//! All paths would pay about the same, so their order is right. But a pruned subtree stands for all
//! its continuations and pays nothing more, so without the term W would fall behind the survivors.
//!
//! So W is raised by what the best path would have paid, taken as the line max(0, knee - m)/2. This
//! sum is the *doubt* of a node. A frozen bit also halves W, which leaves a net fall of
//! min(m, knee)/2, its *evidence*. In an erased frame, W then doubles with each information bit and
//! stays with each frozen one, as it should.
//!
//! W counts half steps in 16 bits, whatever the element, so those halvings are exact.

use std::f32::consts::LN_2;

use bytemuck::Pod;
use softpolar_macros::{kernel, reused};

use super::accumulator::{Candidates, Masses, Unvisited};
use super::halves::Halves;
use crate::isa::simd::Simd;
use crate::lane::bits::with_word_len;
use crate::lane::integer::Integer;
use crate::lane::lanes::{Lanes, for_each_distance};
use crate::lane::weak::Weak;
use crate::tuning::Knee;

/// In `i16`, costs are cut off here before they are doubled into W.
const LARGEST_COST: u16 = 0x3fff;

/// The knee in nats for frozen bits, which makes the line the tangent at 0.
const FROZEN_KNEE: f32 = 2.0 * LN_2;

#[derive(Clone, Copy)]
pub struct MaxLog<S: Simd, E, const L: usize> {
    lanes: Lanes<S, E, L>,
    /// The knee for frozen bits and that for the others, in steps. The first is 2·ln 2, and so also
    /// serves as ln 2 in half steps.
    knee: S::V,
    free_knee: S::V,
    metric: Halves<S>,
    /// The same for U, if it is wanted.
    lost: Option<Halves<S>>,
    /// Whether anything has been pruned.
    started: bool,
    /// The best metric that the Rate-1 or SPC node at hand has pruned in each lane, if any.
    pruned: Option<S::V>,
    /// The logarithm, in half steps, of how many words each such metric stands for. A node with
    /// many weak bits has many words that are about as good.
    crowd: S::V,
}

impl<S: Simd, E: Integer + Pod, const L: usize> MaxLog<S, E, L> {
    const HALVES: usize = Lanes::<S, E, L>::HALVES;

    #[inline(always)]
    fn widen(&self, cost: S::V) -> Halves<S> {
        let s = self.lanes.s;
        self.lanes.widen(if E::SIZE == 1 { cost } else { s.min_u16(cost, s.splat16(LARGEST_COST)) })
    }

    /// The smallest `cost` among the `best` paths of each frame.
    #[inline(always)]
    fn of_best(&self, cost: S::V, best: S::V) -> S::V {
        self.lanes.least(E::exclude(self.lanes.s, cost, self.lanes.s.not(best)))
    }

    /// Adds `gain` and `knees` knees to the metric, and takes `loss` and the `rise` off it.
    #[reused(self.lanes.s)]
    fn pass(&mut self, rise: S::V, gain: S::V, loss: S::V, knees: i16) {
        let s = self.lanes.s;
        let (rise, knee) = (self.widen(rise), self.widen(self.knee));
        let (gain, loss) = (self.widen(gain), self.widen(loss));
        for half in 0..Self::HALVES {
            let fixed = s.mul16(knee[half], s.splat16(knees as u16));
            let change = s.adds_i16(s.sub16(gain[half], loss[half]), fixed);
            let change = s.subs_i16(change, s.add16(rise[half], rise[half]));
            self.metric[half] = s.adds_i16(self.metric[half], change);
        }
    }

    /// The metric of the sum of two masses: ln 2 better than the larger if they are equal, and the
    /// same from a gap of 4·ln 2 on.
    #[reused(self.lanes.s)]
    fn sum(&self, a: S::V, b: S::V, half: usize) -> S::V {
        let s = self.lanes.s;
        let least = s.min_i16(a, b);
        let gap = s.sub16(s.max_i16(a, b), least);
        s.subs_i16(least, s.subs_u16(self.widen(self.knee)[half], s.shr16(gap, 2)))
    }

    #[inline(always)]
    fn add(&mut self, metric: S::V, crowd: S::V) {
        let (s, metric, crowd) = (self.lanes.s, self.widen(metric), self.widen(crowd));
        for half in 0..Self::HALVES {
            let halves = s.sub16(s.add16(metric[half], metric[half]), crowd[half]);
            self.metric[half] =
                if self.started { self.sum(self.metric[half], halves, half) } else { halves };
            if let Some(mut lost) = self.lost {
                lost[half] = if self.started { self.sum(lost[half], halves, half) } else { halves };
                self.lost = Some(lost);
            }
        }
        self.started = true;
    }

    /// Writes each frame's sum of the masses of `metrics`, in steps.
    #[kernel(self.lanes.s)]
    fn total(self, metrics: Halves<S>, frames: &mut [f32]) {
        if !self.started {
            return frames.fill(f32::INFINITY);
        }
        self.lanes.total(
            metrics,
            #[inline(always)]
            |a, b, half| self.sum(a, b, half),
            0.5,
            frames,
        );
    }

    #[inline(always)]
    fn note(&mut self, metric: S::V) {
        self.pruned = Some(E::min(self.lanes.s, self.pruned.unwrap_or(metric), metric));
    }
}

impl<S: Simd, E: Integer + Pod, const L: usize> Unvisited<S, E, L> for MaxLog<S, E, L> {
    type Scratch = ();

    #[inline(always)]
    fn new(lanes: Lanes<S, E, L>, masses: Masses<'_>, knee: Knee) -> Self {
        let (zero, list, Knee { nats, compensation }) = (lanes.s.zero(), lanes.list(), knee);
        // A block of rows times the knee must fit into 16 bits.
        let largest = f32::from((E::SATURATED / 2).min(2047));
        let mut knees = [zero; 2];
        let (frozen, free) =
            bytemuck::cast_slice_mut::<_, E>(&mut knees).split_at_mut(S::BYTES / E::SIZE);
        for ((frozen, free), &scale) in
            frozen.chunks_exact_mut(list).zip(free.chunks_exact_mut(list)).zip(masses.scales)
        {
            let exact = (FROZEN_KNEE * scale).min(largest);
            let knee = E::from_cost(exact);
            frozen.fill(knee);
            free.fill(E::from_cost(
                (nats * scale - compensation * (knee.cost() - exact)).min(largest),
            ));
        }
        let [knee, free_knee] = knees;
        Self {
            lanes,
            knee,
            free_knee,
            metric: [zero; 2],
            lost: masses.lost.then_some([zero; 2]),
            started: false,
            pruned: None,
            crowd: zero,
        }
    }

    #[inline(always)]
    fn add_evidence(&self, evidence: S::V, magnitude: S::V) -> S::V {
        E::plus(self.lanes.s, evidence, E::min(self.lanes.s, magnitude, self.knee))
    }

    #[inline(always)]
    fn pass_frozen(&mut self, rise: S::V, best: S::V, evidence: S::V, _: usize, free: usize) {
        self.pass(rise, self.of_best(evidence, best), self.lanes.s.zero(), -(free as i16));
    }

    #[inline(always)]
    fn pass_flips(&mut self, rise: S::V, best: S::V, magnitudes: &[S::V], frozen: usize) {
        let s = self.lanes.s;
        let mut doubt = s.zero();
        with_word_len!(magnitudes.len(), |len| {
            for rows in magnitudes.chunks_exact(len) {
                for &magnitude in rows {
                    doubt = E::plus(
                        s,
                        doubt,
                        E::min(s, self.knee, E::minus(s, self.free_knee, magnitude)),
                    );
                }
            }
        });
        let doubt = self.of_best(doubt, best);
        self.pass(rise, s.zero(), doubt, frozen as i16);
        // Not all doubt is lost: the list holds both values of log2 L bits, and a parity settles one.
        self.crowd = E::minus(s, doubt, if frozen > 0 { self.knee } else { s.zero() });
        for_each_distance!(self.lanes, |_DISTANCE| self.crowd = E::minus(s, self.crowd, self.knee));
    }

    #[inline(always)]
    fn prune(&mut self, metric: S::V) {
        self.add(metric, self.lanes.s.zero());
    }

    fn weak(_: &(), _: usize) -> Weak<S::V> {
        unreachable!("max-log does not look ahead")
    }

    #[inline(always)]
    fn prune_flip(&mut self, _: &(), _: Option<usize>, pruned: Candidates<S::V>, _: S::V) {
        self.note(pruned.metric);
    }

    #[inline(always)]
    fn leave(
        &mut self,
        _: &(),
        (_, weak): (usize, Weak<S::V>),
        survivors: Candidates<S::V>,
        _: S::V,
    ) {
        let (lanes, metric) = (self.lanes, survivors.flipping(self.lanes, weak).0);
        // A frame that took no flip is here only because a neighbour did, and its result must not
        // change. In the lanes where its last fork put the pruned, each of these is worse than those.
        self.note(lanes.as_pruned(metric));
    }

    #[inline(always)]
    fn end_flips(&mut self) {
        if let Some(metric) = self.pruned.take() {
            self.add(metric, self.crowd);
        }
    }

    #[inline(always)]
    fn finish(&self, unvisited: &mut [f32], lost: &mut [f32]) {
        self.total(self.metric, unvisited);
        if let Some(metrics) = self.lost {
            self.total(metrics, lost);
        }
    }
}
