//! True metrics for the paths whose integer metrics may have saturated.
//!
//! The LLRs within the tree saturate, so a metric that took in such an LLR only says "at least this
//! far". Taken as exact, it would cap the APP of each bit in which its path differs from the best, and
//! the extrinsic of a strong bit would vanish or turn. The codewords and the input give the true metric.

use std::ops::Range;

use bytemuck::cast_slice;

use super::frame::{largest, top};
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::element::Element;
use crate::lane::integer::Integer;
use crate::lane::unpack::Window;
use crate::list::lists::List;

/// In a frame of so few bits, a look at the strong ones first would save less than it costs.
const SHORT: usize = 128;

/// The sum of so many LLRs fits into 32 bits.
const SUMMED: usize = 1 << 16;

/// The least metric that a saturated LLR gives. Each exact f takes a little off such an LLR.
#[inline(always)]
pub fn unsaturated<E: Element>() -> f32 {
    0.75 * E::CERTAIN.cost()
}

/// The paths that may have saturated, and are near enough to take much off the extrinsic of the
/// largest magnitude in the `input`. All paths together may be `room` nearer than one.
#[inline(always)]
pub fn suspects<S: Simd, E: Element>(
    s: S,
    list: &List<'_, E::Value>,
    input: &[E::Value],
    room: f32,
) -> Range<usize> {
    let below = |cost: f32| list.metrics.partition_point(|metric| metric.cost() < cost);
    let (limit, mut first) = (E::CERTAIN.cost(), unsaturated::<E>());
    let worst = list.metrics[list.metrics.len() - 1].cost();
    let is_short = input.len() <= SHORT;
    let strongest = if is_short { limit } else { largest::<S, E>(s, input) };
    // What the best path pays for the bits that it overrules brings a saturated rival nearer. That
    // is seldom more than two of them, and shows only beside a strong bit.
    let mut overruled = 0.0;
    if strongest >= 0.6 * limit {
        let mut costs = s.zero();
        for (vector, llrs) in input.chunks_exact(S::BYTES / E::SIZE).enumerate() {
            let window = Window::new::<E>(s, vector * S::BYTES / E::SIZE);
            let (of_zero, of_one) = E::costs(s, s.load(llrs));
            costs = E::max(
                s,
                costs,
                s.select(s.eq8(window.bits(list.codewords), s.zero()), of_zero, of_one),
            );
        }
        overruled = 2.0 * top::<S, E>(costs);
    }
    if worst < first - overruled {
        return 0..0;
    }
    let largest = if is_short { largest::<S, E>(s, input) } else { strongest };
    if largest >= 0.6 * limit {
        first -= overruled;
    }
    below(first).max(1)..below(largest + room + limit / 2.0)
}

/// What the codeword of each of the `paths` costs beyond that of the best path, on `input`. The metric
/// in the list stands unless that is more, by more than rounding explains.
#[inline(always)]
pub fn metrics<S: Simd, E: Integer, const COUNT: usize>(
    s: S,
    list: &List<'_, E::Value>,
    paths: [usize; COUNT],
    input: &[E::Value],
) -> [u16; COUNT] {
    // With its top bit turned, a signed number is an unsigned one that is too large by `bias`.
    let (bias, lanes, words) = (1 << (8 * E::SIZE - 1), S::BYTES / E::SIZE, list.codewords);
    let last = paths.into_iter().fold(0, usize::max);
    assert!(last * list.stride + input.len() / 8 + CHUNK <= words.len());
    let (mut totals, mut position) = ([0; COUNT], 0);
    while position + lanes <= input.len() {
        let (mut sums, end) = ([s.zero(); COUNT], input.len().min(position + SUMMED));
        while position + lanes <= end {
            let window = Window::new::<E>(s, position);
            // SAFETY: the loop and the assertion keep the position within the input and the codewords.
            unsafe {
                let (llrs, best) = (s.load_at(input, position), window.bits_from(words, 0));
                let cost = s.select(s.eq8(best, s.zero()), llrs, E::sub(s, s.zero(), llrs));
                for index in 0..COUNT {
                    let differs =
                        s.not(s.eq8(window.bits_from(words, paths[index] * list.stride), best));
                    let terms = s.xor(s.and(differs, cost), E::splat_index(s, bias));
                    sums[index] = s.add32(sums[index], s.partial_sums(terms, E::SIZE));
                }
            }
            position += lanes;
        }
        for index in 0..COUNT {
            totals[index] += i64::from(cast_slice::<_, u32>(&[sums[index]]).iter().sum::<u32>());
        }
    }
    let mut metrics = [0; COUNT];
    for index in 0..COUNT {
        let (sum, listed) =
            (totals[index] - (position * bias) as i64, whole::<E>(list.metrics[paths[index]]));
        let is_more = sum > i64::from(listed) + i64::from(E::BIT);
        metrics[index] =
            std::hint::select_unpredictable(is_more, sum.min(E::SATURATED.into()) as u16, listed);
    }
    metrics
}

/// A cost as a number.
#[inline(always)]
pub fn whole<E: Integer>(cost: E::Value) -> u16 {
    if const { E::SIZE == 1 } {
        cast_slice::<_, u8>(&[cost])[0].into()
    } else {
        cast_slice(&[cost])[0]
    }
}
