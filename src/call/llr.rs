//! The four LLR types, their limits, and conversion to and from nats.

use std::ops::Range;

use softpolar_kernels::vectorised;

use crate::error::{Error, Result};

/// Input LLRs are clamped to ± this many nats, which stands for a certain bit.
pub const LLR_LIMIT: f64 = 1e5;

/// APP LLRs saturate at ± this many nats. Integer buffers also saturate at ± their type's maximum.
pub const APP_LIMIT: f64 = softpolar_kernels::APP_LIMIT as f64;

/// A type that holds LLRs: `f64` or `f32` in nats, `i16` or `i8` in steps.
pub trait Llr: Copy + Default + Send + Sync + 'static + Sample {
    /// Steps to a nat, unless [`DecoderOptions::llr_scale`](crate::DecoderOptions::llr_scale) sets
    /// them: 16 for `i16`, 4 for `i8`, and always 1 for floats.
    const DEFAULT_SCALE: f64;
}

/// The private half of [`Llr`], which also seals it.
pub trait Sample: Sized {
    const IS_INTEGER: bool;
    fn erase(values: &[Self]) -> Llrs<'_>;
    fn erase_mut(values: &mut [Self]) -> LlrsMut<'_>;
    fn to_f64(self) -> f64;
    /// Rounds to the nearest value, and saturates symmetrically.
    fn from_f64(value: f64) -> Self;
    /// Only 0 becomes 0.
    fn to_f32(self) -> f32;
    /// As `from_f64`, in a form that vectorises.
    fn from_f32(value: f32) -> Self;
    /// The same for a value that is known to be in range.
    fn from_bounded(value: f32) -> Self;
}

