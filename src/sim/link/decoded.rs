//! Buffers for all that a decoder says about a batch.

use super::score::{Outcome, SoftScore, bit_errors};
use crate::call::llr::Llr;
use crate::call::outputs::Outputs;
use crate::choices::Algorithm;
use crate::scheme::Scheme;

pub struct Decoded<T> {
    k: usize,
    n: usize,
    messages: Vec<u8>,
    crc_ok: Vec<bool>,
    app: Option<Vec<T>>,
    p_error: Option<Vec<f64>>,
    rounds: Option<Vec<u16>>,
}

impl<T: Llr + Into<f32>> Decoded<T> {
    pub fn new(algorithm: Algorithm, frames: usize, scheme: &Scheme) -> Self {
        let (k, n) = (scheme.message_len(), scheme.frame_len());
        Self {
            k,
            n,
            messages: vec![0; frames * k],
            crc_ok: vec![false; frames],
            app: algorithm.has_app().then(|| vec![T::default(); frames * n]),
            p_error: scheme.has_p_error(algorithm).then(|| vec![0.0; frames]),
            rounds: scheme.is_iterated().then(|| vec![0; frames]),
        }
    }

    /// Asks for the results of the first `frames` frames.
    pub fn outputs(&mut self, frames: usize) -> Outputs<'_> {
        Outputs {
            messages: Some(&mut self.messages[..frames * self.k]),
            crc_ok: Some(&mut self.crc_ok[..frames]),
            app: self.app.as_mut().map(|app| T::erase_mut(&mut app[..frames * self.n])),
            p_error: self.p_error.as_mut().map(|p_error| &mut p_error[..frames]),
            rounds: self.rounds.as_mut().map(|rounds| &mut rounds[..frames]),
            ..Outputs::new()
        }
    }

    pub fn crc_ok(&self, slot: usize) -> bool {
        self.crc_ok[slot]
    }

    pub fn p_error(&self, slot: usize) -> Option<f64> {
        self.p_error.as_ref().map(|p_error| p_error[slot])
    }

    /// The message in `slot`, if it passes the CRC although another was `sent`.
    pub fn undetected(&self, slot: usize, sent: &[u8]) -> Option<&[u8]> {
        Some(&self.messages[slot * self.k..][..self.k])
            .filter(|&found| self.crc_ok[slot] && found != sent)
    }

    /// Compares the frame in `slot` with what was sent. The APP has `scale` steps to a nat.
    pub fn outcome(&self, slot: usize, message: &[u8], codeword: &[u8], scale: f64) -> Outcome {
        let app = self.app.as_ref().map(|app| &app[slot * self.n..][..self.n]);
        Outcome {
            bit_errors: bit_errors(message, &self.messages[slot * self.k..][..self.k]),
            accepted: self.crc_ok[slot],
            is_ml_error: false,
            p_error: self.p_error(slot),
            soft: app.map(|app| SoftScore::new(codeword, app, scale)).unwrap_or_default(),
            rounds: self.rounds.as_ref().map_or(1, |rounds| rounds[slot].into()),
        }
    }
}
