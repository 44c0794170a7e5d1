//! Multiplying frames by a factor, from the caller's type to the kernels'.

use softpolar_kernels::{Backend, Ratio, vectorised};

use super::kernel_llr::KernelLlr;
use crate::call::llr::{LLR_LIMIT, Llr, within};

/// Clamps `frame` to ±`limit`, and multiplies it by `factor`. The results take the share `range`
/// of their type, and only 0 becomes 0.
pub fn rescale<T: Llr, E: KernelLlr>(
    backend: Backend,
    frame: &[T],
    (limit, factor, range): (f32, f32, f32),
    output: &mut [E],
) {
    let (least, most) = if E::IS_INTEGER {
        (1.0, E::CERTAIN.to_f32() * range)
    } else {
        (f32::MIN_POSITIVE, LLR_LIMIT as f32)
    };
    let (gain, sign) = (factor.abs(), factor.signum());
    let most = most.min(limit * gain).max(least);
    if let Some((own, ratio)) = E::own(T::erase(frame)).zip(Ratio::new(backend, factor)) {
        return ratio.clipped(most as u16).multiply(own, output);
    }
    vectorised!(backend, {
        for (output, value) in output.iter_mut().zip(frame) {
            let value = value.to_f32();
            let magnitude =
                if value == 0.0 { 0.0 } else { within(value.abs() * gain, least, most) };
            *output = E::from_bounded(magnitude.copysign(value * sign));
        }
    });
}
