//! How strong a frame is, beside one at which its code begins to work.
//!
//! The answer depends on that frame alone, and its sums have a fixed order on every CPU.

use std::f32::consts::PI;

use softpolar_kernels::vectorised;

use crate::call::llr::Llr;
use crate::call::tuning::Tuning;
use crate::code::polar::Code;

/// The sums run in this many independent lanes.
pub const LANES: usize = 32;

/// The magnitudes in a frame that are above 0 and below some ceiling.
#[derive(Clone, Copy)]
pub struct Census {
    pub sum: f32,
    pub count: f32,
}

impl Census {
    /// Looks at every `stride`th block of `frame`.
    #[inline(always)]
    pub fn sample<T: Llr>(frame: &[T], stride: usize, ceiling: f32) -> Self {
        let (mut sums, mut counts) = ([0f32; LANES], [0f32; LANES]);
        let mut add = |block: &[T; LANES]| {
            for (lane, value) in block.iter().enumerate() {
                let magnitude = value.to_f32().abs();
                let counted = magnitude > 0.0 && magnitude < ceiling;
                sums[lane] += if counted { magnitude } else { 0.0 };
                counts[lane] += if counted { 1.0 } else { 0.0 };
            }
        };
        let (blocks, rest) = frame.as_chunks::<LANES>();
        for block in blocks.iter().step_by(stride) {
            add(block);
        }
        if !rest.is_empty() {
            let mut block = [T::default(); LANES];
            block[..rest.len()].copy_from_slice(rest);
            add(&block);
        }
        let total = |lanes: [f32; LANES]| {
            let eight: [f32; 8] = std::array::from_fn(|i| {
                (lanes[i] + lanes[i + 8]) + (lanes[i + 16] + lanes[i + 24])
            });
            let four: [f32; 4] = std::array::from_fn(|i| eight[i] + eight[i + 4]);
            (four[0] + four[2]) + (four[1] + four[3])
        };
        Self { sum: total(sums), count: total(counts) }
    }

    #[inline(never)]
    pub fn of<T: Llr>(frame: &[T], ceiling: f32) -> Self {
        vectorised!(Self::sample(frame, 1, ceiling))
    }

    #[inline(always)]
    pub fn mean(self) -> f32 {
        self.sum / self.count.max(1.0)
    }
}

/// What a code asks of a frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demand {
    /// Its message and CRC bits.
    bits: f32,
    /// The code bits that are shortened, and the others.
    shortened: f32,
    sent: f32,
    working_point: f32,
    full_capacity: f32,
}

/// What a frame has.
#[derive(Clone, Copy, Debug)]
pub struct Strength {
    /// The factor that makes its values as strong as LLRs at which the code begins to work.
    pub factor: f32,
    /// The rate of what the certain bits leave open, over the bits that are neither certain nor 0.
    pub rate: f32,
}

impl Demand {
    pub fn new(code: &Code, tuning: &Tuning) -> Self {
        let shortened = code.shortened().iter().filter(|&&bit| bit).count();
        Self::of_sizes(code.payload_positions().len(), shortened, code.n(), tuning)
    }

    /// For a code of length `n` with so many message and CRC `bits`.
    pub fn of_sizes(bits: usize, shortened: usize, n: usize, tuning: &Tuning) -> Self {
        let [bits, shortened, sent] = [bits, shortened, n - shortened].map(|n| n as f32);
        let Tuning { working_point, full_capacity, .. } = *tuning;
        Self { bits, shortened, sent, working_point, full_capacity }
    }

    /// The length of the code.
    pub fn n(self) -> f32 {
        self.shortened + self.sent
    }

    pub fn rate(self) -> f32 {
        self.bits / self.sent
    }

    /// The mean magnitude, in nats, on a Gaussian channel at which a code of `rate` begins to work.
    pub fn typical(self, rate: f32) -> f32 {
        // Like the inverse of the capacity, the mean LLR starts in line with the rate, and bends up.
        let mean = self.working_point * rate / (1.0 - rate / 2.0 - rate * rate / 8.0);
        // This has both limits of a Gaussian whose variance is twice its mean.
        (mean * mean + 4.0 / PI * mean).sqrt()
    }

    /// The strength of `frame`, whose magnitudes from `certain` on stand for certain bits. `None`
    /// if all its values are certain or 0.
    pub fn measure<T: Llr>(self, frame: &[T], certain: f32) -> Option<Strength> {
        let nonzero = vectorised!(frame.iter().filter(|value| value.to_f32() != 0.0).count());
        self.below(&|ceiling| Census::of(frame, ceiling), nonzero as f32, certain)
    }

    fn below(self, census: &dyn Fn(f32) -> Census, nonzero: f32, certain: f32) -> Option<Strength> {
        let all = Some(census(certain)).filter(|all| all.count > 0.0)?;
        // Large values that mark known bits show by a gap between them and the others.
        let weak = census(all.mean() / 16.0).count;
        if weak >= (all.count / 8.0).max(1.0) && census(all.mean() / 2.0).count < 1.25 * weak {
            return self.below(census, nonzero, all.mean() / 2.0);
        }
        let known = (nonzero - all.count - self.shortened).max(0.0);
        // A code is never so good that it needs nothing beside as many known bits as it carries.
        let rate = ((self.bits - known) / all.count).clamp(self.rate() / 8.0, 1.0);
        let mut factor = (self.typical(rate) / all.mean()).min(1e30);

        // Under fading, a few strong bits make the mean, while the capacity that the code needs
        // lies in the weak ones. Newton's method reaches it from below.
        let capacity = (2.0 * rate / (1.0 + rate) * all.count).min(all.count - 1.5);
        for _ in 0..16 {
            let partial = census((self.full_capacity / factor).min(certain));
            let lacking = capacity - (all.count - partial.count);
            if lacking * self.full_capacity <= 1.02 * factor * partial.sum {
                break;
            }
            factor = (lacking * self.full_capacity / partial.sum).min(1e30);
        }
        Some(Strength { factor, rate })
    }
}
