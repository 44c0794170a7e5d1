//! What the nodes tell an accumulator of the unvisited mass.

use bytemuck::{Pod, Zeroable};
use softpolar_macros::apart;

use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::lanes::Lanes;
use crate::lane::weak::Weak;
use crate::tuning::Knee;

/// Asks a walk for the unvisited mass W.
#[derive(Clone, Copy)]
pub struct Masses<'a> {
    /// Each frame's steps to a nat.
    pub scales: &'a [f32],
    /// Whether the lost mass U is wanted too.
    pub lost: bool,
}

/// An exact accumulator looks this many forks ahead at a time.
pub const ROUND: usize = 4;

/// The flip sets from one flip on, in the lanes of entry: the masses of those of odd size, and of
/// those of even size but not empty.
#[derive(Clone, Copy)]
pub struct Tail<V> {
    pub weak: Weak<V>,
    pub odd: V,
    pub even: V,
}

// SAFETY: it holds nothing but vectors.
unsafe impl<V: Zeroable> Zeroable for Tail<V> {}

impl<V: Pod> Tail<V> {
    /// Fills `tails` with the weakest bits from `weak` on, and strikes all but the last of them
    /// from `magnitudes`. Returns that one and those before it.
    #[inline(always)]
    pub fn find<'a, S: Simd<V = V>, E: Element>(
        s: S,
        tails: &'a mut [Self],
        mut weak: Weak<V>,
        magnitudes: &mut [V],
    ) -> (&'a mut Self, &'a mut [Self]) {
        let (last, earlier) = tails.split_last_mut().expect("a bit to flip");
        for tail in earlier.iter_mut() {
            tail.weak = weak;
            weak = weak.next::<S, E>(s, magnitudes);
        }
        last.weak = weak;
        (last, earlier)
    }
}

/// Paths inside a Rate-1 or SPC node.
#[derive(Clone, Copy)]
pub struct Candidates<V> {
    pub metric: V,
    /// The source from the lanes in which the paths entered the node.
    pub origin: V,
    /// The mask of the paths whose weakest bit is flipped to repair the parity.
    pub repaired: V,
    /// That bit's magnitude; 0 in a Rate-1 node.
    pub repair_cost: V,
}

impl<V: Copy> Candidates<V> {
    /// The metrics after flipping `weak`, and what the flip would cost if the repair were the
    /// other way round.
    #[apart(lanes.s)]
    pub fn flipping<S: Simd<V = V>, E: Element, const L: usize>(
        &self,
        lanes: Lanes<S, E, L>,
        weak: Weak<V>,
    ) -> (V, V) {
        let s = lanes.s;
        let magnitude = lanes.permute(weak.magnitude, self.origin);
        let undoing = E::minus(s, magnitude, self.repair_cost);
        let needing = E::plus(s, magnitude, self.repair_cost);
        let cost = s.select(self.repaired, undoing, needing);
        (E::plus(s, self.metric, cost), s.select(self.repaired, needing, undoing))
    }

    /// The candidates that a fork took from `source`, of which some are `flipped`.
    #[inline(always)]
    pub fn moved<S: Simd<V = V>, E: Element, const L: usize>(
        &self,
        lanes: Lanes<S, E, L>,
        metric: V,
        source: V,
        flipped: V,
    ) -> Self {
        let mut fields = [self.origin, self.repaired, self.repair_cost];
        lanes.permute_all(&mut fields, source);
        let [origin, repaired, repair_cost] = fields;
        Self { metric, origin, repaired: lanes.s.xor(repaired, flipped), repair_cost }
    }
}

/// An accumulator of W and U for the frames of a vector.
///
/// In the `pass` methods, `rise` is what the node took off every metric to bring the best one
/// back to 0, and `best` is the mask of the paths that have it.
pub trait Unvisited<S: Simd, E: Element, const L: usize>: Copy + Send {
    /// Memory for the Rate-1 or SPC node at hand.
    type Scratch: Send + Zeroable;

    /// Whether it finds what a single path loses at a node without a search for the weakest bits.
    const WEIGHS: bool = false;

    /// No mass yet.
    fn new(lanes: Lanes<S, E, L>, masses: Masses<'_>, knee: Knee) -> Self;

    /// Adds a row to the `evidence` that `pass_frozen` takes.
    #[inline(always)]
    fn add_evidence(&self, evidence: S::V, _magnitude: S::V) -> S::V {
        evidence
    }

    /// Passes `rows` of a Rate-0 or repetition node, all frozen but for `free` of them.
    fn pass_frozen(&mut self, rise: S::V, best: S::V, evidence: S::V, rows: usize, free: usize);

    /// Enters a Rate-1 or SPC node with `frozen` frozen bits.
    fn pass_flips(&mut self, rise: S::V, best: S::V, magnitudes: &[S::V], frozen: usize);

    /// Does all for a Rate-1 or SPC node of a single path, in place of the other methods. The `llrs`
    /// are positive where they agree with the path's word, which is all but a `repair` of this cost.
    /// Only [`WEIGHS`](Self::WEIGHS) accumulators have this.
    #[inline(always)]
    fn weigh(&mut self, _: &mut Self::Scratch, _llrs: &[S::V], _repair: S::V, _parity: bool) {}

    /// Adds a candidate that a repetition node dropped.
    fn prune(&mut self, metric: S::V);

    /// Finds the `count` weakest bits that can be flipped, starting at `first`, and the masses of
    /// the flips from each of them on. They may be `all` that are left. Only exact accumulators
    /// need this.
    #[inline(always)]
    fn look_ahead(
        &self,
        _: &mut Self::Scratch,
        _first: Weak<S::V>,
        _: &mut [S::V],
        (_count, _all): (usize, bool),
    ) {
    }

    /// The bit that `look_ahead` found for `flip`.
    fn weak(scratch: &Self::Scratch, flip: usize) -> Weak<S::V>;

    /// Adds `pruned` candidates, with all that they could still flip from flip `rest` on. An exact
    /// accumulator does so only for the `frames` of that mask.
    fn prune_flip(
        &mut self,
        scratch: &Self::Scratch,
        rest: Option<usize>,
        pruned: Candidates<S::V>,
        frames: S::V,
    );

    /// Likewise adds all that the `survivors` could still flip, from the bit `weak` of `flip` on.
    fn leave(
        &mut self,
        scratch: &Self::Scratch,
        flip: (usize, Weak<S::V>),
        survivors: Candidates<S::V>,
        frames: S::V,
    );

    /// Ends a Rate-1 or SPC node.
    #[inline(always)]
    fn end_flips(&mut self) {}

    /// Writes each frame's -ln W and, if it was asked for, its -ln U. They are in the unit of the
    /// metrics, and infinite if nothing was pruned.
    fn finish(&self, unvisited: &mut [f32], lost: &mut [f32]);
}
