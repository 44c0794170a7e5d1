//! The conditions at a point, random messages, and BPSK through white Gaussian noise.

use softpolar_kernels::vectorised;

use super::math::{ROUNDER, flip, max, min};
use super::random::{BLOCK, Purpose, Stream};
use crate::call::llr::{Llr, LlrsMut};
use crate::error::Error as CodecError;
use crate::sim::error::{Error, Result};
use crate::sim::sweep::check_decibels;

/// The source and the channel of the AWGN link. A frame's message and noise depend on the seed and
/// the frame's index alone.
///
/// ```
/// use softpolar::{Code, sim::AwgnChannel};
///
/// let code = Code::new(64, 32)?;
/// let channel = AwgnChannel::new(2.0, 0.5, 1)?;
/// let (mut message, mut codeword, mut llrs) = ([0; 32], [0; 64], [0.0f32; 64]);
/// channel.message(0, &mut message);
/// code.encode(&message, &mut codeword)?;
/// channel.transmit(0, &codeword, &mut llrs)?;
/// # Ok::<(), softpolar::sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AwgnChannel(Conditions);

impl AwgnChannel {
    /// A channel at `ebn0` dB for a code of the given `rate`.
    pub fn new(ebn0: f64, rate: f64, seed: u64) -> Result<Self> {
        Conditions::new(ebn0, rate, seed).map(Self)
    }

    /// Fills `bits` with the message of a frame.
    pub fn message(&self, frame: u64, bits: &mut [u8]) {
        self.0.message(frame, bits);
    }

    /// Sends the code bits of a frame, and writes what arrives as LLRs that are positive for bit 0.
    /// Integers have [`Llr::DEFAULT_SCALE`] steps to a nat.
    pub fn transmit<T: Llr>(&self, frame: u64, bits: &[u8], llrs: &mut [T]) -> Result<()> {
        self.0.transmit(frame, bits, llrs)
    }
}

/// What a link of any kind needs to know about the point that it simulates.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// The noise density N0, for a code bit of energy 1.
    pub noise: f64,
    /// On the links without Gaussian noise, that of an error or an erasure.
    pub probability: f64,
    pub seed: u64,
    /// Steps to a nat in integer LLRs; `None` takes each type's default.
    pub scale: Option<f64>,
}

impl Conditions {
    pub fn new(ebn0: f64, rate: f64, seed: u64) -> Result<Self> {
        check_decibels("Eb/N0", ebn0)?;
        if !(1e-12..=1.0).contains(&rate) {
            return Err(Error::Invalid(format!("the rate must be from 1e-12 to 1, not {rate}")));
        }
        Ok(Self {
            noise: 1.0 / (rate * 10f64.powf(ebn0 / 10.0)),
            probability: 0.0,
            seed,
            scale: None,
        })
    }

    pub fn message(&self, frame: u64, bits: &mut [u8]) {
        vectorised!(Stream::new(self.seed, Purpose::Message, frame).bits(bits));
    }

    /// Sends a frame as BPSK through the Gaussian noise.
    pub fn transmit<T: Llr>(&self, frame: u64, bits: &[u8], llrs: &mut [T]) -> Result<()> {
        if llrs.len() != bits.len() {
            let (len, expected) = (llrs.len(), bits.len());
            return Err(CodecError::BufferLength { buffer: "llrs", len, expected }.into());
        }
        self.send(frame, bits, T::erase_mut(llrs), self.scale::<T>());
        Ok(())
    }

    /// Steps to a nat in `T`.
    pub fn scale<T: Llr>(&self) -> f64 {
        self.scale.filter(|_| T::IS_INTEGER).unwrap_or(T::DEFAULT_SCALE)
    }

    fn send(&self, frame: u64, bits: &[u8], llrs: LlrsMut<'_>, scale: f64) {
        #[inline(always)]
        fn round(llr: f32, limit: f32) -> u32 {
            (min(max(llr, -limit), limit) + ROUNDER).to_bits()
        }
        let mean = 4.0 / self.noise;
        let shape = [mean, (2.0 * mean).sqrt()].map(|nats| (nats * scale) as f32);
        let noise = Stream::new(self.seed, Purpose::Noise, frame);
        match llrs {
            LlrsMut::F64(llrs) => add_noise(noise, shape, bits, llrs, f64::from),
            LlrsMut::F32(llrs) => add_noise(noise, shape, bits, llrs, |llr| llr),
            LlrsMut::I16(llrs) => add_noise(noise, shape, bits, llrs, |x| round(x, 32767.0) as i16),
            LlrsMut::I8(llrs) => add_noise(noise, shape, bits, llrs, |x| round(x, 127.0) as i8),
        }
    }
}

fn add_noise<T>(
    mut noise: Stream,
    [mean, deviation]: [f32; 2],
    bits: &[u8],
    llrs: &mut [T],
    convert: impl Fn(f32) -> T,
) {
    vectorised!({
        for (llrs, bits) in llrs.chunks_mut(BLOCK).zip(bits.chunks(BLOCK)) {
            for ((llr, &bit), normal) in llrs.iter_mut().zip(bits).zip(&noise.normals()) {
                *llr = convert(flip(mean, bit.into()) + deviation * normal);
            }
        }
    });
}
