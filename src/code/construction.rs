//! Ways to rank the bits of u by reliability.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::bins;
use super::evolution::{Erasure, Gaussian, Mixture, Unsent, merits};
use super::nr_order::nr_order;
use crate::error::{Error, Result};

/// Up to this length, `bsc:P` evolves mixtures. It is part of what the name means, and never changes.
const LONGEST_BY_MIXTURES: usize = 1 << 16;

/// A rule that chooses the information positions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Construction {
    /// `5g`: the sequence of 3GPP TS 38.212, up to N = 1024.
    Nr,
    /// `pw`: the polarisation weight, Σ β^j over the set bits j of the index, with β = 2^(1/4).
    PolarisationWeight,
    /// `rm`: the row weight, as in Reed-Muller codes, with ties broken by the polarisation weight.
    ReedMuller,
    /// `ga:EBN0`: the Gaussian approximation for BPSK on AWGN, at this Eb/N0 in dB (from -30 to
    /// 60) and the rate K/N.
    Gaussian(f64),
    /// `bec:P`: the exact ranking for an erasure channel with this probability, between 0 and 1.
    Erasure(f64),
    /// `bsc:P`: density evolution for a binary symmetric channel with this crossover probability,
    /// between 0 and 0.5.
    Symmetric(f64),
    /// `bch`: the narrow-sense BCH code for N = 2^m - 1, or that with a last parity bit for N = 2^m,
    /// up to 4,096. It is systematic: the message comes first, with the highest power first.
    Bch,
}

impl Construction {
    pub(crate) fn default_for(n: usize) -> Self {
        if n <= nr_order().len() { Self::Nr } else { Self::PolarisationWeight }
    }

    /// The bits that can be used at these `sizes`, least reliable first.
    pub(super) fn order(self, sizes: Sizes) -> Result<Vec<usize>> {
        let Sizes { n, k, unsent, .. } = sizes;
        let ranked = |merit: Vec<f64>| sizes.matched(ranking(&merit));
        Ok(match self.checked()? {
            Self::Nr if n > nr_order().len() => {
                return Err(Error::InvalidCode(format!(
                    "the 5g order ends at N = 1024; for N = {}, choose pw, rm or ga:EBN0",
                    sizes.sent()
                )));
            }
            Self::Nr => sizes.matched(nr_order().iter().map(|&index| index.into()).collect()),
            Self::Bch => {
                let cause = "a BCH code has no order of its bits, since its checks choose them";
                return Err(Error::InvalidCode(cause.into()));
            }
            Self::PolarisationWeight => ranked(vec![0.0; n]),
            Self::ReedMuller => ranked((0..n).map(|index| index.count_ones().into()).collect()),
            Self::Gaussian(ebn0) => {
                let mean = 4.0 * k as f64 / sizes.sent() as f64 * 10f64.powf(ebn0 / 10.0);
                sizes.by_merit(&merits(Gaussian(mean), n, unsent))
            }
            Self::Erasure(probability) => {
                sizes.by_merit(&merits(Erasure::new(probability), n, unsent))
            }
            // The mixtures define the shorter codes, but would take a minute for a million bits.
            Self::Symmetric(probability) if n > LONGEST_BY_MIXTURES => {
                sizes.by_merit(&bins::merits(probability, n, unsent))
            }
            Self::Symmetric(probability) => {
                sizes.by_merit(&merits(Mixture::new(probability), n, unsent))
            }
        })
    }

    fn checked(self) -> Result<Self> {
        match self {
            Self::Gaussian(ebn0) if !(-30.0..=60.0).contains(&ebn0) => Err(Error::InvalidCode(
                format!("the design Eb/N0 must be from -30 to 60 dB, not {ebn0}"),
            )),
            Self::Erasure(p) if !(p > 0.0 && p < 1.0) => Err(Error::InvalidCode(format!(
                "the erasure probability must be between 0 and 1, not {p}"
            ))),
            Self::Symmetric(p) if !(p > 0.0 && p < 0.5) => Err(Error::InvalidCode(format!(
                "the crossover probability must be between 0 and 0.5, not {p}"
            ))),
            _ => Ok(self),
        }
    }
}

/// What a frozen set must fit: `payload` of `n` bits stay free, `k` of them for the message.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub n: usize,
    pub k: usize,
    pub payload: usize,
    pub unsent: Unsent,
}

impl Sizes {
    pub fn sent(self) -> usize {
        self.usable().len()
    }

    pub fn usable(self) -> Range<usize> {
        self.unsent.usable(self.n)
    }

