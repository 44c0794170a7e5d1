//! Vectors with so few frames of one path that each is decoded sooner on its own.

use super::along::walker::WalkAlong;
use super::lists::Lists;
use super::steps::{Step, join_short};
use super::syndrome::SyndromeTables;
use crate::isa::simd::CHUNK;
use crate::lane::element::Element;

/// The most frames that are ever decoded one by one.
const MOST: usize = 4;

pub struct Few<E> {
    n: usize,
    walker: Box<dyn WalkAlong<E>>,
    steps: Vec<Step>,
    /// For each frame, the LLRs that reached the leaves. Decisions do not depend on the unvisited
    /// mass, so the walker of vectors can add it up afterwards, to the same bits as ever.
    reached: Vec<E>,
    /// The most frames for which this pays, with hard output and with soft.
    limits: [usize; 2],
}

impl<E: Element> Few<E> {
    /// `lanes` frames fill a vector, and there is `room` for so many steps.
    pub fn new(walker: Box<dyn WalkAlong<E>>, n: usize, lanes: usize, room: usize) -> Self {
        // A frame alone takes a quarter to a third of the time of a vector, and soft output adds a half.
        let hard = if E::SIZE == 1 { MOST } else { MOST - 1 };
        let limits = [hard.min(lanes / 2), (MOST / 2).min(lanes / 4)];
        let reached = vec![E::default(); limits[1] * (n + CHUNK)];
        Self { n, walker, steps: Vec::with_capacity(room), reached, limits }
    }

    /// Takes on the walk of these `steps`. With none, it never pays.
    pub fn follow(&mut self, steps: &[Step]) {
        self.steps.clear();
        self.steps.extend(join_short(steps, (CHUNK / E::SIZE).ilog2() as u8));
    }

    pub fn pays(&self, frames: usize, soft: bool) -> bool {
        !self.steps.is_empty() && frames <= self.limits[usize::from(soft)]
    }

    /// Writes the codewords of `frames`. With `soft`, the first results are the LLRs at their leaves.
    pub fn decode(
        &mut self,
        frames: &[&[E]],
        soft: bool,
        lists: &mut Lists<E>,
    ) -> [&[E]; MOST / 2] {
        let mut reached = self.reached.chunks_exact_mut(self.n + CHUNK).filter(|_| soft);
        for (frame, codeword) in
            frames.iter().zip(lists.codewords.chunks_mut(E::SIZE * lists.stride))
        {
            self.walker.run(&self.steps, frame, reached.next(), codeword);
        }
        let mut reached = self.reached.chunks_exact(self.n + CHUNK);
        std::array::from_fn(|_| reached.next().map_or(&[][..], |llrs| &llrs[..self.n]))
    }

    /// Writes the payloads and the syndromes of the first `frames`.
    pub fn find_syndromes(
        &self,
        frames: usize,
        systematic: bool,
        crc: &SyndromeTables,
        lists: &mut Lists<E>,
    ) {
        for lane in (0..frames).map(|frame| frame * E::SIZE) {
            let bytes = lane * lists.stride..lane * lists.stride + self.n / 8;
            let payload = &mut lists.payloads[bytes.clone()];
            payload.copy_from_slice(&lists.codewords[bytes]);
            lists.syndromes[lane] = self.walker.syndrome(payload, systematic, crc);
        }
    }
}
