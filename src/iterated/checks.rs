//! Whether the decided bits of a block satisfy every check.

use softpolar_kernels::vectorised;

use super::code::Graph;
use super::layer::{Layer, Order, gather};
use crate::code::matrix::{Matrix, ones, pack};

/// Tests a `block` in the decoder's order, from the layer with the index `first` on. The `room` holds one
/// check, and the `words` a packed block.
pub fn all_hold(
    graph: &Graph,
    first: usize,
    block: &[u8],
    room: &mut [u8],
    words: &mut [u64],
) -> bool {
    let (earlier, later) = graph.layers.split_at(first);
    vectorised!({
        // A graph has either lists alone, or rows and columns.
        if !matches!(later[0].order, Order::Listed { .. }) {
            pack(&block[..graph.n], words);
        }
        for Layer { component, order } in later.iter().chain(earlier) {
            let checks = &graph.components[*component].checks;
            let holds = match order {
                Order::Rows => rows_hold(checks, words, graph.n),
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

/// For a packed block of `n` bits. The length of its rows is a power of two, so a word holds either
/// whole rows or a part of one.
#[inline(always)]
fn rows_hold(checks: &Matrix, words: &[u64], n: usize) -> bool {
    let width = checks.columns();
    if width > 64 {
        return words[..n / 64].chunks_exact(width / 64).all(|row| checks.annuls(row));
    }
    for check in checks.rows() {
        let mut failed = 0;
        for shift in (0..n.min(64)).step_by(width) {
            for word in &words[..n.div_ceil(64)] {
                failed |= (word & check[0] << shift).count_ones();
            }
        }
        if failed & 1 == 1 {
            return false;
        }
    }
    true
}

/// Adding the rows of such a block tests all columns at once.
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