/// LLRs of any type.
#[derive(Clone, Copy, Debug)]
pub enum Llrs<'a> {
    F64(&'a [f64]),
    F32(&'a [f32]),
    I16(&'a [i16]),
    I8(&'a [i8]),
}

/// A buffer for LLRs of any type.
#[derive(Debug)]
pub enum LlrsMut<'a> {
    F64(&'a mut [f64]),
    F32(&'a mut [f32]),
    I16(&'a mut [i16]),
    I8(&'a mut [i8]),
}

/// Evaluates `$body` with `$slice` bound to the typed slice inside an `Llrs` or `LlrsMut`.
macro_rules! with_slice {
    ($kind:ident, $value:expr, $slice:ident => $body:expr) => {
        match $value {
            $kind::F64($slice) => $body,
            $kind::F32($slice) => $body,
            $kind::I16($slice) => $body,
            $kind::I8($slice) => $body,
        }
    };
}
pub(crate) use with_slice;

macro_rules! llr_type {
    ($type:ty, $variant:ident, $scale:expr, $integer:expr) => {
        impl Llr for $type {
            const DEFAULT_SCALE: f64 = $scale;
        }

        impl Sample for $type {
            const IS_INTEGER: bool = $integer;

            fn erase(values: &[Self]) -> Llrs<'_> {
                Llrs::$variant(values)
            }

            fn erase_mut(values: &mut [Self]) -> LlrsMut<'_> {
                LlrsMut::$variant(values)
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                f64::from(self)
            }

            #[inline(always)]
            fn to_f32(self) -> f32 {
                let narrow = self as f32;
                let vanishes = size_of::<Self>() == 8 && narrow == 0.0 && self != Self::default();
                if vanishes { f32::MIN_POSITIVE.copysign(narrow) } else { narrow }
            }

            #[inline(always)]
            fn from_f32(value: f32) -> Self {
                let limit = Self::MAX as f32;
                Self::from_bounded(if $integer { within(value, -limit, limit) } else { value })
            }

            #[inline(always)]
            fn from_bounded(value: f32) -> Self {
                // The sum is rounded to an integer, which then stands in its low bits.
                if $integer { (value + 12_582_912.0).to_bits() as Self } else { value as Self }
            }

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                let limit = f64::from(Self::MAX);
                (if $integer { value.round_ties_even().clamp(-limit, limit) } else { value })
                    as Self
            }
        }
    };
}
llr_type!(f64, F64, 1.0, false);
llr_type!(f32, F32, 1.0, false);
llr_type!(i16, I16, 16.0, true);
llr_type!(i8, I8, 4.0, true);

/// `clamp` without its test of the bounds, which would keep a loop from vectorising.
#[inline(always)]
pub(crate) fn within(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}

/// How the caller's numbers stand for LLRs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Convention {
    /// Steps to a nat in integer types; `None` takes each type's default.
    pub scale: Option<f64>,
    pub positive_is_one: bool,
    /// Whether each frame also has a factor of its own.
    pub unknown_scale: bool,
}

impl Convention {
    /// What an LLR of one nat in favour of bit 0 is written as in `T`.
    #[inline(always)]
    pub fn unit<T: Llr>(self) -> f64 {
        let scale = if T::IS_INTEGER { self.scale.unwrap_or(T::DEFAULT_SCALE) } else { 1.0 };
        if self.positive_is_one { -scale } else { scale }
    }

    /// The magnitude in `T` from which a bit is certain.
    #[inline(always)]
    pub fn certain<T: Llr>(self) -> f32 {
        let limit = (LLR_LIMIT * self.unit::<T>().abs()) as f32;
        // At an unknown scale, the largest byte is a clipped value like any other.
        if self.unknown_scale && size_of::<T>() == 1 { limit } else { T::from_f32(limit).to_f32() }
    }

    /// Converts `input` to nats, positive for bit 0 and clamped to [`LLR_LIMIT`].
    pub fn read(self, input: Llrs<'_>, nats: &mut [f64]) {
        fn typed<T: Llr>(convention: Convention, input: &[T], nats: &mut [f64]) {
            let unit = convention.unit::<T>();
            for (nat, value) in nats.iter_mut().zip(input) {
                *nat = (value.to_f64() / unit).clamp(-LLR_LIMIT, LLR_LIMIT);
            }
        }
        with_slice!(Llrs, input, values => typed(self, values, nats))
    }

    /// Converts `nats` to the type and the sign of `output`.
    pub fn write(self, nats: &[f64], output: LlrsMut<'_>) {
        fn typed<T: Llr>(convention: Convention, nats: &[f64], output: &mut [T]) {
            let unit = convention.unit::<T>();
            for (value, nat) in output.iter_mut().zip(nats) {
                *value = T::from_f64(nat * unit);
            }
        }
        with_slice!(LlrsMut, output, values => typed(self, nats, values))
    }
}

impl<'a> Llrs<'a> {
    /// The bytes of one value, which tell the type.
    pub(crate) fn size(self) -> usize {
        with_slice!(Llrs, self, values => size_of_item(values))
    }

    pub(crate) fn len(self) -> usize {
        with_slice!(Llrs, self, values => values.len())
    }

    #[inline]
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        with_slice!(Llrs, self, values => Sample::erase(&values[range]))
    }

    /// Names the first NaN. These are frames of `len` LLRs, from the frame `first` on.
    pub(crate) fn refuse_nan(self, first: usize, len: usize) -> Result<()> {
        let error = |at| Error::NotANumber { frame: first + at / len, position: at % len };
        self.find_nan().map(error).map_or(Ok(()), Err)
    }

    fn find_nan(self) -> Option<usize> {
        #[inline(always)]
        fn find<T: Copy>(values: &[T], is_nan: impl Fn(T) -> bool) -> Option<usize> {
            // Without an early exit, the first pass vectorises.
            let any = values.iter().fold(false, |any, &value| any | is_nan(value));
            if any { values.iter().position(|&value| is_nan(value)) } else { None }
        }
        vectorised!(match self {
            Self::F64(values) => find(values, f64::is_nan),
            Self::F32(values) => find(values, f32::is_nan),
            Self::I16(_) | Self::I8(_) => None,
        })
    }
}

fn size_of_item<T>(_: &[T]) -> usize {
    size_of::<T>()
}

impl<'a> LlrsMut<'a> {
    /// The bytes of one value, which tell the type.
    pub(crate) fn size(&self) -> usize {
        with_slice!(LlrsMut, self, values => size_of_item(values))
    }

    pub(crate) fn len(&self) -> usize {
        with_slice!(LlrsMut, self, values => values.len())
    }

    #[inline]
    pub(crate) fn slice(&mut self, range: Range<usize>) -> LlrsMut<'_> {
        with_slice!(LlrsMut, self, values => Sample::erase_mut(&mut values[range]))
    }

    /// Removes the first `len` values and returns them.
    pub(crate) fn split_off(&mut self, len: usize) -> Self {
        with_slice!(LlrsMut, self, values => Sample::erase_mut(split_off(values, len)))
    }
}

/// Removes the first `len` values from `slice` and returns them.
pub(crate) fn split_off<'a, T>(slice: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (head, tail) = std::mem::take(slice).split_at_mut(len);
    *slice = tail;
    head
}
