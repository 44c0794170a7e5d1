//! One batch of frames through rate recovery, the engine, and back into the caller's terms.

use super::addressee::Rntis;
use super::cache::Entry;
use super::recovery::Block;
use super::scratch::{Decoded, Stages};
use super::soft::known_zero;
use crate::call::llr::{Llrs, LlrsMut};
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::nr::stages::transmission::Transmission;

/// What a batch works with.
pub(super) struct Batch<'a> {
    pub settings: &'a Settings,
    pub entry: &'a mut Entry,
    pub stages: &'a mut Stages,
    pub decoded: &'a mut Decoded,
}

impl Batch<'_> {
    /// Decodes at most a batch of frames. The input holds no NaN, and `outputs` is checked.
    pub fn decode(&mut self, transmission: Transmission, llrs: Llrs<'_>, mut outputs: Outputs<'_>) {
        let (e, blocks) = (transmission.e(), self.entry.chain.codes.len());
        // Each block can only add to the doubt.
        outputs.crc_ok.iter_mut().for_each(|flags| flags.fill(true));
        outputs.p_error.iter_mut().for_each(|p_error| p_error.fill(0.0));
        outputs.list_sizes.iter_mut().for_each(|sizes| sizes.fill(0));
        for block in 0..blocks {
            self.decode_block(transmission.rnti(), block, llrs, &mut outputs);
            self.deliver(block, llrs.len() / e, &mut outputs);
        }
        // Two blocks leave the last bit of an odd E over (6.3.1.5).
        if !e.is_multiple_of(blocks) {
            for last in (e - 1..llrs.len()).step_by(e) {
                known_zero(last, llrs, self.settings.convention, &mut outputs);
            }
        }
    }

    /// Decodes one block of each frame. LLRs go to the caller, and other results to `decoded`.
    fn decode_block(&mut self, rnti: Option<u16>, index: usize, llrs: Llrs, wanted: &mut Outputs) {
        let Self { settings, entry, stages, decoded } = self;
        let (e, convention) = (entry.sizes.e(), settings.convention);
        let (chain, engine) = entry.parts(index);
        let block = Block { chain, index, e, convention };
        let (code, list, frames) = (&chain.codes[index], settings.list_size, llrs.len() / e);
        let (coded, crc_mask) = (frames * code.n(), chain.crc_mask);
        let (app, extrinsic) = if block.subtracts(wanted) {
            (Some(LlrsMut::F32(stages.app.first(coded))), None)
        } else {
            let app = wanted.app.as_ref().map(|model| stages.app.like(model, coded));
            (app, wanted.extrinsic.as_ref().map(|model| stages.extrinsic.like(model, coded)))
        };
        // The list shows whether a DCI that passes is a neighbour of one for another RNTI.
        let judged = wanted.crc_ok.is_some() || wanted.p_error.is_some();
        let screened = rnti.filter(|_| judged && list > 1 && settings.algorithm.has_list());
        let needs_metrics = screened.is_some() || wanted.list_metrics.is_some();
        let needs_unvisited =
            (screened.is_some() && wanted.p_error.is_some()) || wanted.ln_unvisited.is_some();
        let needs_p_error = screened.is_none() && wanted.p_error.is_some();
        let outputs = Outputs {
            messages: wanted.messages.is_some().then(|| &mut decoded.messages[..frames * code.k()]),
            crc_ok: Some(&mut decoded.crc_ok[..frames]),
            codewords: wanted.codewords.is_some().then(|| &mut decoded.codewords[..coded]),
            app,
            extrinsic,
            message_llrs: wanted
                .message_llrs
                .as_ref()
                .map(|model| stages.message_llrs.like(model, frames * code.k())),
            p_error: needs_p_error.then(|| &mut decoded.p_error[..frames]),
            list_messages: wanted.list_messages.as_deref_mut(),
            list_metrics: needs_metrics.then(|| &mut decoded.metrics[..frames * list]),
            list_syndromes: screened.map(|_| &mut decoded.syndromes[..frames * list]),
            ln_unvisited: needs_unvisited.then(|| &mut decoded.ln_unvisited[..frames]),
            list_sizes: wanted.list_sizes.is_some().then(|| &mut decoded.list_sizes[..frames]),
            crc_mask: crc_mask ^ u32::from(rnti.unwrap_or(0)),
            ..Outputs::new()
        };
        let buffers = (&mut stages.scratch, &mut stages.recovered);
        engine.decode(block.recover(llrs, settings.precision, buffers), outputs);
        block.spread(llrs, stages, wanted);

        let Some(rnti) = &screened else { return };
        let rntis = Rntis::Only(std::slice::from_ref(rnti));
        for frame in 0..frames {
            let paths = decoded.list(frame, list);
            let addressed = paths.addressed(crc_mask, rntis);
            let p_error = addressed.filter(|_| wanted.p_error.is_some()).map(|dci| dci.p_error());
            decoded.crc_ok[frame] = addressed.is_some();
            decoded.p_error[frame] = p_error.unwrap_or(1.0);
        }
    }

    /// Adds the results of one block, other than LLRs, to those of the whole payload.
    fn deliver(&self, block: usize, frames: usize, outputs: &mut Outputs<'_>) {
        let (chain, sizes, decoded) = (&*self.entry.chain, self.entry.sizes, &*self.decoded);
        let code = &chain.codes[block];
        if let Some(payloads) = &mut outputs.messages {
            let messages = decoded.messages.chunks_exact(code.k());
            for (payload, message) in payloads.chunks_exact_mut(sizes.a()).zip(messages) {
                payload[chain.payload_range(block)].copy_from_slice(message);
            }
        }
        if let Some(sent) = &mut outputs.codewords {
            let codewords = decoded.codewords.chunks_exact(code.n());
            for (sent, codeword) in sent.chunks_exact_mut(sizes.e()).zip(codewords) {
                chain.transmit(codeword, &mut sent[chain.sent_range(block)]);
            }
        }
        if let Some(flags) = &mut outputs.crc_ok {
            flags.iter_mut().zip(&decoded.crc_ok).for_each(|(all, &this)| *all &= this);
        }
        if let Some(p_error) = &mut outputs.p_error {
            for (any, &this) in p_error.iter_mut().zip(&decoded.p_error) {
                *any = this + (1.0 - this) * *any;
            }
        }
        if let Some(sizes) = &mut outputs.list_sizes {
            sizes
                .iter_mut()
                .zip(&decoded.list_sizes)
                .for_each(|(size, &this)| *size = this.max(*size));
        }
        if let Some(metrics) = &mut outputs.list_metrics {
            metrics.copy_from_slice(&decoded.metrics[..frames * self.settings.list_size]);
        }
        if let Some(ln_unvisited) = &mut outputs.ln_unvisited {
            ln_unvisited.copy_from_slice(&decoded.ln_unvisited[..frames]);
        }
    }
}
