//! Log-MAP arithmetic on `i16` and `i8`: min-sum and max-log with their correction term
//! T(x) = ln(1 + e^-x).
//!
//! The scale is fixed, at a whole number of steps to ln 2. So erased and frozen bits, whose weight
//! that is, cause no rounding.

use bytemuck::Pod;
use softpolar_macros::bulky;

use super::element::{Element, Sealed};
use super::integer::Integer;
use crate::isa::simd::{CHUNK, Simd};

/// The integer `I` under log-MAP arithmetic.
#[derive(Clone, Copy, Default)]
pub struct LogMap<I>(I);

/// How an integer type computes T.
pub trait Correction: Integer + Pod {
    /// The steps in ln 2.
    const STEPS: u16;
    /// A step is 2 to this power fine steps. Four values of T and a step fit into a lane.
    const FINE: u32;

    /// T(x), in steps.
    fn rounded<S: Simd>(s: S, x: S::V) -> S::V;
    /// T(x), in fine steps.
    fn fine<S: Simd>(s: S, x: S::V) -> S::V;
    /// T(large - small) - T(large + small), in steps.
    fn shrinkage<S: Simd>(s: S, small: S::V, large: S::V) -> S::V;
    /// `magnitude` times the signs of `a` and `b`, which may be 0.
    fn with_signs<S: Simd>(s: S, magnitude: S::V, a: S::V, b: S::V) -> S::V;

    /// Moves the whole steps among the `fine` ones to the `steps`.
    #[inline(always)]
    fn carry<S: Simd>(s: S, steps: S::V, fine: S::V) -> (S::V, S::V) {
        let fraction = Self::splat_index(s, (1 << Self::FINE) - 1);
        let whole = s.shr16(s.and(fine, s.not(fraction)), Self::FINE);
        (Self::plus(s, steps, whole), s.and(fine, fraction))
    }
}

/// T(first), T(first + 1), … for `i8`, rounded to `units` in ln 2.
const fn table(first: usize, units: u16) -> [u8; CHUNK] {
    let step = std::f64::consts::LN_2 / i8::STEPS as f64;
    let (mut values, mut index) = ([0; CHUNK], 0);
    while index < CHUNK {
        // Constants have no exp or ln, so these are the series of e^x and 2·atanh(z).
        let (x, mut exp, mut term, mut n) = ((first + index) as f64 * step, 1.0, 1.0, 1.0);
        while n < 40.0 {
            term *= x / n;
            (exp, n) = (exp + term, n + 1.0);
        }
        let z = 1.0 / (2.0 * exp + 1.0);
        let t = 2.0 * z * (1.0 + z * z * (1.0 / 3.0 + z * z * (1.0 / 5.0 + z * z / 7.0)));
        values[index] = (t / std::f64::consts::LN_2 * units as f64 + 0.5) as u8;
        index += 1;
    }
    values
}

/// T is a table. At this scale it rounds to 0 within one chunk, and LLRs reach 22 nats.
impl Correction for i8 {
    const STEPS: u16 = 4;
    const FINE: u32 = 3;

    #[inline(always)]
    fn with_signs<S: Simd>(s: S, magnitude: S::V, a: S::V, b: S::V) -> S::V {
        s.with_signs8(magnitude, a, b)
    }

    #[inline(always)]
    fn rounded<S: Simd>(s: S, x: S::V) -> S::V {
        s.shuffle(s.splat_chunk(&const { table(0, Self::STEPS) }), s.zeroing(x))
    }

    #[inline(always)]
    fn fine<S: Simd>(s: S, x: S::V) -> S::V {
        let near = s.splat_chunk(&const { table(0, Self::STEPS << Self::FINE) });
        let far = s.splat_chunk(&const { table(CHUNK, Self::STEPS << Self::FINE) });
        let beyond = s.sub8(x, s.splat8(CHUNK as u8));
        s.or(s.shuffle(near, s.zeroing(x)), s.shuffle(far, s.zeroing(beyond)))
    }

    #[inline(always)]
    fn shrinkage<S: Simd>(s: S, small: S::V, large: S::V) -> S::V {
        let (table, large) = (s.splat_chunk(&const { table(0, Self::STEPS) }), s.zeroing(large));
        s.sub8(s.shuffle(table, s.sub8(large, small)), s.shuffle(table, s.adds_u8(large, small)))
    }
}

/// x^4 / 2^48.
#[inline(always)]
fn fourth_power<S: Simd>(s: S, x: S::V) -> S::V {
    // The compiler would carry the square in 32-bit lanes, at twice the cost.
    let square = s.opaque(s.mul_high_u16(x, x));
    s.mul_high_u16(square, square)
}

