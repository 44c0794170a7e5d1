//! What every decoding algorithm offers to a worker.

use super::tables::Tables;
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

/// The scratch memory of a list engine, which serves whatever tables of its length a call brings.
pub(crate) trait Workspace: Send {
    /// As for an [`Engine`].
    fn group(&self) -> usize;

    /// As for an [`Engine`]. With a `profile`, it also times the parts.
    fn decode(
        &mut self,
        tables: &Tables,
        llrs: Llrs<'_>,
        outputs: Outputs<'_>,
        profile: Option<&mut Profile>,
    );
}

/// A workspace that keeps to one code.
impl Engine for (Tables, Box<dyn Workspace>) {
    fn group(&self) -> usize {
        self.1.group()
    }

    fn decode(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) {
        self.1.decode(&self.0, llrs, outputs, None);
    }

    fn profile(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) -> Option<Profile> {
        let mut profile = Profile::default();
        self.1.decode(&self.0, llrs, outputs, Some(&mut profile));
        Some(profile)
    }
}
