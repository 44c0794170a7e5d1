//! From the caller's numbers to the kernels': sign, gain and clipping.

use softpolar_kernels::{Backend, Ratio, vectorised};

use super::gain::Fit;
use super::kernel_llr::KernelLlr;
use crate::call::llr::{LLR_LIMIT, Llr, within};

/// How the numbers of the caller's type are read.
#[derive(Clone, Copy)]
pub struct Reading {
    /// One nat in favour of bit 0.
    pub unit: f32,
    /// The magnitude from which a bit is certain.
    pub certain: f32,
    /// The gain of a usual frame.
    pub usual: f32,
    /// Whether the kernels could take them as they are.
    pub fits: bool,
}

impl Reading {
    /// Whether integers of the kernels' type are their values already.
    #[inline(always)]
    pub fn keeps<E: KernelLlr>(self, fit: Fit) -> bool {
        E::IS_INTEGER && self.unit > 0.0 && fit.changes_nothing()
    }

    /// Whether a frame that `fits` needs no clamping.
    #[inline(always)]
    pub fn is_moderate<T: Llr>(self, frame: &[T]) -> bool {
        let largest = |largest: u32, llr: &T| llr.to_f32().abs().to_bits().max(largest);
        T::IS_INTEGER || frame.iter().fold(0, largest) <= self.certain.to_bits()
    }
}

/// A factor, and the magnitudes between which its products are kept. Only 0 becomes 0.
#[derive(Clone, Copy)]
pub struct Scaling {
    factor: f32,
    least: f32,
    most: f32,
}

impl Scaling {
    #[inline(always)]
    pub fn new<E: KernelLlr>(reading: Reading, fit: Fit) -> Self {
        let (least, most) = if E::IS_INTEGER {
            (1.0, E::CERTAIN.to_f32() * fit.range)
        } else {
            (f32::MIN_POSITIVE, LLR_LIMIT as f32)
        };
        let most = most.min(reading.certain * fit.gain).max(least);
        Self { factor: fit.gain.copysign(reading.unit), least, most }
    }

    #[inline(always)]
    pub fn ratio<E: KernelLlr>(self, backend: Backend) -> Option<Ratio<E>> {
        Ratio::new(backend, self.factor).map(|ratio| ratio.clipped(self.most as u16))
    }

    #[inline(always)]
    pub fn apply<T: Llr, E: KernelLlr>(self, backend: Backend, frame: &[T], output: &mut [E]) {
        if let Some((own, ratio)) = E::own(T::erase(frame)).zip(self.ratio(backend)) {
            return ratio.multiply(own, output);
        }
        let Self { factor, least, most } = self;
        let (gain, sign) = (factor.abs(), factor.signum());
        vectorised!(backend, {
            for (output, value) in output.iter_mut().zip(frame) {
                let value = value.to_f32();
                let magnitude =
                    if value == 0.0 { 0.0 } else { within(value.abs() * gain, least, most) };
                *output = E::from_bounded(magnitude.copysign(value * sign));
            }
        });
    }
}
