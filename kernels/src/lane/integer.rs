//! Min-sum and max-log arithmetic on `i16` and `i8`.

use softpolar_macros::reused;

use super::element::{Element, Sealed, forward};
use crate::isa::simd::Simd;

/// An element with saturating arithmetic.
pub trait Integer: Element {
    /// The largest cost.
    const SATURATED: u16;
    /// The steps in ln 2, where the arithmetic fixes the scale; else 0.
    const BIT: u16 = 0;

    fn min_signed<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    fn max_signed<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    fn wrapping_sub<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;

    /// T(x) = ln(1 + e^-x) of a cost. Max-log drops it.
    #[inline(always)]
    fn correction<S: Simd>(s: S, _cost: S::V) -> S::V {
        s.zero()
    }

    /// The cost of the sum of two masses. It stops at 0.
    #[inline(always)]
    fn either<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
        let least = Self::min(s, a, b);
        if const { !Self::EXACT } {
            return least;
        }
        Self::minus(s, least, Self::correction(s, Self::minus(s, Self::max(s, a, b), least)))
    }

    /// The same for signed metrics, whose masses may exceed 1.
    #[reused(s)]
    fn either_signed<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
        let least = Self::min_signed(s, a, b);
        let gap = Self::wrapping_sub(s, Self::max_signed(s, a, b), least);
        Self::sub(s, least, Self::correction(s, gap))
    }
}

macro_rules! integer {
    ($type:ty, $unsigned:ty, $largest_node:expr;
     $splat:ident $abs:ident $gt:ident $wrapping_sub:ident $min:ident $max:ident; $($rest:tt)*) => {
        impl Sealed for $type {}

        impl Integer for $type {
            const SATURATED: u16 = <$unsigned>::MAX as u16;

            forward! { min_signed = $min, max_signed = $max, wrapping_sub = $wrapping_sub, }
        }

        impl Element for $type {
            type Value = Self;
            type Bits = $unsigned;

            const EXACT: bool = false;
            const LARGEST_NODE: usize = $largest_node;
            const CERTAIN: Self = Self::MAX;

            #[inline]
            fn cost(self) -> f32 {
                f32::from(self as $unsigned)
            }

            #[inline(always)]
            fn from_cost(cost: f32) -> Self {
                (cost + 0.5) as $unsigned as Self
            }

            #[inline(always)]
            fn splat<S: Simd>(s: S, value: Self) -> S::V {
                s.$splat(value as $unsigned)
            }

            #[inline(always)]
            fn splat_index<S: Simd>(s: S, index: usize) -> S::V {
                s.$splat(index as $unsigned)
            }

            /// The product of the signs times the smaller magnitude.
            #[inline(always)]
            fn f<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
                s.$max(s.$min(a, b), Self::sub(s, s.zero(), s.$max(a, b)))
            }

            #[inline(always)]
            fn is_negative<S: Simd>(s: S, llr: S::V) -> S::V {
                s.$gt(s.zero(), llr)
            }

            #[inline(always)]
            fn magnitude<S: Simd>(s: S, llr: S::V) -> S::V {
                s.$abs(llr)
            }

            #[inline(always)]
            fn costs<S: Simd>(s: S, llr: S::V) -> (S::V, S::V) {
                let of_one = s.$max(llr, s.zero());
                (s.$wrapping_sub(of_one, llr), of_one)
            }

            forward! { $($rest)* }

            #[inline(always)]
            fn exclude<S: Simd>(s: S, cost: S::V, mask: S::V) -> S::V {
                s.or(cost, mask)
            }
        }
    };
}

integer! {
    i16, u16, 1 << 16; splat16 abs16 gt_i16 sub16 min_i16 max_i16;
    add = adds_i16, sub = subs_i16, plus = adds_u16, minus = subs_u16,
    min = min_u16, max = max_u16, equal = eq16,
}

integer! {
    i8, u8, 1 << 11; splat8 abs8 gt_i8 sub8 min_i8 max_i8;
    add = adds_i8, sub = subs_i8, plus = adds_u8, minus = subs_u8,
    min = min_u8, max = max_u8, equal = eq8,
}
