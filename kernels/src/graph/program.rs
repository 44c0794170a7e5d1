//! A schedule as plain data: operations on runs of rows.

/// What an operation computes from the rows at some offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Zero,
    Certain,
    Rows(u32),
    Sum(u32, u32),
    F(u32, u32),
}

/// Writes `len` rows from `target` on. It may overwrite an operand, but not overlap one in part.
#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub target: u32,
    pub len: u32,
    pub value: Value,
}

/// The operations of a schedule, and where their data lies.
#[derive(Debug, Default)]
pub struct Program {
    pub setup: Vec<Operation>,
    pub iteration: Vec<Operation>,
    pub input: usize,
    pub extrinsic: usize,
    pub u: Option<usize>,
}

/// Turns the `frozen` bits of a subtree into the positions of its codeword that they alone fix.
pub fn fixed_positions(frozen: &[bool]) -> Vec<bool> {
    let mut fixed = frozen.to_vec();
    // The last position has a share in every other.
    if frozen.last() != Some(&true) {
        fixed.fill(false);
        return fixed;
    }
    for distance in (0..frozen.len().ilog2()).map(|level| 1 << level) {
        for index in 0..fixed.len() {
            fixed[index] &= fixed[index | distance];
        }
    }
    fixed
}
