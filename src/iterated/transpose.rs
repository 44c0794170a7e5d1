//! Transposing a matrix of small values, a square of 16-byte vectors at a time.

use bytemuck::{Pod, cast, cast_slice, cast_slice_mut};
use softpolar_kernels::vectorised;
use wide::{f32x4, i16x8, u8x16};

/// Writes the columns of a `matrix` whose rows have `width` values as the rows of `output`.
pub fn transpose<T: Pod>(matrix: &[T], width: usize, output: &mut [T]) {
    turn(matrix, Rows { width, picked: &[] }, output);
}

/// Writes the matrix that is made of these columns and rows of a `matrix`, in this order. The `room` is
/// as long as that.
pub fn pick<T: Pod>(
    matrix: &[T],
    width: usize,
    [columns, rows]: &[Vec<u32>; 2],
    output: &mut [T],
    room: &mut [T],
) {
    let turned = &mut room[..width * rows.len()];
    turn(matrix, Rows { width, picked: rows }, turned);
    turn(turned, Rows { width: rows.len(), picked: columns }, output);
}

/// The rows of a matrix that are to be transposed: those `picked`, or all if none is.
#[derive(Clone, Copy)]
struct Rows<'a> {
    width: usize,
    picked: &'a [u32],
}

impl Rows<'_> {
    /// The index of the first value in a `row`.
    #[inline(always)]
    fn start(self, row: usize) -> usize {
        self.picked.get(row).map_or(row, |&picked| picked as usize) * self.width
    }
}

/// The length of `output` tells the number of `rows`.
fn turn<T: Pod>(matrix: &[T], rows: Rows<'_>, output: &mut [T]) {
    let height = output.len() / rows.width;
    if rows.width.min(height) * size_of::<T>() < 16 {
        for (column, output) in output.chunks_exact_mut(height).enumerate() {
            for (row, output) in output.iter_mut().enumerate() {
                *output = matrix[rows.start(row) + column];
            }
        }
        return;
    }
    let (matrix, output) = (cast_slice(matrix), cast_slice_mut(output));
    match size_of::<T>() {
        1 => bytes(matrix, rows, output),
        2 => halves(matrix, rows, output),
        _ => words(matrix, rows, output),
    }
}

fn bytes(matrix: &[u8], rows: Rows<'_>, output: &mut [u8]) {
    // Four perfect shuffles turn the four bits of a row's number into those of a column's.
    #[inline(always)]
    fn shuffle(rows: [u8x16; 16]) -> [u8x16; 16] {
        let mut mixed = rows;
        for index in 0..8 {
            mixed[2 * index] = rows[index].interleave_low(rows[index + 8]);
            mixed[2 * index + 1] = rows[index].interleave_high(rows[index + 8]);
        }
        mixed
    }
    vectorised!(by_squares::<16>(
        matrix,
        rows,
        output,
        #[inline(always)]
        |square| cast(shuffle(shuffle(shuffle(shuffle(cast(square))))))
    ));
}

fn halves(matrix: &[u8], rows: Rows<'_>, output: &mut [u8]) {
    by_squares::<8>(matrix, rows, output, |square| cast(i16x8::transpose(cast(square))));
}

fn words(matrix: &[u8], rows: Rows<'_>, output: &mut [u8]) {
    by_squares::<4>(matrix, rows, output, |square| cast(f32x4::transpose(cast(square))));
}

/// For values of which `SIDE` fill a vector. The last squares overlap those before them.
#[inline(always)]
fn by_squares<const SIDE: usize>(
    matrix: &[u8],
    rows: Rows<'_>,
    output: &mut [u8],
    turn: impl Fn([[u8; 16]; SIDE]) -> [[u8; 16]; SIDE],
) {
    let (size, width) = (16 / SIDE, rows.width);
    let height = output.len() / size / width;
    let starts = |len: usize| (0..len).step_by(SIDE).map(move |start| start.min(len - SIDE));
    for top in starts(height) {
        let mut band = [&matrix[..width * size]; SIDE];
        for (row, values) in band.iter_mut().enumerate() {
            *values = &matrix[rows.start(top + row) * size..][..width * size];
        }
        for left in starts(width) {
            let mut square = [[0; 16]; SIDE];
            for (vector, values) in square.iter_mut().zip(&band) {
                vector.copy_from_slice(&values[left * size..][..16]);
            }
            let mut columns = &mut output[left * height * size..];
            for vector in turn(square) {
                let column;
                (column, columns) = columns.split_at_mut(height * size);
                column[top * size..][..16].copy_from_slice(&vector);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_transposes<T: Pod + PartialEq>(value: impl Fn(usize) -> T) {
        let sides = [1, 3, 4, 7, 8, 15, 16, 17, 57, 64];
        for (width, height) in sides.iter().flat_map(|&width| sides.map(|height| (width, height))) {
            let matrix = Vec::from_iter((0..width * height).map(&value));
            let mut output = vec![T::zeroed(); matrix.len()];
            transpose(&matrix, width, &mut output);
            let expected = (0..matrix.len()).map(|at| matrix[at % height * width + at / height]);
            assert!(expected.eq(output.clone()), "{width} by {height}");

            let places =
                [width, height].map(|len| Vec::from_iter((len as u32 / 8..len as u32).rev()));
            let row = |&row: &u32| &matrix[row as usize * width..];
            let rows = places[1].iter().map(row);
            let expected =
                Vec::from_iter(rows.flat_map(|row| places[0].iter().map(|&at| row[at as usize])));
            let mut picked = vec![T::zeroed(); expected.len()];
            pick(&matrix, width, &places, &mut picked, &mut output);
            assert!(picked == expected, "{width} by {height}");
        }
    }

    #[test]
    fn every_size_and_shape_is_transposed() {
        assert_transposes(|index| (index % 251) as u8);
        assert_transposes(|index| index as i16);
        assert_transposes(|index| index as f32);
    }
}
