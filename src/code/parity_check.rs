//! Any binary linear code as a polar code with dynamic frozen bits.
//!
//! A check on the codeword u·G^⊗n is a check on u. Elimination leaves checks that end in distinct
//! bits, and those are the frozen ones.

use crate::error::{Error, Result};

/// The elimination takes N³ steps.
const MAX_N: usize = 4096;

/// For each bit of u, the check that ends in it, if there is one.
pub(super) struct Checks(Vec<Option<Vec<u64>>>);

impl Checks {
    /// Each of the `rows` lists the code bits whose XOR is 0. `n` is a power of two.
    pub fn new(n: usize, rows: &[Vec<usize>]) -> Result<Self> {
        if n > MAX_N {
            let what = "N of a code from a parity-check matrix";
            return Err(Error::OutOfRange { what, value: n, min: 2, max: MAX_N, reason: "" });
        }
        let mut checks: Vec<Option<Vec<u64>>> = vec![None; n];
        for row in rows {
            let mut check = on_u(n, row)?;
            for last in (0..n).rev() {
                match &checks[last] {
                    _ if !bit(&check, last) => {}
                    Some(other) => {
                        check.iter_mut().zip(other).for_each(|(word, other)| *word ^= other)
                    }
                    None => {
                        checks[last] = Some(check);
                        break;
                    }
                }
            }
        }
        Ok(Self(checks))
    }

    pub fn frozen(&self) -> Vec<bool> {
        self.0.iter().map(Option::is_some).collect()
    }

    /// The frozen bits that are not always 0, each as the XOR of earlier information bits. They
    /// depend on the code alone, not on its matrix.
    pub fn constraints(mut self) -> Vec<(usize, Vec<usize>)> {
        let mut constraints = Vec::new();
        for target in 0..self.0.len() {
            let (earlier, [Some(check), ..]) = self.0.split_at_mut(target) else { continue };
            for (source, other) in earlier.iter().enumerate() {
                if let Some(other) = other.as_ref().filter(|_| bit(check, source)) {
                    check.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
                }
            }
            let sources: Vec<usize> = (0..target).filter(|&source| bit(check, source)).collect();
            constraints.extend((!sources.is_empty()).then_some((target, sources)));
        }
        constraints
    }
}

/// `u[i]` has a share in each code bit whose index has no ones but those of i.
fn on_u(n: usize, row: &[usize]) -> Result<Vec<u64>> {
    let mut check = vec![false; n];
    for &index in row {
        match check.get_mut(index) {
            None => return Err(Error::IndexOutOfRange { index, n }),
            Some(true) => return Err(Error::RepeatedIndex { index }),
            Some(member) => *member = true,
        }
    }
    for level in 0..n.ilog2() {
        for block in check.chunks_exact_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            right.iter_mut().zip(&*left).for_each(|(right, left)| *right ^= left);
        }
    }
    let pack = |bits: &[bool]| bits.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit));
    Ok(check.chunks(64).map(pack).collect())
}

fn bit(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}
