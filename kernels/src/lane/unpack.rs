//! From a path's packed bits to one bit a lane.
//!
//! Packed bits have the first bit highest in each byte, and a chunk of padding after the last.

use softpolar_macros::kernel;

use super::element::Element;
use crate::isa::backend::{Backend, dispatch};
use crate::isa::simd::{CHUNK, Simd};

/// Spreads the bits at some position of several paths over the lanes of a vector.
#[derive(Clone, Copy)]
pub struct Window<S: Simd> {
    s: S,
    offset: usize,
    /// For each lane, the index of its byte within the window, and the mask of its bit.
    byte: S::V,
    bit: S::V,
}

impl<S: Simd> Window<S> {
    /// `position` is a multiple of the number of lanes.
    #[inline(always)]
    pub fn new<E: Element>(s: S, position: usize) -> Self {
        let shift = E::SIZE.ilog2();
        let lane = s.and(s.shr16(s.iota(), shift), s.splat8(0xff >> shift));
        let skipped = if S::BYTES / E::SIZE < 8 { position % 8 } else { 0 };
        let lane = s.add8(lane, s.splat8(skipped as u8));
        let masks = s.splat_chunk(&[0x80, 0x40, 0x20, 0x10, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
        let byte = s.and(s.shr16(lane, 3), s.splat8(15));
        Self { s, offset: position / 8, byte, bit: s.shuffle(masks, s.and(lane, s.splat8(7))) }
    }

    /// Each lane's bit, with the others of its byte cleared.
    #[inline(always)]
    pub fn bits(self, packed: &[u8]) -> S::V {
        let s = self.s;
        s.and(s.shuffle(s.load_chunk(&packed[self.offset..]), self.byte), self.bit)
    }

    /// The same for a path that begins at `start`.
    ///
    /// # Safety
    /// The window's position is within that path's bits, and `packed` holds them and their padding.
    #[inline(always)]
    pub unsafe fn bits_from(self, packed: &[u8], start: usize) -> S::V {
        let (s, first) = (self.s, start + self.offset);
        // SAFETY: the caller's promise.
        let chunk = unsafe { packed.get_unchecked(first..first + CHUNK) };
        s.and(s.shuffle(s.load_chunk(chunk), self.byte), self.bit)
    }
}

/// Picks bits at fixed positions, in any order, and writes them as bytes of 0 and 1.
#[derive(Clone, Debug)]
pub struct Gather {
    backend: Backend,
    /// For each vector of output: the byte at which its window starts, and where it is written.
    /// A vector ends early where the positions leave the window; the next overwrites the rest.
    moves: Vec<(u32, u32)>,
    /// For each move, a vector of byte indices and one of bit masks.
    patterns: Vec<u8>,
    /// The number of moves at the start whose whole vector lies within the output.
    whole: usize,
    len: usize,
    /// The end of the last window.
    packed_len: usize,
}

impl Gather {
    /// One that picks nothing yet, with room for so many vectors of output.
    pub fn with_room(backend: Backend, vectors: usize) -> Self {
        let (moves, patterns) =
            (Vec::with_capacity(vectors), Vec::with_capacity(vectors * 2 * backend.vector_bytes()));
        Self { backend, moves, patterns, whole: 0, len: 0, packed_len: 0 }
    }

    pub fn new(backend: Backend, positions: &[u32]) -> Self {
        let mut gather = Self::with_room(backend, 0);
        gather.fill(positions);
        gather
    }

    /// Output `i` will be the bit at `positions[i]`.
    pub fn fill(&mut self, positions: &[u32]) {
        let Self { backend, moves, patterns, .. } = self;
        let (width, mut done) = (backend.vector_bytes(), 0);
        moves.clear();
        patterns.clear();
        // The first byte of the window from `start` on, and the number of positions in it.
        let window = |start: usize| {
            let (mut low, mut high) = (positions[start] / 8, positions[start] / 8);
            let fits = |position: &&u32| {
                let (wider_low, wider_high) = (low.min(**position / 8), high.max(**position / 8));
                let fits = wider_high - wider_low < CHUNK as u32;
                if fits {
                    (low, high) = (wider_low, wider_high);
                }
                fits
            };
            let count = positions[start..].iter().take(width).take_while(fits).count();
            (low, count)
        };
        while done < positions.len() {
            // If it can, the last vector overlaps the one before it, and is stored whole.
            let last = positions.len().saturating_sub(width);
            if done > last && window(last).1 == width {
                done = last;
            }
            let (low, count) = window(done);
            let start = patterns.len();
            patterns.resize(start + 2 * width, 0);
            for (lane, position) in positions[done..done + count].iter().enumerate() {
                patterns[start + lane] = (position / 8 - low) as u8;
                patterns[start + width + lane] = 0x80 >> (position % 8);
            }
            moves.push((low, done as u32));
            done += count;
        }
        let len = positions.len();
        let whole = moves.iter().take_while(|&&(_, start)| start as usize + width <= len).count();
        let packed_len =
            moves.iter().map(|&(window, _)| window as usize + CHUNK).max().unwrap_or(0);
        (self.whole, self.len, self.packed_len) = (whole, len, packed_len);
    }

    /// The first `n` bits, in order.
    pub fn all(backend: Backend, n: usize) -> Self {
        Self::new(backend, &(0..n as u32).collect::<Vec<_>>())
    }

    /// Fills `output`, which has a byte for each position, with one result after another.
    pub fn run(&self, packed: &[&[u8]], output: &mut [u8]) {
        assert!(output.len() == packed.len() * self.len);
        dispatch!(self.backend, s => self.run_on(s, packed, output));
    }

    #[kernel(s)]
    fn run_on<S: Simd>(&self, s: S, packed: &[&[u8]], output: &mut [u8]) {
        // Four at a time share the loads of the patterns.
        let (fours, rest) = packed.as_chunks::<4>();
        let (first, last) = output.split_at_mut(4 * fours.len() * self.len);
        for (&packed, output) in fours.iter().zip(first.chunks_exact_mut(4 * self.len)) {
            self.together(s, packed, output);
        }
        for (&packed, output) in rest.iter().zip(last.chunks_exact_mut(self.len)) {
            self.together(s, [packed], output);
        }
    }

    #[inline(always)]
    fn together<S: Simd, const COUNT: usize>(
        &self,
        s: S,
        packed: [&[u8]; COUNT],
        output: &mut [u8],
    ) {
        let len = self.len;
        assert!(
            output.len() == COUNT * len && packed.iter().all(|bits| self.packed_len <= bits.len())
        );
        let (whole, partial) = self.moves.split_at(self.whole);
        let mut patterns = self.patterns.chunks_exact(2 * S::BYTES);
        for (&(window, start), pattern) in whole.iter().zip(&mut patterns) {
            let (window, pattern) =
                (window as usize, [s.load(pattern), s.load(&pattern[S::BYTES..])]);
            for (index, packed) in packed.iter().enumerate() {
                let start = index * len + start as usize;
                // SAFETY: `packed_len` covers every window, and `fill` counted as whole only moves
                // that end within `len`.
                let (window, output) = unsafe {
                    (
                        packed.get_unchecked(window..window + CHUNK),
                        output.get_unchecked_mut(start..start + S::BYTES),
                    )
                };
                s.store(output, pick(s, window, pattern));
            }
        }
        for (&(window, start), pattern) in partial.iter().zip(patterns) {
            let pattern = [s.load(pattern), s.load(&pattern[S::BYTES..])];
            for (packed, output) in packed.iter().zip(output.chunks_exact_mut(len)) {
                let (bits, output) =
                    (pick(s, &packed[window as usize..], pattern), &mut output[start as usize..]);
                let len = output.len().min(S::BYTES);
                output[..len].copy_from_slice(&bytemuck::bytes_of(&bits)[..len]);
            }
        }
    }
}

#[inline(always)]
fn pick<S: Simd>(s: S, window: &[u8], [bytes, masks]: [S::V; 2]) -> S::V {
    s.min_u8(s.and(s.shuffle(s.load_chunk(window), bytes), masks), s.splat8(1))
}
