//! Exact arithmetic on `f32`.

use softpolar_macros::bulky;

use super::element::{Element, Sealed, forward};
use super::math::{self, Mass};
use crate::isa::simd::Simd;

/// A product of this many factors of at most 2 stays finite.
const FACTORS: usize = 64;

/// The first half of f. With magnitudes m ≤ M, p = e^(m-M) and q = e^-2m, |f| = m + 2·atanh(z) for
/// z = p·(q - 1)/(2 + 2p + p·(q - 1)). Returns z.
#[inline(always)]
pub fn shrinkage<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
    let (a, b, one) = (math::abs(s, a), math::abs(s, b), s.splat_f32(1.0));
    let (power, c, r) = math::decay_fraction(s, 1.0, math::abs(s, s.sub_f32(a, b)));
    let (p_above, p_below) = (s.mul_f32(power, s.sub_f32(c, r)), s.add_f32(c, r));
    let (power, c, r) = math::decay_fraction(s, 2.0, s.min_f32(a, b));
    // In this form, q - 1 does not cancel near m = 0.
    let odd = s.mul_f32(r, s.sub_f32(s.splat_f32(-1.0), power));
    let (q_above, q_below) = (s.mul_add_f32(c, s.sub_f32(power, one), odd), s.add_f32(c, r));
    let above = s.mul_f32(p_above, q_above);
    let below = s.mul_add_f32(s.add_f32(p_above, p_below), s.add_f32(q_below, q_below), above);
    s.div_f32(above, below)
}

/// The second half of f. The sum cancels when M is small, where |f| = mM/2 instead.
#[inline(always)]
pub fn shrunk<S: Simd>(s: S, a: S::V, b: S::V, z: S::V) -> S::V {
    let sign = s.and(s.xor(a, b), s.splat_f32(-0.0));
    let (a, b) = (math::abs(s, a), math::abs(s, b));
    let (small, large) = (s.min_f32(a, b), s.max_f32(a, b));
    let product = s.mul_f32(s.mul_f32(small, large), s.splat_f32(0.5));
    let general = math::add_log_ratio(s, small, z);
    let magnitude = s.select(s.lt_f32(large, s.splat_f32(0.02)), product, general);
    // Repeated products would soon be subnormal, which is slow, and then lose their sign.
    s.or(s.max_f32(magnitude, s.min_f32(small, s.splat_f32(1e-18))), sign)
}

impl Sealed for f32 {}

impl Element for f32 {
    type Value = Self;
    type Bits = u32;

    const EXACT: bool = true;
    const LARGEST_NODE: usize = 1 << 16;
    const CERTAIN: Self = 1e12;

    #[inline]
    fn cost(self) -> f32 {
        self
    }

    #[inline(always)]
    fn from_cost(cost: f32) -> Self {
        cost
    }

    #[inline(always)]
    fn splat<S: Simd>(s: S, value: Self) -> S::V {
        s.splat_f32(value)
    }

    #[inline(always)]
    fn splat_index<S: Simd>(s: S, index: usize) -> S::V {
        s.splat32(index as u32)
    }

    #[bulky(s)]
    fn f<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
        shrunk(s, a, b, shrinkage(s, a, b))
    }

    #[inline(always)]
    fn is_negative<S: Simd>(s: S, llr: S::V) -> S::V {
        s.lt_f32(llr, s.zero())
    }

    #[inline(always)]
    fn magnitude<S: Simd>(s: S, llr: S::V) -> S::V {
        math::abs(s, llr)
    }

    #[inline(always)]
    fn costs<S: Simd>(s: S, llr: S::V) -> (S::V, S::V) {
        let of_one = s.max_f32(llr, s.zero());
        (s.sub_f32(of_one, llr), of_one)
    }

    forward! {
        add = add_f32, sub = sub_f32, plus = add_f32, minus = sub_f32,
        min = min_f32, max = max_f32, equal = eq32,
    }

    #[inline(always)]
    fn exclude<S: Simd>(s: S, cost: S::V, mask: S::V) -> S::V {
        s.select(mask, s.splat_f32(Mass::<f32>::NONE), cost)
    }

    #[bulky(s)]
    fn common_cost<S: Simd>(s: S, llrs: &[S::V]) -> S::V {
        let mut sum = s.zero();
        for block in llrs.chunks(FACTORS) {
            let mut product = s.splat_f32(1.0);
            for &llr in block {
                product = s.mul_add_f32(product, math::decay(s, math::abs(s, llr)), product);
            }
            sum = s.add_f32(sum, math::ln(s, product));
        }
        sum
    }
}
