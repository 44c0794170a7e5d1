//! Checks that share no bit, and so can be decoded together.
//!
//! Each bit keeps the latest extrinsic LLR from each of its checks. Those from the first check of
//! every bit form the first *plane*, and so on. A block has one value more than it has bits: the
//! *spare* one stands for all that a component does not send.

use bytemuck::Pod;
use softpolar_kernels::vectorised;

use super::transpose::transpose;
use super::value::Value;
use crate::code::matrix::Matrix;
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// A code, as the checks of a layer use it.
pub struct Component {
    /// What is decoded: the mother of the code, in the order that is best for that.
    pub mother: Code,
    /// For each bit of the code, its index in the mother.
    pub sources: Vec<usize>,
    /// Those of the code and of its CRC, on the bits of the mother.
    pub checks: Matrix,
}

impl Component {
    pub fn new(code: &Code) -> Result<Self> {
        if code.frozen_values().is_some() {
            let cause = "a component takes no frozen values, since they make it no linear code";
            return Err(Error::InvalidCode(cause.into()));
        }
        let (decoded, checks) = (code.as_decoded(), code.message_checks()?);
        let (mother, sources) = (decoded.mother(), Vec::from_iter(decoded.sources()));
        Ok(Self { checks: checks.moved(mother.n(), |bit| Some(sources[bit])), mother, sources })
    }

    /// The bits of a block in the order of the mother, from those of one `check` in the code's order.
    pub fn gathered(&self, check: impl Iterator<Item = usize>, spare: usize) -> Vec<u32> {
        let mut bits = vec![spare as u32; self.mother.n()];
        self.sources.iter().zip(check).for_each(|(&source, bit)| bits[source] = bit as u32);
        bits
    }
}

pub struct Layer {
    /// The index of its component.
    pub component: usize,
    pub order: Order,
}

/// Which bits the checks of a layer hold, one check after another.
pub enum Order {
    /// All, as they lie in the block. Their extrinsic LLRs are the first plane.
    Rows,
    /// The columns of those rows, which are so wide. Their extrinsic LLRs are the second plane.
    Columns(usize),
    /// These `bits`. Their extrinsic LLRs are at those `slots` of the planes.
    Listed { bits: Vec<u32>, slots: Vec<u32> },
}

impl Order {
    /// Lists `bits` of a block with so many values. `used` counts the planes that each has taken.
    pub fn listed(bits: Vec<u32>, used: &mut [u32]) -> Self {
        let len = used.len() as u32;
        let slot = |&bit: &u32| {
            let plane = used[bit as usize];
            used[bit as usize] += u32::from(bit + 1 < len);
            plane * len + bit
        };
        Self::Listed { slots: bits.iter().map(slot).collect(), bits }
    }

    /// The values in all its checks, for a block of `n` bits.
    pub fn len(&self, n: usize) -> usize {
        if let Self::Listed { bits, .. } = self { bits.len() } else { n }
    }

    /// The values of a `block` in the order of the checks. They go into `room` if they must move.
    #[inline(always)]
    pub fn gather<'a, T: Pod>(&self, block: &'a [T], room: &'a mut [T]) -> &'a [T] {
        let n = block.len() - 1;
        let room = &mut room[..self.len(n)];
        match self {
            Self::Rows => return &block[..n],
            Self::Columns(width) => transpose(&block[..n], *width, room),
            Self::Listed { bits, .. } => gather(block, bits, room),
        }
        room
    }

    /// The sum of what the other layers last said about each of `n` bits, from the `planes`. It goes into
    /// `room` if it must be added up.
    pub fn others<'a, T: Value>(
        &self,
        planes: &'a mut [T],
        room: &'a mut [T],
        n: usize,
    ) -> &'a [T] {
        let slots = match self {
            Self::Rows => return &planes[n + 1..][..n],
            Self::Columns(_) => return &planes[..n],
            Self::Listed { slots, .. } => slots,
        };
        slots.iter().for_each(|&slot| planes[slot as usize] = T::default());
        let sums = &mut room[..n];
        sums.copy_from_slice(&planes[..n]);
        for plane in planes.chunks_exact(n + 1).skip(1) {
            let pairs = sums.iter_mut().zip(plane);
            vectorised!(pairs.for_each(|(sum, &value)| *sum = sum.sum(value)));
        }
        sums
    }

    /// Keeps what the checks have `said` in the `planes`, and adds it to the `sums` of their bits.
    #[inline(always)]
    pub fn scatter<T: Value>(&self, said: &[T], planes: &mut [T], sums: &mut [T]) {
        let n = sums.len() - 1;
        match self {
            Self::Rows => {
                for ((sum, kept), &value) in sums.iter_mut().zip(planes).zip(said) {
                    (*sum, *kept) = (sum.sum(value), value);
                }
            }
            Self::Columns(width) => {
                let plane = &mut planes[n + 1..][..n];
                transpose(said, n / width, plane);
                sums.iter_mut().zip(&*plane).for_each(|(sum, &value)| *sum = sum.sum(value));
            }
            Self::Listed { bits, slots } => {
                for ((&bit, &slot), &value) in bits.iter().zip(slots).zip(said) {
                    planes[slot as usize] = value;
                    sums[bit as usize] = sums[bit as usize].sum(value);
                }
            }
        }
    }
}

/// Fills `output` with the `values` at these `indices`.
#[inline(always)]
pub fn gather<T: Copy>(values: &[T], indices: &[u32], output: &mut [T]) {
    output.iter_mut().zip(indices).for_each(|(output, &index)| *output = values[index as usize]);
}
