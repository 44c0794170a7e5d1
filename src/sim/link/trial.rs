//! What every link offers to a worker.

use super::channel::Conditions;
use super::score::Outcome;
use crate::sim::error::Result;

/// One worker's copy of a link.
pub(crate) trait Trial: Send {
    /// The number of frames that fills the decoder's vectors.
    fn group(&self) -> usize;

    /// Simulates one frame for each of the `outcomes`, from the index `first` on.
    fn run(&mut self, conditions: &Conditions, first: u64, outcomes: &mut [Outcome]) -> Result<()>;
}

/// The frames in a batch: whole groups, and few enough to stay in the cache between stages.
pub fn batch_frames(frame_len: usize, group: usize) -> usize {
    ((1 << 14) / frame_len).clamp(1, 256).next_multiple_of(group)
}
