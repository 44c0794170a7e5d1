//! Transposing a matrix of small values, and picking from it.

use bytemuck::Pod;
use softpolar_kernels::turn;

/// Writes the columns of a `matrix` whose rows have `width` values as the rows of `output`.
pub fn transpose<T: Pod>(matrix: &[T], width: usize, output: &mut [T]) {
    turn(matrix, width, &[], output);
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
    turn(matrix, width, rows, turned);
    turn(turned, rows.len(), columns, output);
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
