//! The bit of a repetition node whose positions are consecutive.

use bytemuck::{Pod, cast_slice};

use crate::lane::element::Element;
use crate::lane::limits::{BLOCK, WIDE_BLOCK};

/// The mask of the bit of a repetition node.
#[inline(always)]
pub fn repetition<V: Element + Pod>(llrs: &[V]) -> u8 {
    if excess(llrs) < 0.0 { 0xff } else { 0 }
}

/// What its word of ones costs beyond that of zeros, from the same sums as the walker forms.
#[inline(always)]
pub fn excess<V: Element + Pod>(llrs: &[V]) -> f32 {
    let (rows, limit) =
        if V::SIZE == 1 { (WIDE_BLOCK, 65535.0) } else { (BLOCK, V::from_cost(f32::MAX).cost()) };
    let (mut zeros, mut ones) = (0f32, 0f32);
    for block in llrs.chunks(rows) {
        let [of_zeros, of_ones] = match V::SIZE {
            1 => integer_costs(cast_slice::<_, i8>(block)),
            2 => integer_costs(cast_slice::<_, i16>(block)),
            _ => cast_slice::<_, f32>(block)
                .iter()
                .fold([0.0; 2], |[zero, one], llr| [zero + (-llr).max(0.0), one + llr.max(0.0)]),
        };
        (zeros, ones) = ((zeros + of_zeros).min(limit), (ones + of_ones).min(limit));
        (zeros, ones) = (zeros - zeros.min(ones), ones - zeros.min(ones));
    }
    ones - zeros
}

#[inline(always)]
fn integer_costs<T: Copy + Into<i32>>(llrs: &[T]) -> [f32; 2] {
    let sum = |sign: i32| llrs.iter().map(|&llr| (sign * llr.into()).max(0)).sum::<i32>() as f32;
    [sum(-1), sum(1)]
}
