//! A detector and the decoder exchange extrinsic LLRs until the frame is safe.

use super::channel::Conditions;
use super::decoded::Decoded;
use super::front::Front;
use super::iterative::Iterative;
use super::random::{Purpose, Stream};
use super::score::{Outcome, is_likelier};
use super::trial::batch_frames;
use crate::call::options::DecoderOptions;
use crate::choices::Algorithm;
use crate::scheme::{Receiver, Scheme, Sender};
use crate::sim::error::Result;

pub struct Rounds {
    front: Box<dyn Front>,
    scheme: Scheme,
    sender: Sender,
    receiver: Receiver,
    rounds: u32,
    /// The `p_error` that ends the rounds, where the CRC alone does not.
    safe: Option<f64>,
    capacity: usize,
    /// For each of the first places of the front, the code bit that is sent there. Random bits, of
    /// which the receiver knows nothing, fill the others.
    interleaver: Vec<u32>,
    /// The codeword that the decoder found for one wrong frame.
    found: Vec<u8>,
    /// One frame in the front's order.
    bits: Vec<u8>,
    priors: Vec<f32>,
    detected: Vec<f32>,
    /// The whole batch in the decoder's order.
    llrs: Vec<f32>,
    extrinsic: Vec<f32>,
    decoded: Decoded<f32>,
}

#[derive(Clone)]
pub struct Frame {
    message: Vec<u8>,
    codeword: Vec<u8>,
    received: Vec<f32>,
    /// The decoder's next input.
    llrs: Vec<f32>,
    rounds: u32,
}

impl Rounds {
    pub fn new(
        front: Box<dyn Front>,
        scheme: &Scheme,
        options: &DecoderOptions,
        (rounds, seed): (u32, u64),
    ) -> Result<Self> {
        let (settings, receiver) =
            (options.resolve()?, scheme.receiver(&options.clone().threads(1))?);
        let n = scheme.frame_len();
        let (capacity, places) =
            (batch_frames(n, receiver.group()), n.next_multiple_of(front.bits()));
        Ok(Self {
            front,
            scheme: scheme.clone(),
            sender: scheme.sender()?,
            receiver,
            rounds,
            // Among the many paths of a growing list, one often passes a short CRC by chance.
            safe: (settings.algorithm == Algorithm::SoAdaptive)
                .then_some(settings.tuning.safe_round),
            capacity,
            interleaver: Stream::new(seed, Purpose::Interleaver, 0).permutation(n),
            found: vec![0; n],
            bits: vec![0; places],
            priors: vec![0.0; places],
            detected: vec![0.0; places],
            llrs: vec![0.0; capacity * n],
            extrinsic: vec![0.0; capacity * n],
            decoded: Decoded::new(settings.algorithm, capacity, scheme),
        })
    }

    /// Turns the priors into the frame's next decoder input.
    fn detect(&mut self, frame: &mut Frame) {
        self.front.detect(&frame.received, &self.priors, &mut self.detected);
        for (&position, &llr) in self.interleaver.iter().zip(&self.detected) {
            frame.llrs[position as usize] = llr;
        }
    }
}

fn interleave<T: Copy>(interleaver: &[u32], values: &[T], interleaved: &mut [T]) {
    for (value, &position) in interleaved.iter_mut().zip(interleaver) {
        *value = values[position as usize];
    }
}

impl Iterative for Rounds {
    type Frame = Frame;

    fn group(&self) -> usize {
        self.receiver.group()
    }

    fn batch(&self) -> Vec<Frame> {
        let (n, k) = (self.scheme.frame_len(), self.scheme.message_len());
        let blank = Frame {
            message: vec![0; k],
            codeword: vec![0; n],
            received: Vec::new(),
            llrs: vec![0.0; n],
            rounds: 0,
        };
        vec![blank; self.capacity]
    }

    fn send(&mut self, conditions: &Conditions, index: u64, frame: &mut Frame) -> Result<()> {
        conditions.message(index, &mut frame.message);
        (self.sender)(&frame.message, &mut frame.codeword)?;
        interleave(&self.interleaver, &frame.codeword, &mut self.bits);
        if let filler @ [_, ..] = &mut self.bits[frame.codeword.len()..] {
            Stream::new(conditions.seed, Purpose::Interleaver, index + 1).bits(filler);
        }
        self.front.send(conditions, index, &self.bits, &mut frame.received);
        self.priors.fill(0.0);
        self.detect(frame);
        frame.rounds = 0;
        Ok(())
    }

    fn decode(&mut self, frames: &[Frame]) -> Result<()> {
        let n = self.scheme.frame_len();
        for (llrs, frame) in self.llrs.chunks_exact_mut(n).zip(frames) {
            llrs.copy_from_slice(&frame.llrs);
        }
        let mut outputs = self.decoded.outputs(frames.len());
        if self.rounds > 1 {
            outputs = outputs.extrinsic(&mut self.extrinsic[..frames.len() * n]);
        }
        Ok(self.receiver.decode(&self.scheme, &self.llrs[..frames.len() * n], outputs)?)
    }

    fn review(&mut self, slot: usize, frame: &mut Frame) -> Result<Option<Outcome>> {
        frame.rounds += 1;
        let has_crc = !matches!(&self.scheme, Scheme::Plain(code) if code.crc().is_none());
        let safe = match self.safe {
            Some(_) => self.decoded.p_error(slot) <= self.safe,
            None => has_crc && self.decoded.crc_ok(slot),
        };
        if frame.rounds == self.rounds || safe {
            let outcome = self.decoded.outcome(slot, &frame.message, &frame.codeword, 1.0);
            let mut is_ml_error = false;
            if let Some(wrong) = self.decoded.undetected(slot, &frame.message) {
                (self.sender)(wrong, &mut self.found)?;
                is_ml_error = is_likelier(&self.found, &frame.codeword, &frame.llrs);
            }
            return Ok(Some(Outcome {
                rounds: frame.rounds * outcome.rounds,
                is_ml_error,
                ..outcome
            }));
        }
        interleave(&self.interleaver, &self.extrinsic[slot * frame.llrs.len()..], &mut self.priors);
        self.detect(frame);
        Ok(None)
    }
}
