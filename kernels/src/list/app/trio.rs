//! The masses of three paths at once, by table.
//!
//! At each bit, three paths agree with the best one in one of eight ways. A chunk holds what each
//! way adds to the own mass, or to the rival, so one shuffle does the work of three sums.

use bytemuck::{Zeroable, cast_slice};

use crate::isa::simd::{CHUNK, Simd};
use crate::lane::integer::Integer;
use crate::lane::unpack::Window;

/// The costs of the paths that agree and of those that differ, for each way.
#[derive(Clone, Copy)]
pub struct Trio {
    own: [u8; CHUNK],
    rival: [u8; CHUNK],
    /// Where the codewords start.
    starts: [usize; 3],
}

// SAFETY: it holds nothing but bytes and numbers.
unsafe impl Zeroable for Trio {}

impl Trio {
    /// Of `paths` that each have a cost and the start of a codeword, the worst first: small masses
    /// must gather before they meet a large one. The `best` path's cost may join the own mass.
    #[inline(always)]
    pub fn new<S: Simd, E: Integer>(s: S, paths: [(S::V, usize); 3], best: Option<S::V>) -> Self {
        let (mut own, mut rival) = (s.zero(), s.zero());
        for (index, (cost, _)) in paths.into_iter().enumerate() {
            let differs = s.eq8(s.and(s.iota(), s.splat8((E::SIZE << index) as u8)), s.zero());
            let sides = (E::exclude(s, cost, differs), E::exclude(s, cost, s.not(differs)));
            (own, rival) = match index {
                0 => sides,
                _ => (E::either(s, own, sides.0), E::either(s, rival, sides.1)),
            };
        }
        if let Some(best) = best {
            own = E::either(s, own, best);
        }
        let starts = [paths[0].1, paths[1].1, paths[2].1];
        Self { own: cast_slice(&[own])[0], rival: cast_slice(&[rival])[0], starts }
    }

    /// The own and the rival cost of the bits in a `window`, where the best path has `best`.
    ///
    /// # Safety
    /// That of [`Window::bits_from`], for each of the paths.
    #[inline(always)]
    pub unsafe fn costs<S: Simd, E: Integer>(
        &self,
        s: S,
        (window, best): (Window<S>, S::V),
        codewords: &[u8],
    ) -> (S::V, S::V) {
        let mut way = if const { E::SIZE == 1 } { s.zero() } else { s.splat16(0x0100) };
        for (index, &start) in self.starts.iter().enumerate() {
            // SAFETY: the caller's promise.
            let agrees = s.eq8(unsafe { window.bits_from(codewords, start) }, best);
            way = s.or(way, s.and(agrees, s.splat8((E::SIZE << index) as u8)));
        }
        (s.shuffle(s.splat_chunk(&self.own), way), s.shuffle(s.splat_chunk(&self.rival), way))
    }
}
