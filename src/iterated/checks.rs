//! Whether the decided bits of a block satisfy every check.

use softpolar_kernels::vectorised;

use super::code::Graph;
use super::layer::{Layer, Order, gather};
use crate::code::matrix::{Matrix, ones};
use crate::code::packed::pack;

/// So many bits of a product are packed and tested at a time, since most blocks fail early.
const BAND: usize = 512;

/// Tests a `block` in the decoder's order. The `room` holds one check, and the `words` a packed block.
pub fn all_hold(graph: &Graph, block: &[u8], room: &mut [u8], words: &mut [u64]) -> bool {
    vectorised!({
        for Layer { component, order } in &graph.layers {
            let checks = &graph.components[*component].checks;
            let holds = match order {
                Order::Rows => rows_hold(checks, &block[..graph.n], words),
                Order::Columns(width) => columns_hold(checks, words, *width),
                Order::Listed { bits, .. } => lists_hold(checks, bits, block, room, words),
            };
            if !holds {
                return false;
            }
        }
        true
    })
}

/// If they hold, the `words` are the packed `block`. The length of a row is a power of two, so a word
/// holds either whole rows or a part of one.
#[inline(always)]
fn rows_hold(checks: &Matrix, block: &[u8], words: &mut [u64]) -> bool {
    let (width, band) = (checks.columns(), BAND.max(checks.columns()));
    for (bits, words) in block.chunks(band).zip(words.chunks_mut(band / 64)) {
        pack(bits, words);
        let (words, mut failed) = (&words[..bits.len().div_ceil(64)], 0);
        if width > 64 {
            for row in words.chunks_exact(width / 64) {
                failed |= u32::from(!checks.annuls(row));
            }
        } else {
            for check in checks.rows() {
                for shift in (0..64).step_by(width) {
                    words.iter().for_each(|word| failed |= (word & check[0] << shift).count_ones());
                }
            }
        }
        if failed & 1 == 1 {
            return false;
        }
    }
    true
}

/// Adding the rows of the packed block tests all columns at once.
#[inline(always)]
fn columns_hold(checks: &Matrix, words: &[u64], width: usize) -> bool {
    let mask = u64::MAX >> (64 - width.min(64));
    for check in checks.rows() {
        for left in (0..width).step_by(64) {
            let starts = ones(check).map(|row| row * width + left);
            if starts.fold(0, |sum, start| sum ^ words[start / 64] >> (start % 64)) & mask != 0 {
                return false;
            }
        }
    }
    true
}

/// Most calls end at one of the first checks, so each is gathered only when its turn comes.
#[inline(always)]
fn lists_hold(
    checks: &Matrix,
    bits: &[u32],
    block: &[u8],
    room: &mut [u8],
    word: &mut [u64],
) -> bool {
    for bits in bits.chunks_exact(checks.columns()) {
        gather(block, bits, room);
        pack(&room[..bits.len()], word);
        if !checks.annuls(word) {
            return false;
        }
    }
    true
}
