//! The mappings of TS 38.211 at unit energy, and their exact demapper.
//!
//! The real and the imaginary part of a symbol carry alternate bits, so each *axis* is mapped and
//! demapped alone. Bits lie in planes: the first of every axis, then the second.

use softpolar_kernels::vectorised;

use super::front::PRIOR_LIMIT;
use super::math::{decay, ln, max, min};
use crate::error::parse_by_name;
use crate::named::named_enum;

named_enum! {
    /// How bits become symbols.
    Modulation {
        /// One bit a symbol.
        #[default]
        Bpsk = "bpsk",
        /// Two.
        Qpsk = "qpsk",
        /// Four.
        Qam16 = "16qam",
        /// Six.
        Qam64 = "64qam",
        /// Eight.
        Qam256 = "256qam",
    }
}
parse_by_name!(Modulation, "modulation");

/// Axes are demapped this many at a time.
const LANES: usize = 16;

impl Modulation {
    /// The bits in a symbol.
    pub(crate) fn bits(self) -> usize {
        (2 * self as usize).max(1)
    }

    pub(super) fn axes(self) -> usize {
        self.bits().min(2)
    }

    /// The amplitude of an axis for each value of its bits, the first lowest.
    pub(super) fn levels(self) -> Vec<f32> {
        let bits = self.bits() / self.axes();
        let energy = self.axes() as f32 * ((1 << (2 * bits)) - 1) as f32 / 3.0;
        let level = |value: usize| {
            let signed = |inner: f32, bit: usize| {
                (1.0 - 2.0 * (value >> bit & 1) as f32) * ((1 << (bits - 1 - bit)) as f32 - inner)
            };
            (0..bits).rev().fold(0.0, signed) / energy.sqrt()
        };
        (0..1 << bits).map(level).collect()
    }
}

/// The extrinsic LLRs of the bits of axes, on each of which the amplitude a has the log-likelihood
/// a·`linear` - a²·`square`.
pub(super) fn demap(
    levels: &[f32],
    [linear, square]: [&[f32]; 2],
    priors: &[f32],
    extrinsic: &mut [f32],
) {
    let (axes, bits) = (linear.len(), levels.len().ilog2() as usize);
    vectorised!(for first in (0..axes).step_by(LANES) {
        let count = LANES.min(axes - first);
        let (linear, square) = (lanes(&linear[first..], count), lanes(&square[first..], count));
        let mut metrics = [[0.0; LANES]; 16];
        for (value, (metrics, level)) in metrics.iter_mut().zip(levels).enumerate() {
            (0..LANES)
                .for_each(|lane| metrics[lane] = level * (linear[lane] - level * square[lane]));
            for bit in (0..bits).filter(|bit| value >> bit & 1 == 1) {
                let priors = lanes(&priors[bit * axes + first..], count);
                (0..LANES).for_each(|lane| metrics[lane] -= limited(priors[lane]));
            }
        }
        for bit in 0..bits {
            let (mut tops, mut sums) = ([[f32::MIN; LANES]; 2], [[0.0; LANES]; 2]);
            for (value, metrics) in metrics[..levels.len()].iter().enumerate() {
                let top = &mut tops[value >> bit & 1];
                (0..LANES).for_each(|lane| top[lane] = max(top[lane], metrics[lane]));
            }
            for (value, metrics) in metrics[..levels.len()].iter().enumerate() {
                let (top, sum) = (&tops[value >> bit & 1], &mut sums[value >> bit & 1]);
                (0..LANES).for_each(|lane| sum[lane] += decay(metrics[lane] - top[lane]));
            }
            let mut llrs = lanes(&priors[bit * axes + first..], count);
            for (lane, llr) in llrs.iter_mut().enumerate() {
                *llr = tops[0][lane] - tops[1][lane] - limited(*llr)
                    + ln(sums[0][lane] / sums[1][lane]);
            }
            extrinsic[bit * axes + first..][..count].copy_from_slice(&llrs[..count]);
        }
    });
}

#[inline(always)]
fn limited(prior: f32) -> f32 {
    min(max(prior, -PRIOR_LIMIT), PRIOR_LIMIT)
}

#[inline(always)]
fn lanes(values: &[f32], count: usize) -> [f32; LANES] {
    values.first_chunk().copied().unwrap_or_else(|| {
        let mut lanes = [0.0; LANES];
        lanes[..count].copy_from_slice(&values[..count]);
        lanes
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::link::random::{Purpose, Stream};

    #[test]
    fn the_levels_are_those_of_the_standard() {
        let steps = |modulation: Modulation, energy: f32| -> Vec<i32> {
            modulation.levels().iter().map(|level| (level * energy.sqrt()).round() as i32).collect()
        };
        assert_eq!(steps(Modulation::Qam16, 10.0), [1, -1, 3, -3]);
        assert_eq!(steps(Modulation::Qam64, 42.0), [3, -3, 5, -5, 1, -1, 7, -7]);
        assert_eq!(steps(Modulation::Qam256, 170.0)[..6], [5, -5, 11, -11, 3, -3]);
    }

    #[test]
    fn the_demapper_matches_the_sum_over_all_levels() {
        const AXES: usize = 21;
        for modulation in Modulation::ALL {
            let (levels, mut values) = (modulation.levels(), [0.0; 6 * AXES]);
            Stream::new(1, Purpose::Noise, 0).fill_normal(&mut values);
            let (values, bits) = (values.map(|value| 6.0 * value), levels.len().ilog2() as usize);
            let (linear, square, priors) =
                (&values[..AXES], &values[AXES..2 * AXES], &values[2 * AXES..][..bits * AXES]);
            let mut got = vec![0.0; bits * AXES];
            demap(&levels, [linear, square], priors, &mut got);
            for (index, got) in got.into_iter().enumerate() {
                let (bit, axis) = (index / AXES, index % AXES);
                let weight = |value: usize| {
                    let others = (0..bits).filter(|&other| other != bit && value >> other & 1 == 1);
                    let (prior, a) = (
                        others.map(|other| priors[other * AXES + axis]).sum::<f32>(),
                        levels[value],
                    );
                    f64::from(a * linear[axis] - a * a * square[axis] - prior).exp()
                };
                let total = |of| {
                    (0..levels.len())
                        .filter(|value| value >> bit & 1 == of)
                        .map(weight)
                        .sum::<f64>()
                };
                assert!((f64::from(got) - (total(0) / total(1)).ln()).abs() < 1e-4, "{modulation}");
            }
        }
    }
}
