//! Parity-check matrices, as rows of bits or in MacKay's alist format.

use anyhow::{Result, bail, ensure};

pub struct Matrix {
    pub columns: usize,
    /// For each row, the columns that hold a 1.
    pub rows: Vec<Vec<usize>>,
}

impl Matrix {
    /// From the lines of a file. An alist starts with its size, which is no row of bits.
    pub fn new(lines: Vec<Vec<usize>>) -> Result<Self> {
        match lines.first().map(Vec::as_slice) {
            None => bail!("the file holds no matrix"),
            Some(&[columns, rows]) if columns > 1 => Self::alist(columns, rows, &lines[1..]),
            Some(first) => Self::bits(first.len(), &lines),
        }
    }

    fn bits(columns: usize, lines: &[Vec<usize>]) -> Result<Self> {
        let row = |(number, line): (usize, &Vec<usize>)| {
            ensure!(
                line.len() == columns,
                "row {number} has {} values, but the first has {columns}",
                line.len()
            );
            if let Some(value) = line.iter().find(|&&value| value > 1) {
                bail!("row {number} holds {value}, which is no bit");
            }
            Ok((0..columns).filter(|&column| line[column] == 1).collect())
        };
        Ok(Self { columns, rows: (1..).zip(lines).map(row).collect::<Result<_>>()? })
    }

    /// After the size come the largest weights, the weight of each column and of each row, and then
    /// their entries, counted from 1. Zeros only fill up a line.
    fn alist(columns: usize, count: usize, lines: &[Vec<usize>]) -> Result<Self> {
        let values = lines.concat();
        let Some((weights, entries)) =
            values.get(2..).and_then(|rest| rest.split_at_checked(columns + count))
        else {
            bail!("the alist ends before the weights of its {columns} columns and {count} rows");
        };
        let entries: Vec<usize> = entries.iter().filter_map(|entry| entry.checked_sub(1)).collect();
        let total: usize = weights.iter().sum();
        ensure!(
            entries.len() == total,
            "the alist's weights call for {total} entries, but it has {}",
            entries.len()
        );
        let mut rest = &entries[..];
        let mut lists =
            weights.iter().map(|&weight| rest.split_off(..weight).unwrap_or_default().to_vec());
        let mut rows = vec![Vec::new(); count];
        for (column, list) in lists.by_ref().take(columns).enumerate() {
            for row in list {
                ensure!(
                    row < count,
                    "column {} of the alist names row {}, of {count}",
                    column + 1,
                    row + 1
                );
                rows[row].push(column);
            }
        }
        for ((number, row), mut list) in (1..).zip(&rows).zip(lists) {
            list.sort_unstable();
            ensure!(list == *row, "row {number} of the alist disagrees with its columns");
        }
        Ok(Self { columns, rows })
    }
}
