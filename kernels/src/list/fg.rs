//! The steps between nodes: f towards a left child, g towards a right child, and the merge of
//! their partial sums. A *row* is the vector of one position's LLRs.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::{bulky, kernel};

use crate::isa::backend::dispatch;
use crate::isa::long::{Block, registers_of};
use crate::isa::simd::{CHUNK, Simd};
use crate::isa::wide::Wide;
use crate::lane::bits::{self, WORD, with_word_len};
use crate::lane::element::Element;
use crate::lane::float;
use crate::lane::lanes::{Lanes, for_this_list};
use crate::lane::limits::MOST_PATHS;

/// The halves of a parent whose children have `len` rows.
#[inline(always)]
fn halves<V>(parent: &[V], len: usize) -> (&[V], &[V]) {
    parent[..2 * len].split_at(len)
}

/// child = f(upper half, lower half).
#[inline(always)]
pub fn f<S: Simd, E: Element>(s: S, parent: &[S::V], child: &mut [S::V]) {
    let (upper, lower) = halves(parent, child.len());
    if const { S::IS_LONG } {
        return dispatch!(registers_of(s), s => interleaved_f::<_, E>(s, cast_slice(upper), cast_slice(lower), cast_slice_mut(child)));
    }
    if const { E::EXACT } {
        let (upper, lower) = (cast_slice(upper), cast_slice(lower));
        return interleaved_f::<_, E>(s.native(), upper, lower, cast_slice_mut(child));
    }
    for ((child, &a), &b) in child.iter_mut().zip(upper).zip(lower) {
        *child = E::f(s, a, b);
    }
}

/// Two levels of `f` in one pass. Loads and stores limit the min-sum f, and this has fewer.
#[inline(always)]
pub fn f_twice<S: Simd, E: Element>(
    s: S,
    parent: &[S::V],
    child: &mut [S::V],
    grandchild: &mut [S::V],
) {
    let len = grandchild.len();
    let (upper, lower) = halves(parent, 2 * len);
    let ((a, c), (b, d)) = (halves(upper, len), halves(lower, len));
    let (first, second) = child[..2 * len].split_at_mut(len);
    for row in 0..len {
        let (upper, lower) = (E::f(s, a[row], b[row]), E::f(s, c[row], d[row]));
        (first[row], second[row], grandchild[row]) = (upper, lower, E::f(s, upper, lower));
    }
}

/// The exact f is one long chain of dependent instructions. It takes two rows side by side, so that
/// the CPU has several chains in view, and floats finish it in a second pass.
#[kernel(s)]
fn interleaved_f<S: Simd, E: Element>(s: S, upper: &[S::V], lower: &[S::V], child: &mut [S::V]) {
    #[inline(always)]
    fn first_pass<S: Simd, E: Element>(s: S, a: S::V, b: S::V) -> S::V {
        if const { E::FLOAT } { float::shrinkage(s, a, b) } else { E::f(s, a, b) }
    }
    if let ([child], [a], [b]) = (&mut *child, upper, lower) {
        *child = first_pass::<S, E>(s, *a, *b);
    }
    let pairs = upper.as_chunks().0.iter().zip(lower.as_chunks().0);
    for (child, (&a, &b)) in child.as_chunks_mut().0.iter_mut().zip(pairs) {
        *child = first_pass::<_, E>(Wide::<S, 2>(s), a, b);
    }
    if const { E::FLOAT } {
        for ((child, &a), &b) in child.iter_mut().zip(upper).zip(lower) {
            *child = float::shrunk(s, a, b, *child);
        }
    }
}

/// `b + a`, or `b - a` where the top bit of `word` is set.
#[inline(always)]
pub fn g_row<S: Simd, E: Element>(s: S, a: S::V, b: S::V, word: S::V) -> S::V {
    s.select_top(word, E::sub(s, b, a), E::add(s, b, a))
}

