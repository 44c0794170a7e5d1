//! Any binary linear code as a polar code with dynamic frozen bits.
//!
//! A check on the codeword u·G^⊗n is a check on u. Elimination leaves checks that end in distinct
//! bits, and those are the frozen ones.

use super::matrix::{Echelon, Matrix, ones};
use crate::error::{Error, Result};

/// The longest code from a matrix. The elimination takes N³ steps.
pub const MAX_N: usize = 4096;

/// Refuses a length that no code from a matrix has.
pub fn check_length(n: usize) -> Result<()> {
    if (2..=MAX_N).contains(&n) {
        return Ok(());
    }
    let what = "N of a code from or to a matrix";
    Err(Error::OutOfRange { what, value: n, min: 2, max: MAX_N, reason: "" })
}

/// The checks on u.
pub(super) struct Checks(Echelon);

impl Checks {
    /// From those on a word whose bit j is bit `sources[j]` of a codeword of the next power of two.
    ///
    /// Of the bits that are left over, the first of the codeword makes its parity even, and any
    /// others are 0.
    pub fn new(matrix: &Matrix, sources: &[u32]) -> Self {
        let n = sources.len().next_power_of_two();
        let mut rows = matrix.moved(n, |column| Some(sources[column] as usize));
        let mut is_sent = vec![false; n];
        sources.iter().for_each(|&source| is_sent[source as usize] = true);
        for unsent in (0..n).filter(|&index| !is_sent[index]) {
            rows.push(if unsent == 0 { 0..n } else { unsent..unsent + 1 });
        }
        Self(Matrix::of(n, rows.rows().map(|row| on_u(row, n))).echelon())
    }

    pub fn frozen(&self) -> Vec<bool> {
        self.0.is_pivot()
    }

    /// The frozen bits that are not always 0, each as the XOR of earlier information bits. They
    /// depend on the code alone, not on its matrix.
    pub fn constraints(&self) -> Vec<(usize, Vec<usize>)> {
        let rule = |(target, row)| (target, ones(row).take_while(|&bit| bit < target).collect());
        self.0.rows().map(rule).filter(|rule: &(_, Vec<_>)| !rule.1.is_empty()).collect()
    }
}

/// The bits of u in a check on the codeword. `u[i]` has a share in each code bit whose index has no
/// ones but those of i.
fn on_u(row: &[u64], n: usize) -> Vec<usize> {
    let mut check = vec![false; n];
    ones(row).for_each(|index| check[index] = true);
    for level in 0..n.ilog2() {
        for block in check.chunks_exact_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            right.iter_mut().zip(&*left).for_each(|(right, left)| *right ^= left);
        }
    }
    (0..n).filter(|&index| check[index]).collect()
}
