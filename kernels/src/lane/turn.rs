//! Transposing a matrix of any shape.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::transpose::{scatter, with_group};
use crate::isa::backend::{Backend, in_256_bits};
use crate::isa::simd::{CHUNK, Simd};

/// Writes the columns of a `matrix`, whose rows have `width` values of up to 4 bytes, as the rows of
/// `output`. It takes the rows that are `picked`, or else as many of the first as `output` has room for.
#[inline]
pub fn turn<T: Pod>(matrix: &[T], width: usize, picked: &[u32], output: &mut [T]) {
    let (height, size) = (output.len() / width, size_of::<T>());
    if width.min(height) * size >= CHUNK {
        return of_bytes(size, cast_slice(matrix), width * size, picked, cast_slice_mut(output));
    }
    for (column, output) in output.chunks_exact_mut(height).enumerate() {
        for (index, output) in output.iter_mut().enumerate() {
            *output = matrix[row(picked, index) * width + column];
        }
    }
}

#[inline(always)]
fn row(picked: &[u32], index: usize) -> usize {
    picked.get(index).map_or(index, |&row| row as usize)
}

fn of_bytes(size: usize, matrix: &[u8], width: usize, picked: &[u32], output: &mut [u8]) {
    let backend = if width < 2 * CHUNK { Backend::portable() } else { Backend::for_loops() };
    in_256_bits!(backend, s => {
        with_group!(size, GROUP => by_blocks::<_, GROUP>(s, matrix, width, picked, output); 1 2 4);
    });
}

/// A vector of `GROUP` rows at a time. The last blocks overlap those before them.
#[kernel(s)]
fn by_blocks<S: Simd, const GROUP: usize>(
    s: S,
    matrix: &[u8],
    width: usize,
    picked: &[u32],
    output: &mut [u8],
) {
    let (size, height) = (CHUNK / GROUP, output.len() / width);
    assert!(width >= S::BYTES && height >= GROUP);
    let starts = |len: usize, side: usize| {
        (0..len.div_ceil(side)).map(move |index| (index * side).min(len - side))
    };
    for top in starts(height, GROUP) {
        let mut band = [matrix; GROUP];
        for (index, values) in band.iter_mut().enumerate() {
            *values = &matrix[row(picked, top + index) * width..][..width];
        }
        for left in starts(width, S::BYTES) {
            scatter::<S, GROUP>(
                s,
                // SAFETY: each row has `width` bytes, and so a vector from `left` on.
                #[inline(always)]
                |index| unsafe { s.load_at(band[index], left) },
                &mut output[left * height + top * size..],
                height * size,
            );
        }
    }
}
