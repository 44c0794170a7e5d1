//! The way between a block's codeword and its transmitted bits.

use std::ops::Range;

use super::channel_interleaver::Interleaver;
use super::rate_matching::{BitSelection, MAX_N, RateMatching, widen_all};
use super::tile::{SIDE, Tiled};
use super::transmission::{MAX_BLOCK_BITS, Transmission};

/// The room that [`Chain::spread`] and [`Chain::recover`] need.
pub const SCRATCH_LEN: usize = MAX_N + 2 * (MAX_BLOCK_BITS + SIDE);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Chain<'a> {
    pub matching: RateMatching,
    /// Whether frames hold the codewords themselves.
    bypassed: bool,
    interleaver: Option<&'a Interleaver>,
}

impl<'a> Chain<'a> {
    /// The `interleaver` is that of [`Transmission::interleaved`].
    pub fn new(transmission: Transmission, interleaver: Option<&'a Interleaver>) -> Self {
        Self {
            matching: transmission.rate_matching(),
            bypassed: transmission.is_recovered(),
            interleaver,
        }
    }

    /// Whether a frame holds some bit more than once.
    pub fn repeats(self) -> bool {
        !self.bypassed && self.matching.e > self.matching.n
    }

    /// Where a block lies in a frame (6.3.1.5).
    pub fn sent_range(self, block: usize) -> Range<usize> {
        let len = if self.bypassed { self.matching.n } else { self.matching.e };
        block * len..(block + 1) * len
    }

    /// The circular buffer, and a block before and after the channel interleaver.
    #[inline(always)]
    fn split<W>(self, scratch: &mut [W]) -> [&mut [W]; 3] {
        let (circular, rest) = scratch.split_at_mut(self.matching.n);
        let (selected, interleaved) = rest.split_at_mut(self.matching.e + SIDE);
        [circular, selected, interleaved]
    }

    /// Picks a block's transmitted values from those of its codeword.
    #[inline(always)]
    pub fn spread<W: Tiled>(self, codeword: &[W], scratch: &mut [W], sent: &mut [W]) {
        let [circular, selected, interleaved] = self.split(scratch);
        match self.interleaver {
            _ if self.bypassed => sent.copy_from_slice(codeword),
            None => self.matching.select(codeword, circular, sent),
            Some(Interleaver([interleaver, _])) => {
                self.matching.select(codeword, circular, &mut selected[..sent.len()]);
                interleaver.apply(selected, interleaved);
                sent.copy_from_slice(&interleaved[..sent.len()]);
            }
        }
    }

    /// The LLRs of a block's codeword from those `received`, as [`RateMatching::combine`] does.
    #[inline(always)]
    pub fn recover<T: Copy, W: Tiled>(
        self,
        received: &[T],
        widen: impl Fn(T) -> W,
        unsent: W,
        scratch: &mut [W],
        codeword: &mut [W],
    ) {
        let [circular, selected, interleaved] = self.split(scratch);
        match self.interleaver {
            _ if self.bypassed => {
                widen_all(received, widen, codeword);
                if self.matching.selection == BitSelection::Shortening {
                    self.matching.unsent().for_each(|index| codeword[index] = unsent);
                }
            }
            None => self.matching.combine(received, widen, unsent, circular, codeword),
            Some(Interleaver([_, inverse])) => {
                widen_all(received, widen, interleaved);
                inverse.apply(interleaved, selected);
                self.matching.combine(
                    &selected[..received.len()],
                    |llr| llr,
                    unsent,
                    circular,
                    codeword,
                );
            }
        }
    }
}
