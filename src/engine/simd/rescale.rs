//! Multiplying frames by a factor, from the caller's type to the kernels' and back.

use softpolar_kernels::{Backend, vectorised};

use super::kernel_llr::KernelLlr;
use crate::call::llr::{LLR_LIMIT, Llr, Llrs, LlrsMut, within};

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
    if in_integers(backend, T::erase(frame), factor, Sum::Nonzero(most), E::erase_mut(output)) {
        return;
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

/// What becomes of each product.
#[derive(Clone, Copy)]
pub enum Sum<'a> {
    Alone,
    /// It is rounded to 0 only if it is 0, and its magnitude is at most this.
    Nonzero(f32),
    /// One of these is added to it.
    With(Llrs<'a>),
}

/// Multiplies `values` by `factor` in 16-bit lanes, which is several times as fast as in floats.
/// It does so, and returns true, if all are of one integer type and the factor is moderate.
///
/// In `i16`, products may saturate from half the range on.
pub fn in_integers(
    backend: Backend,
    values: Llrs<'_>,
    factor: f32,
    sum: Sum<'_>,
    output: LlrsMut<'_>,
) -> bool {
    if !(1.0 / 64.0..=64.0).contains(&factor.abs()) {
        return false;
    }
    let (nonzero, with) = (
        if let Sum::Nonzero(most) = sum { Some(most as i16) } else { None },
        if let Sum::With(terms) = sum { Some(terms) } else { None },
    );
    macro_rules! typed {
        ($($variant:ident: $type:ty),*) => {
            match (values, with, output) {$(
                (Llrs::$variant(values), None, LlrsMut::$variant(output)) => {
                    let ratio = Ratio::new::<$type>(factor, nonzero.is_some());
 let most = nonzero.unwrap_or(<$type>::MAX.into());
                    vectorised!(backend, for (output, &value) in output.iter_mut().zip(values) {
                        *output = ratio.of(value.into(), 0, most) as $type;
                    });
                }
                (Llrs::$variant(values), Some(Llrs::$variant(terms)), LlrsMut::$variant(output)) => {
                    let ratio = Ratio::new::<$type>(factor, false);
                    vectorised!(backend, for (output, (&value, &term)) in output.iter_mut().zip(values.iter().zip(terms)) {
                        *output = ratio.of(value.into(), term.into(), <$type>::MAX.into()) as $type;
                    });
                })*
                _ => return false,
            }
        };
    }
    typed!(I8: i8, I16: i16);
    true
}

/// A factor as a shift up and the high half of a product, with one bit to round by.
#[derive(Clone, Copy)]
struct Ratio {
    shift: u16,
    fraction: u16,
    /// The largest magnitude that the shift has room for.
    largest: u16,
    least: u16,
    sign: i16,
}

impl Ratio {
    fn new<T>(factor: f32, nonzero: bool) -> Self {
        let twice = 2.0 * factor.abs();
        let shift =
            if size_of::<T>() == 1 { 8 } else { (twice as u32 + 1).next_power_of_two().ilog2() };
        Self {
            shift: 1 << shift,
            fraction: (twice * (1 << (16 - shift)) as f32 + 0.5) as u16,
            largest: u16::MAX >> shift,
            least: nonzero.into(),
            sign: if factor < 0.0 { -1 } else { 0 },
        }
    }

    #[inline(always)]
    fn of(self, value: i16, term: i16, limit: i16) -> i16 {
        let magnitude = value.unsigned_abs().min(self.largest);
        let twice =
            (u32::from(magnitude.wrapping_mul(self.shift)) * u32::from(self.fraction)) >> 16;
        let product = ((twice as u16).wrapping_add(1) >> 1).max(magnitude.min(self.least)) as i16;
        let negative = (value >> 15) ^ self.sign;
        (product ^ negative).wrapping_sub(negative).saturating_add(term).max(-limit).min(limit)
    }
}
