//! W and U of a few frames with one path in integer log-map, from the LLRs at their leaves.
//!
//! They are the same sums as the walker of vectors forms, and have the same bits.

use bytemuck::{cast_slice_mut, zeroed_vec};
use softpolar_macros::kernel;

use super::repetition::excess;
use super::summary::Summaries;
use crate::isa::simd::{CHUNK, Simd};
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
    /// -ln W and, if it is wanted as `lost`, -ln U of up to a [`GROUP`] of `frames`. The `leaves` come
    /// with the level of the largest. The LLRs that `reached` them lie frame after frame, each with a chunk
    /// to spare. In Rate-1 and SPC nodes they are positive where they agree with the decided word.
    fn weigh(
        &mut self,
        leaves: (&[Step], u8),
        reached: &[V],
        frames: usize,
        lost: bool,
    ) -> [[f32; GROUP]; 2];
}

/// The most frames that are weighed together. Each node waits for the one before, but for all of them
/// only once.
pub const GROUP: usize = 4;

pub struct Weigher<S: Simd, I> {
    s: S,
    n: usize,
    summaries: Summaries<S, I>,
    /// The LLRs of several frames, side by side.
    grouped: Vec<I>,
}

/// The accumulator, on the 16 bits that W has anyway.
type Total<S> = Logarithmic<S, LogMap<i16>, 1>;

impl<S: Simd, I: Correction> Weigher<S, I> {
    /// A step of `I`, in those of W.
    const STEP: u16 = LogMap::<i16>::BIT / I::STEPS;

    pub fn new(s: S, n: usize) -> Self {
        Self {
            s,
            n,
            summaries: Summaries::new(s, GROUP * n),
            grouped: zeroed_vec(GROUP * n + CHUNK),
        }
    }

    /// The numbers in the first lanes, in the steps of W. `high` has their upper bytes, if they have only one.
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
    fn constant(&self, total: &mut Total<S>, step: &Step, reached: &[I], apart: (&[I], usize)) {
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
            let strained =
                s.and(I::is_negative(s, paid), s.gt_i8(s.splat8(apart.1 as u8), s.iota()));
            if const { I::SIZE == 1 } && s.any(strained) {
                let mut wide = [s.zero()];
                for (wide, frame) in cast_slice_mut(&mut wide)[..apart.1]
                    .iter_mut()
                    .zip(apart.0.chunks(self.n + CHUNK))
                {
                    *wide = I::from_cost(excess(&frame[step.bits()]).abs());
                }
                other = s.select(strained, wide[0], other);
            }
            total.prune(self.widened(other, s.zero()));
        }
    }
}

impl<S: Simd, I: Correction> Weigh<I> for Weigher<S, I> {
    #[kernel(self.s)]
    fn weigh(
        &mut self,
        (steps, top): (&[Step], u8),
        apart: &[I],
        frames: usize,
        lost: bool,
    ) -> [[f32; GROUP]; 2] {
        let (n, group) = (self.n, frames.next_power_of_two());
        match group {
            1 => {}
            2 => interleave::<I, 2>(apart, n, &mut self.grouped),
            _ => interleave::<I, GROUP>(apart, n, &mut self.grouped),
        }
        let reached = if group == 1 { apart } else { &self.grouped };
        self.summaries.fill(&reached[..group * n], group, top.into());
        let masses = Masses { scales: &[], lost };
        let mut total = Total::new(Lanes::new(self.s, 1), masses, Knee::FITTED);
        for step in steps {
            match step.kind {
                Some(Kind::Rate1 | Kind::Spc) => self.flips(&mut total, step, reached),
                _ if step.known => {}
                _ => self.constant(&mut total, step, reached, (apart, frames)),
            }
        }
        let [mut unvisited, mut lost] = [[0.0; GROUP]; 2];
        total.finish(&mut unvisited[..frames], &mut lost[..frames]);
        [unvisited, lost].map(|masses| masses.map(|mass| mass / f32::from(Self::STEP)))
    }
}

/// Lays the values of so many `FRAMES` of `n` bits side by side.
#[inline(always)]
fn interleave<I: Copy, const FRAMES: usize>(apart: &[I], n: usize, grouped: &mut [I]) {
    let frames: [&[I]; FRAMES] = std::array::from_fn(|frame| &apart[frame * (n + CHUNK)..][..n]);
    let grouped = &mut grouped.as_chunks_mut::<FRAMES>().0[..n];
    for position in 0..n {
        for frame in 0..FRAMES {
            grouped[position][frame] = frames[frame][position];
        }
    }
}
