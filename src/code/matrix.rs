//! Matrices over GF(2), and Gaussian elimination.

use softpolar_kernels::vectorised;

use super::packed::{bit, flip, xor};
use crate::error::{Error, Result};

/// Rows of bits, packed into words with the first bit lowest. Spare bits are 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    columns: usize,
    words: Vec<u64>,
}

impl Matrix {
    /// A matrix with no rows yet, and at least one column.
    pub fn new(columns: usize) -> Self {
        Self { columns, words: Vec::new() }
    }

    /// From the columns that hold a 1 in each row, which are known to be in range.
    pub fn of<R: IntoIterator<Item = usize>>(
        columns: usize,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        let mut matrix = Self::new(columns);
        rows.into_iter().for_each(|row| matrix.push(row));
        matrix
    }

    /// The same from a caller's lists.
    pub fn checked(columns: usize, rows: &[Vec<usize>]) -> Result<Self> {
        let mut matrix = Self::new(columns);
        for indices in rows {
            let row = matrix.push_zeros();
            for &index in indices {
                if index >= columns {
                    return Err(Error::IndexOutOfRange { index, n: columns });
                } else if bit(row, index) {
                    return Err(Error::RepeatedIndex { index });
                }
                flip(row, index);
            }
        }
        Ok(matrix)
    }

    /// Adds a row with a 1 in these columns.
    pub fn push(&mut self, ones: impl IntoIterator<Item = usize>) {
        let row = self.push_zeros();
        ones.into_iter().for_each(|column| flip(row, column));
    }

    fn push_zeros(&mut self) -> &mut [u64] {
        let start = self.words.len();
        self.words.resize(start + self.width(), 0);
        &mut self.words[start..]
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The words in a row.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.columns.div_ceil(64)
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width()
    }

    #[inline(always)]
    pub fn rows(&self) -> std::slice::ChunksExact<'_, u64> {
        self.words.chunks_exact(self.width())
    }

    /// For each row, the columns that hold a 1.
    pub fn lists(&self) -> Vec<Vec<usize>> {
        self.rows().map(|row| ones(row).collect()).collect()
    }

    /// The column of the 1 in each row, if every row has just one.
    pub fn single_ones(&self) -> Option<Vec<usize>> {
        let only = |row| ones(row).next().filter(|_| ones(row).count() == 1);
        self.rows().map(only).collect()
    }

    /// The matrix with so many `columns`, in which each 1 has moved to where `place` says, if anywhere.
    pub fn moved(&self, columns: usize, place: impl Fn(usize) -> Option<usize>) -> Self {
        Self::of(columns, self.rows().map(|row| ones(row).filter_map(&place)))
    }

    /// It needs at least one row.
    pub fn transposed(&self) -> Self {
        let width = self.len().div_ceil(64);
        let mut words = vec![0; self.columns * width];
        for (index, row) in self.rows().enumerate() {
            ones(row).for_each(|column| flip(&mut words[column * width..], index));
        }
        Self { columns: self.len(), words }
    }

    /// Whether a packed `word` satisfies every row as a parity check.
    #[inline(always)]
    pub fn annuls(&self, word: &[u64]) -> bool {
        self.rows().all(|row| dot(row, word) == 0)
    }

    /// Writes the product of each row with a packed `word`, as bytes of 0 or 1.
    #[inline(always)]
    pub fn products(&self, word: &[u64], bits: &mut [u8]) {
        bits.iter_mut().zip(self.rows()).for_each(|(bit, row)| *bit = dot(row, word));
    }

    /// Brings the rows into reduced echelon form, from the last column down.
    pub fn echelon(&self) -> Echelon {
        let mut pivots: Vec<Option<Vec<u64>>> = vec![None; self.columns];
        let all = &mut pivots;
        vectorised!({
            for row in self.rows() {
                let mut row = row.to_vec();
                while let Some(last) = last_one(&mut row) {
                    let Some(other) = &all[last] else {
                        all[last] = Some(row);
                        break;
                    };
                    xor(&mut row, other);
                }
            }
            for pivot in 0..all.len() {
                let (earlier, [Some(row), ..]) = all.split_at_mut(pivot) else { continue };
                for (column, other) in earlier.iter().enumerate() {
                    if let Some(other) = other.as_ref().filter(|_| bit(row, column)) {
                        xor(row, other);
                    }
                }
            }
        });
        Echelon(pivots)
    }
}

/// For each column, the row that ends in it, if there is one. That column is its *pivot*, and no
/// other row has a 1 there. This depends on the space of the rows alone.
pub struct Echelon(Vec<Option<Vec<u64>>>);

impl Echelon {
    /// Each pivot in ascending order, with its row. Words after the pivot's are left out.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[u64])> {
        self.0.iter().enumerate().filter_map(|(pivot, row)| Some((pivot, row.as_deref()?)))
    }

    /// For each column, whether it is a pivot.
    pub fn is_pivot(&self) -> Vec<bool> {
        self.0.iter().map(Option::is_some).collect()
    }

    /// The other columns. If the rows are parity checks, these are the earliest bits that determine
    /// a codeword.
    pub fn free(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&column| self.0[column].is_none()).collect()
    }

    /// The rows, without the redundant ones.
    pub fn matrix(&self) -> Matrix {
        Matrix::of(self.0.len(), self.rows().map(|(_, row)| ones(row)))
    }

    /// A basis of the words that satisfy all rows: for each free column, the word with a 1 there
    /// and a 0 in the other free columns.
    pub fn dual(&self) -> Matrix {
        let free = self.free();
        let mut dual = Matrix::of(self.0.len(), free.iter().map(|&column| [column]));
        let (width, mut row_of) = (dual.width(), vec![0; self.0.len()]);
        free.iter().enumerate().for_each(|(row, &column)| row_of[column] = row);
        for (pivot, row) in self.rows() {
            for column in ones(row).filter(|&column| column != pivot) {
                flip(&mut dual.words[row_of[column] * width..], pivot);
            }
        }
        dual
    }
}

/// The column of the last 1. It drops the words after that one.
#[inline(always)]
fn last_one(row: &mut Vec<u64>) -> Option<usize> {
    while row.last() == Some(&0) {
        row.pop();
    }
    row.last().map(|word| 64 * (row.len() - 1) + word.ilog2() as usize)
}

/// The columns that hold a 1, in ascending order.
pub fn ones(row: &[u64]) -> impl Iterator<Item = usize> + Clone {
    row.iter().enumerate().flat_map(|(index, &word)| {
        let nonzero = |word: u64| (word != 0).then_some(word);
        let rests = std::iter::successors(nonzero(word), move |rest| nonzero(rest & (rest - 1)));
        rests.map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}

/// The parity of the bits that two rows share.
#[inline(always)]
pub fn dot(row: &[u64], other: &[u64]) -> u8 {
    row.iter().zip(other).fold(0, |sum, (row, other)| sum ^ (row & other)).count_ones() as u8 & 1
}
