//! Decoders of single frames, behind the engine's interface.

use super::reference::exhaustive::Exhaustive;
use crate::call::llr::{APP_LIMIT, Convention, Llrs};
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::code::polar::Code;
use crate::engine::interface::Engine;

/// A decoder of single frames, in nats.
pub trait FrameDecoder: Send {
    /// Writes all of one frame's `outputs` but the LLRs. If those are wanted, it leaves the APP in
    /// `app`, where it may be infinite.
    fn decode(&mut self, llrs: &[f64], outputs: &mut Outputs<'_>, app: &mut [f64]);
}

impl FrameDecoder for Exhaustive {
    fn decode(&mut self, llrs: &[f64], outputs: &mut Outputs<'_>, app: &mut [f64]) {
        self.run(llrs, outputs, app);
    }
}

pub struct FrameByFrame {
    decoder: Box<dyn FrameDecoder>,
    shape: Shape,
    convention: Convention,
    llrs: Vec<f64>,
    app: Vec<f64>,
}

impl FrameByFrame {
    pub fn new(code: &Code, settings: &Settings, decoder: Box<dyn FrameDecoder>) -> Self {
        let shape = Shape { n: code.n(), k: code.k(), list: settings.list_size };
        let (llrs, app) = (vec![0.0; shape.n], vec![0.0; shape.n]);
        Self { decoder, shape, convention: settings.convention, llrs, app }
    }
}

impl Engine for FrameByFrame {
    fn group(&self) -> usize {
        1
    }

    fn decode(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>) {
        for start in (0..llrs.len()).step_by(self.shape.n) {
            self.convention.read(llrs.slice(start..start + self.shape.n), &mut self.llrs);
            let mut frame = outputs.split_off(1, self.shape);
            self.decoder.decode(&self.llrs, &mut frame, &mut self.app);
            if frame.wants_llrs() {
                self.app.iter_mut().for_each(|app| *app = app.clamp(-APP_LIMIT, APP_LIMIT));
            }
            if let Some(app) = frame.app {
                self.convention.write(&self.app, app);
            }
            if let Some(extrinsic) = frame.extrinsic {
                self.app.iter_mut().zip(&self.llrs).for_each(|(app, llr)| *app -= llr);
                self.convention.write(&self.app, extrinsic);
            }
        }
    }
}
