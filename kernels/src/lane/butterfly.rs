//! f and g on plain rows, which every layout of the lanes shares.

use softpolar_macros::kernel;

use super::element::Element;
use super::float;
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;

/// The exact f is one long chain of dependent instructions. It takes two rows side by side, so that
/// the CPU has several chains in view, and floats finish it in a second pass.
#[kernel(s)]
pub fn interleaved_f<S: Simd, E: Element>(
    s: S,
    upper: &[S::V],
    lower: &[S::V],
    child: &mut [S::V],
) {
    #[inline(always)]
    fn first_pass<S: Simd, E: Element>(s: S, a: S::V, b: S::V) -> S::V {
        if const { E::FLOAT } { float::shrinkage(s, a, b) } else { E::f(s, a, b) }
    }
    if let ([child], [a], [b]) = (&mut *child, upper, lower) {
        *child = first_pass::<S, E>(s, *a, *b);
    }
    let pairs = upper.as_chunks().0.iter().zip(lower.as_chunks().0);
    for (child, (&a, &b)) in child.as_chunks_mut().0.iter_mut().zip(pairs) {
        *child = first_pass::<_, E>(Wide::<S, 2>(s), a, b);
    }
    if const { E::FLOAT } {
        for ((child, &a), &b) in child.iter_mut().zip(upper).zip(lower) {
            *child = float::shrunk(s, a, b, *child);
        }
    }
}

/// `b + a`, or `b - a` where the top bit of `word` is set.
#[inline(always)]
pub fn g_row<S: Simd, E: Element>(s: S, a: S::V, b: S::V, word: S::V) -> S::V {
    s.select_top(word, E::sub(s, b, a), E::add(s, b, a))
}