/// The g of long vectors, in the registers of `S`. A `shared` parent has that many paths, and so
/// positions, to a frame.
#[kernel(s)]
fn long_g<S: Simd, E: Element + Pod>(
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

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    /// child = g(upper half, lower half, left). The parent's paths are still where they were
    /// before the left child moved them by `source`.
    #[bulky(self.s)]
    pub fn g(self, parent: &mut [S::V], left: &[S::V], source: S::V, child: &mut [S::V]) {
        if const { S::IS_LONG } {
            self.permute_all(&mut parent[..2 * child.len()], source);
            return self.long_g(None, parent, left, child);
        }
        let (s, (upper, lower)) = (self.s, halves(parent, child.len()));
        with_word_len!(child.len(), |len| {
            let pairs = upper.chunks_exact(len).zip(lower.chunks_exact(len));
            for ((child, (upper, lower)), &word) in child.chunks_exact_mut(len).zip(pairs).zip(left)
            {
                let mut word = word;
                for row in 0..len {
                    let (a, b) = (
                        self.load_permuted(&upper[row], source),
                        self.load_permuted(&lower[row], source),
                    );
                    child[row] = g_row::<S, E>(s, a, b, word);
                    word = bits::next(s, word);
                }
            }
        });
    }

    /// `g` and the `f` below it in one pass, for a grandchild of whole words.
    #[inline(always)]
    pub fn g_then_f(
        self,
        parent: &[S::V],
        left: &[S::V],
        source: S::V,
        child: &mut [S::V],
        grandchild: &mut [S::V],
    ) {
        let (s, grandchild) = (self.s, grandchild.as_chunks_mut::<WORD>().0);
        let words = grandchild.len();
        let (upper, lower) = halves(parent.as_chunks::<WORD>().0, 2 * words);
        let ((a, c), (b, d), left) =
            (halves(upper, words), halves(lower, words), halves(left, words));
        let (first, second) = child.as_chunks_mut::<WORD>().0[..2 * words].split_at_mut(words);
        for index in 0..words {
            let (mut early, mut late) = (left.0[index], left.1[index]);
            for row in 0..WORD {
                let (a, b) = (
                    self.load_permuted(&a[index][row], source),
                    self.load_permuted(&b[index][row], source),
                );
                let (c, d) = (
                    self.load_permuted(&c[index][row], source),
                    self.load_permuted(&d[index][row], source),
                );
                let (upper, lower) = (g_row::<S, E>(s, a, b, early), g_row::<S, E>(s, c, d, late));
                (first[index][row], second[index][row]) = (upper, lower);
                grandchild[index][row] = E::f(s, upper, lower);
                (early, late) = (bits::next(s, early), bits::next(s, late));
            }
        }
    }

    /// As `g`, from a *shared* parent: one that is the same for all paths, and so keeps L
    /// consecutive positions in a frame's L lanes. The child has at least L rows and a word.
    #[inline(always)]
    pub fn g_shared(self, parent: &[S::V], left: &[S::V], child: &mut [S::V]) {
        if const { S::IS_LONG } {
            self.long_g(Some(self.list()), parent, left, child);
        } else {
            for_this_list!(self, |lanes| lanes.plain().spreading_g(parent, left, child));
        }
    }

    #[inline(always)]
    fn long_g(self, shared: Option<usize>, parent: &[S::V], left: &[S::V], child: &mut [S::V]) {
        let (parent, left, child) = (cast_slice(parent), cast_slice(left), cast_slice_mut(child));
        dispatch!(registers_of(self.s), s => long_g::<_, E::Value>(s, shared, parent, left, child));
    }

    #[kernel(self.s)]
    fn spreading_g(self, parent: &[S::V], left: &[S::V], child: &mut [S::V]) {
        let (s, list) = (self.s, self.list());
        // So many positions lie in one chunk of a shared row, and in one word.
        let run = list.min(CHUNK / E::SIZE).min(WORD);
        let (upper, lower) = halves(parent, child.len() / list);
        for (index, (child, &word)) in child.chunks_exact_mut(WORD).zip(left).enumerate() {
            let mut word = word;
            for (part, child) in child.chunks_exact_mut(run).enumerate() {
                let position = index * WORD + part * run;
                let a = self.chunk_of(upper[position / list], position);
                let b = self.chunk_of(lower[position / list], position);
                let (difference, sum) = (E::sub(s, b, a), E::add(s, b, a));
                let first = s.opaque(self.within_chunk(position));
                for (path, child) in child.iter_mut().enumerate() {
                    let source = s.or(first, s.splat8((path * E::SIZE) as u8));
                    *child =
                        s.select_top(word, s.shuffle(difference, source), s.shuffle(sum, source));
                    word = bits::next(s, word);
                }
            }
        }
    }

    /// Gives every path its own copy of shared rows.
    #[inline(always)]
    pub fn spread(self, shared: &[S::V], rows: &mut [S::V]) {
        for (rows, &shared) in rows.chunks_mut(self.list()).zip(shared) {
            for (path, row) in rows.iter_mut().enumerate() {
                *row = self.broadcast(shared, path);
            }
        }
    }

    /// Turns the partial sums of two children into their parent's, in place. The right child
    /// moved the paths by `source`.
    #[inline(always)]
    pub fn merge(self, words: &mut [S::V], source: S::V) {
        let (left, right) = words.split_at_mut(words.len() / 2);
        for (left, &right) in left.iter_mut().zip(&*right) {
            *left = self.s.xor(self.load_permuted(left, source), right);
        }
    }

    /// As `merge`, for children of `len` bits that share a word.
    #[inline(always)]
    pub fn merge_short(self, left: S::V, right: S::V, len: usize, source: S::V) -> S::V {
        let s = self.s;
        s.or(s.xor(self.permute(left, source), right), s.shr16(right, len as u32))
    }
}
