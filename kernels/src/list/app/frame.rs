//! What the APP of a frame is made from, and where it goes.

use bytemuck::cast_slice;

use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::ratio::Ratio;
use crate::list::lists::List;

/// One frame's LLRs. The inputs have the length of a [`padded`](crate::padded) frame. So have the
/// outputs of floats, while those of integers may end with the code.
pub struct SoftFrame<'a, E> {
    pub input: &'a [E],
    /// What the bits of the unvisited codewords are taken to follow, if not the input.
    pub guide: Option<&'a [E]>,
    pub app: Option<&'a mut [E]>,
    pub extrinsic: Option<&'a mut [E]>,
    /// For outputs in integers at another scale than the kernels'.
    pub caller: Option<Caller<'a, E>>,
}

impl<E> SoftFrame<'_, E> {
    /// The length of the outputs.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.app.as_deref().or(self.extrinsic.as_deref()).map_or(0, <[E]>::len)
    }
}

/// A frame at the caller's scale.
///
/// Its APP is the extrinsic plus the caller's `input`, which no clipping has touched. But a saturated
/// extrinsic might not outweigh a strong input, so where such is overruled the kernels' APP serves.
#[derive(Clone, Copy)]
pub struct Caller<'a, E> {
    /// From the kernels' scale to this one.
    pub ratio: &'a Ratio<E>,
    pub input: &'a [E],
    /// The magnitude, at the kernels' scale, from which an input is strong.
    pub strong: u16,
}

/// The largest cost in any lane.
#[inline(always)]
pub(super) fn top<S: Simd, E: Element>(costs: S::V) -> f32 {
    let top = [cast_slice::<_, E::Bits>(&[costs]).iter().copied().fold(0.into(), Ord::max)];
    cast_slice::<_, E::Value>(&top)[0].cost()
}

/// The largest magnitude in `llrs`.
#[inline(always)]
pub(super) fn largest<S: Simd, E: Element>(s: S, llrs: &[E::Value]) -> f32 {
    let mut largest = s.zero();
    for llrs in llrs.chunks_exact(S::BYTES / E::SIZE) {
        largest = E::max(s, largest, E::magnitude(s, s.load(llrs)));
    }
    top::<S, E>(largest)
}

/// How many of the paths matter. The unvisited mass gives either value of every bit a share that
/// costs at most the `largest` LLR more, and outweighs each of the others by a cost of `margin`.
#[inline(always)]
pub(super) fn weighty<E: Element>(list: &List<'_, E>, largest: f32, margin: f32) -> usize {
    list.metrics.partition_point(|metric| metric.cost() <= list.unvisited + largest + margin).max(1)
}
