//! Seeded channels that give true LLRs, each with its quality in dB.

use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use softpolar::Code;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    /// BPSK at this Es/N0.
    Awgn,
    /// The same with a known gain for each bit.
    Rayleigh,
    /// Hard decisions whose LLRs have the magnitude 2·sqrt(Es/N0).
    Bsc,
    /// Erasures with the probability e^(-Es/N0).
    Bec,
    /// `Awgn`, but with certain bits: nearly as many as the code carries, and at most 80%.
    Known,
}

/// Frames one after another.
pub struct Frames {
    pub messages: Vec<u8>,
    pub codewords: Vec<u8>,
    pub llrs: Vec<f32>,
}

impl Channel {
    pub const ALL: [Self; 5] = [Self::Awgn, Self::Rayleigh, Self::Bsc, Self::Bec, Self::Known];

    pub fn send(self, code: &Code, db: f64, frames: usize, seed: u64) -> Frames {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let messages: Vec<u8> =
            (0..frames * code.k()).map(|_| rng.random::<bool>().into()).collect();
        let mut codewords = vec![0; frames * code.n()];
        code.encode(&messages, &mut codewords).unwrap();
        let snr = 10f32.powf(db as f32 / 10.0);
        let (hard, erased) = (2.0 * snr.sqrt(), (-snr).exp());
        let (flipped, known) =
            (1.0 / (1.0 + hard.exp()), (0.95 * code.k() as f32 / code.n() as f32).min(0.8));
        let gaussian = |rng: &mut Xoshiro256PlusPlus, snr: f32| {
            4.0 * snr + (8.0 * snr).sqrt() * rng.sample::<f32, _>(StandardNormal)
        };
        let mut of_zero = || match self {
            Self::Known if rng.random::<f32>() < known => f32::INFINITY,
            Self::Awgn | Self::Known => gaussian(rng, snr),
            Self::Rayleigh => {
                let power: f32 = rng.sample(Exp1);
                gaussian(rng, power * snr)
            }
            Self::Bsc => {
                if rng.random::<f32>() < flipped {
                    -hard
                } else {
                    hard
                }
            }
            Self::Bec => {
                if rng.random::<f32>() < erased {
                    0.0
                } else {
                    f32::INFINITY
                }
            }
        };
        let llrs = codewords.iter().map(|&bit| of_zero() * (1.0 - 2.0 * f32::from(bit))).collect();
        Frames { messages, codewords, llrs }
    }
}
