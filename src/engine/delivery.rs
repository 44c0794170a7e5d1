//! The last step of every result: into the caller's layout and packing.
//!
//! Each method has a function `fill` write the result in the terms of the mother code. That goes
//! straight into the caller's buffer wherever it can.

use std::ops::Range;

use super::layout::{Place, turned};
use super::tables::Tables;
use crate::call::buffer::Buffer;
use crate::call::llr::{LlrsMut, with_slice};
use crate::call::outputs::{Outputs, part};
use crate::call::packed::pack;

/// A buffer for the APP of a frame and one for its extrinsic LLRs, each if it is wanted.
pub type SoftBuffers<'a> = [Option<LlrsMut<'a>>; 2];

pub struct Delivery {
    bits: Vec<u8>,
    llrs: [Buffer; 2],
}

impl Delivery {
    /// For the messages of so many `frames` at a time.
    pub fn new(tables: &Tables, frames: usize) -> Self {
        let (n, k) = (tables.code.n(), tables.code.k());
        Self { bits: vec![0; n.max(frames * k)], llrs: [Buffer::new(n), Buffer::new(n)] }
    }

    /// The messages of `frames`, each of `k` bits, if they are wanted.
    #[inline]
    pub fn messages(
        &mut self,
        outputs: &mut Outputs<'_>,
        frames: Range<usize>,
        k: usize,
        fill: impl FnOnce(&mut [u8]),
    ) {
        let packed = part(&mut outputs.packed_messages, frames.clone(), k.div_ceil(8));
        let spare = packed.is_some().then(|| &mut self.bits[..frames.len() * k]);
        let Some(bits) = part(&mut outputs.messages, frames.clone(), k).or(spare) else {
            return;
        };
        fill(bits);
        for (packed, bits) in
            packed.into_iter().flat_map(|all| all.chunks_mut(k.div_ceil(8))).zip(bits.chunks(k))
        {
            pack(bits, 0, packed);
        }
    }

    /// One codeword or, if the `place` is plain, any number.
    #[inline]
    pub fn codewords(&mut self, place: Place<'_>, output: &mut [u8], fill: impl FnOnce(&mut [u8])) {
        if place.is_plain() {
            return fill(output);
        }
        fill(&mut self.bits[..place.n]);
        place.to_frame(&mut self.bits[..place.n], output, |bit, inverse| bit ^ inverse);
    }

    /// The APP and extrinsic LLRs at the `range` of one frame.
    #[inline(always)]
    pub fn llrs(
        &mut self,
        place: Place<'_>,
        outputs: &mut Outputs<'_>,
        range: Range<usize>,
        fill: impl FnOnce(SoftBuffers<'_>),
    ) {
        let app = outputs.app.as_mut().map(|all| all.slice(range.clone()));
        let extrinsic = outputs.extrinsic.as_mut().map(|all| all.slice(range));
        if place.is_plain() {
            return fill([app, extrinsic]);
        }
        let [first, second] = &mut self.llrs;
        let own_app = app.as_ref().map(|model| first.like(model, place.n));
        fill([own_app, extrinsic.as_ref().map(|model| second.like(model, place.n))]);
        for (own, output) in self.llrs.iter_mut().zip([app, extrinsic]) {
            if let Some(output) = output {
                with_slice!(LlrsMut, output, output => place.to_frame(own.first(place.n), output, turned));
            }
        }
    }
}
