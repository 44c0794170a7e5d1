//! Parity-check and generator matrices, as rows of bits or in MacKay's alist format.

use std::fmt;

use anyhow::{Result, bail, ensure};

use super::rows::RowReader;

/// The longest code that the library builds from a matrix.
const MAX_COLUMNS: usize = 4096;
/// Each row takes an elimination, and all but N of them are redundant.
const MAX_ROWS: usize = 1 << 16;

/// What a matrix says about its code.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    ParityCheck,
    Generator,
}

impl Role {
    /// What a variable with such a matrix is called, in lower case.
    pub fn usual_names(self) -> &'static [&'static str] {
        match self {
            Self::ParityCheck => &["h", "pcm", "parity_check"],
            Self::Generator => &["g", "gen", "generator"],
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Generator { "generator" } else { "parity-check" })
    }
}

pub struct Matrix {
    pub role: Role,
    pub columns: usize,
    /// For each row, the columns that hold a 1.
    pub rows: Vec<Vec<usize>>,
}

fn ensure_size(columns: usize, rows: usize) -> Result<()> {
    ensure!(columns <= MAX_COLUMNS, "the matrix has {columns} columns; the limit is {MAX_COLUMNS}");
    ensure!(rows <= MAX_ROWS, "the matrix has more than {MAX_ROWS} rows, which is the limit");
    Ok(())
}

impl Matrix {
    /// An alist starts with its size, which is no row of bits.
    pub fn read(reader: &mut RowReader, role: Role) -> Result<Self> {
        match reader.indices()? {
            None => bail!("the file holds no matrix"),
            Some(size) if size.len() == 2 && size[0] > 1 => {
                Self::alist(size[0], size[1], reader, role)
            }
            Some(first) => Self::bits(first, reader, role),
        }
    }

    fn bits(first: Vec<usize>, reader: &mut RowReader, role: Role) -> Result<Self> {
        let (columns, mut rows, mut next) = (first.len(), Vec::new(), Some(first));
        while let Some(line) = next {
            let (number, len) = (rows.len() + 1, line.len());
            ensure_size(columns, number)?;
            ensure!(len == columns, "row {number} has {len} values, but the first has {columns}");
            if let Some(value) = line.iter().find(|&&value| value > 1) {
                bail!("row {number} holds {value}, which is no bit");
            }
            rows.push((0..columns).filter(|&column| line[column] == 1).collect());
            next = reader.indices()?;
        }
        Ok(Self { role, columns, rows })
    }

    /// After the size come the largest weights, the weight of each column and of each row, and then
    /// their entries, counted from 1. Zeros only fill up a line, and the lists of the rows may be left out.
    fn alist(columns: usize, count: usize, reader: &mut RowReader, role: Role) -> Result<Self> {
        ensure_size(columns, count)?;
        let mut values = Vec::new();
        while let Some(line) = reader.indices()? {
            values.extend(line);
        }
        let Some((weights, entries)) =
            values.get(2..).and_then(|rest| rest.split_at_checked(columns + count))
        else {
            bail!("the alist ends before the weights of its {columns} columns and {count} rows");
        };
        let mut entries = entries.iter().filter_map(|entry| entry.checked_sub(1));
        let (found, total) = (entries.clone().count(), weights.iter().sum::<usize>());
        let has_row_lists = found != weights[..columns].iter().sum::<usize>();
        ensure!(
            found == total || !has_row_lists,
            "the alist's weights call for {total} entries, but it has {found}"
        );
        let mut lists =
            weights.iter().map(|&weight| entries.by_ref().take(weight).collect::<Vec<_>>());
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
        for (index, (row, mut list)) in rows.iter().zip(lists).enumerate() {
            list.sort_unstable();
            let agrees =
                if has_row_lists { list == *row } else { weights[columns + index] == row.len() };
            ensure!(agrees, "row {} of the alist disagrees with its columns", index + 1);
        }
        Ok(Self { role, columns, rows })
    }
}
