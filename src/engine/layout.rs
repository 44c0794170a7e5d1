//! Between a frame and the codeword of its mother code: bits that are not sent, another order, and
//! the bits that frozen values invert.

use bytemuck::Pod;

use super::tables::Tables;
use crate::call::buffer::Buffer;
use crate::call::frames::Frames;
use crate::call::llr::{Llr, Llrs, with_slice};
use crate::code::layout::Layout;

/// For frames with frozen values of their own: room for the word that those add to each.
pub struct Offsets {
    words: Vec<u8>,
    scratch: Vec<u64>,
}

impl Offsets {
    pub fn new(tables: &Tables, stores: usize) -> Self {
        Self { words: vec![0; stores * tables.code.n()], scratch: tables.code.offset_scratch() }
    }

    /// Keeps that of frame `index` in a `store`.
    #[inline]
    pub fn keep(&mut self, tables: &Tables, frames: &Frames<'_>, index: usize, store: usize) {
        if let Some(all) = frames.frozen_values {
            let (n, len) = (tables.code.n(), tables.code.frozen_len());
            let word = &mut self.words[store * n..][..n];
            tables.code.write_offset(&all[index * len..][..len], word, &mut self.scratch);
        }
    }

    /// The place of the frame that has this `store`.
    #[inline]
    pub fn place<'a>(&'a self, tables: &'a Tables, frames: &Frames<'_>, store: usize) -> Place<'a> {
        let (n, layout) = (tables.code.n(), tables.layout.as_deref());
        let offset = match frames.frozen_values {
            Some(_) => Some(&self.words[store * n..][..n]),
            None => layout.filter(|own| !own.frozen_values.is_empty()).map(|own| &own.offset[..]),
        };
        Place { n, layout, offset }
    }
}

/// Whether the `frames` are codewords of the mother code as they are.
#[inline]
pub fn is_plain(tables: &Tables, frames: &Frames<'_>) -> bool {
    tables.layout.is_none() && frames.frozen_values.is_none()
}

/// Where one frame lies in the `n` bits of its mother code.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub n: usize,
    layout: Option<&'a Layout>,
    offset: Option<&'a [u8]>,
}

impl Place<'_> {
    #[inline]
    pub fn is_plain(self) -> bool {
        self.layout.is_none() && self.offset.is_none()
    }

    /// The LLRs of the mother code. A bit that is not sent gets 0; the engine knows the shortened ones.
    #[inline(always)]
    pub fn to_mother<'b>(self, frame: Llrs<'b>, scratch: &'b mut Buffer) -> Llrs<'b> {
        if self.is_plain() {
            return frame;
        }
        with_slice!(Llrs, frame, frame => self.scatter(frame, scratch.first(self.n)))
    }

    #[inline(never)]
    fn scatter<'b, T: Llr + Pod>(self, frame: &[T], mother: &'b mut [T]) -> Llrs<'b> {
        match self.layout {
            Some(layout) => layout.to_mother(frame, mother),
            None => mother.copy_from_slice(frame),
        }
        self.invert(mother, turned);
        T::erase(mother)
    }

    /// The way back, which spoils the `mother`. `turn` inverts a value if its second argument is 1.
    pub fn to_frame<T: Pod>(self, mother: &mut [T], frame: &mut [T], turn: impl Fn(T, u8) -> T) {
        self.invert(mother, turn);
        match self.layout {
            Some(layout) => layout.to_frame(mother, frame),
            None => frame.copy_from_slice(mother),
        }
    }

    #[inline(always)]
    fn invert<T: Pod>(self, mother: &mut [T], turn: impl Fn(T, u8) -> T) {
        if let Some(offset) = self.offset {
            mother
                .iter_mut()
                .zip(offset)
                .for_each(|(value, &inverse)| *value = turn(*value, inverse));
        }
    }
}

/// The LLR of a bit, or of its inverse.
#[inline(always)]
pub fn turned<T: Llr>(llr: T, inverse: u8) -> T {
    match inverse {
        0 => llr,
        _ if T::IS_INTEGER => T::from_f32(-llr.to_f32()),
        _ => T::from_f64(-llr.to_f64()),
    }
}
