//! Random frames after BPSK and white Gaussian noise, for timing a decoder.

use anyhow::Result;
use softpolar::Llr;
use softpolar::scheme::Scheme;
use softpolar::sim::AwgnChannel;

/// Frames one after another: what was sent, and what a decoder gets.
pub struct NoisyFrames<T> {
    pub messages: Vec<u8>,
    pub llrs: Vec<T>,
}

impl<T: Llr> NoisyFrames<T> {
    /// Makes the same frames on every run. One nat in favour of bit 0 is written as `unit`, which
    /// is `T::DEFAULT_SCALE` for a decoder with default options.
    pub fn new(scheme: &Scheme, ebn0_db: f64, frames: usize, unit: f64) -> Result<Self> {
        let (n, k) = (scheme.frame_len(), scheme.message_len());
        let channel = AwgnChannel::new(ebn0_db, k as f64 / n as f64, 1)?;
        let (mut messages, mut llrs) = (vec![0; frames * k], Vec::with_capacity(frames * n));
        let encode = scheme.sender()?;
        let (mut sent, mut nats) = (vec![0; n], vec![0f32; n]);
        for (frame, message) in (0..).zip(messages.chunks_mut(k)) {
            channel.message(frame, message);
            encode(message, &mut sent)?;
            channel.transmit(frame, &sent, &mut nats)?;
            llrs.extend(nats.iter().map(|&nats| T::from_f64(f64::from(nats) * unit)));
        }
        Ok(Self { messages, llrs })
    }
}
