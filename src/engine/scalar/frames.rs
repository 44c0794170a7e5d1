//! Decoders of single frames, behind the engine's interface.

use super::reference::exhaustive::Exhaustive;
use crate::call::llr::{APP_LIMIT, Convention, LLR_LIMIT, Llr, Llrs, with_slice};
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::code::polar::Code;
use crate::engine::interface::Engine;
use crate::engine::strength::Demand;

/// A decoder of single frames, in nats.
pub trait FrameDecoder: Send {
    /// Writes all of one frame's `outputs` but the LLRs. If those are wanted, it leaves the APP in
    /// `app`, where it may be infinite.
    fn decode(&mut self, llrs: &[f64], outputs: &mut Outputs<'_>, app: &mut [f64]);

    /// The LLRs of the last frame's message, if they were wanted.
    fn message_llrs(&self) -> &[f64] {
        &[]
    }
}

impl FrameDecoder for Exhaustive {
    fn decode(&mut self, llrs: &[f64], outputs: &mut Outputs<'_>, app: &mut [f64]) {
        self.run(llrs, outputs, app);
    }

    fn message_llrs(&self) -> &[f64] {
        &self.message_llrs
    }
}

pub struct FrameByFrame {
    decoder: Box<dyn FrameDecoder>,
    shape: Shape,
    convention: Convention,
    code: Code,
    demand: Demand,
    /// The frame as given, and as the decoder gets it.
    given: Vec<f64>,
    llrs: Vec<f64>,
    app: Vec<f64>,
}

impl FrameByFrame {
    pub fn new(code: &Code, settings: &Settings, decoder: Box<dyn FrameDecoder>) -> Self {
        let shape = Shape { n: code.n(), k: code.k(), list: settings.list_size };
        let (llrs, app) = (vec![0.0; shape.n], vec![0.0; shape.n]);
        Self {
            decoder,
            shape,
            convention: settings.convention,
            code: code.clone(),
            demand: Demand::new(code, &settings.tuning),
            given: llrs.clone(),
            llrs,
            app,
        }
    }

    /// The true nats in what the caller calls one.
    fn factor<T: Llr>(&self, frame: &[T]) -> f64 {
        let certain = self.convention.certain::<T>();
        let strength = self.convention.unknown_scale.then(|| self.demand.measure(frame, certain));
        strength
            .flatten()
            .map_or(1.0, |strength| f64::from(strength.factor) * self.convention.unit::<T>().abs())
    }
}

impl Engine for FrameByFrame {
    fn group(&self) -> usize {
        1
    }

    fn decode(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>) {
        for start in (0..llrs.len()).step_by(self.shape.n) {
            let input = llrs.slice(start..start + self.shape.n);
            self.convention.read(input, &mut self.given);
            let factor = with_slice!(Llrs, input, input => self.factor(input));
            for (llr, given) in self.llrs.iter_mut().zip(&self.given) {
                *llr = (given * factor).clamp(-LLR_LIMIT, LLR_LIMIT);
            }
            self.code.fixed().iter().for_each(|run| self.llrs[run.clone()].fill(LLR_LIMIT));
            let mut frame = outputs.split_off(1, self.shape);
            frame.crc_mask = frame.mask(0);
            self.decoder.decode(&self.llrs, &mut frame, &mut self.app);
            let restored = |llr: f64| (llr / factor).clamp(-APP_LIMIT, APP_LIMIT);
            if frame.wants_llrs() {
                self.app.iter_mut().for_each(|app| *app = restored(*app));
                self.code.fixed().iter().for_each(|run| self.app[run.clone()].fill(APP_LIMIT));
            }
            if let Some(app) = frame.app {
                self.convention.write(&self.app, app);
            }
            if let Some(extrinsic) = frame.extrinsic {
                self.app.iter_mut().zip(&self.given).for_each(|(app, llr)| *app -= llr);
                self.convention.write(&self.app, extrinsic);
            }
            if let Some(message) = frame.message_llrs {
                let pairs = self.app.iter_mut().zip(self.decoder.message_llrs());
                pairs.for_each(|(output, &llr)| *output = restored(llr));
                self.convention.write(&self.app, message);
            }
        }
    }
}
