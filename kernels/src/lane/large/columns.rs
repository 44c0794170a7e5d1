//! The work on the rows of a node, a column of registers at a time.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::long::{Block, registers_of};
use super::row::{Unsigned, for_each_lane, row, row_mut};
use crate::isa::backend::dispatch;
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;
use crate::lane::bits::{self, WORD};
use crate::lane::butterfly::{g_row, interleaved_f};
use crate::lane::element::Element;
use crate::lane::limits::MOST_PATHS;
use crate::lane::weak::Weak;

#[inline(always)]
pub fn f<S: Simd, E: Element>(s: S, upper: &[S::V], lower: &[S::V], child: &mut [S::V]) {
    dispatch!(registers_of(s), s => interleaved_f::<_, E>(s, cast_slice(upper), cast_slice(lower), cast_slice_mut(child)));
}

/// A `shared` parent has that many paths, and so positions, to a frame.
#[inline(always)]
pub fn g<S: Simd, E: Element>(
    s: S,
    shared: Option<usize>,
    parent: &[S::V],
    left: &[S::V],
    child: &mut [S::V],
) {
    let (parent, left, child) = (cast_slice(parent), cast_slice(left), cast_slice_mut(child));
    dispatch!(registers_of(s), s => g_by_columns::<_, E::Value>(s, shared, parent, left, child));
}

#[kernel(s)]
fn g_by_columns<S: Simd, E: Element + Pod>(
    s: S,
    shared: Option<usize>,
    parent: &[Block],
    left: &[Block],
    child: &mut [Block],
) {
    let (lanes, parent) =
        (S::BYTES / E::SIZE, cast_slice::<_, E>(parent).as_chunks::<MOST_PATHS>().0);
    let left = cast_slice::<_, E>(left).as_chunks::<MOST_PATHS>().0;
    let child = cast_slice_mut::<_, E>(child).as_chunks_mut::<MOST_PATHS>().0;
    let len = child.len();
    for (row, child) in child.iter_mut().enumerate() {
        for lane in (0..MOST_PATHS).step_by(lanes) {
            let [a, b] = match shared {
                None => [s.load(&parent[row][lane..]), s.load(&parent[len + row][lane..])],
                Some(list) => {
                    let own = lane & !(list - 1) | row & (list - 1);
                    let at = |position: usize| parent[position >> list.trailing_zeros()][own];
                    [E::splat(s, at(row)), E::splat(s, at(len + row))]
                }
            };
            let word = s.shl16(s.load(&left[row / WORD][lane..]), (row % WORD) as u32);
            s.store(&mut child[lane..], g_row::<S, E>(s, a, b, word));
        }
    }
}

/// Strikes the bit `last` from `magnitudes`, and finds the weakest that remains.
#[inline(always)]
pub fn next_weakest<S: Simd, E: Element>(
    s: S,
    last: &Weak<S::V>,
    magnitudes: &mut [S::V],
) -> Weak<S::V> {
    let mut bit = [last.magnitude, last.word, last.bit];
    dispatch!(registers_of(s), s => next_by_columns::<_, E::Value>(Wide::<_, 2>(s), cast_slice_mut(&mut bit), cast_slice_mut(magnitudes)));
    Weak { magnitude: bit[0], word: bit[1], bit: bit[2] }
}

/// `bit` holds the three fields in a row.
#[kernel(s)]
fn next_by_columns<S: Simd, E: Element>(s: S, bit: &mut [S::V], magnitudes: &mut [S::V]) {
    let width = MOST_PATHS * E::SIZE / S::BYTES;
    for column in 0..width {
        let last = Weak {
            magnitude: bit[column],
            word: bit[width + column],
            bit: bit[2 * width + column],
        };
        let mut next = Weak::none::<S, E>(s);
        for (index, rows) in magnitudes.chunks_mut(WORD * width).enumerate() {
            let (struck, before) = (last.within::<S, E>(s, index), next.magnitude);
            let mut mask = s.splat8(0x80);
            for magnitudes in rows.chunks_exact_mut(width) {
                next.strike_and_consider::<S, E>(s, struck, &mut magnitudes[column], mask);
                mask = s.shr16(mask, 1);
            }
            next.end_word::<S, E>(s, before, E::splat_index(s, index));
        }
        (bit[column], bit[width + column], bit[2 * width + column]) =
            (next.magnitude, next.word, next.bit);
    }
}

/// Writes the hard decisions of `llrs` to `words` and their parity to `odd`, and leaves the magnitudes.
#[inline(always)]
pub fn decide<S: Simd, E: Element>(s: S, llrs: &mut [S::V], words: &mut [S::V], odd: &mut S::V) {
    let odd = std::slice::from_mut(odd);
    dispatch!(registers_of(s), s => decide_by_columns::<_, E::Value>(s, cast_slice_mut(llrs), cast_slice_mut(words), cast_slice_mut(odd)));
}

#[kernel(s)]
fn decide_by_columns<S: Simd, E: Element>(
    s: S,
    llrs: &mut [S::V],
    words: &mut [S::V],
    odd: &mut [S::V],
) {
    let width = MOST_PATHS * E::SIZE / S::BYTES;
    for (column, odd) in odd[..width].iter_mut().enumerate() {
        let mut sum = s.zero();
        for (rows, word) in llrs.chunks_mut(WORD * width).zip(words.chunks_exact_mut(width)) {
            let (mut decisions, len) = (s.zero(), rows.len() / width);
            for llrs in rows.chunks_exact_mut(width) {
                decisions = bits::push(s, decisions, E::is_negative(s, llrs[column]));
                llrs[column] = E::magnitude(s, llrs[column]);
            }
            (word[column], sum) = (s.shl16(decisions, (WORD - len) as u32), s.xor(sum, decisions));
        }
        *odd = bits::parity(s, sum);
    }
}

/// Flips the bit `weak` of each path's `origin` under `mask`, which few paths have.
#[inline(never)]
pub fn flip<U: Unsigned, V: Pod>(words: &mut [V], weak: &Weak<V>, origin: &V, mask: &V) {
    crate::vectorised!(for_each_lane::<U>(row(mask), |lane| {
        let entered = row::<V, U>(origin)[lane].into() as usize;
        let index = row::<V, U>(&weak.word)[entered].into() as usize;
        let word = &mut row_mut::<V, U>(&mut words[index])[lane];
        *word = *word ^ row::<V, U>(&weak.bit)[entered];
    }));
}
