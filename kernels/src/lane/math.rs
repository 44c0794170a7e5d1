//! Exponentials and logarithms on `f32` lanes, to better than 1e-6.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use softpolar_macros::{bulky, reused};

use crate::isa::simd::Simd;
use crate::tuning::{DECAY_SERIES, FRACTION_SERIES, LOG_RATIO_SERIES};

/// Arguments of [`decay`] are cut off here. Every use adds the result to a term of about 1, and
/// the product of two such lists is still a normal number, which keeps Intel cores fast.
pub const LARGEST_DECAY: f32 = 40.0;

#[inline(always)]
fn polynomial<S: Simd, const TERMS: usize>(s: S, x: S::V, highest_first: [f32; TERMS]) -> S::V {
    let mut sum = s.splat_f32(highest_first[0]);
    for &coefficient in &highest_first[1..] {
        sum = s.mul_add_f32(sum, x, s.splat_f32(coefficient));
    }
    sum
}

/// Adding this rounds to an integer, and leaves it, with the exponent bias, in the low bits.
const ROUND: f32 = 12_582_912.0 + 127.0;

/// e^-x for x ≥ 0.
#[reused(s)]
#[bulky(s)]
pub fn decay<S: Simd>(s: S, x: S::V) -> S::V {
    let (x, round) = (s.min_f32(x, s.splat_f32(LARGEST_DECAY)), s.splat_f32(ROUND));
    let shifted = s.mul_add_f32(x, s.splat_f32(-LOG2_E), round);
    let rest = s.mul_add_f32(s.sub_f32(shifted, round), s.splat_f32(LN_2), x);
    let power = s.shl32(shifted, 23);
    s.mul_add_f32(s.mul_f32(power, rest), polynomial(s, rest, DECAY_SERIES), power)
}

/// Returns `(p, c, r)` with e^(-`rate`·x) = p·(c - r)/(c + r), where p is a power of two. That takes
/// fewer steps than [`decay`] for a caller that divides anyway. It is cut off at x = 18.
#[inline(always)]
pub fn decay_fraction<S: Simd>(s: S, rate: f32, x: S::V) -> (S::V, S::V, S::V) {
    let (x, round) = (s.min_f32(x, s.splat_f32(18.0)), s.splat_f32(ROUND));
    let shifted = s.mul_add_f32(x, s.splat_f32(-rate * LOG2_E), round);
    let rest = s.mul_add_f32(x, s.splat_f32(rate * LOG2_E), s.sub_f32(shifted, round));
    (s.shl32(shifted, 23), polynomial(s, s.mul_f32(rest, rest), FRACTION_SERIES), rest)
}

/// `offset` + 2·atanh(z), which is ln((1 + z)/(1 - z)), for |z| ≤ 1/3.
#[inline(always)]
pub fn add_log_ratio<S: Simd>(s: S, offset: S::V, z: S::V) -> S::V {
    let series = polynomial(s, s.mul_f32(z, z), LOG_RATIO_SERIES);
    s.mul_add_f32(series, z, offset)
}

/// Returns `(m, k)` with x = m·2^k and m within a factor √2 of 1, for x > 0.
#[inline(always)]
fn split_exponent<S: Simd>(s: S, x: S::V) -> (S::V, S::V) {
    let (one, low) = (1f32.to_bits(), FRAC_1_SQRT_2.to_bits());
    let shifted = s.add32(x, s.splat32(one - low));
    let mantissa = s.add32(s.and(shifted, s.splat32(0x007f_ffff)), s.splat32(low));
    (mantissa, s.i32_to_f32(s.sub32(s.shr32(shifted, 23), s.splat32(127))))
}

/// ln(a/b) of two positive numbers whose ratio is a normal number.
#[bulky(s)]
pub fn ln_ratio<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
    // The bits of a float are nearly its logarithm, so this brings b within a factor of 1.6 of a.
    let octaves = s.and(s.add32(s.sub32(a, b), s.splat32(1 << 22)), s.splat32(!0 << 23));
    let b = s.add32(b, octaves);
    let offset = s.mul_f32(s.i32_to_f32(octaves), s.splat_f32(LN_2 / (1 << 23) as f32));
    add_log_ratio(s, offset, s.div_f32(s.sub_f32(a, b), s.add_f32(a, b)))
}

/// ln x for x > 0.
#[inline(always)]
pub fn ln<S: Simd>(s: S, x: S::V) -> S::V {
    ln_ratio(s, x, s.splat_f32(1.0))
}

#[inline(always)]
pub fn abs<S: Simd>(s: S, x: S::V) -> S::V {
    s.and(x, s.splat32(0x7fff_ffff))
}

/// A positive number `factor`·e^-`metric`, with a factor not far from 1, and so of any size.
#[derive(Clone, Copy)]
pub struct Mass<V> {
    pub metric: V,
    pub factor: V,
}

impl<V: Copy> Mass<V> {
    /// A metric at which a mass counts as none.
    pub const NONE: f32 = 1e30;

    #[inline(always)]
    pub fn of_metric<S: Simd<V = V>>(s: S, metric: V) -> Self {
        Self { metric, factor: s.splat_f32(1.0) }
    }

    /// The same number, with a factor near 1.
    #[inline(always)]
    pub fn normalised<S: Simd<V = V>>(self, s: S) -> Self {
        let (factor, exponent) = split_exponent(s, self.factor);
        Self { metric: s.mul_add_f32(exponent, s.splat_f32(-LN_2), self.metric), factor }
    }

    #[bulky(s)]
    pub fn plus<S: Simd<V = V>>(self, s: S, other: Self) -> Self {
        let ratio = decay(s, abs(s, s.sub_f32(self.metric, other.metric)));
        let other_leads = s.lt_f32(other.metric, self.metric);
        let leading = s.select(other_leads, other.factor, self.factor);
        let trailing = s.select(other_leads, self.factor, other.factor);
        let metric = s.min_f32(self.metric, other.metric);
        Self { metric, factor: s.mul_add_f32(trailing, ratio, leading) }
    }
}
