//! The start of a MATLAB level 5 file with one matrix, whose columns are frames.

use anyhow::{Context, Result};

use super::mat::{FILE_HEADER, FIRST_NUMERIC_CLASS, LOGICAL_FLAG, MATRIX, TYPES};
use super::scalar::Scalar;

/// All that comes before the values. Its length does not depend on the `frames`. Bytes are bits, and
/// so they are marked as logical.
pub fn header_bytes(name: &str, scalar: Scalar, frames: u64, frame_len: usize) -> Result<Vec<u8>> {
    let storage = |scalar| TYPES.into_iter().zip(0..).find(|((own, _), _)| *own == scalar);
    let tag =
        |scalar, len| storage(scalar).map(|((_, number), _)| [number, len]).expect("a MATLAB type");
    let len = frames.saturating_mul((frame_len * scalar.size()) as u64);
    let len = u32::try_from(len).ok().filter(|&len| len < (1 << 31) - 128).context(
        "a variable in a .mat file holds less than 2 GB; write a raw file such as .f32, for fread",
    )?;
    let class = FIRST_NUMERIC_CLASS + storage(scalar).map_or(0, |(_, index)| index);
    let flags = class | if scalar == Scalar::U8 { LOGICAL_FLAG } else { 0 };
    let words =
        |pairs: &[[u32; 2]]| Vec::from_iter(pairs.concat().into_iter().flat_map(u32::to_le_bytes));

    let dimensions = [frame_len as u32, frames as u32];
    let mut matrix = words(&[tag(Scalar::U32, 8), [flags, 0], tag(Scalar::I32, 8), dimensions]);
    matrix.extend(words(&[tag(Scalar::I8, name.len() as u32)]));
    matrix.extend(name.as_bytes());
    matrix.extend(padding(name.len() as u64));
    matrix.extend(words(&[tag(scalar, len)]));

    let mut bytes = format!("{:116}", "MATLAB 5.0 MAT-file, written by softpolar").into_bytes();
    bytes.resize(FILE_HEADER - 4, 0);
    bytes.extend(b"\0\x01IM");
    bytes.extend(words(&[[MATRIX, matrix.len() as u32 + len.next_multiple_of(8)]]));
    bytes.extend(matrix);
    Ok(bytes)
}

/// What follows `len` bytes of data, since every element ends at a multiple of 8.
pub fn padding(len: u64) -> &'static [u8] {
    &[0; 8][..(len.wrapping_neg() % 8) as usize]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_of_2_gb_is_refused() {
        let header = |frames| header_bytes("app", Scalar::F32, frames, 1024);
        assert_eq!(header(0).unwrap().len(), header((1 << 19) - 1).unwrap().len());
        assert!([1 << 19, 1 << 20, u64::MAX].into_iter().all(|frames| header(frames).is_err()));
    }
}
