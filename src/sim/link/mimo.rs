//! A 2×2 Rayleigh channel with Gray QPSK, and its exact MAP detector.
//!
//! Antenna a sends (s[2a] + j·s[2a+1])/√2, where s = 1 - 2·bit. Up to a constant, the
//! log-likelihood -|y - Hx|²/N0 of a channel use is
//!
//! ```text
//! Σ s[i]·matched[i]  -  re·(s0·s2 + s1·s3)  -  im·(s1·s2 - s0·s3)
//! ```
//!
//! where `matched` is √2/N0 times the parts of Hᴴy, and re + j·im is h1ᴴh2/N0. These six numbers
//! are all that the detector keeps. Every array is a run of planes, with one entry for each channel
//! use in a plane, so that the loops over channel uses vectorise.

use std::array::from_fn;

use softpolar_kernels::vectorised;

use super::channel::Conditions;
use super::front::{Front, PRIOR_LIMIT};
use super::math::{decay, flip, ln, max, min};
use super::random::{Purpose, Stream};

/// Code bits in a channel use.
const BITS: usize = 4;
/// Normal numbers for the four complex gains, and for the noise at two antennas.
const GAINS: usize = 8;
const NOISES: usize = 4;
/// The numbers that the detector keeps for a channel use.
const STATISTICS: usize = 6;

/// The paper's link.
#[derive(Default)]
pub struct Mimo {
    gains: Vec<f32>,
    noise: Vec<f32>,
}

impl Front for Mimo {
    fn bits(&self) -> usize {
        BITS
    }

    fn send(&mut self, conditions: &Conditions, frame: u64, bits: &[u8], received: &mut Vec<f32>) {
        let uses = bits.len() / BITS;
        self.gains.resize(uses * GAINS, 0.0);
        self.noise.resize(uses * NOISES, 0.0);
        received.resize(uses * STATISTICS, 0.0);
        Stream::new(conditions.seed, Purpose::Fading, frame).fill_normal(&mut self.gains);
        Stream::new(conditions.seed, Purpose::Noise, frame).fill_normal(&mut self.noise);
        transmit(bits, &self.gains, &self.noise, conditions.noise, received);
    }

    fn detect(&self, received: &[f32], priors: &[f32], extrinsic: &mut [f32]) {
        detect(received, priors, extrinsic);
    }
}

#[inline(always)]
fn planes<T, const COUNT: usize>(values: &[T], uses: usize) -> [&[T]; COUNT] {
    from_fn(|plane| &values[plane * uses..][..uses])
}

#[inline(always)]
fn planes_mut<const COUNT: usize>(mut values: &mut [f32], uses: usize) -> [&mut [f32]; COUNT] {
    from_fn(|_| crate::call::llr::split_off(&mut values, uses))
}

/// Sends `bits` through the channel that the standard normal `gains` and `noise` describe.
fn transmit(bits: &[u8], gains: &[f32], noise: &[f32], n0: f64, statistics: &mut [f32]) {
    let uses = bits.len() / BITS;
    let (deviation, weight) = ((n0 / 2.0).sqrt() as f32, (1.0 / n0) as f32);
    statistics.fill(0.0);
    vectorised!({
        let [b0, b1, b2, b3] = planes(bits, uses);
        let [m0, m1, m2, m3, re, im] = planes_mut(statistics, uses);
        for (gains, noise) in gains.chunks(4 * uses).zip(noise.chunks(2 * uses)) {
            let ([g0, g1, g2, g3], [n0, n1]) = (planes(gains, uses), planes(noise, uses));
            for t in 0..uses {
                // The gains are √2 times those of H, and the symbols 1/√2 times those of x.
                let (p, q) = ((g0[t], g1[t]), (g2[t], g3[t]));
                let x = (flip(0.5, b0[t].into()), flip(0.5, b1[t].into()));
                let z = (flip(0.5, b2[t].into()), flip(0.5, b3[t].into()));
                let y = (
                    p.0 * x.0 - p.1 * x.1 + (q.0 * z.0 - q.1 * z.1) + deviation * n0[t],
                    p.0 * x.1 + p.1 * x.0 + (q.0 * z.1 + q.1 * z.0) + deviation * n1[t],
                );
                m0[t] += weight * (p.0 * y.0 + p.1 * y.1);
                m1[t] += weight * (p.0 * y.1 - p.1 * y.0);
                m2[t] += weight * (q.0 * y.0 + q.1 * y.1);
                m3[t] += weight * (q.0 * y.1 - q.1 * y.0);
                re[t] += 0.5 * weight * (p.0 * q.0 + p.1 * q.1);
                im[t] += 0.5 * weight * (p.0 * q.1 - p.1 * q.0);
            }
        }
    });
}

/// Writes the extrinsic LLR of every bit, given the `priors` of the other three in its channel use.
fn detect(statistics: &[f32], priors: &[f32], extrinsic: &mut [f32]) {
    let uses = priors.len() / BITS;
    let [m0, m1, m2, m3, re, im] = planes(statistics, uses);
    let [p0, p1, p2, p3] = planes(priors, uses);
    let [e0, e1, e2, e3] = planes_mut(extrinsic, uses);
    antenna([m0, m1, m2, m3], [p0, p1, p2, p3], [re, im], e0, e1);
    // Swapping both the antennas and the two bits of each leaves the cross terms as they are.
    antenna([m3, m2, m1, m0], [p3, p2, p1, p0], [re, im], e3, e2);
}