/// In units of ln 2, T is taken as max(0, 1 - x/8)^4, which has its value and its slope at 0.
impl Correction for i16 {
    const STEPS: u16 = 128;
    const FINE: u32 = 12 - Self::STEPS.ilog2();

    #[inline(always)]
    fn with_signs<S: Simd>(s: S, magnitude: S::V, a: S::V, b: S::V) -> S::V {
        s.with_signs16(magnitude, a, b)
    }

    #[inline(always)]
    fn rounded<S: Simd>(s: S, x: S::V) -> S::V {
        // As `fine`, with a root at which the squares end in steps: (13·1060)^4 / 2^48 = 128.1.
        fourth_power(s, s.mul16(s.subs_u16(s.splat16(1060), x), s.splat16(13)))
    }

    #[inline(always)]
    fn fine<S: Simd>(s: S, x: S::V) -> S::V {
        // From 2^15 at most, the two squares leave 2^14 and then 2^12.
        fourth_power(s, s.shl16(s.subs_u16(s.splat16(8 * Self::STEPS), x), Self::FINE))
    }

    #[inline(always)]
    fn shrinkage<S: Simd>(s: S, small: S::V, large: S::V) -> S::V {
        let (near, far) = (s.sub16(large, small), s.adds_u16(large, small));
        let fine = s.sub16(Self::fine(s, near), Self::fine(s, far));
        s.shr16(s.add16(fine, s.splat16(1 << (Self::FINE - 1))), Self::FINE)
    }
}

/// Implements operations as those of the plain integer.
macro_rules! plain {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name<S: Simd>(s: S, $($argument: $type),*) -> $result {
            I::$name(s, $($argument),*)
        }
    )*};
    ($($name:ident)*) => { plain! { $($name(a: S::V, b: S::V) -> S::V;)* } };
}

impl<I> Sealed for LogMap<I> {}

impl<I: Correction> Element for LogMap<I> {
    type Value = I;
    type Bits = I::Bits;

    const EXACT: bool = true;
    const LARGEST_NODE: usize = I::LARGEST_NODE;
    const CERTAIN: Self = Self(I::CERTAIN);

    #[inline]
    fn cost(self) -> f32 {
        self.0.cost()
    }

    #[inline(always)]
    fn from_cost(cost: f32) -> Self {
        Self(I::from_cost(cost))
    }

    #[inline(always)]
    fn splat<S: Simd>(s: S, value: Self) -> S::V {
        I::splat(s, value.0)
    }

    /// With magnitudes m ≤ M, |f| = m - T(M - m) + T(M + m).
    #[bulky(s)]
    fn f<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
        let (of_a, of_b) = (I::magnitude(s, a), I::magnitude(s, b));
        let (small, large) = (I::min(s, of_a, of_b), I::max(s, of_a, of_b));
        let magnitude = I::minus(s, small, I::shrinkage(s, small, large));
        I::with_signs(s, I::max(s, magnitude, I::splat_index(s, 1)), a, b)
    }

    plain!(add sub plus minus min max equal exclude);

    plain! {
        splat_index(index: usize) -> S::V;
        is_negative(llr: S::V) -> S::V;
        magnitude(llr: S::V) -> S::V;
        costs(llr: S::V) -> (S::V, S::V);
    }

    /// The terms are added in fine steps, so that the sum is rounded once.
    #[bulky(s)]
    fn common_cost<S: Simd>(s: S, llrs: &[S::V]) -> S::V {
        let (mut steps, mut fine) = (s.zero(), I::splat_index(s, 1 << (I::FINE - 1)));
        let (blocks, rest) = llrs.as_chunks::<4>();
        for block in blocks {
            for &llr in block {
                fine = I::plus(s, fine, I::fine(s, I::magnitude(s, llr)));
            }
            (steps, fine) = I::carry(s, steps, fine);
        }
        for &llr in rest {
            (steps, fine) = I::carry(s, steps, I::plus(s, fine, I::fine(s, I::magnitude(s, llr))));
        }
        steps
    }
}

impl<I: Correction> Integer for LogMap<I> {
    const SATURATED: u16 = I::SATURATED;
    const BIT: u16 = I::STEPS;

    plain!(min_signed max_signed wrapping_sub);

    #[inline(always)]
    fn correction<S: Simd>(s: S, cost: S::V) -> S::V {
        I::rounded(s, cost)
    }
}
