//! True metrics for the paths whose integer metrics may have saturated.
//!
//! The LLRs within the tree saturate, so a metric that took in such an LLR only says "at least this
//! far". Taken as exact, it would cap the APP of each bit in which its path differs from the best, and
//! the extrinsic of a strong bit would vanish or turn. The codewords and the input give the true metric.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};

use super::lists::List;
use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::unpack::Window;

/// The least metric that a saturated LLR gives. Each exact f takes a little off such an LLR.
#[inline(always)]
pub fn unsaturated<E: Element>() -> f32 {
    0.75 * E::CERTAIN.cost()
}

/// The largest cost in any lane.
#[inline(always)]
pub fn top<S: Simd, E: Element>(costs: S::V) -> f32 {
    let top = [cast_slice::<_, E::Bits>(&[costs]).iter().copied().fold(0.into(), Ord::max)];
    cast_slice::<_, E::Value>(&top)[0].cost()
}

/// The paths that may have saturated, and are near enough to take much off the extrinsic of the
/// `largest` magnitude in the `input`. All paths together may be `room` nearer than one.
#[inline(always)]
pub fn suspects<S: Simd, E: Element>(
    s: S,
    list: &List<'_, E::Value>,
    input: &[E::Value],
    (largest, room): (f32, f32),
) -> Range<usize> {
    let below = |cost: f32| list.metrics.partition_point(|metric| metric.cost() < cost);
    let (limit, mut first) = (E::CERTAIN.cost(), unsaturated::<E>());
    // What the best path pays for the bits that it overrules brings a saturated rival nearer. That
    // is seldom more than two of them, and shows only beside a strong bit.
    if largest >= 0.6 * limit {
        let mut overruled = s.zero();
        for position in (0..input.len()).step_by(S::BYTES / E::SIZE) {
            let is_zero = s.eq8(Window::new::<E>(s, position).bits(list.codeword(0)), s.zero());
            let (of_zero, of_one) = E::costs(s, s.load(&input[position..]));
            overruled = E::max(s, overruled, s.select(is_zero, of_zero, of_one));
        }
        first -= 2.0 * top::<S, E>(overruled);
    }
    below(first).max(1)..below(largest + room + limit / 2.0)
}

/// What the codeword of `path` costs beyond that of the best path, on `input`.
#[inline(never)]
pub fn metric<E: Element + Pod>(list: &List<'_, E>, path: usize, input: &[E]) -> E {
    let llr = |position: usize| match E::SIZE {
        1 => i64::from(cast_slice::<E, i8>(input)[position]),
        _ => i64::from(cast_slice::<E, i16>(input)[position]),
    };
    let words =
        |path| list.codeword(path).as_chunks().0.iter().map(|&word| u64::from_be_bytes(word));
    let mut sum = 0;
    for (first, (best, own)) in (0..input.len()).step_by(64).zip(words(0).zip(words(path))) {
        let mut differing = best ^ own;
        while differing != 0 {
            let bit = differing.trailing_zeros() as usize;
            let toward_zero = llr(first + 63 - bit);
            sum += if best >> bit & 1 == 0 { toward_zero } else { -toward_zero };
            differing &= differing - 1;
        }
    }
    E::from_cost((sum as f32).max(list.metrics[path].cost()))
}
