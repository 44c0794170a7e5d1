//! The number types of binary files.

use bytemuck::Pod;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    /// The x87 format in 16 bytes, which is NumPy's `longdouble` on x86-64.
    F80,
    F64,
    F32,
    F16,
    I64,
    I32,
    I16,
    I8,
    U64,
    U32,
    U16,
    U8,
}

/// A type that the command keeps buffers of.
pub trait Value: Pod + Default + Into<f64> + Send {
    const SCALAR: Scalar;
    fn cast(value: f64) -> Self;
}

macro_rules! values {
    ($($type:ty = $scalar:ident),*) => {$(
        impl Value for $type {
            const SCALAR: Scalar = Scalar::$scalar;

            fn cast(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}
values!(f64 = F64, f32 = F32, i16 = I16, i8 = I8, u8 = U8);

impl Scalar {
    pub fn size(self) -> usize {
        match self {
            Self::F80 => 16,
            Self::F64 | Self::I64 | Self::U64 => 8,
            Self::F32 | Self::I32 | Self::U32 => 4,
            Self::F16 | Self::I16 | Self::U16 => 2,
            Self::I8 | Self::U8 => 1,
        }
    }

    pub fn is_integer(self) -> bool {
        !matches!(self, Self::F80 | Self::F64 | Self::F32 | Self::F16)
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::U64 | Self::U32 | Self::U16 | Self::U8)
    }

    /// Turns values of the given byte order into this machine's, or back.
    pub(super) fn reorder(self, bytes: &mut [u8], big_endian: bool) {
        if big_endian != cfg!(target_endian = "big") {
            bytes.chunks_exact_mut(self.size()).for_each(<[u8]>::reverse);
        }
    }

    /// Converts values of this type, in this machine's byte order.
    pub(super) fn convert<T: Value>(self, bytes: &[u8], values: &mut [T]) {
        fn each<S: Pod, T: Value>(bytes: &[u8], values: &mut [T], widen: impl Fn(S) -> f64) {
            for (value, bytes) in values.iter_mut().zip(bytes.chunks_exact(size_of::<S>())) {
                *value = T::cast(widen(bytemuck::pod_read_unaligned(bytes)));
            }
        }
        match self {
            Self::F80 => each(bytes, values, widen_extended),
            Self::F64 => each::<f64, T>(bytes, values, f64::from),
            Self::F32 => each::<f32, T>(bytes, values, f64::from),
            Self::F16 => each(bytes, values, |bits| half::f16::from_bits(bits).to_f64()),
            Self::I64 => each(bytes, values, |value: i64| value as f64),
            Self::I32 => each::<i32, T>(bytes, values, f64::from),
            Self::I16 => each::<i16, T>(bytes, values, f64::from),
            Self::I8 => each::<i8, T>(bytes, values, f64::from),
            Self::U64 => each(bytes, values, |value: u64| value as f64),
            Self::U32 => each::<u32, T>(bytes, values, f64::from),
            Self::U16 => each::<u16, T>(bytes, values, f64::from),
            Self::U8 => each::<u8, T>(bytes, values, f64::from),
        }
    }
}

/// Whether 16 bytes are plainly a number of x86, and not one of ARM or PowerPC: those save other
/// formats under the same name. x86 leaves whatever was in memory in the last six bytes.
pub(super) fn is_extended(bits: u128) -> bool {
    let is_usual = |exponent: u128| {
        (exponent & 0x7fff).abs_diff(0x3fff) <= 1100 || exponent & 0x7fff == 0x7fff
    };
    match bits as u64 {
        // On ARM, a number with few digits has these bits 0 too, and its exponent in the last two bytes.
        0 => bits >> 64 & 0x7fff == 0 && !is_usual(bits >> 112),
        significand => significand >> 63 == 1 && is_usual(bits >> 64),
    }
}

fn widen_extended(bits: u128) -> f64 {
    let significand = bits as u64;
    let magnitude = match (bits >> 64) as i32 & 0x7fff {
        0x7fff if significand << 1 != 0 => f64::NAN,
        exponent => significand as f64 / 2f64.powi(63) * 2f64.powi(exponent - 16383),
    };
    if bits >> 79 & 1 == 0 { magnitude } else { -magnitude }
}
