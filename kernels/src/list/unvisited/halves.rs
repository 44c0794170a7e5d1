//! 16-bit lanes for the integer accumulators, whatever their element.

use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::lanes::{Lanes, for_each_distance};

/// `i8` needs both vectors, `i16` the first.
pub type Halves<S> = [<S as Simd>::V; 2];

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    /// The vectors of [`Halves`] that are in use.
    pub const HALVES: usize = 2 / E::SIZE;

    /// The costs in 16 bits.
    #[inline(always)]
    pub fn widen(self, cost: S::V) -> Halves<S> {
        let s = self.s;
        if const { E::SIZE == 1 } {
            [s.zip_low8(cost, s.zero()), s.zip_high8(cost, s.zero())]
        } else {
            [cost, s.zero()]
        }
    }

    /// Joins the lanes of each frame by `sum`, which also gets the index of their vector. Writes
    /// the results, as signed numbers of the size `unit`.
    #[inline(always)]
    pub fn total(
        self,
        mut halves: Halves<S>,
        sum: impl Fn(S::V, S::V, usize) -> S::V,
        unit: f32,
        frames: &mut [f32],
    ) {
        // `widen` sent the upper half of each chunk to the second vector.
        let split = E::SIZE == 1 && self.exceeds(8);
        if split {
            halves[0] = sum(halves[0], halves[1], 0);
        }
        let span = self.list() >> usize::from(split);
        for (half, metric) in halves[..Self::HALVES].iter_mut().enumerate() {
            for_each_distance!(self, |DISTANCE| {
                if DISTANCE < span {
                    *metric = sum(*metric, self.swap_as::<u16, DISTANCE>(*metric), half);
                }
            });
        }
        let halves = bytemuck::cast_slice::<_, i16>(&halves);
        for (frame, lane) in frames.iter_mut().zip((0..).step_by(self.list())) {
            let widened = lane / 8 % 2 * S::BYTES / 2 + lane / 16 * 8 + lane % 8;
            *frame = f32::from(halves[if E::SIZE == 1 { widened } else { lane }]) * unit;
        }
    }
}
