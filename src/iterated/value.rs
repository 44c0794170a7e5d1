//! The LLRs that pass between the layers: in the type and at the scale of the component's kernels, so
//! that those read and write them as they are.

use bytemuck::Pod;
use softpolar_kernels::Compiled;

use crate::call::llr::{LLR_LIMIT, Llr};
use crate::choices::Arithmetic;

/// Integers are weighed in steps of 2 to the minus this.
const WEIGHT_BITS: u32 = 7;

/// A factor α from 0 to 2, for floats and for integers.
#[derive(Clone, Copy)]
pub struct Weight(f32, i16);

impl Weight {
    pub fn new(alpha: f64) -> Self {
        Self(alpha as f32, (alpha * f64::from(1 << WEIGHT_BITS)).round() as i16)
    }
}

/// Integers saturate symmetrically, and round away from 0, so that neither bit is favoured.
pub trait Value: Llr + Pod + PartialOrd + Compiled {
    /// The largest input from the channel. In integers, an extrinsic can be larger and so overrule it.
    const CLIP: f32;

    fn sum(self, other: Self) -> Self;
    fn weighed(self, weight: Weight) -> Self;

    /// The steps to a nat.
    fn scale(arithmetic: Arithmetic) -> f32 {
        match arithmetic {
            Arithmetic::LogMap => Self::EXACT_SCALE,
            Arithmetic::MaxLog => Self::DEFAULT_SCALE as f32,
        }
    }
}

impl Value for f32 {
    const CLIP: f32 = LLR_LIMIT as f32;

    #[inline(always)]
    fn sum(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn weighed(self, weight: Weight) -> Self {
        self * weight.0
    }
}

macro_rules! integer {
    ($type:ty, $wider:ty, $clip:expr) => {
        impl Value for $type {
            const CLIP: f32 = $clip;

            #[inline(always)]
            fn sum(self, other: Self) -> Self {
                self.saturating_add(other).max(-Self::MAX)
            }

            #[inline(always)]
            fn weighed(self, weight: Weight) -> Self {
                let product = <$wider>::from(self).wrapping_mul(weight.1.into());
                let half = (1 << (WEIGHT_BITS - 1)) - <$wider>::from(product < 0);
                let rounded = product.wrapping_add(half) >> WEIGHT_BITS;
                rounded.clamp(Self::MIN.into(), Self::MAX.into()) as Self
            }
        }
    };
}
// Under log-map, the engine clips its input at a quarter of the range of `i16`.
integer!(i16, i32, 6144.0);
integer!(i8, i16, 96.0);
