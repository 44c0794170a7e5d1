//! What a lane holds, and its arithmetic.

use bytemuck::Pod;

use super::large::row::Unsigned;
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

/// The arithmetic of one element type.
///
/// A lane holds either an LLR, which is signed, or a cost, which is not: a magnitude or a path
/// metric. Integer costs are unsigned, and all integer sums saturate.
pub trait Element: Sealed + Copy + Default + Send + Sync + 'static {
    /// The number type that frames of this element come in.
    type Value: Element + Pod;
    /// The unsigned integer of the same size.
    type Bits: Unsigned;

    const SIZE: usize = size_of::<Self>();
    const FLOAT: bool = Self::SIZE == 4;
    /// Whether f and the path metrics are exact, but for rounding.
    const EXACT: bool;
    /// The size of the largest Rate-1 or SPC node whose positions a lane can count.
    const LARGEST_NODE: usize;
    /// The LLR of a certain 0.
    const CERTAIN: Self;

    /// Reads the element as a cost.
    fn cost(self) -> f32;
    /// The other way. Integers round and saturate.
    fn from_cost(cost: f32) -> Self;

    fn splat<S: Simd>(s: S, value: Self) -> S::V;
    /// The same small integer in every lane, to be compared by `equal`.
    fn splat_index<S: Simd>(s: S, index: usize) -> S::V;

    /// The LLR of the XOR of two bits. It is 0 only if one of theirs is.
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

    /// Saturates a `metric` that is as large as the largest LLR, where it may stand for any more.
    ///
    /// Min-sum overrates magnitudes, so metrics wander further than a byte reaches. A path that is
    /// out of reach must stay so, or it would be back after a few lucky nodes.
    #[inline(always)]
    fn written_off<S: Simd>(s: S, metric: S::V) -> S::V {
        if const { Self::SIZE > 1 || Self::EXACT } {
            return metric;
        }
        s.or(metric, Self::is_negative(s, Self::plus(s, metric, s.splat8(1))))
    }

    /// Takes the `rise` of a frame's best path off `metric`, unless that is written off.
    #[inline(always)]
    fn lower<S: Simd>(s: S, metric: S::V, rise: S::V) -> S::V {
        if const { Self::SIZE > 1 || Self::EXACT } {
            return Self::minus(s, metric, rise);
        }
        s.or(Self::minus(s, metric, rise), Self::equal(s, metric, s.splat8(0xff)))
    }

    /// What exact metrics add to the max-log costs, whatever is decided: Σ ln(1 + e^-|α|).
    #[inline(always)]
    fn common_cost<S: Simd>(s: S, _llrs: &[S::V]) -> S::V {
        s.zero()
    }
}
