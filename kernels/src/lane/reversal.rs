//! Bit-reversed order, by transposition.
//!
//! Cut an index into its highest bits, its middle and its lowest bits. With the middle fixed, the
//! values form a square, and reversing the index transposes that and reorders its rows.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::transpose::{transposed, with_group};
use crate::isa::backend::Backend;
use crate::isa::simd::{CHUNK, Simd};

/// `index` with its log2 `n` bits in reverse order.
#[inline(always)]
pub const fn reversed(index: usize, n: usize) -> usize {
    // In two steps, so that `n` may be 1.
    index.reverse_bits() >> (usize::BITS - 1 - n.ilog2()) >> 1
}

/// Fills `output` with the `values` in bit-reversed order. Both have the same length, a power of two.
pub fn reverse_order<T: Pod>(values: &[T], output: &mut [T]) {
    let (n, size) = (values.len(), size_of::<T>());
    assert!(n.is_power_of_two() && output.len() == n);
    if n < (CHUNK / size).pow(2) {
        return (0..n).for_each(|index| output[index] = values[reversed(index, n)]);
    }
    reverse_bytes(size, cast_slice(values), cast_slice_mut(output));
}

fn reverse_bytes(size: usize, values: &[u8], output: &mut [u8]) {
    let backend = Backend::for_loops();
    with_group!(size, GROUP => {
        #[cfg(target_arch = "x86_64")]
        if let Some(s) = backend.as_avx2().filter(|_| values.len() > GROUP * CHUNK) {
            return squares::<_, GROUP>(s, values, output);
        }
        squares::<_, GROUP>(backend.as_portable(), values, output)
    });
}

/// Each chunk of a vector takes one square of `GROUP` rows.
#[kernel(s)]
fn squares<S: Simd, const GROUP: usize>(s: S, values: &[u8], output: &mut [u8]) {
    let (stride, output) = (values.len() / GROUP, &mut output[..values.len()]);
    assert!(stride.is_power_of_two() && stride >= S::BYTES);
    let rows: [usize; GROUP] = const {
        let (mut rows, mut row) = ([0; GROUP], 0);
        while row < GROUP {
            rows[row] = reversed(row, GROUP);
            row += 1;
        }
        rows
    };
    for offset in (0..stride).step_by(S::BYTES) {
        // SAFETY: there are `GROUP` rows of `stride` bytes, which are whole vectors.
        let vector = |row: usize| unsafe {
            values.as_ptr().add(rows[row] * stride + offset).cast::<S::V>().read_unaligned()
        };
        let middle = reversed(offset / CHUNK, stride / CHUNK);
        for (row, vector) in rows.iter().zip(&transposed::<S, GROUP>(s, vector)) {
            for (index, &chunk) in bytemuck::bytes_of(vector).as_chunks().0.iter().enumerate() {
                let place = row * stride + (middle | reversed(index, stride / CHUNK)) * CHUNK;
                // SAFETY: a reversed index is below the number of chunks in a row.
                unsafe { output.as_mut_ptr().add(place).cast::<[u8; CHUNK]>().write(chunk) };
            }
        }
    }
}
