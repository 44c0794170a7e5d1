//! Random frames over BPSK and Gaussian noise. The benchmarks of the 5G chain use it too.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use softpolar::nr::{Decoder, Encoder, Transmission};
use softpolar::{DecoderOptions, Llr, Outputs, Precision};

pub struct Link(Xoshiro256PlusPlus);

pub struct Frames {
    pub payloads: Vec<u8>,
    pub sent: Vec<u8>,
    pub llrs: Vec<f32>,
}

impl Link {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn bits(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.0.random::<bool>().into()).collect()
    }

    /// The LLRs of received `symbols`, for a receiver that expects ±1 at `esn0` dB.
    pub fn receive(&mut self, symbols: impl Iterator<Item = f32>, esn0: f32) -> Vec<f32> {
        let variance = 0.5 * 10f32.powf(-esn0 / 10.0);
        let mut noise = || variance.sqrt() * self.0.sample::<f32, _>(StandardNormal);
        symbols.map(|symbol| 2.0 * (symbol + noise()) / variance).collect()
    }

    pub fn send(&mut self, bits: &[u8], esn0: f32) -> Vec<f32> {
        self.receive(bits.iter().map(|&bit| 1.0 - 2.0 * f32::from(bit)), esn0)
    }

    /// What the receiver makes of noise alone.
    pub fn silence(&mut self, len: usize, esn0: f32) -> Vec<f32> {
        self.receive(std::iter::repeat_n(0.0, len), esn0)
    }

    pub fn frames(&mut self, transmission: Transmission, count: usize, esn0: f32) -> Frames {
        let payloads = self.bits(count * transmission.a());
        let sent = encode(transmission, &payloads);
        Frames { llrs: self.send(&sent, esn0), payloads, sent }
    }
}

/// The Es/N0 in dB at which a payload bit has `ebn0`.
pub fn esn0(transmission: Transmission, ebn0: f32) -> f32 {
    ebn0 + 10.0 * (transmission.a() as f32 / transmission.e() as f32).log10()
}

pub fn encode(transmission: Transmission, payloads: &[u8]) -> Vec<u8> {
    let mut sent = vec![1; payloads.len() / transmission.a() * transmission.frame_len()];
    Encoder::new(transmission).unwrap().encode(payloads, &mut sent).unwrap();
    sent
}

pub fn options(precision: Precision, list: usize) -> DecoderOptions {
    DecoderOptions::new().precision(precision).list_size(list).threads(1)
}

pub fn decoder(precision: Precision, list: usize) -> Decoder {
    Decoder::new(&options(precision, list)).unwrap()
}

#[derive(Debug, PartialEq)]
pub struct Decoded {
    pub payloads: Vec<u8>,
    pub codewords: Vec<u8>,
    pub crc_ok: Vec<bool>,
    pub p_error: Vec<f64>,
    pub p_error_bound: Vec<f64>,
    pub app: Vec<f32>,
    pub extrinsic: Vec<f32>,
}

pub fn decode<T: Llr>(decoder: &mut Decoder, transmission: Transmission, llrs: &[T]) -> Decoded {
    let mut all = Decoded::blank(transmission, llrs.len());
    decoder.decode(transmission, llrs, all.outputs()).unwrap();
    all
}

impl Decoded {
    /// Buffers full of rubbish, for `len` LLRs.
    pub fn blank(transmission: Transmission, len: usize) -> Self {
        let frames = len / transmission.frame_len();
        Self {
            payloads: vec![2; frames * transmission.a()],
            codewords: vec![2; len],
            crc_ok: vec![false; frames],
            p_error: vec![f64::NAN; frames],
            p_error_bound: vec![f64::NAN; frames],
            app: vec![f32::NAN; len],
            extrinsic: vec![f32::NAN; len],
        }
    }

    pub fn outputs(&mut self) -> Outputs<'_> {
        let hard = Outputs::new()
            .messages(&mut self.payloads)
            .codewords(&mut self.codewords)
            .crc_ok(&mut self.crc_ok);
        let doubts = hard.p_error(&mut self.p_error).p_error_bound(&mut self.p_error_bound);
        doubts.app(&mut self.app).extrinsic(&mut self.extrinsic)
    }

    /// For each frame, whether its payload differs from that in `payloads`.
    pub fn wrong(&self, payloads: &[u8]) -> Vec<bool> {
        let a = payloads.len() / self.crc_ok.len();
        self.payloads.chunks(a).zip(payloads.chunks(a)).map(|(got, sent)| got != sent).collect()
    }
}

/// The mean of log2(1 + exp(-(1-2c)·LLR)).
pub fn log_loss(llrs: &[f32], sent: &[u8]) -> f64 {
    let against =
        llrs.iter().zip(sent).map(|(&llr, &bit)| f64::from(llr) * (2.0 * f64::from(bit) - 1.0));
    let nats: f64 = against.map(|llr| llr.max(0.0) + (-llr.abs()).exp().ln_1p()).sum();
    nats / std::f64::consts::LN_2 / sent.len() as f64
}

/// Of `frames` DCIs of 44/`e` at `ebn0`, whose LLRs are off by `gain`: the share that passes for a
/// neighbouring RNTI, and the share that is decoded right and yet refused for its own.
pub fn neighbours(
    options: &DecoderOptions,
    e: usize,
    ebn0: f32,
    gain: f32,
    frames: usize,
) -> [f64; 2] {
    let [own, other] = [0x4601, 0xC601].map(|rnti| Transmission::dci(44, e, rnti).unwrap());
    let sent = Link::new(31).frames(own, frames, esn0(own, ebn0));
    let llrs: Vec<f32> = sent.llrs.iter().map(|llr| gain * llr).collect();
    let (mut decoder, mut crc_ok) = (Decoder::new(options).unwrap(), vec![false; frames]);
    decoder.decode(other, &llrs, Outputs::new().crc_ok(&mut crc_ok)).unwrap();
    let passed = crc_ok.iter().filter(|&&ok| ok).count();
    decoder.decode(own, &llrs, Outputs::new().crc_ok(&mut crc_ok)).unwrap();
    // Asked for no verdict, the chain runs no guard, and gives the path that passes the CRC, if any.
    let mut codewords = vec![0; llrs.len()];
    decoder.decode(own, &llrs, Outputs::new().codewords(&mut codewords)).unwrap();
    let found = codewords.chunks(e).zip(sent.sent.chunks(e)).map(|(got, sent)| got == sent);
    let refused = found.zip(&crc_ok).filter(|&(found, &ok)| found && !ok).count();
    [passed, refused].map(|count| count as f64 / frames as f64)
}
