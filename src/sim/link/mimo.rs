//! The paper's link: a MAP detector and the decoder exchange extrinsic LLRs until the frame is safe.

use super::channel::AwgnChannel;
use super::decoded::Decoded;
use super::detector::{BITS, GAINS, NOISES, STATISTICS, detect, transmit};
use super::iterative::Iterative;
use super::random::{Purpose, Stream};
use super::score::Outcome;
use super::trial::batch_frames;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::choices::Algorithm;
use crate::code::polar::Code;
use crate::engine::factory::new_engine;
use crate::engine::interface::Engine;
use crate::sim::error::Result;

pub struct Mimo {
    code: Code,
    engine: Box<dyn Engine>,
    rounds: u32,
    /// The `p_error` that ends the rounds, where the CRC alone does not.
    safe: Option<f64>,
    capacity: usize,
    /// For each place in the detector's planes, the code bit that is sent there.
    interleaver: Vec<u32>,
    /// One frame in the detector's order.
    bits: Vec<u8>,
    priors: Vec<f32>,
    detected: Vec<f32>,
    gains: Vec<f32>,
    noise: Vec<f32>,
    /// The whole batch in the decoder's order.
    llrs: Vec<f32>,
    extrinsic: Vec<f32>,
    decoded: Decoded<f32>,
}

#[derive(Clone)]
pub struct Frame {
    message: Vec<u8>,
    codeword: Vec<u8>,
    statistics: Vec<f32>,
    /// The decoder's next input.
    llrs: Vec<f32>,
    rounds: u32,
}

impl Mimo {
    pub fn new(code: &Code, settings: &Settings, rounds: u32, seed: u64) -> Result<Self> {
        let engine = new_engine(code, settings)?;
        let (n, capacity) = (code.n(), batch_frames(code.n(), engine.group()));
        Ok(Self {
            code: code.clone(),
            engine,
            rounds,
            // Among the many paths of a growing list, one often passes a short CRC by chance.
            safe: (settings.algorithm == Algorithm::SoAdaptive)
                .then_some(settings.tuning.safe_round),
            capacity,
            interleaver: Stream::new(seed, Purpose::Interleaver, 0).permutation(n),
            bits: vec![0; n],
            priors: vec![0.0; n],
            detected: vec![0.0; n],
            gains: vec![0.0; n / BITS * GAINS],
            noise: vec![0.0; n / BITS * NOISES],
            llrs: vec![0.0; capacity * n],
            extrinsic: vec![0.0; capacity * n],
            decoded: Decoded::new(settings.algorithm, capacity, code.k(), n),
        })
    }

    /// Turns the priors into the frame's next decoder input.
    fn detect(&mut self, frame: &mut Frame) {
        detect(&frame.statistics, &self.priors, &mut self.detected);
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

impl Iterative for Mimo {
    type Frame = Frame;

    fn group(&self) -> usize {
        self.engine.group()
    }

    fn batch(&self) -> Vec<Frame> {
        let n = self.code.n();
        let blank = Frame {
            message: vec![0; self.code.k()],
            codeword: vec![0; n],
            statistics: vec![0.0; n / BITS * STATISTICS],
            llrs: vec![0.0; n],
            rounds: 0,
        };
        vec![blank; self.capacity]
    }

    fn send(&mut self, channel: &AwgnChannel, index: u64, frame: &mut Frame) -> Result<()> {
        channel.message(index, &mut frame.message);
        self.code.encode(&frame.message, &mut frame.codeword)?;
        interleave(&self.interleaver, &frame.codeword, &mut self.bits);
        Stream::new(channel.seed, Purpose::Fading, index).fill_normal(&mut self.gains);
        Stream::new(channel.seed, Purpose::Noise, index).fill_normal(&mut self.noise);
        transmit(&self.bits, &self.gains, &self.noise, channel.noise, &mut frame.statistics);
        self.priors.fill(0.0);
        self.detect(frame);
        frame.rounds = 0;
        Ok(())
    }

    fn decode(&mut self, frames: &[Frame]) {
        let n = self.code.n();
        for (llrs, frame) in self.llrs.chunks_exact_mut(n).zip(frames) {
            llrs.copy_from_slice(&frame.llrs);
        }
        let mut outputs = self.decoded.outputs(frames.len());
        if self.rounds > 1 {
            outputs = outputs.extrinsic(&mut self.extrinsic[..frames.len() * n]);
        }
        self.engine.decode(Llrs::F32(&self.llrs[..frames.len() * n]), outputs);
    }

    fn review(&mut self, slot: usize, frame: &mut Frame) -> Result<Option<Outcome>> {
        frame.rounds += 1;
        let safe = match self.safe {
            Some(_) => self.decoded.p_error(slot) <= self.safe,
            None => self.code.crc().is_some() && self.decoded.crc_ok(slot),
        };
        if frame.rounds == self.rounds || safe {
            let outcome = self.decoded.outcome(slot, &frame.message, &frame.codeword, 1.0);
            return Ok(Some(Outcome { rounds: frame.rounds, ..outcome }));
        }
        interleave(&self.interleaver, &self.extrinsic[slot * self.code.n()..], &mut self.priors);
        self.detect(frame);
        Ok(None)
    }
}
