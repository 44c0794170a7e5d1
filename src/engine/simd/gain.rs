//! The gain that fits a frame into the kernels' type.
//!
//! Exact arithmetic fixes the scale. Min-sum decisions do not depend on it, but rounding and
//! saturation do, so there a frame that is far weaker or stronger than usual is rescaled.

use std::ops::RangeInclusive;

use softpolar_kernels::{Backend, MOST_FRAMES, sample_bytes};

use super::kernel_llr::KernelLlr;
use crate::call::llr::{Llr, Llrs};
use crate::call::options::Settings;
use crate::choices::Arithmetic;
use crate::engine::strength::{Census, Demand, LANES};

/// A frame whose bits are all certain or 0 may really be hard decisions, some of them wrong. Those are
/// only outvoted if their sums do not saturate, so each gets one part in this many of the type's range.
const CERTAIN_SUMS: f32 = 16.0;

/// Chooses gains for one code and one element type.
#[derive(Clone, Debug)]
pub struct Gain {
    backend: Backend,
    demand: Demand,
    exact: bool,
    unknown_scale: bool,
    /// The usual steps to a nat.
    pub scale: f32,
    /// The mean magnitudes, in steps, that show a frame to need no closer look.
    accepted: RangeInclusive<f32>,
    /// The mean magnitude, in nats, that the weakest frames are lifted to.
    least_ideal: f32,
    /// The multiples of the best gain that do no harm.
    harmless: RangeInclusive<f32>,
    /// The least rate that the type holds.
    least_rate: f32,
    range: f32,
}

/// How one frame goes into the kernels.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The steps for one unit of the caller's.
    pub gain: f32,
    /// The steps to a nat, if the caller's are not to be trusted.
    pub scale: Option<f32>,
    /// The share of the type's range that its values may take.
    pub range: f32,
    /// Whether it should go into a wider type, if there is one.
    pub cramped: bool,
}

impl Fit {
    #[inline]
    pub fn changes_nothing(self) -> bool {
        (self.gain, self.range) == (1.0, 1.0)
    }
}

/// Whether 8 bits hold the usual frames of a code.
pub fn fits_a_byte(demand: Demand, settings: &Settings) -> bool {
    demand.rate() >= least_rate(demand, settings)
}

fn least_rate(demand: Demand, settings: &Settings) -> f32 {
    match settings.arithmetic {
        Arithmetic::MaxLog => settings.tuning.least_rate_max_log,
        Arithmetic::LogMap => settings.tuning.least_rate_log_map * demand.n().sqrt(),
    }
}

impl Gain {
    pub fn new<E: KernelLlr>(backend: Backend, demand: Demand, settings: &Settings) -> Self {
        let tuning = &settings.tuning;
        let exact = settings.arithmetic == Arithmetic::LogMap;
        let scale = if exact { E::EXACT_SCALE } else { E::DEFAULT_SCALE as f32 };
        let headroom = if E::SIZE == 1 { tuning.headroom_i8 } else { tuning.headroom_i16 };
        let ideal = demand.typical(demand.rate().min(0.85)).max(tuning.least_ideal) * scale;
        let least_rate = if E::SIZE == 1 { least_rate(demand, settings) } else { 0.0 };
        Self {
            backend,
            demand,
            exact,
            unknown_scale: settings.convention.unknown_scale,
            scale,
            accepted: if exact {
                // Where the mean is clipped, bytes would hold little more than the signs.
                let most = if E::SIZE == 1 { E::CERTAIN.cost() } else { f32::INFINITY };
                demand.typical(0.75 * least_rate) * scale..=most
            } else {
                tuning.least_magnitude * ideal..=headroom * ideal
            },
            least_ideal: if exact { 0.0 } else { tuning.least_ideal },
            harmless: tuning.least_magnitude..=headroom,
            least_rate,
            // That is 44 nats, and leaves room for certain bits that contradict one another.
            range: if exact && E::SIZE == 2 { 0.25 } else { 1.0 },
        }
    }

    /// The fit of a frame that is accepted at the gain `usual`.
    #[inline]
    pub fn plain(&self, usual: f32) -> Fit {
        Fit { gain: usual, scale: None, range: self.range, cramped: false }
    }

    /// A bit for each of up to 64 `frames` of `len` LLRs whose sample shows that the gain `usual` is
    /// good enough, as it does for nearly every frame. Magnitudes from `certain` on do not count.
    #[inline(always)]
    pub fn accepts<T: Llr>(
        &self,
        (frames, count): (&[T], usize),
        len: usize,
        certain: f32,
        usual: f32,
    ) -> u64 {
        let (&least, &most) = (self.accepted.start(), self.accepted.end());
        let is_usual = |sample: Census| {
            let (total, count) = (sample.sum * usual, sample.count.max(1.0));
            u64::from((least * count <= total) & (total <= most * count))
        };
        let mut accepted = 0;
        match T::erase(frames) {
            _ if self.unknown_scale => {}
            _ if (least, most) == (0.0, f32::INFINITY) => accepted = u64::MAX,
            Llrs::I8(bytes) if len >= 16 => {
                let samples = &mut [[0; 2]; MOST_FRAMES][..count];
                sample_bytes(self.backend, bytes, len, (certain as u8).clamp(1, 127) - 1, samples);
                for (bit, &[sum, count]) in samples.iter().enumerate() {
                    accepted |= is_usual(Census { sum: sum.into(), count: count.into() }) << bit;
                }
            }
            _ => {
                for bit in 0..count {
                    let frame = &frames[bit * len..][..len];
                    accepted |=
                        is_usual(Census::sample(frame, (len / (4 * LANES)).max(1), certain)) << bit;
                }
            }
        }
        accepted
    }

    /// The fit of a frame that `accepts` left open.
    #[inline(never)]
    pub fn choose<T: Llr>(&self, frame: &[T], certain: f32, usual: f32) -> Fit {
        let fit = self.plain(usual);
        if self.exact && !self.unknown_scale {
            let all = Census::of(frame, certain);
            let cramped = all.count > 0.0 && !self.accepted.contains(&(all.mean() * usual));
            return Fit { cramped, ..fit };
        }
        let Some(strength) = self.demand.measure(frame, certain) else {
            let hard = !self.exact && frame.iter().any(|value| value.to_f32() != 0.0);
            return Fit {
                range: if hard { CERTAIN_SUMS.recip() } else { self.range },
                cramped: hard,
                ..fit
            };
        };
        let lift = (self.least_ideal / self.demand.typical(strength.rate)).max(1.0);
        let (scale, cramped) = (self.scale * lift, strength.rate < self.least_rate);
        let best = (strength.factor * scale).min(1e30);
        if self.unknown_scale {
            return Fit { gain: best, scale: Some(scale), cramped, ..fit };
        }
        let gain = match usual / best {
            multiple if multiple < *self.harmless.start() => best,
            multiple if multiple > *self.harmless.end() => best * self.harmless.end(),
            _ => usual,
        };
        Fit { gain, cramped, ..fit }
    }
}
