//! Rate recovery: from the LLRs received to those of a codeword, in a type that suits the engine.

use softpolar_kernels::vectorised;

use super::scratch::Stages;
use crate::call::llr::{Convention, LLR_LIMIT, Llr, Llrs, with_slice, within};
use crate::choices::Precision;
use crate::nr::stages::chain::{Chain, SCRATCH_LEN};
use crate::nr::stages::rate_matching::{BitSelection, RateMatching};
use crate::nr::stages::tile::Tiled;

/// One block of each of some frames.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub chain: Chain<'a>,
    pub index: usize,
    /// The length of a whole frame.
    pub e: usize,
    /// The place of the first frame in the batch.
    pub first: usize,
    pub convention: Convention,
}

impl Block<'_> {
    /// Writes the engine's input for this block, in the caller's convention, and returns the size
    /// of its type.
    ///
    /// An integer engine is fastest on its own type, so integers stay integers for it. A float
    /// engine reads the largest integer as a mere number, which would not mark a shortened bit.
    pub fn recover(self, llrs: Llrs, precision: Precision, buffers: &mut Stages) -> usize {
        let (convention, matching) = (self.convention, self.chain.matching);
        // Eight bits leave no room for a sum, nor for a shortened bit to stand above the others.
        let only_moved = !self.chain.repeats() && matching.selection != BitSelection::Shortening;
        match (llrs, precision) {
            (Llrs::I8(llrs), Precision::I8) if only_moved => self.typed(llrs, buffers, |llr| llr),
            (Llrs::I8(llrs), Precision::I8 | Precision::I16) => {
                let factor = (convention.unit::<i16>() / convention.unit::<i8>()) as i16;
                self.typed(llrs, buffers, move |llr| i16::from(llr) * factor)
            }
            (Llrs::I16(llrs), Precision::I8 | Precision::I16) => {
                self.typed(llrs, buffers, |llr| llr)
            }
            (Llrs::I8(llrs), _) => self.typed(llrs, buffers, clamped(convention)),
            (Llrs::I16(llrs), _) => self.typed(llrs, buffers, clamped(convention)),
            (Llrs::F32(llrs), _) => self.typed(llrs, buffers, clamped(convention)),
            (Llrs::F64(llrs), _) => {
                self.typed(llrs, buffers, |llr| llr.clamp(-LLR_LIMIT, LLR_LIMIT))
            }
        }
    }

    fn typed<T: Copy, W: Tiled>(
        self,
        llrs: &[T],
        Stages { scratch, recovered, .. }: &mut Stages,
        widen: impl Fn(T) -> W + Copy,
    ) -> usize {
        let (chain, matching) = (self.chain, self.chain.matching);
        let recovered = &mut recovered.first::<W>((self.first + llrs.len() / self.e) * matching.n)
            [self.first * matching.n..];
        let scratch = scratch.first(SCRATCH_LEN);
        let (range, unsent) = (chain.sent_range(self.index), unsent(matching, self.convention));
        let frames = llrs.chunks_exact(self.e).zip(recovered.chunks_exact_mut(matching.n));
        vectorised!({
            for (frame, codeword) in frames {
                chain.recover(&frame[range.clone()], widen, unsent, scratch, codeword);
            }
        });
        size_of::<W>()
    }
}

/// Recovers one downlink frame of any type in `f32`, so that all types can share a vector.
pub(super) fn recover_candidate<T: Llr>(
    llrs: &[T],
    matching: RateMatching,
    convention: Convention,
    (circular, codeword): (&mut [f32], &mut [f32]),
) {
    let (widen, unsent) = (clamped(convention), unsent(matching, convention));
    vectorised!(matching.combine(llrs, widen, unsent, circular, codeword));
}

/// Converts to nats within [`LLR_LIMIT`], so that opposite certainties cancel. The sign stays.
pub(super) fn clamped<T: Llr>(convention: Convention) -> impl Fn(T) -> f32 + Copy {
    let (step, limit) = (convention.unit::<T>().abs().recip() as f32, LLR_LIMIT as f32);
    #[inline(always)]
    move |llr| within(if T::IS_INTEGER { llr.to_f32() * step } else { llr.to_f32() }, -limit, limit)
}

/// What is known of a bit that is not sent: nothing, or that it is a certain 0.
fn unsent<W: Llr>(matching: RateMatching, convention: Convention) -> W {
    let nats = if matching.selection == BitSelection::Shortening { LLR_LIMIT } else { 0.0 };
    W::from_f64(nats * convention.unit::<W>())
}

/// Whether a `codeword` has too few LLRs to tell the `bits` of a payload, as when a demapper gives
/// zeros for a dead channel. Ties would then decide for zeros, which pass a CRC.
#[inline(always)]
pub(super) fn is_dead(codeword: Llrs<'_>, matching: RateMatching, bits: usize) -> bool {
    let shortened =
        if matching.selection == BitSelection::Shortening { matching.n - matching.e } else { 0 };
    !with_slice!(Llrs, codeword, llrs => has_nonzero(llrs, shortened + bits))
}

/// Puncturing clears the start, so a live frame has enough at its end.
#[inline(always)]
fn has_nonzero<T: Llr + PartialEq>(llrs: &[T], needed: usize) -> bool {
    let mut found = 0;
    for block in llrs.as_chunks::<32>().0.iter().rev() {
        found += usize::from(block.iter().map(|&llr| u8::from(llr != T::default())).sum::<u8>());
        if found >= needed {
            return true;
        }
    }
    false
}