    fn by_merit(self, merit: &[f64]) -> Vec<usize> {
        self.only_usable(ranking(merit))
    }

    fn only_usable(self, mut order: Vec<usize>) -> Vec<usize> {
        order.retain(|index| self.usable().contains(index));
        order
    }

    /// The frozen mask from an `order` of the usable bits.
    pub fn free_last(self, order: &[usize]) -> Vec<bool> {
        let mut frozen = vec![true; self.n];
        order.iter().rev().take(self.payload).for_each(|&index| frozen[index] = false);
        frozen
    }

    /// The order of the usable bits from a score for each bit, the larger the worse. They count as an order does.
    pub fn by_scores(self, scores: &[f64]) -> Result<Vec<usize>> {
        let (len, n) = (scores.len(), self.n);
        if len != n {
            return Err(Error::InvalidCode(format!("there are {len} scores, but u has {n} bits")));
        }
        if let Some(bit) = scores.iter().position(|score| score.is_nan()) {
            return Err(Error::InvalidCode(format!("the score of bit {bit} is NaN")));
        }
        // Unlike a minus sign, this gives 0 and -0 the same merit.
        Ok(self.matched(ranking(&Vec::from_iter(scores.iter().map(|score| 0.0 - score)))))
    }

    /// The same from an `order`, least reliable first, that knows nothing of the bits not sent.
    pub fn matched(self, mut order: Vec<usize>) -> Vec<usize> {
        if self.sent() == self.n {
            return self.only_usable(order);
        }
        // The Gaussian approximation tells what those do to each bit, near the foot of the waterfall.
        // A bit's place in the order stands for the mean LLR that has this rank with all bits sent.
        let (bits, rate) = (self.payload as f64, self.payload as f64 / self.sent() as f64);
        let mean = Gaussian(
            4.5 * rate / (1.0 - rate / 2.0 - rate * rate / 8.0) * (1.0 + 3.0 / bits.sqrt()),
        );
        let (whole, mut matched) =
            (merits(mean.clone(), self.n, Unsent::First(0)), merits(mean, self.n, self.unsent));
        order.retain(|&index| index < self.n);
        for (index, peer) in order.into_iter().zip(ranking(&whole)) {
            let kept = (matched[index] / whole[index]).min(1.0);
            matched[index] += (whole[peer] - whole[index]) * kept;
        }
        self.by_merit(&matched)
    }
}

/// The indices by ascending `merit`, and within that by polarisation weight.
fn ranking(merit: &[f64]) -> Vec<usize> {
    // With their keys beside them, the indices of a long code are sorted within the cache.
    let keys = merit.iter().zip(polarisation_weights(merit.len()));
    let mut all: Vec<_> =
        keys.enumerate().map(|(at, (&merit, weight))| (merit, weight, at)).collect();
    all.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    all.iter().map(|&(.., index)| index).collect()
}

/// No two are equal, as 1, β, β² and β³ are independent over the rationals.
fn polarisation_weights(n: usize) -> Vec<f64> {
    let mut weights = vec![0.0; n];
    for bit in 0..n.ilog2() {
        let term = (f64::from(bit) / 4.0).exp2();
        let (clear, set) = weights.split_at_mut(1 << bit);
        set.iter_mut().zip(clear).for_each(|(set, clear)| *set = *clear + term);
    }
    weights
}

impl fmt::Display for Construction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nr => f.pad("5g"),
            Self::PolarisationWeight => f.pad("pw"),
            Self::ReedMuller => f.pad("rm"),
            Self::Bch => f.pad("bch"),
            Self::Gaussian(ebn0) => f.pad(&format!("ga:{ebn0}")),
            Self::Erasure(probability) => f.pad(&format!("bec:{probability}")),
            Self::Symmetric(probability) => f.pad(&format!("bsc:{probability}")),
        }
    }
}

impl FromStr for Construction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "5g" => Ok(Self::Nr),
            "pw" => Ok(Self::PolarisationWeight),
            "rm" => Ok(Self::ReedMuller),
            "bch" => Ok(Self::Bch),
            other => match other.split_once(':').map(|(name, value)| (name, value.parse())) {
                Some(("ga", Ok(ebn0))) => Self::Gaussian(ebn0).checked(),
                Some(("bec", Ok(probability))) => Self::Erasure(probability).checked(),
                Some(("bsc", Ok(probability))) => Self::Symmetric(probability).checked(),
                _ => Err(Error::InvalidCode(format!(
                    "unknown construction {text:?}; choose from 5g, pw, rm, ga:EBN0 (as in ga:2.5), bec:P, bsc:P, bch"
                ))),
            },
        }
    }
}
