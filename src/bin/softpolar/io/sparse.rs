//! Spelling out a matrix that a file holds in a short form.

use anyhow::{Context, Result, bail, ensure};

use super::array::Header;
use super::source::{Source, spool};

/// The whole matrix is in memory for a moment.
const MAX_VALUES: u64 = 1 << 25;

/// The values of a matrix as `f64` by columns. Each of the `entries` is a row, a column and a value,
/// counted from 0; all others are 0.
pub fn expand(header: &Header, entries: impl Iterator<Item = (u64, u64, f64)>) -> Result<Source> {
    let &[rows, columns] = &header.shape[..] else { bail!("a sparse matrix has two dimensions") };
    let count = header.count()?;
    ensure!(
        count <= MAX_VALUES,
        "a sparse matrix or a range may stand for {MAX_VALUES} values at most"
    );
    let mut values = vec![[0; 8]; count as usize];
    for (row, column, value) in entries {
        let place = (row < rows && column < columns).then(|| column * rows + row);
        values[place.context("an entry of the sparse matrix lies outside of it")? as usize] =
            value.to_le_bytes();
    }
    spool(values.as_flattened()).map(Source::File)
}
