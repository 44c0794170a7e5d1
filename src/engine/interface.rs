//! What every decoding algorithm offers to a worker.

use crate::call::llr::Llrs;
use crate::call::outputs::Outputs;
use crate::call::profile::Profile;

/// A single-threaded decoder for one code, with its own scratch memory.
pub(crate) trait Engine: Send {
    /// The number of frames that keeps its vectors full. Work is shared out in multiples of it.
    fn group(&self) -> usize;

    /// Decodes any number of whole frames. The input holds no NaN, and `outputs` is checked.
    fn decode(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>);

    /// As `decode`, and times the parts, if the engine can. Otherwise it does nothing.
    fn profile(&mut self, _llrs: Llrs<'_>, _outputs: Outputs<'_>) -> Option<Profile> {
        None
    }
}
