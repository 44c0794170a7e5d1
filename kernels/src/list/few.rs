//! Vectors with so few frames of one path that each is decoded sooner on its own.

use super::along::masses::{GROUP, Weigh};
use super::along::walker::WalkAlong;
use super::lists::Lists;
use super::steps::{Step, join_short};
use super::syndrome::SyndromeTables;
use super::unvisited::accumulator::Masses;
use crate::isa::simd::CHUNK;
use crate::lane::element::Element;

/// The most frames that are decoded one by one if the walker of vectors adds up their masses.
const MOST_WALKED: usize = 2;

/// The kernels of one frame.
pub struct Alone<E> {
    pub walker: Box<dyn WalkAlong<E>>,
    /// Only integer log-map has one. Otherwise the walker of vectors adds up the masses afterwards:
    /// decisions do not depend on them.
    pub weigher: Option<Box<dyn Weigh<E>>>,
}

pub struct Few<E> {
    n: usize,
    kernels: Alone<E>,
    steps: Vec<Step>,
    /// The level of the largest leaf.
    top: u8,
    /// The LLRs that reached the leaves: of the last group of frames if there is a weigher, and else of each.
    reached: Vec<E>,
    /// The most frames for which this pays, with hard output and with soft.
    limits: [usize; 2],
}

impl<E: Element> Few<E> {
    /// `lanes` frames fill a vector, and there is `room` for so many steps.
    pub fn new(kernels: Alone<E>, n: usize, lanes: usize, room: usize) -> Self {
        // A frame alone takes a quarter to a third of the time of a vector, and a second walk adds a
        // half. With the weigher it takes a seventh or less.
        let hard = if E::SIZE == 1 { 4 } else { 3 };
        let soft = if kernels.weigher.is_some() { 6 } else { MOST_WALKED };
        let limits = [hard.min(lanes / 2), soft.min(lanes / 4)];
        let kept = if kernels.weigher.is_some() { GROUP } else { limits[1] };
        let reached = vec![E::default(); kept * (n + CHUNK)];
        Self { n, kernels, steps: Vec::with_capacity(room), top: 0, reached, limits }
    }

    /// Takes on the walk of these `steps`. With none, it never pays.
    pub fn follow(&mut self, steps: &[Step]) {
        self.top = steps.iter().map(|step| step.level).max().unwrap_or(0);
        self.steps.clear();
        self.steps.extend(join_short(steps, (CHUNK / E::SIZE).ilog2() as u8));
    }

    pub fn pays(&self, frames: usize, soft: bool) -> bool {
        !self.steps.is_empty() && frames <= self.limits[usize::from(soft)]
    }

    /// Writes the codewords of `frames`, and their `masses` by the `leaves` of the walk. Returns the
    /// LLRs at those leaves if the masses are still to be found.
    pub fn decode(
        &mut self,
        frames: &[&[E]],
        masses: Option<(Masses<'_>, &[Step])>,
        lists: &mut Lists<E>,
    ) -> Option<[&[E]; MOST_WALKED]> {
        let (Alone { walker, weigher }, len) = (&mut self.kernels, self.n + CHUNK);
        for (first, group) in (0..).step_by(GROUP).zip(frames.chunks(GROUP)) {
            for (index, frame) in group.iter().enumerate() {
                let reached = masses.map(|_| &mut self.reached[index * len..][..len]);
                let codeword = &mut lists.codewords[(first + index) * E::SIZE * lists.stride..];
                walker.run(&self.steps, frame, reached, codeword);
            }
            if let Some((weigher, (masses, leaves))) = weigher.as_mut().zip(masses) {
                let [unvisited, lost] =
                    weigher.weigh((leaves, self.top), &self.reached, group.len(), masses.lost);
                for (index, slot) in (first..first + group.len()).enumerate() {
                    (lists.unvisited[slot], lists.lost[slot]) = (unvisited[index], lost[index]);
                }
            }
        }
        let mut reached = self.reached.chunks_exact(len).map(|llrs| &llrs[..self.n]);
        (masses.is_some() && weigher.is_none())
            .then(|| std::array::from_fn(|_| reached.next().unwrap_or(&[])))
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
            lists.syndromes[lane] = self.kernels.walker.syndrome(payload, systematic, crc);
        }
    }
}
