//! A subtree that fits into a chunk, decoded in a register whose lanes repeat its positions.

use bytemuck::cast_slice;

use super::repetition::repetition;
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::butterfly::g_row;
use crate::lane::element::Element;
use crate::list::tree::Kind;

/// Shuffles and a mask that pair each lane with the one at some distance.
#[derive(Clone, Copy)]
pub struct Butterfly {
    lower: [u8; CHUNK],
    upper: [u8; CHUNK],
    other: [u8; CHUNK],
    is_lower: [u8; CHUNK],
}

/// Decodes such subtrees. A frozen set is a mask of 16 bits, the first bit highest.
#[derive(Clone, Copy)]
pub struct Chunk<'a, S, E> {
    pub s: S,
    /// By level. The compiler would split shuffles that it knew into two slower ones.
    pub butterflies: &'a [Butterfly; 4],
    pub element: std::marker::PhantomData<E>,
}

/// The butterflies that join two subtrees on each level.
pub fn butterflies<E: Element>() -> [Butterfly; 4] {
    std::array::from_fn(|level| {
        let distance = (E::SIZE << level) as u8;
        let bytes = |of: &dyn Fn(u8) -> u8| std::array::from_fn(|byte| of(byte as u8));
        Butterfly {
            lower: bytes(&|byte| byte & !distance),
            upper: bytes(&|byte| byte | distance),
            other: bytes(&|byte| byte ^ distance),
            is_lower: bytes(&|byte| if byte & distance == 0 { 0xff } else { 0 }),
        }
    })
}

/// Whether an odd number of the first `lanes` of a mask are set.
#[inline(always)]
pub fn is_odd<S: Simd, E: Element>(mask: S::V, lanes: usize) -> bool {
    let bytes = wide::u8x16::from_array(cast_slice(&[mask])[0]).to_bitmask();
    (bytes & ((1 << (lanes * E::SIZE)) - 1)).count_ones() as usize & E::SIZE != 0
}

/// The `llrs` of a leaf as the masses need them. Integer log-map has those of a Rate-1 or SPC node
/// positive where they agree with the `word`.
#[inline(always)]
pub fn as_reached<S: Simd, E: Element>(s: S, kind: Kind, llrs: S::V, word: S::V) -> S::V {
    match kind {
        Kind::Rate1 | Kind::Spc if const { E::EXACT && !E::FLOAT } => {
            s.select(word, E::sub(s, s.zero(), llrs), llrs)
        }
        _ => llrs,
    }
}

