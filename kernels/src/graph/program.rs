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

/// The positions of its codeword that the `frozen` bits of a subtree alone fix.
pub fn fixed_positions(frozen: &[bool]) -> Vec<bool> {
    let mut fixed = frozen.to_vec();
    keep_fixed(&mut fixed);
    fixed
}

/// The same in place.
pub fn keep_fixed(bits: &mut [bool]) {
    // The last position has a share in every other.
    if bits.last() != Some(&true) {
        return bits.fill(false);
    }
    for distance in (0..bits.len().ilog2()).map(|level| 1 << level) {
        if distance < 8 && bits.len() >= 8 {
            for block in bits.as_chunks_mut::<8>().0 {
                *block = std::array::from_fn(|index| block[index] & block[(index | distance) % 8]);
            }
            continue;
        }
        for (low, high) in
            bits.chunks_exact_mut(2 * distance).map(|pair| pair.split_at_mut(distance))
        {
            low.iter_mut().zip(high).for_each(|(low, high)| *low &= *high);
        }
    }
}
