//! What every decoding algorithm offers to a worker.

use super::tables::Tables;
use crate::call::frames::Frames;
use crate::call::outputs::Outputs;
use crate::call::profile::Profile;

/// A single-threaded decoder, with its own scratch memory.
pub trait Engine: Send {
    /// The number of frames that keeps its vectors full. Work is shared out in multiples of it.
    fn group(&self) -> usize;

    /// Decodes any number of whole frames, which hold no NaN, into `outputs` that fit them. With a
    /// `profile`, an engine that walks the tree in SIMD also times the parts.
    ///
    /// The `tables` are those that it was built for, unless it
    /// [serves any code](super::factory::serves_any_code) of their length.
    fn decode(
        &mut self,
        tables: &Tables,
        frames: Frames<'_>,
        outputs: Outputs<'_>,
        profile: Option<&mut Profile>,
    );
}
