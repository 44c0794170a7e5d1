//! W and U of one frame and one path in integer log-map, from the LLRs at its leaves.
//!
//! They are the same sums as the walker of vectors forms, and have the same bits.

use softpolar_macros::kernel;

use super::repetition::excess;
use super::summary::Summaries;
use crate::isa::simd::Simd;
use crate::lane::integer::Integer;
use crate::lane::lanes::Lanes;
use crate::lane::limits::BLOCK;
use crate::lane::log_map::{Correction, LogMap};
use crate::list::steps::Step;
use crate::list::tree::Kind;
use crate::list::unvisited::accumulator::{Masses, Unvisited};
use crate::list::unvisited::log_map::Logarithmic;
use crate::tuning::Knee;

/// Such sums with their back end erased.
pub trait Weigh<V>: Send {
    /// -ln W and, if it is wanted as `lost`, -ln U. In Rate-1 and SPC nodes, the LLRs that `reached`
    /// them are positive where they agree with the decided word.
    fn weigh(&mut self, steps: &[Step], reached: &[V], lost: bool) -> (f32, f32);
}

pub struct Weigher<S: Simd, I> {
    s: S,
    summaries: Summaries<S, I>,
}

/// The accumulator, on the 16 bits that W has anyway.
type Total<S> = Logarithmic<S, LogMap<i16>, 1>;

impl<S: Simd, I: Correction> Weigher<S, I> {
    /// A step of `I`, in those of W.
    const STEP: u16 = LogMap::<i16>::BIT / I::STEPS;

    pub fn new(s: S, n: usize) -> Self {
        Self { s, summaries: Summaries::new(s, n) }
    }

    /// A number that all lanes hold, in the steps of W. `high` is its upper byte, if it has only one.
    #[inline(always)]
    fn widened(&self, low: S::V, high: S::V) -> S::V {
        let s = self.s;
        if const { I::SIZE == 1 } {
            s.shl16(s.zip_low8(low, high), Self::STEP.ilog2())
        } else {
            low
        }
    }

    #[inline(always)]
    fn flips(&self, total: &mut Total<S>, step: &Step, reached: &[I]) {
        let (s, parity) = (self.s, step.kind == Some(Kind::Spc));
        let node = self.summaries.get(reached, step.level.into(), step.bits().start);
        let repair = I::min(s, node.zeros, I::splat(s, I::CERTAIN));
        let rise = I::plus(s, node.common_cost::<S, I>(s), repair);
        total.pass(self.widened(rise, s.zero()), parity.into());
        let others = match step.level {
            0 => node.sets.odd,
            _ => node.sets.others::<S, LogMap<I>>(s, parity),
        };
        total.add([self.widened(others, I::is_negative(s, others)); 2]);
    }

    #[inline(always)]
    fn constant(&self, total: &mut Total<S>, step: &Step, reached: &[I]) {
        let (s, repeats) = (self.s, step.kind == Some(Kind::Repetition));
        let level = usize::from(step.level).min(BLOCK.ilog2() as usize);
        let mut free = if repeats { 1 } else { step.shortened as usize };
        let (mut zeros, mut ones, mut paid) = (s.zero(), s.zero(), s.zero());
        for start in step.bits().step_by(1 << level) {
            let block = self.summaries.get(reached, level, start);
            (zeros, ones) = (I::plus(s, zeros, block.zeros), I::plus(s, ones, block.ones));
            let least = if repeats { I::min(s, zeros, ones) } else { zeros };
            (zeros, ones) = (I::minus(s, zeros, least), I::minus(s, ones, least));
            let (rise, count) =
                (I::plus(s, least, block.common_cost::<S, I>(s)), free.min(1 << level));
            total.pass(self.widened(rise, s.zero()), (1 << level) - count);
            (paid, free) = (I::plus(s, paid, least), free - count);
        }
        if repeats {
            let mut other = I::max(s, zeros, ones);
            // Where the walker falls back on sums in 16 bits, so does this.
            if const { I::SIZE == 1 } && s.any(I::is_negative(s, paid)) {
                other = I::splat(s, I::from_cost(excess(&reached[step.bits()]).abs()));
            }
            total.prune(self.widened(other, s.zero()));
        }
    }
}

impl<S: Simd, I: Correction> Weigh<I> for Weigher<S, I> {
    #[kernel(self.s)]
    fn weigh(&mut self, steps: &[Step], reached: &[I], lost: bool) -> (f32, f32) {
        let top = steps.iter().map(|step| step.level).max().unwrap_or(0);
        self.summaries.fill(reached, top.into());
        let masses = Masses { scales: &[], lost };
        let mut total = Total::new(Lanes::new(self.s, 1), masses, Knee::FITTED);
        for step in steps {
            match step.kind {
                Some(Kind::Rate1 | Kind::Spc) => self.flips(&mut total, step, reached),
                _ if step.known => {}
                _ => self.constant(&mut total, step, reached),
            }
        }
        let (mut unvisited, mut lost) = ([0.0], [0.0]);
        total.finish(&mut unvisited, &mut lost);
        (unvisited[0] / f32::from(Self::STEP), lost[0] / f32::from(Self::STEP))
    }
}
