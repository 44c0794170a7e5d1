//! The walk through one frame.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::chunk::{Butterfly, Chunk, as_reached, butterflies};
use super::leaves::{self, along};
use super::pack::{pack, transform};
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::butterfly::g_row;
use crate::lane::element::Element;
use crate::list::steps::Step;
use crate::list::syndrome::SyndromeTables;
use crate::list::tree::Kind;

/// The shortest frame that this layout takes.
pub const SHORTEST: usize = 64;

/// Such a walker with its back end and its arithmetic erased.
pub trait WalkAlong<V>: Send {
    /// Decodes `frame` by `steps` with no dynamic frozen bits and one for each chunk, and writes its packed codeword.
    /// The LLRs that reach the leaves go to `reached`, if given, which has a chunk to spare.
    fn run(&mut self, steps: &[Step], frame: &[V], reached: Option<&mut [V]>, codeword: &mut [u8]);

    /// Turns a packed codeword into its payload, and returns the syndrome of that.
    fn syndrome(&self, packed: &mut [u8], systematic: bool, crc: &SyndromeTables) -> u32;
}

pub struct Along<S: Simd, E> {
    s: S,
    /// The LLRs of a subtree of b bytes lie at b..2b. Those of the root stay in the frame.
    llrs: Vec<S::V>,
    /// The partial sums, each subtree's at its own position.
    masks: Vec<S::V>,
    butterflies: [Butterfly; 4],
    element: PhantomData<E>,
}

impl<S: Simd, E: Element> Along<S, E> {
    pub fn new(s: S, n: usize) -> Self {
        const { assert!(S::BYTES <= 2 * CHUNK, "a subtree above a chunk must fill a vector") };
        let vectors = vec![s.zero(); n * E::SIZE / S::BYTES];
        Self {
            s,
            llrs: vectors.clone(),
            masks: vectors,
            butterflies: butterflies::<E>(),
            element: PhantomData,
        }
    }
}

/// The LLRs of a subtree of `len` bytes, and the halves of its parent.
#[inline(always)]
fn family<'a>(
    llrs: &'a mut [u8],
    frame: &'a [u8],
    len: usize,
) -> (&'a mut [u8], &'a [u8], &'a [u8]) {
    let (below, above) = llrs.split_at_mut(2 * len);
    let (upper, lower) = if above.is_empty() { frame } else { above }.split_at(len);
    (&mut below[len..], upper, lower)
}

/// The g into the subtree on the level `levels.end`, which the partial sums `before` precede, and
/// the f into each of the `levels`.
#[inline(always)]
fn descend<S: Simd, E: Element>(
    s: S,
    (frame, llrs): (&[u8], &mut [u8]),
    before: &[u8],
    levels: Range<usize>,
) {
    if !before.is_empty() {
        let (child, upper, lower) = family(llrs, frame, E::SIZE << levels.end);
        let left = &before[before.len() - child.len()..];
        along(
            s,
            [upper, lower, left],
            child,
            #[inline(always)]
            |[a, b, word]| g_row::<S, E>(s, a, b, word),
        );
    }
    for level in levels.rev() {
        let (child, upper, lower) = family(llrs, frame, E::SIZE << level);
        along(
            s,
            [upper, lower],
            child,
            #[inline(always)]
            |[a, b]| E::f(s, a, b),
        );
    }
}

impl<S: Simd, E: Element> WalkAlong<E::Value> for Along<S, E> {
    #[kernel(self.s)]
    fn run(
        &mut self,
        steps: &[Step],
        frame: &[E::Value],
        reached: Option<&mut [E::Value]>,
        codeword: &mut [u8],
    ) {
        let (s, small, frame) = (self.s, Chunk::<S, E>::LEVEL, cast_slice::<_, u8>(frame));
        let (llrs, masks) =
            (cast_slice_mut::<_, u8>(&mut self.llrs), cast_slice_mut::<_, u8>(&mut self.masks));
        let mut reached = reached.map(cast_slice_mut::<_, u8>);
        let chunk = Chunk { s, butterflies: &self.butterflies, element: self.element };
        // Of two chunks that are siblings: the halves of their parent, and the first one's word.
        let ([mut upper, mut lower], mut left) = ([s.zero(); 2], s.zero());
        for step in steps {
            let (top, bottom, last) = (step.top as usize, step.level as usize, step.end as usize);
            let (start, end) = (step.bits().start * E::SIZE, step.bits().end * E::SIZE);
            let reached = &mut reached.as_deref_mut().map(|all| &mut all[start..]);
            if top > small {
                let unused = step.kind == Some(Kind::Rate0) && reached.is_none();
                let needed = (bottom + usize::from(unused)).max(small + 1);
                descend::<S, E>(s, (frame, llrs), &masks[..start], needed..top);
            }
            if bottom > small {
                let leaf = llrs.get(end - start..2 * (end - start)).unwrap_or(frame);
                let (kind, word) = (step.kind.unwrap_or(Kind::Rate0), &mut masks[start..end]);
                leaves::long(chunk, kind, leaf, word);
                if let Some(reached) = reached {
                    along(
                        s,
                        [leaf, word],
                        &mut reached[..end - start],
                        #[inline(always)]
                        |[llrs, word]| as_reached::<S, E>(s, kind, llrs, word),
                    );
                }
            } else {
                let node = if top > small {
                    (upper, lower) =
                        (s.load_chunk(&llrs[2 * CHUNK..]), s.load_chunk(&llrs[3 * CHUNK..]));
                    E::f(s, upper, lower)
                } else {
                    g_row::<S, E>(s, upper, lower, left)
                };
                let frozen = step.short.unwrap_or(!(0xffff_u32 >> step.frozen) as u16);
                let word = chunk.decode(node, frozen, reached);
                if top > small {
                    left = word;
                    continue;
                }
                // One store, which a load of the same size can follow at once.
                let is_first = s.gt_i8(s.splat8(CHUNK as u8), s.iota());
                let both = [s.xor(word, s.and(left, is_first)), word];
                masks[end - 2 * CHUNK..end].copy_from_slice(&cast_slice(&both)[..2 * CHUNK]);
            }
            for level in bottom.max(small + 1)..last {
                let (left, right) =
                    masks[end - ((2 * E::SIZE) << level)..end].split_at_mut(E::SIZE << level);
                merge(s, left, right);
            }
        }
        pack(s, masks, E::SIZE, codeword);
    }

    #[kernel(self.s)]
    fn syndrome(&self, packed: &mut [u8], systematic: bool, crc: &SyndromeTables) -> u32 {
        if !systematic {
            transform(packed);
        }
        crc.of_packed(packed)
    }
}

#[inline(always)]
fn merge<S: Simd>(s: S, left: &mut [u8], right: &[u8]) {
    for (left, right) in left.chunks_exact_mut(S::BYTES).zip(right.chunks_exact(S::BYTES)) {
        s.store(left, s.xor(s.load(left), s.load(right)));
    }
}
