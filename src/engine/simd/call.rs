//! What all parts of the pipeline share during a call.

use std::ops::Range;

use arrayvec::ArrayVec;
use softpolar_kernels::MOST_FRAMES;

use super::clock::Clock;
use crate::call::frames::Frames;
use crate::call::outputs::Outputs;
use crate::engine::tables::Tables;

pub struct Call<'a> {
    pub tables: &'a Tables,
    pub frames: Frames<'a>,
    pub outputs: Outputs<'a>,
    pub clock: Clock<'a>,
}

impl Call<'_> {
    /// Where the LLRs of frame `index` lie.
    #[inline]
    pub fn span(&self, index: usize) -> Range<usize> {
        index * self.tables.frame_len()..(index + 1) * self.tables.frame_len()
    }
}

/// Hands `work` the `slices` of a vector's frames side by side, as the kernels take them.
#[inline(always)]
pub fn side_by_side<'a, T: 'a, R>(
    slices: impl Iterator<Item = &'a [T]>,
    work: impl FnOnce(&[&'a [T]]) -> R,
) -> R {
    let mut all = ArrayVec::<_, MOST_FRAMES>::new();
    for slice in slices {
        all.push(slice);
    }
    work(&all)
}
