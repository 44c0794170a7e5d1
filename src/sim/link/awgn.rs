//! BPSK through white Gaussian noise, decoded once.

use super::channel::Conditions;
use super::decoded::Decoded;
use super::score::{Outcome, is_likelier};
use super::trial::{Trial, batch_frames};
use crate::call::llr::Llr;
use crate::call::options::DecoderOptions;
use crate::scheme::{Receiver, Scheme, Sender};
use crate::sim::error::Result;

/// The link with LLRs of type `T`.
pub struct Awgn<T> {
    scheme: Scheme,
    sender: Sender,
    receiver: Receiver,
    k: usize,
    n: usize,
    capacity: usize,
    messages: Vec<u8>,
    codewords: Vec<u8>,
    llrs: Vec<T>,
    decoded: Decoded<T>,
    /// For one wrong frame: the codeword that was found, and the LLRs before any rounding.
    found: Vec<u8>,
    exact: Vec<f32>,
}

impl<T: Llr + Into<f32>> Awgn<T> {
    pub fn new(scheme: &Scheme, options: &DecoderOptions) -> Result<Self> {
        let (k, n) = (scheme.message_len(), scheme.frame_len());
        let receiver = scheme.receiver(&options.clone().threads(1))?;
        let capacity = batch_frames(n, receiver.group());
        Ok(Self {
            scheme: scheme.clone(),
            sender: scheme.sender()?,
            k,
            n,
            capacity,
            messages: vec![0; capacity * k],
            codewords: vec![0; capacity * n],
            llrs: vec![T::default(); capacity * n],
            decoded: Decoded::new(receiver.algorithm(), capacity, scheme),
            found: vec![0; n],
            exact: vec![0.0; n],
            receiver,
        })
    }

    fn batch(
        &mut self,
        conditions: &Conditions,
        first: u64,
        outcomes: &mut [Outcome],
    ) -> Result<()> {
        let (k, n, frames) = (self.k, self.n, outcomes.len());
        let messages = &mut self.messages[..frames * k];
        let (codewords, llrs) = (&mut self.codewords[..frames * n], &mut self.llrs[..frames * n]);
        for (frame, message) in (first..).zip(messages.chunks_exact_mut(k)) {
            conditions.message(frame, message);
        }
        (self.sender)(messages, codewords)?;
        for (frame, (bits, llrs)) in (first..).zip(codewords.chunks(n).zip(llrs.chunks_mut(n))) {
            conditions.transmit(frame, bits, llrs)?;
        }
        self.receiver.decode(&self.scheme, llrs, self.decoded.outputs(frames))?;
        for (slot, (message, codeword)) in messages.chunks(k).zip(codewords.chunks(n)).enumerate() {
            outcomes[slot] = self.decoded.outcome(slot, message, codeword, conditions.scale::<T>());
            if let Some(wrong) = self.decoded.undetected(slot, message) {
                (self.sender)(wrong, &mut self.found)?;
                conditions.transmit(first + slot as u64, codeword, &mut self.exact)?;
                outcomes[slot].is_ml_error = is_likelier(&self.found, codeword, &self.exact);
            }
        }
        Ok(())
    }
}

impl<T: Llr + Into<f32>> Trial for Awgn<T> {
    fn group(&self) -> usize {
        self.receiver.group()
    }

    fn run(&mut self, conditions: &Conditions, first: u64, outcomes: &mut [Outcome]) -> Result<()> {
        let mut batches = (first..).step_by(self.capacity).zip(outcomes.chunks_mut(self.capacity));
        batches.try_for_each(|(first, outcomes)| self.batch(conditions, first, outcomes))
    }
}
