//! What a lane holds: `f32` with exact arithmetic, or `i16` and `i8` with min-sum and max-log.

use bytemuck::Pod;

use crate::isa::simd::Simd;

/// Implements operations on two vectors, each by one method of the back end.
macro_rules! forward {
    ($($name:ident = $method:ident,)*) => {$(
        #[inline(always)]
        fn $name<S: Simd>(s: S, a: S::V, b: S::V) -> S::V {
            s.$method(a, b)
        }
    )*};
}
pub(super) use forward;

/// Only this crate can implement [`Element`].
pub trait Sealed {}

impl Sealed for f32 {}
impl Sealed for i16 {}
impl Sealed for i8 {}

/// The arithmetic of one element type.
///
/// A lane holds either an LLR, which is signed, or a cost, which is not: a magnitude or a path
/// metric. Integer costs are unsigned, and all integer sums saturate.
pub trait Element: Sealed + Pod + Default + Send + Sync {
    const SIZE: usize = size_of::<Self>();
    /// Whether f and the path metrics are exact.
    const EXACT: bool;
    /// The size of the largest Rate-1 or SPC node whose positions a lane can count.
    const LARGEST_NODE: usize;
    /// The LLR of a certain 0.
    const CERTAIN: Self;

    /// Reads the element as a cost.
    fn cost(self) -> f32;

    fn splat<S: Simd>(s: S, value: Self) -> S::V;
    /// The same small integer in every lane, to be compared by `equal`.
    fn splat_index<S: Simd>(s: S, index: usize) -> S::V;

    /// The LLR of the XOR of two bits.
    fn f<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    fn add<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    fn sub<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    /// The hard decision, as a mask. An LLR of 0 decides 0.
    fn is_negative<S: Simd>(s: S, llr: S::V) -> S::V;
    fn magnitude<S: Simd>(s: S, llr: S::V) -> S::V;
    /// The max-log costs of deciding 0 and 1. One of them is zero.
    fn costs<S: Simd>(s: S, llr: S::V) -> (S::V, S::V);

    fn plus<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    /// Needs `a` ≥ `b`, unless the costs are integers, which stop at 0.
    fn minus<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    fn min<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    fn max<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    /// Whether the lanes hold the same bits.
    fn equal<S: Simd>(s: S, a: S::V, b: S::V) -> S::V;
    /// Sets the cost to the largest one where the mask is set.
    fn exclude<S: Simd>(s: S, cost: S::V, mask: S::V) -> S::V;

    /// What exact metrics add to the max-log costs, whatever is decided: Σ ln(1 + e^-|α|).
    #[inline(always)]
    fn common_cost<S: Simd>(s: S, _llrs: &[S::V]) -> S::V {
        s.zero()
    }
}
