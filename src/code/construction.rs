//! Ways to rank the bits of u by reliability.

use std::fmt;
use std::str::FromStr;

use super::nr_order::nr_order;
use crate::error::{Error, Result};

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
}

impl Construction {
    pub(super) fn default_for(n: usize) -> Self {
        if n <= nr_order().len() { Self::Nr } else { Self::PolarisationWeight }
    }

    /// The frozen mask that leaves `payload` of `n` bits free, `k` of them for the message.
    pub(super) fn frozen(self, n: usize, k: usize, payload: usize) -> Result<Vec<bool>> {
        let count = n - payload;
        let merit = match self.checked()? {
            Self::Nr if n > nr_order().len() => {
                return Err(Error::InvalidCode(format!(
                    "the 5g order ends at N = 1024; for N = {n}, choose pw, rm or ga:EBN0"
                )));
            }
            Self::Nr => return Ok(freeze_first(nr_order().iter().map(|&i| i.into()), n, count)),
            Self::PolarisationWeight => vec![0.0; n],
            Self::ReedMuller => (0..n).map(|index| index.count_ones().into()).collect(),
            Self::Gaussian(ebn0) => {
                mean_llrs(n, 4.0 * k as f64 / n as f64 * 10f64.powf(ebn0 / 10.0))
            }
        };
        let weight = polarisation_weights(n);
        let mut order: Vec<usize> = (0..n).collect();
        order.select_nth_unstable_by(count, |&a, &b| {
            merit[a].total_cmp(&merit[b]).then(weight[a].total_cmp(&weight[b]))
        });
        Ok(freeze_first(order.into_iter(), n, count))
    }

    fn checked(self) -> Result<Self> {
        match self {
            Self::Gaussian(ebn0) if !(-30.0..=60.0).contains(&ebn0) => Err(Error::InvalidCode(
                format!("the design Eb/N0 must be from -30 to 60 dB, not {ebn0}"),
            )),
            _ => Ok(self),
        }
    }
}

/// The mask of the first `count` indices below `n` in `order`.
pub(super) fn freeze_first(
    order: impl Iterator<Item = usize>,
    n: usize,
    count: usize,
) -> Vec<bool> {
    let mut frozen = vec![false; n];
    order.filter(|&index| index < n).take(count).for_each(|index| frozen[index] = true);
    frozen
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

/// The mean LLR of each bit of u, when the channel's LLRs have the mean `channel`.
fn mean_llrs(n: usize, channel: f64) -> Vec<f64> {
    let mut means = vec![channel];
    while means.len() < n {
        means = means.iter().flat_map(|&mean| [f_mean(mean), 2.0 * mean]).collect();
    }
    means
}

/// The mean after f: φ⁻¹(1 - (1 - φ(mean))²).
///
/// ln φ(x) is a parabola below the point where the two pieces meet, and a power law above. φ itself
/// would underflow on good channels, and round to 1 on bad ones.
fn f_mean(mean: f64) -> f64 {
    const MEET: f64 = 0.867861;
    const PARABOLA: (f64, f64) = (0.0564, -0.4856);
    const POWER_LAW: (f64, f64, f64) = (-0.4527, 0.86, 0.0218);
    let ((square, linear), (factor, exponent, offset)) = (PARABOLA, POWER_LAW);
    let parabola = |x: f64| (square * x + linear) * x;
    let ln_phi = if mean < MEET {
        (-parabola(mean).exp_m1().powi(2)).ln_1p()
    } else {
        let before = factor * mean.powf(exponent) + offset;
        before + (2.0 - before.exp()).ln()
    };
    if ln_phi > parabola(MEET) {
        2.0 * ln_phi.abs() / ((linear * linear + 4.0 * square * ln_phi).sqrt() - linear)
    } else {
        ((ln_phi - offset) / factor).powf(exponent.recip())
    }
}

impl fmt::Display for Construction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nr => f.pad("5g"),
            Self::PolarisationWeight => f.pad("pw"),
            Self::ReedMuller => f.pad("rm"),
            Self::Gaussian(ebn0) => f.pad(&format!("ga:{ebn0}")),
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
            other => match other.strip_prefix("ga:").and_then(|ebn0| ebn0.parse().ok()) {
                Some(ebn0) => Self::Gaussian(ebn0).checked(),
                None => Err(Error::InvalidCode(format!(
                    "unknown construction {text:?}; choose from 5g, pw, rm, ga:EBN0 (as in ga:2.5)"
                ))),
            },
        }
    }
}
