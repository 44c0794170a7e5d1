//! The lists of the frames in a vector, after decoding.

use crate::isa::simd::CHUNK;
use crate::lane::element::Element;

/// Everything is indexed by byte lane, and each frame's paths are sorted.
#[derive(Clone, Debug)]
pub struct Lists<E> {
    list: usize,
    pub distinct: usize,
    pub metrics: Vec<E>,
    /// For each frame, -ln W and -ln U on the scale of its metrics, if the walk was asked for them.
    pub unvisited: Vec<f32>,
    pub lost: Vec<f32>,
    pub syndromes: Vec<u32>,
    /// The bytes from one byte lane to the next in `codewords` and `payloads`.
    pub stride: usize,
    pub codewords: Vec<u8>,
    pub payloads: Vec<u8>,
}

/// One frame's different paths, best first.
#[derive(Clone, Copy, Debug)]
pub struct List<'a, E> {
    /// Costs, of which the first is 0.
    pub metrics: &'a [E],
    /// -ln W on the same scale; infinity if the list holds every codeword.
    pub unvisited: f32,
    /// The packed bits of the codewords, `stride` bytes apart.
    pub codewords: &'a [u8],
    pub stride: usize,
}

impl<'a, E> List<'a, E> {
    #[inline(always)]
    pub fn codeword(&self, path: usize) -> &'a [u8] {
        &self.codewords[path * self.stride..]
    }
}

/// The bytes that hold `n` packed bits and their padding.
pub fn packed_len(n: usize) -> usize {
    n.div_ceil(8).next_multiple_of(CHUNK) + CHUNK
}

impl<E: Element> Lists<E> {
    pub(super) fn new(n: usize, frames: usize, list: usize) -> Self {
        let (bytes, stride) = (frames * list * E::SIZE, packed_len(n));
        Self {
            list,
            distinct: 1,
            metrics: vec![E::default(); frames * list],
            unvisited: vec![0.0; frames],
            lost: vec![0.0; frames],
            syndromes: vec![0; bytes],
            stride,
            codewords: vec![0; bytes * stride],
            payloads: vec![0; bytes * stride],
        }
    }

    /// The paths that a frame has room for.
    pub fn size(&self) -> usize {
        self.list
    }

    #[inline]
    fn byte_lane(&self, frame: usize, path: usize) -> usize {
        (frame * self.list + path) * E::SIZE
    }

    #[inline]
    pub fn list(&self, frame: usize) -> List<'_, E> {
        List {
            metrics: &self.metrics[frame * self.list..][..self.distinct],
            unvisited: self.unvisited[frame],
            codewords: &self.codewords[self.byte_lane(frame, 0) * self.stride..],
            stride: E::SIZE * self.stride,
        }
    }

    /// The same list with the payloads in place of the codewords.
    #[inline]
    pub fn of_payloads(&self, frame: usize) -> List<'_, E> {
        List { codewords: self.payload(frame, 0), ..self.list(frame) }
    }

    /// The packed bits that the CRC applies to: u, v of a PAC code, or the codeword of a systematic code.
    #[inline]
    pub fn payload(&self, frame: usize, path: usize) -> &[u8] {
        &self.payloads[self.byte_lane(frame, path) * self.stride..]
    }

    /// The first of a frame's paths whose syndrome is `mask`.
    #[inline]
    pub fn first_passing(&self, frame: usize, mask: u32) -> Option<usize> {
        (0..self.distinct).find(|&path| self.syndrome(frame, path) == mask)
    }

    #[inline]
    pub fn syndrome(&self, frame: usize, path: usize) -> u32 {
        self.syndromes[self.byte_lane(frame, path)]
    }
}
