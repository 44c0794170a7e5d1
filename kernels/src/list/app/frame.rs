//! What the APP of a frame is made from, and where it goes.

use std::ops::Range;

use bytemuck::cast_slice;

use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::ratio::Ratio;
use crate::list::lists::{List, Lists};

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

    #[inline(always)]
    pub(super) fn outputs(&mut self) -> SoftOutputs<'_, E>
    where
        E: Copy,
    {
        let (app, extrinsic) = (self.app.as_deref_mut(), self.extrinsic.as_deref_mut());
        SoftOutputs { app, extrinsic, caller: self.caller }
    }
}

/// Where the LLRs of one frame go, or of several in a row: see [`SoftFrame`].
pub struct SoftOutputs<'a, E> {
    pub app: Option<&'a mut [E]>,
    pub extrinsic: Option<&'a mut [E]>,
    pub caller: Option<Caller<'a, E>>,
}

impl<E: Copy> SoftOutputs<'_, E> {
    #[inline(always)]
    pub fn part(&mut self, span: Range<usize>) -> SoftOutputs<'_, E> {
        SoftOutputs {
            app: self.app.as_mut().map(|all| &mut all[span.clone()]),
            extrinsic: self.extrinsic.as_mut().map(|all| &mut all[span.clone()]),
            caller: self.caller.map(|caller| Caller { input: &caller.input[span], ..caller }),
        }
    }
}

/// Frames of `n` bits that follow one another, in their `lists` from the `first` on, and in the `outputs`.
pub struct SoftRun<'a, E> {
    pub n: usize,
    pub lists: &'a Lists<E>,
    pub first: usize,
    /// What is added to the metric of each unvisited mass.
    pub discount: f32,
    /// Each frame's, padded.
    pub inputs: &'a [&'a [E]],
    pub outputs: SoftOutputs<'a, E>,
}

impl<'a, E: Element> SoftRun<'a, E> {
    #[inline(always)]
    pub(super) fn list(&self, frame: usize) -> List<'a, E> {
        let list = self.lists.list(self.first + frame);
        List { unvisited: list.unvisited + self.discount, ..list }
    }

    #[inline(always)]
    pub(crate) fn one_by_one(&mut self, write: impl Fn(&List<'_, E>, &mut SoftFrame<'_, E>)) {
        for (frame, &input) in self.inputs.iter().enumerate() {
            let list = self.list(frame);
            let SoftOutputs { app, extrinsic, caller } =
                self.outputs.part(frame * self.n..(frame + 1) * self.n);
            write(&list, &mut SoftFrame { input, guide: None, app, extrinsic, caller });
        }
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
