//! One thread's cache and buffers.

use std::sync::Arc;

use super::batch::Batch;
use super::cache::Cache;
use super::scratch::{Decoded, Stages};
use super::search::{Match, Request};
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::error::Result;
use crate::nr::stages::chain::Chain;
use crate::nr::stages::transmission::Transmission;

pub(super) struct Worker {
    settings: Settings,
    cache: Cache,
    stages: Stages,
    decoded: Decoded,
}

impl Worker {
    pub fn new(settings: Settings) -> Self {
        let (stages, decoded) = Default::default();
        Self { settings, cache: Cache::new(settings), stages, decoded }
    }

    fn batch(&mut self, sizes: Transmission, shared: Option<&Arc<Chain>>) -> Result<Batch<'_>> {
        let Self { settings, cache, stages, decoded } = self;
        let entry = cache.get(sizes, shared)?;
        stages.fit(entry);
        decoded.fit(entry, settings.list_size);
        Ok(Batch { settings, entry, stages, decoded })
    }

    /// Makes ready for a transmission, with the `shared` chain of another worker if given.
    /// Returns the chain, and the number of frames in a batch.
    pub fn prepare(
        &mut self,
        transmission: Transmission,
        shared: Option<&Arc<Chain>>,
    ) -> Result<(Arc<Chain>, usize)> {
        let entry = self.batch(transmission, shared)?.entry;
        Ok((Arc::clone(&entry.chain), entry.batch))
    }

    /// Decodes any number of frames. The input holds no NaN, and `outputs` is checked.
    pub fn decode(
        &mut self,
        transmission: Transmission,
        llrs: Llrs,
        mut outputs: Outputs,
    ) -> Result<()> {
        let e = transmission.e();
        let shape = Shape { n: e, k: transmission.a(), list: self.settings.list_size };
        let mut batch = self.batch(transmission, None)?;
        let step = batch.entry.batch * e;
        for start in (0..llrs.len()).step_by(step) {
            let llrs = llrs.slice(start..llrs.len().min(start + step));
            batch.decode(transmission, llrs, outputs.split_off(llrs.len() / e, shape));
        }
        Ok(())
    }

    /// Tries candidates that share a code, and leaves each match in its slot of `found`.
    pub fn search(&mut self, request: Request<'_>, found: &mut [Option<Match>]) -> Result<()> {
        let mut batch = self.batch(request.sizes, None)?;
        let step = batch.entry.batch;
        for (members, found) in request.members.chunks(step).zip(found.chunks_mut(step)) {
            batch.search(Request { members, ..request }, found);
        }
        Ok(())
    }
}
