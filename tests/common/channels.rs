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
    /// `Rayleigh` with one gain for each quarter of the frame.
    BlockFading,
    /// Little noise, but a run of erasures at a random place, with about the share e^(-Es/N0) of the frame.
    Burst,
    /// `Awgn`, but one bit in 20 has 100 times the noise. The receiver does not know which.
    Impulsive,
    /// `Awgn`, but as many bits as `Known` has, halved, are far stronger, with means from 10 to
    /// 1,000 nats.
    Mixed,
}

/// Frames one after another.
pub struct Frames {
    pub messages: Vec<u8>,
    pub codewords: Vec<u8>,
    pub llrs: Vec<f32>,
}

impl Channel {
    pub const ALL: [Self; 9] = [
        Self::Awgn,
        Self::Rayleigh,
        Self::Bsc,
        Self::Bec,
        Self::Known,
        Self::BlockFading,
        Self::Burst,
        Self::Impulsive,
        Self::Mixed,
    ];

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
        let (n, mut fade, mut burst) = (code.n(), 0.0, 0..0);
        let mut of_zero = |position: usize| match self {
            Self::Known if rng.random::<f32>() < known => f32::INFINITY,
            Self::Mixed if rng.random::<f32>() < known / 2.0 => {
                let strong = 2.5 * 100f32.powf(rng.random());
                gaussian(rng, strong)
            }
            Self::Awgn | Self::Known | Self::Mixed => gaussian(rng, snr),
            Self::BlockFading => {
                if position.is_multiple_of(n / 4) {
                    fade = rng.sample(Exp1);
                }
                gaussian(rng, fade * snr)
            }
            Self::Burst => {
                if position == 0 {
                    let len = ((erased * rng.random_range(0.5..1.5)) * n as f32
                        + rng.random::<f32>()) as usize;
                    let start = rng.random_range(0..=n.saturating_sub(len));
                    burst = start..start + len;
                }
                if burst.contains(&position) { 0.0 } else { gaussian(rng, 4.0 + snr) }
            }
            Self::Impulsive => {
                let spread = if rng.random::<f32>() < 0.05 { 10.0 } else { 1.0 };
                let noise: f64 = rng.sample(StandardNormal);
                let amplitude = (2.0 * f64::from(snr)).sqrt();
                let ln_density = |noise: f64| {
                    let impulse = -noise * noise / 200.0;
                    impulse + (0.005 + 0.95 * (-noise * noise / 2.0 - impulse).exp()).ln()
                };
                (ln_density(spread * noise) - ln_density(spread * noise + 2.0 * amplitude)) as f32
            }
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
        let llr = |(index, &bit): (usize, &u8)| of_zero(index % n) * (1.0 - 2.0 * f32::from(bit));
        let llrs = codewords.iter().enumerate().map(llr).collect();
        Frames { messages, codewords, llrs }
    }
}