impl<S: Simd, E: Element> Chunk<'_, S, E> {
    /// The level of a subtree that fills a chunk.
    pub const LEVEL: usize = (CHUNK / E::SIZE).ilog2() as usize;

    /// The word of a whole chunk. The LLRs of its leaves go to `reached`, if given.
    #[inline(always)]
    pub fn decode(self, llrs: S::V, frozen: u16, reached: &mut Option<&mut [u8]>) -> S::V {
        if const { E::SIZE == 1 } {
            self.subtree16(llrs, frozen, reached)
        } else if const { E::SIZE == 2 } {
            self.subtree8(llrs, frozen, reached)
        } else {
            self.subtree4(llrs, frozen, reached)
        }
    }

    /// Each lane's partner on `level`.
    #[inline(always)]
    pub fn other(self, level: usize, a: S::V) -> S::V {
        self.s.shuffle(a, self.s.splat_chunk(&self.butterflies[level].other))
    }

    /// The word of a subtree on `level`, if it is a leaf.
    #[inline(always)]
    fn leaf(
        self,
        level: usize,
        llrs: S::V,
        frozen: u16,
        reached: &mut Option<&mut [u8]>,
    ) -> Option<S::V> {
        let (s, len, first) = (self.s, 1 << level, |count: usize| !(0xffff_u32 >> count) as u16);
        let kind = Kind::of(
            len,
            #[inline(always)]
            |count| frozen & first(len) == first(count),
        )?;
        let word = match kind {
            Kind::Rate0 => s.zero(),
            Kind::Rate1 => E::is_negative(s, llrs),
            Kind::Repetition => self.repetition(level, llrs),
            Kind::Spc => self.parity_check(level, llrs),
        };
        if let Some(all) = reached.take() {
            all[..CHUNK]
                .copy_from_slice(&cast_slice(&[as_reached::<S, E>(s, kind, llrs, word)])[..CHUNK]);
            *reached = Some(&mut all[E::SIZE << level..]);
        }
        Some(word)
    }

    #[inline(always)]
    fn repetition(self, level: usize, llrs: S::V) -> S::V {
        let s = self.s;
        let (mut zeros, mut ones) = E::costs(s, llrs);
        for level in 0..level {
            zeros = E::plus(s, zeros, self.other(level, zeros));
            ones = E::plus(s, ones, self.other(level, ones));
        }
        // Floats must be added in order, and bytes again if both sums saturate.
        let least = E::min(s, zeros, ones);
        if E::FLOAT || E::SIZE == 1 && s.any(s.eq8(least, s.splat8(0xff))) {
            return s.splat8(repetition::<E::Value>(&cast_slice(&[llrs])[..1 << level]));
        }
        s.not(E::equal(s, least, zeros))
    }

    #[inline(always)]
    fn parity_check(self, level: usize, llrs: S::V) -> S::V {
        let (s, decisions) = (self.s, E::is_negative(self.s, llrs));
        // The CPU runs ahead on the guess that the parity holds, as it mostly does.
        if !is_odd::<S, E>(decisions, 1 << level) {
            return decisions;
        }
        // A tournament, in which ties go to the lower position.
        let (mut least, mut weakest) = (E::magnitude(s, llrs), s.splat8(0xff));
        for level in 0..level {
            let (own, rival) = (least, self.other(level, least));
            least = E::min(s, own, rival);
            let (holds, ties) = (E::equal(s, least, own), E::equal(s, least, rival));
            let is_lower = s.splat_chunk(&self.butterflies[level].is_lower);
            weakest = s.and(weakest, s.select(is_lower, holds, s.not(ties)));
        }
        s.xor(decisions, weakest)
    }

    #[inline(always)]
    fn subtree1(self, llrs: S::V, frozen: u16, reached: &mut Option<&mut [u8]>) -> S::V {
        self.leaf(0, llrs, frozen, reached).unwrap_or(self.s.zero())
    }
}

macro_rules! subtrees {
    ($($name:ident on $level:literal by $child:ident,)*) => {
        impl<S: Simd, E: Element> Chunk<'_, S, E> {$(
            #[inline(always)]
            fn $name(self, llrs: S::V, mut frozen: u16, reached: &mut Option<&mut [u8]>) -> S::V {
                if let Some(word) = self.leaf($level, llrs, frozen, reached) {
                    return word;
                }
                let (s, butterfly) = (self.s, &self.butterflies[$level - 1]);
                let a = s.shuffle(llrs, s.splat_chunk(&butterfly.lower));
                let b = s.shuffle(llrs, s.splat_chunk(&butterfly.upper));
                // A loop over the two children keeps the code of each level to one copy.
                let (mut child, mut left) = (E::f(s, a, b), None);
                loop {
                    let word = self.$child(child, frozen, reached);
                    if let Some(left) = left {
                        return s.xor(word, s.and(left, s.splat_chunk(&butterfly.is_lower)));
                    }
                    (child, left) = (g_row::<S, E>(s, a, b, word), Some(word));
                    frozen <<= 1 << ($level - 1);
                }
            }
        )*}
    };
}
subtrees! {
    subtree2 on 1 by subtree1,
    subtree4 on 2 by subtree2,
    subtree8 on 3 by subtree4,
    subtree16 on 4 by subtree8,
}
