//! The steps between nodes: f towards a left child, g towards a right child, and the merge of
//! their partial sums. A *row* is the vector of one position's LLRs.

use bytemuck::{cast_slice, cast_slice_mut};
use softpolar_macros::{bulky, kernel};

use crate::isa::simd::{CHUNK, Simd};
use crate::lane::bits::{self, WORD, with_word_len};
use crate::lane::butterfly::{g_row, interleaved_f};
use crate::lane::element::Element;
use crate::lane::lanes::{Lanes, for_this_list};
use crate::lane::large::columns;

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
        return columns::f::<S, E>(s, upper, lower, child);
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

impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    /// child = g(upper half, lower half, left). The parent's paths are still where they were
    /// before the left child moved them by `source`.
    #[bulky(self.s)]
    pub fn g(self, parent: &mut [S::V], left: &[S::V], source: S::V, child: &mut [S::V]) {
        if const { S::IS_LONG } {
            self.permute_all(&mut parent[..2 * child.len()], source);
            return columns::g::<S, E>(self.s, None, parent, left, child);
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
            columns::g::<S, E>(self.s, Some(self.list()), parent, left, child);
        } else {
            for_this_list!(self, |lanes| lanes.plain().spreading_g(parent, left, child));
        }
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