/// The extrinsic LLRs of bits 0 and 1. Once they are fixed, bits 2 and 3 are independent, and
/// each sums out to a hyperbolic cosine.
fn antenna(
    matched: [&[f32]; BITS],
    priors: [&[f32]; BITS],
    [re, im]: [&[f32]; 2],
    first: &mut [f32],
    second: &mut [f32],
) {
    #[inline(always)]
    fn field(matched: f32, prior: f32) -> f32 {
        matched + 0.5 * min(max(prior, -PRIOR_LIMIT), PRIOR_LIMIT)
    }
    vectorised!({
        let uses = first.len();
        let [m0, m1, m2, m3] = matched.map(|plane| &plane[..uses]);
        let [p0, p1, p2, p3] = priors.map(|plane| &plane[..uses]);
        let (re, im, second) = (&re[..uses], &im[..uses], &mut second[..uses]);
        for t in 0..uses {
            let (f0, f1) = (field(m0[t], p0[t]), field(m1[t], p1[t]));
            let (f2, f3) = (field(m2[t], p2[t]), field(m3[t], p3[t]));
            let (sum, difference) = (re[t] + im[t], re[t] - im[t]);
            // Named by the values of bits 0 and 1.
            let w00 = Weight::cosh_product(f2 - sum, f3 - difference);
            let w01 = Weight::cosh_product(f2 - difference, f3 + sum);
            let w10 = Weight::cosh_product(f2 + difference, f3 - sum);
            let w11 = Weight::cosh_product(f2 + sum, f3 + difference);
            first[t] = 2.0 * m0[t] + w00.plus(w01, f1).ln_over(w10.plus(w11, f1));
            second[t] = 2.0 * m1[t] + w00.plus(w10, f0).ln_over(w01.plus(w11, f0));
        }
    });
}

/// The number factor·exp(exponent), with a factor from 1 to 8. It cannot overflow, and only the
/// final ratio takes a logarithm.
#[derive(Clone, Copy)]
struct Weight {
    exponent: f32,
    factor: f32,
}

impl Weight {
    /// 2·cosh(a) · 2·cosh(b).
    #[inline(always)]
    fn cosh_product(a: f32, b: f32) -> Self {
        Self { exponent: a.abs() + b.abs(), factor: (1.0 + decay(a + a)) * (1.0 + decay(b + b)) }
    }

    /// self·exp(field) + other·exp(-field).
    #[inline(always)]
    fn plus(self, other: Self, field: f32) -> Self {
        let (ours, theirs) = (self.exponent + field, other.exponent - field);
        let (large, small) =
            if ours > theirs { (self.factor, other.factor) } else { (other.factor, self.factor) };
        Self { exponent: max(ours, theirs), factor: large + small * decay(ours - theirs) }
    }

    #[inline(always)]
    fn ln_over(self, other: Self) -> f32 {
        self.exponent - other.exponent + ln(self.factor / other.factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn detector_matches_the_sum_over_all_sixteen_symbols() {
        const USES: usize = 77;
        let mut stream = Stream::new(3, Purpose::Noise, 0);
        let mut normals = |planes: usize| {
            let mut values = vec![0.0; planes * USES];
            stream.fill_normal(&mut values);
            values
        };
        for (n0, trust) in [(0.8, 0.0), (0.8, 4.0), (0.1, 30.0), (20.0, 1.0)] {
            let bits: Vec<u8> = normals(BITS).iter().map(|&x| u8::from(x < 0.0)).collect();
            let priors: Vec<f32> = normals(BITS).iter().map(|x| trust * x).collect();
            let (gains, noise) = (normals(GAINS), normals(NOISES));
            let (mut statistics, mut extrinsic) = (normals(STATISTICS), normals(BITS));
            transmit(&bits, &gains, &noise, n0, &mut statistics);
            detect(&statistics, &priors, &mut extrinsic);

            for t in 0..USES {
                let at = |values: &[f32], plane: usize| f64::from(values[plane * USES + t]);
                // The real and imaginary parts of Hx at both antennas.
                let received = |symbol: usize| -> [f64; 4] {
                    let x = |bit: usize| f64::from(flip(0.5f32.sqrt(), (symbol >> bit) as u32));
                    from_fn(|part| {
                        let h = |index| at(&gains, part / 2 * 4 + index) * 0.5f64.sqrt();
                        match part % 2 {
                            0 => h(0) * x(0) - h(1) * x(1) + h(2) * x(2) - h(3) * x(3),
                            _ => h(0) * x(1) + h(1) * x(0) + h(2) * x(3) + h(3) * x(2),
                        }
                    })
                };
                let sent = received((0..BITS).map(|i| usize::from(bits[i * USES + t]) << i).sum());
                let weight = |symbol: usize| {
                    let term = |i: usize| {
                        let y = sent[i] + (n0 / 2.0).sqrt() * at(&noise, i);
                        (y - received(symbol)[i]).powi(2) / n0
                            + (symbol >> i & 1) as f64 * at(&priors, i)
                    };
                    (-(0..4).map(term).sum::<f64>()).exp()
                };
                for bit in 0..BITS {
                    let total = |value| -> f64 {
                        (0..16).filter(|symbol| symbol >> bit & 1 == value).map(weight).sum()
                    };
                    let exact = (total(0) / total(1)).ln() - at(&priors, bit);
                    assert!((at(&extrinsic, bit) - exact).abs() < 2e-4, "use {t}, bit {bit}");
                }
            }
        }
    }
}
