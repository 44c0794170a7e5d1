//! One thread's engines and buffers.

use super::batch::Batch;
use super::engines::Engines;
use super::entry::Entry;
use super::plans::{Claim, Plans};
use super::scratch::{Decoded, Stages};
use super::search::{Request, Trial};
use super::short::ShortDecoder;
use crate::call::options::Settings;
use crate::choices::Precision;
use crate::engine::factory::serves_any_code;
use crate::error::Result;
use crate::nr::stages::transmission::Transmission;

/// Frames go through the stages in batches of about this many LLRs, which stay in the CPU's cache.
const BATCH_LLRS: usize = 1 << 12;

pub(super) struct Worker {
    settings: Settings,
    engines: Engines,
    stages: Stages,
    decoded: Decoded,
    short: ShortDecoder,
}

impl Worker {
    pub fn new(settings: Settings) -> Self {
        let (engines, stages, decoded) = Default::default();
        Self { settings, engines, stages, decoded, short: ShortDecoder::new() }
    }

    /// Makes room for batches of codewords of `n` bits, and returns the frames in one: a multiple
    /// of the engine's `group`.
    fn fit(&mut self, n: usize, group: usize) -> usize {
        let frames = (BATCH_LLRS / n).next_multiple_of(group);
        self.stages.fit(frames, n);
        self.decoded.fit(frames, n, self.settings.list_size);
        frames
    }

    /// Makes ready for a transmission, and returns the frames in a batch.
    pub fn prepare(&mut self, plans: &Plans, sizes: Transmission, claim: Claim) -> Result<usize> {
        if sizes.is_short() {
            return Ok(1);
        }
        let mut group = 1;
        for &slot in &claim.codes[..sizes.blocks()] {
            group = group.max(self.engines.get(&self.settings, plans, slot)?.group());
        }
        Ok(self.fit(sizes.n(), group))
    }

    /// Makes ready for all codes as long as that of `claim`, if they can share engines.
    pub fn prepare_length(&mut self, plans: &Plans, claim: Claim) -> Result<()> {
        let (settings, tables) = (self.settings, plans.tables(claim.codes[0]));
        let widened = (settings.precision == Precision::I8).then_some(Precision::I16);
        for precision in
            widened.into_iter().chain([settings.precision]).filter(|_| serves_any_code(&settings))
        {
            let group =
                self.engines.in_precision(&settings, plans, claim.codes[0], precision)?.group();
            self.fit(tables.code.n(), group);
        }
        Ok(())
    }

    fn batch<'a>(&'a mut self, plans: &'a Plans) -> Batch<'a> {
        let Self { settings, engines, stages, decoded, .. } = self;
        Batch { settings, plans, engines, stages, decoded }
    }

    /// Decodes checked `entries` of one kind, which hold no NaN.
    pub fn decode(&mut self, plans: &Plans, mut entries: &mut [Entry<'_>]) -> Result<()> {
        entries.iter_mut().for_each(|entry| entry.outputs.clear_stops());
        if entries[0].transmission.is_short() {
            for entry in entries {
                let shape = entry.shape(&self.settings);
                self.short.decode(&self.settings, shape, entry.llrs, entry.outputs.reborrow());
            }
            return Ok(());
        }
        let most = self.prepare(plans, entries[0].transmission, entries[0].claim)?;
        while !entries.is_empty() {
            let totals = entries.iter().scan(0, |total, entry| {
                *total += entry.frames();
                Some(*total)
            });
            let count = totals.take_while(|&total| total <= most).count();
            let together;
            (together, entries) = entries.split_at_mut(count.max(1));
            match count {
                0 => self.decode_in_parts(plans, &mut together[0], most)?,
                _ => self.batch(plans).decode(together)?,
            }
        }
        Ok(())
    }

    fn decode_in_parts(
        &mut self,
        plans: &Plans,
        entry: &mut Entry<'_>,
        frames: usize,
    ) -> Result<()> {
        let (shape, mut outputs) = (entry.shape(&self.settings), entry.outputs.reborrow());
        for start in (0..entry.llrs.len()).step_by(frames * shape.n) {
            let llrs = entry.llrs.slice(start..entry.llrs.len().min(start + frames * shape.n));
            let part = Entry::erased(
                entry.transmission,
                llrs,
                outputs.split_off(llrs.len() / shape.n, shape),
            );
            self.batch(plans).decode(&mut [Entry { claim: entry.claim, ..part }])?;
        }
        Ok(())
    }

    /// Tries candidates that share a code.
    pub fn search(
        &mut self,
        plans: &Plans,
        request: Request<'_>,
        trials: &mut [Trial],
    ) -> Result<()> {
        let most = self.prepare(plans, trials[0].sizes, trials[0].claim)?;
        trials.chunks_mut(most).try_for_each(|trials| self.batch(plans).search(request, trials))
    }
}
