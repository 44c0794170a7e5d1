//! The paths of the frames in a vector, and how they fork.

use softpolar_macros::apart;

use crate::isa::simd::Simd;
use crate::lane::lanes::Lanes;
use crate::lane::sort::Ranked;
use crate::list::soft::Soft;
use crate::list::unvisited::accumulator::{Masses, Unvisited};
use crate::tuning::Knee;

/// The paths of the frames in a vector.
#[derive(Clone, Copy)]
pub struct Paths<S: Simd, E: Soft, const L: usize> {
    pub lanes: Lanes<S, E, L>,
    /// PM, less that of the frame's best path.
    pub metric: S::V,
    /// Whether each frame's metrics rise and then fall, as a fork of a full list leaves them.
    pub peaked: bool,
    /// The number of different paths. Until there are L, the other lanes repeat them, so that no
    /// lane is ever empty.
    pub distinct: usize,
    /// Whether the unvisited mass is wanted.
    pub soft: bool,
    pub unvisited: E::Unvisited<S, L>,
}

/// The result of a fork.
pub(super) struct Fork<V> {
    pub source: V,
    /// The survivors that took the second branch.
    pub second: V,
    /// The candidates that were dropped, once the list is full. Each took the other branch than
    /// the survivor in its lane.
    pub pruned: Option<Ranked<V>>,
}

impl<S: Simd, E: Soft, const L: usize> Paths<S, E, L> {
    /// One path for each frame. The `masses` are computed if they are asked for.
    #[inline(always)]
    pub fn new(lanes: Lanes<S, E, L>, masses: Option<Masses<'_>>, knee: Knee) -> Self {
        let unused = Masses { scales: &[], lost: false };
        let unvisited = Unvisited::new(lanes, masses.unwrap_or(unused), knee);
        Self {
            lanes,
            metric: lanes.s.zero(),
            peaked: false,
            distinct: 1,
            soft: masses.is_some(),
            unvisited,
        }
    }

    /// Whether metrics matter. Plain successive cancellation needs none.
    #[inline(always)]
    pub fn keeps_metrics(&self) -> bool {
        L != 1 || self.soft
    }

    /// Continues each path with both metrics, and keeps the best L. While the paths are `peaked`,
    /// the `first` must be their own.
    #[apart(self.lanes.s)]
    pub(super) fn fork(&mut self, first: S::V, second: S::V) -> Fork<S::V> {
        let lanes = self.lanes;
        if L != 1 && self.distinct < lanes.list() {
            let mask = lanes.paths_with(self.distinct);
            self.distinct *= 2;
            self.metric = lanes.s.select(mask, second, first);
            return Fork { source: lanes.identity(), second: mask, pruned: None };
        }
        let (kept, pruned, second) = lanes.best_half(first, second, self.peaked);
        (self.metric, self.peaked) = (kept.metric, true);
        Fork { source: kept.source, second, pruned: Some(pruned) }
    }

    /// What `llrs` cost each path whatever it decides, as the frame's least cost and the excess.
    /// Kept apart, the large part cannot round away a small difference between two candidates.
    #[inline(always)]
    pub(super) fn common_cost(&self, llrs: &[S::V]) -> (S::V, S::V) {
        let s = self.lanes.s;
        if const { !E::EXACT } || !self.keeps_metrics() {
            return (s.zero(), s.zero());
        }
        let cost = E::common_cost(s, llrs);
        let least = self.lanes.least(cost);
        (least, E::minus(s, cost, least))
    }
}
