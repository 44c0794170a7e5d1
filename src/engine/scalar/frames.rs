//! Decoders of single frames, behind the engine's interface.

use super::reference::exhaustive::Exhaustive;
use crate::call::buffer::Buffer;
use crate::call::frames::{Frames, Passing};
use crate::call::llr::{APP_LIMIT, Convention, LLR_LIMIT, Llr, Llrs, with_slice};
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::call::profile::Profile;
use crate::engine::delivery::Delivery;
use crate::engine::interface::Engine;
use crate::engine::layout::Offsets;
use crate::engine::tables::Tables;

/// A decoder of single frames, in nats.
pub trait FrameDecoder: Send {
    /// Writes all of one frame's `outputs` but the LLRs. If those are wanted, it leaves the APP in
    /// `app`, where it may be infinite.
    fn decode(
        &mut self,
        llrs: &[f64],
        passing: Passing<'_>,
        outputs: &mut Outputs<'_>,
        app: &mut [f64],
    );

    /// Holds a list that could grow at one size, or lets it grow again.
    fn hold_list(&mut self, _size: Option<usize>) {}

    /// The LLRs of the last frame's message, if they were wanted.
    fn message_llrs(&self) -> &[f64] {
        &[]
    }
}

impl FrameDecoder for Exhaustive {
    fn decode(
        &mut self,
        llrs: &[f64],
        passing: Passing<'_>,
        outputs: &mut Outputs<'_>,
        app: &mut [f64],
    ) {
        self.run(llrs, passing, outputs, app);
    }

    fn message_llrs(&self) -> &[f64] {
        &self.message_llrs
    }
}

pub struct FrameByFrame {
    decoder: Box<dyn FrameDecoder>,
    list: usize,
    convention: Convention,
    offsets: Offsets,
    delivery: Delivery,
    /// The frame in the order of the mother code: in its type, in nats, and as the decoder gets it.
    mother: Buffer,
    given: Vec<f64>,
    llrs: Vec<f64>,
    /// What the decoder gives in that order. The chosen codeword comes before those of the list.
    app: Vec<f64>,
    message: Vec<u8>,
    codewords: Vec<u8>,
}

impl FrameByFrame {
    pub fn new(tables: &Tables, settings: &Settings, decoder: Box<dyn FrameDecoder>) -> Self {
        let (n, list) = (tables.code.n(), settings.list_size);
        Self {
            decoder,
            list,
            convention: settings.convention,
            offsets: Offsets::new(tables, 1),
            delivery: Delivery::new(tables, 1),
            mother: Buffer::new(n),
            given: vec![0.0; n],
            llrs: vec![0.0; n],
            app: vec![0.0; n],
            message: vec![0; tables.code.k()],
            codewords: vec![0; (1 + list) * n],
        }
    }
}

/// The true nats in what the caller calls one.
pub fn factor<T: Llr>(tables: &Tables, convention: Convention, frame: &[T]) -> f64 {
    let strength =
        convention.unknown_scale.then(|| tables.demand.measure(frame, convention.certain::<T>()));
    strength
        .flatten()
        .map_or(1.0, |strength| f64::from(strength.factor) * convention.unit::<T>().abs())
}

impl Engine for FrameByFrame {
    fn group(&self) -> usize {
        1
    }

    fn decode(
        &mut self,
        tables: &Tables,
        frames: Frames<'_>,
        mut outputs: Outputs<'_>,
        _: Option<&mut Profile>,
    ) {
        let (code, len, convention) = (&tables.code, tables.frame_len(), self.convention);
        self.decoder.hold_list(frames.round.map(|round| round.list));
        let chosen = frames.round.and_then(|round| round.chosen);
        for index in 0..frames.llrs.len() / len {
            let mut own = outputs.split_off(1, Shape { n: len, k: code.k(), list: self.list });
            if chosen.is_some_and(|chosen| chosen.binary_search(&index).is_err()) {
                continue;
            }
            self.offsets.keep(tables, &frames, index, 0);
            let place = self.offsets.place(tables, &frames, 0);
            let input = place
                .to_mother(frames.llrs.slice(index * len..(index + 1) * len), &mut self.mother);
            convention.read(input, &mut self.given);
            let factor = with_slice!(Llrs, input, input => factor(tables, convention, input));
            for (llr, given) in self.llrs.iter_mut().zip(&self.given) {
                *llr = (given * factor).clamp(-LLR_LIMIT, LLR_LIMIT);
            }
            code.fixed().iter().for_each(|run| self.llrs[run.clone()].fill(LLR_LIMIT));

            let (chosen, listed) = self.codewords.split_at_mut(code.n());
            let list_codewords = own.list_codewords.is_some().then_some(&mut *listed);
            let mut inner = Outputs { list_codewords, ..own.reborrow() }
                .messages(&mut self.message)
                .codewords(chosen);
            self.decoder.decode(&self.llrs, frames.passing(index), &mut inner, &mut self.app);

            self.delivery
                .messages(&mut own, 0..1, code.k(), |bits| bits.copy_from_slice(&self.message));
            for (output, words) in [(&mut own.codewords, chosen), (&mut own.list_codewords, listed)]
            {
                for (output, word) in output
                    .iter_mut()
                    .flat_map(|all| all.chunks_mut(len))
                    .zip(words.chunks(code.n()))
                {
                    self.delivery.codewords(place, output, |bits| bits.copy_from_slice(word));
                }
            }
            let restored = |llr: f64| (llr / factor).clamp(-APP_LIMIT, APP_LIMIT);
            self.app.iter_mut().for_each(|app| *app = restored(*app));
            code.fixed().iter().for_each(|run| self.app[run.clone()].fill(APP_LIMIT));
            self.delivery.llrs(place, &mut own, 0..len, |[app, extrinsic]| {
                app.into_iter().for_each(|app| convention.write(&self.app, app));
                self.app.iter_mut().zip(&self.given).for_each(|(app, llr)| *app -= llr);
                extrinsic.into_iter().for_each(|extrinsic| convention.write(&self.app, extrinsic));
            });
            if let Some(message) = own.message_llrs {
                let pairs = self.app.iter_mut().zip(self.decoder.message_llrs());
                pairs.for_each(|(output, &llr)| *output = restored(llr));
                convention.write(&self.app, message);
            }
        }
    }
}
