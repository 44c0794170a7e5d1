//! One batch of frames through rate recovery, the engine, and back into the caller's terms.

use bytemuck::{cast_slice, cast_slice_mut};
use softpolar_kernels::vectorised;

use super::addressee::{Rntis, allowed_lead};
use super::engines::Engines;
use super::entry::{Entry, keeps_list};
use super::plans::Plans;
use super::recovery::{Block, is_dead};
use super::scratch::{Decoded, Stages};
use super::soft::known_zero;
use crate::call::frames::{Frames, Passing, Round, Sought};
use crate::call::llr::{LlrsMut, Sample, with_slice};
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::packed::pack;
use crate::error::Result;
use crate::nr::stages::chain::SCRATCH_LEN;
use crate::nr::stages::rnti::crc_mask;
use crate::nr::stages::transmission::{Channel, Transmission};

/// What a batch works with.
pub(super) struct Batch<'a> {
    pub settings: &'a Settings,
    pub plans: &'a Plans,
    pub engines: &'a mut Engines,
    pub stages: &'a mut Stages,
    pub decoded: &'a mut Decoded,
}

impl<'a> Batch<'a> {
    /// Decodes checked `entries` of one kind, which hold no NaN and at most a batch of frames.
    pub fn decode(&mut self, entries: &mut [Entry<'_>]) -> Result<()> {
        let (sizes, settings) = (entries[0].transmission, self.settings);
        for index in 0..sizes.blocks() {
            let (mut frames, mut size) = (0, 0);
            for entry in &*entries {
                size = self.block(entry, index, frames).recover(
                    entry.llrs,
                    settings.precision,
                    self.stages,
                );
                self.decoded.rntis[frames..][..entry.frames()]
                    .fill(entry.transmission.rnti().unwrap_or(0));
                frames += entry.frames();
            }
            self.run_engine(&mut entries[0], index, frames, size)?;
            self.judge(&entries[0], index, frames, size);
            let mut first = 0;
            for entry in &mut *entries {
                self.deliver(self.block(entry, index, first), entry);
                first += entry.frames();
            }
        }
        // Two blocks leave the last bit of an odd E over (6.3.1.5).
        for Entry { transmission, llrs, outputs, .. } in entries {
            let e = transmission.frame_len();
            if !e.is_multiple_of(sizes.blocks()) {
                (e - 1..llrs.len())
                    .step_by(e)
                    .for_each(|last| known_zero(last, *llrs, settings.convention, outputs));
            }
        }
        Ok(())
    }

    fn block(&self, entry: &Entry<'_>, index: usize, first: usize) -> Block<'a> {
        let (chain, e) =
            (self.plans.chain(entry.transmission, entry.claim), entry.transmission.frame_len());
        Block { chain, index, e, first, convention: self.settings.convention }
    }

    /// Whether the list must show whom a DCI is for. A path that passes may be the neighbour of one
    /// for another RNTI.
    fn is_screened(&self, entry: &Entry<'_>) -> bool {
        let (Entry { transmission, outputs, .. }, settings) = (entry, self.settings);
        let judged = outputs.crc_ok.is_some() || outputs.wants_doubts() || outputs.rntis.is_some();
        let has_rivals = settings.list_size > 1 && keeps_list(settings.algorithm);
        transmission.is_for_any() || transmission.channel() == Channel::Dci && judged && has_rivals
    }

    /// Decodes one block of each of the `frames`, whose LLRs have `size` bytes, as the `model` wants.
    fn run_engine(
        &mut self,
        model: &mut Entry<'_>,
        index: usize,
        frames: usize,
        size: usize,
    ) -> Result<()> {
        let (screened, subtracts) =
            (self.is_screened(model), self.block(model, index, 0).subtracts(&model.outputs));
        let (Self { settings, plans, engines, stages, decoded }, slot) =
            (self, model.claim.codes[index]);
        let (code, list, wanted) =
            (&plans.tables(slot).code, settings.list_size, &mut model.outputs);
        let (coded, bits, any) =
            (frames * code.n(), frames * code.k(), model.transmission.is_for_any());
        let (app, extrinsic) = if subtracts {
            (Some(LlrsMut::F32(stages.app.first(coded))), None)
        } else {
            let app = wanted.app.as_ref().map(|model| stages.app.like(model, coded));
            (app, wanted.extrinsic.as_ref().map(|model| stages.extrinsic.like(model, coded)))
        };
        let needs_messages = wanted.wants_messages() || model.transmission.cell().is_some();
        let needs_unvisited = screened && wanted.p_error.is_some() || wanted.ln_unvisited.is_some();
        let outputs = Outputs {
            messages: needs_messages.then(|| &mut decoded.messages[..bits]),
            crc_ok: Some(&mut decoded.crc_ok[..frames]),
            codewords: wanted.codewords.is_some().then(|| &mut decoded.codewords[..coded]),
            app,
            extrinsic,
            message_llrs: wanted
                .message_llrs
                .as_ref()
                .map(|model| stages.message_llrs.like(model, bits)),
            p_error: (!screened && wanted.p_error.is_some())
                .then(|| &mut decoded.p_error[..frames]),
            p_error_bound: (!screened && wanted.wants_bound())
                .then(|| &mut decoded.p_error_bound[..frames]),
            ln_bound: (screened && wanted.wants_bound()).then(|| &mut decoded.ln_bound[..frames]),
            list_messages: wanted.list_messages.as_deref_mut(),
            list_metrics: (screened || wanted.list_metrics.is_some())
                .then(|| &mut decoded.metrics[..frames * list]),
            list_syndromes: screened.then(|| &mut decoded.syndromes[..frames * list]),
            ln_unvisited: needs_unvisited.then(|| &mut decoded.ln_unvisited[..frames]),
            list_sizes: wanted.list_sizes.is_some().then(|| &mut decoded.list_sizes[..frames]),
            promises: settings.budget.map(|_| &mut decoded.promises[..frames]),
            ..Outputs::new()
        };
        let sought = if any { Sought::Any } else { Sought::Nothing };
        let input = Frames {
            passing: Passing { mask: crc_mask(model.transmission), sought },
            masks: &decoded.rntis[..frames],
            round: (model.progress.list > 0)
                .then_some(Round { list: model.progress.list, chosen: None }),
            ..Frames::new(stages.recovered.llrs(size, coded))
        };
        engines.get(settings, plans, slot)?.decode(plans.tables(slot), input, outputs, None);
        Ok(())
    }

    /// Corrects the engine's verdicts: a dead frame fails, and so does a DCI for another RNTI.
    fn judge(&mut self, model: &Entry<'_>, index: usize, frames: usize, size: usize) {
        let (sizes, screened) = (model.transmission, self.is_screened(model));
        let Self { settings, plans, stages, decoded, .. } = self;
        let (tables, matching, mask) =
            (plans.tables(model.claim.codes[index]), sizes.rate_matching(), crc_mask(sizes));
        let (n, list) = (matching.n, settings.list_size);
        let recovered = stages.recovered.llrs(size, frames * n);
        let codeword = move |frame: usize| recovered.slice(frame * n..(frame + 1) * n);
        if screened {
            for frame in 0..frames {
                let own = [decoded.rntis[frame]];
                let rntis = if sizes.is_for_any() { Rntis::Any } else { Rntis::Only(&own) };
                let lead = || allowed_lead(settings, tables.demand, codeword(frame));
                let found = decoded.list(frame, list).addressed(mask, rntis, lead);
                let doubts = found.filter(|_| model.outputs.wants_doubts()).map(|dci| dci.doubts());
                let found = found.map(|dci| dci.rnti);
                decoded.crc_ok[frame] = found.is_some();
                [decoded.p_error[frame], decoded.p_error_bound[frame]] = doubts.unwrap_or([1.0; 2]);
                decoded.rntis[frame] = found.unwrap_or(0);
            }
        }
        let (Decoded { crc_ok, p_error, p_error_bound, rntis, .. }, bits) =
            (decoded, sizes.block_payload());
        vectorised!(for (frame, passes) in crc_ok[..frames].iter_mut().enumerate() {
            if !*passes || is_dead(codeword(frame), matching, bits) {
                (*passes, rntis[frame]) = (false, 0);
                (p_error[frame], p_error_bound[frame]) = (1.0, 1.0);
            }
        });
    }

    /// Adds the results of one block to those of the whole payload. Each can only add to the doubt.
    fn deliver(&mut self, block: Block<'_>, entry: &mut Entry<'_>) {
        let (frames, list) = (block.first..block.first + entry.frames(), self.settings.list_size);
        self.deliver_payloads(block, entry.transmission, frames.len(), &mut entry.outputs);
        let (Self { stages, decoded, settings, .. }, Entry { llrs, outputs, progress, .. }) =
            (self, entry);
        block.spread(*llrs, stages, outputs);
        if let Some(sent) = &mut outputs.codewords {
            let coded = cast_slice::<_, i8>(&decoded.codewords);
            block.select(coded, stages.scratch.first(SCRATCH_LEN), cast_slice_mut(sent));
        }
        #[inline(always)]
        fn merge<T: Copy>(
            all: &mut Option<&mut [T]>,
            own: &[T],
            is_first: bool,
            join: fn(T, T) -> T,
        ) {
            for (all, &own) in all.iter_mut().flat_map(|all| all.iter_mut()).zip(own) {
                *all = if is_first { own } else { join(*all, own) };
            }
        }
        let (is_first, at) = (block.index == 0, frames.start);
        merge(&mut outputs.crc_ok, &decoded.crc_ok[at..], is_first, |all, own| all & own);
        let either = |any, own| own + (1.0 - own) * any;
        merge(&mut outputs.p_error, &decoded.p_error[at..], is_first, either);
        merge(&mut outputs.p_error_bound, &decoded.p_error_bound[at..], is_first, either);
        merge(&mut outputs.list_sizes, &decoded.list_sizes[at..], is_first, u16::max);
        if settings.budget.is_some() {
            let promises = &decoded.promises[frames];
            let so_far = if is_first { 0.0 } else { progress.promise };
            progress.promise = promises.iter().copied().fold(so_far, f32::max);
            for (flag, &promise) in
                outputs.stopped_early.iter_mut().flat_map(|all| all.iter_mut()).zip(promises)
            {
                *flag = *flag && !is_first || promise > 0.0;
            }
        }
        // These exist only where there is one block.
        merge(&mut outputs.rntis, &decoded.rntis[at..], true, u16::max);
        merge(&mut outputs.list_metrics, &decoded.metrics[at * list..], true, f64::max);
        merge(&mut outputs.ln_unvisited, &decoded.ln_unvisited[at..], true, f64::max);
    }

    fn deliver_payloads(
        &mut self,
        block: Block<'_>,
        sizes: Transmission,
        frames: usize,
        outputs: &mut Outputs<'_>,
    ) {
        let (Self { stages, decoded, settings, .. }, a) = (self, sizes.a());
        let (range, scrambling) = (sizes.payload_range(block.index), sizes.scrambling());
        let (k, list) = (range.len(), settings.list_size);
        let singly = scrambling.is_some()
            || outputs.message_llrs.is_some()
            || outputs.packed_messages.is_some();
        for (frame, place) in (block.first..).take(if singly { frames } else { 0 }).enumerate() {
            let (message, part) = (
                &mut decoded.messages[place * k..][..k],
                frame * a + range.start..frame * a + range.end,
            );
            if let Some(all) = &mut outputs.message_llrs {
                with_slice!(LlrsMut, all, all => {
                    all[part.clone()].copy_from_slice(&stages.message_llrs.first((place + 1) * k)[place * k..]);
                    let negate = |llr| Sample::from_f64(-Sample::to_f64(llr));
                    scrambling.inspect(|scrambling| scrambling.undo(message, &mut all[part.clone()], negate));
                });
            }
            if let Some(scrambling) = scrambling {
                scrambling.unscramble(message);
                let paths = outputs
                    .list_messages
                    .iter_mut()
                    .flat_map(|all| all[frame * list * a..][..list * a].chunks_mut(a));
                paths.for_each(|path| scrambling.unscramble(path));
            }
            if let Some(packed) = &mut outputs.packed_messages {
                pack(message, range.start, &mut packed[frame * a.div_ceil(8)..]);
            }
        }
        let messages = &decoded.messages[block.first * k..][..frames * k];
        match &mut outputs.messages {
            Some(payloads) if k == a => payloads.copy_from_slice(messages),
            Some(payloads) => {
                for (payload, message) in payloads.chunks_mut(a).zip(messages.chunks(k)) {
                    payload[range.clone()].copy_from_slice(message);
                }
            }
            None => {}
        }
    }
}
