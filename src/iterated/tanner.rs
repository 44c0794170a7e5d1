//! The GLDPC code: a table lists the bits of each check.

use std::collections::BTreeSet;

use softpolar_kernels::vectorised;

use super::layer::{Component, Layer, Order};
use crate::code::matrix::{Echelon, Matrix, dot, ones};
use crate::code::packed::pack;
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// The most bits, and the most parity bits in all checks together. The encoder comes from an
/// elimination, which takes seconds at this size.
const MAX_BITS: usize = 1 << 15;

/// The most checks on one bit. The decoder keeps a copy of the block for each.
const MAX_DEGREE: u32 = 64;

pub struct Tanner {
    pub component: Code,
    pub table: Vec<Vec<usize>>,
    pub n: usize,
    /// All parity checks, each ending in the parity bit that it sets.
    parity: Echelon,
    /// The other bits, which hold the message.
    pub message_places: Vec<u32>,
}

impl Tanner {
    /// The code, its one component and its layers.
    pub fn new(code: &Code, table: &[Vec<usize>]) -> Result<(Self, Vec<Component>, Vec<Layer>)> {
        let (component, own) = (Component::new(code)?, code.message_checks()?);
        if table.len().saturating_mul(own.len().max(1)) > MAX_BITS {
            return Err(Error::InvalidCode(format!(
                "the checks have more than {MAX_BITS} parity bits in all, which is the limit"
            )));
        }
        let n = checked_length(table, code.n())?;
        let rows =
            table.iter().flat_map(|check| own.rows().map(|row| ones(row).map(|at| check[at])));
        let parity = Matrix::of(n, rows).echelon();
        let message_places = Vec::from_iter(parity.free().into_iter().map(|bit| bit as u32));
        if message_places.is_empty() {
            return Err(Error::InvalidCode(
                "the checks leave no bit free, and so no message".into(),
            ));
        }
        let layers = layers(&component, table, n);
        let tanner =
            Self { component: code.clone(), table: table.to_vec(), n, parity, message_places };
        Ok((tanner, vec![component], layers))
    }

    /// Encodes one message. The `word` has room for a packed block.
    pub fn encode(&self, message: &[u8], block: &mut [u8], word: &mut [u64]) {
        block.fill(0);
        self.message_places.iter().zip(message).for_each(|(&at, &bit)| block[at as usize] = bit);
        pack(block, word);
        vectorised!({
            for (pivot, row) in self.parity.rows() {
                block[pivot] = dot(row, word);
            }
        });
    }
}

/// The bits of a block, if each check of the `table` lists `len` distinct ones and none is left out.
fn checked_length(table: &[Vec<usize>], len: usize) -> Result<usize> {
    let (mut degrees, mut known) = (Vec::new(), BTreeSet::new());
    for (check, bits) in table.iter().enumerate() {
        let refuse = |cause: String| Err(Error::InvalidCheck { check, cause });
        if bits.len() != len {
            return refuse(format!("has {} bits, but the component has N = {len}", bits.len()));
        }
        let mut own = BTreeSet::new();
        for &bit in bits {
            if bit >= MAX_BITS {
                return refuse(format!(
                    "has the bit {bit}, but a block has at most {MAX_BITS} bits"
                ));
            } else if !own.insert(bit) {
                return refuse(format!("has the bit {bit} twice"));
            }
            degrees.resize(degrees.len().max(bit + 1), 0);
            degrees[bit] += 1;
            if degrees[bit] > MAX_DEGREE {
                return refuse(format!("puts the bit {bit} under more than {MAX_DEGREE} checks"));
            }
        }
        if !known.insert(bits) {
            return refuse("repeats an earlier check, whose evidence would count twice".into());
        }
    }
    match degrees.iter().position(|&degree| degree == 0) {
        _ if table.is_empty() => Err(Error::InvalidCode("the table holds no check".into())),
        None => Ok(degrees.len()),
        Some(bit) => Err(Error::InvalidCode(format!(
            "the bits run from 0 to {}, but bit {bit} is in no check",
            degrees.len() - 1
        ))),
    }
}

/// Puts each check into the first layer with which it shares no bit.
fn layers(component: &Component, table: &[Vec<usize>], n: usize) -> Vec<Layer> {
    let mut layers: Vec<(Vec<bool>, Vec<u32>)> = Vec::new();
    for check in table {
        let is_free = |layer: &(Vec<bool>, _)| check.iter().all(|&bit| !layer.0[bit]);
        let index = layers.iter().position(is_free).unwrap_or_else(|| {
            layers.push((vec![false; n], Vec::new()));
            layers.len() - 1
        });
        let (taken, bits) = &mut layers[index];
        check.iter().for_each(|&bit| taken[bit] = true);
        bits.extend(component.gathered(check.iter().copied(), n));
    }
    let mut used = vec![0; n + 1];
    let layer = |(_, bits)| Layer { component: 0, order: Order::listed(bits, &mut used) };
    layers.into_iter().map(layer).collect()
}
