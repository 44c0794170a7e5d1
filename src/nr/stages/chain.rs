//! The stages put together for one channel, A and E.

use std::ops::Range;

use super::channel_interleaver::Transposition;
use super::positions::Positions;
use super::rate_matching::{BitSelection, RateMatching};
use super::tile::{SIDE, Tiled};
use super::transmission::{Channel, Transmission};
use super::{input_interleaver, rnti};
use crate::code::polar::Code;
use crate::error::Result;

/// All that follows from a transmission's sizes. It does not depend on the RNTI.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    /// The polar code of each block. Its message is the block's part of the payload.
    pub codes: Vec<Code>,
    pub matching: RateMatching,
    /// The syndrome of a valid block whose RNTI, if any, is 0.
    pub crc_mask: u32,
    /// For each transmitted bit of a block, its index in the codeword.
    sources: Vec<i16>,
    /// The uplink's channel interleaver, and its inverse.
    interleaver: Option<[Transposition; 2]>,
}

impl Chain {
    pub fn new(transmission: Transmission) -> Result<Self> {
        let (matching, blocks) = (transmission.rate_matching(), transmission.blocks());
        let block = |zeros| block_code(transmission, zeros);
        let spare = blocks * transmission.block_payload() - transmission.a();
        let codes = match (blocks, spare) {
            // A short DCI ends in padding (7.3.1).
            (1, _) => vec![block(transmission.a()..transmission.block_payload())?],
            (_, 0) => vec![block(0..0)?; 2],
            // The first block of an odd payload starts with a filler (5.2.1).
            _ => vec![block(0..1)?, block(0..0)?],
        };
        let crc_mask = match transmission.channel() {
            Channel::Dci => rnti::leading_ones(transmission.block_payload()),
            Channel::Uci | Channel::Bch => 0,
        };
        let uplink = transmission.channel() == Channel::Uci;
        let interleaver = uplink.then(|| Transposition::pair(matching.e));
        let selected = matching.selected().map(|index| index as i16);
        let mut sources: Vec<i16> = selected.chain([0; SIDE]).collect();
        if let Some([interleaver, _]) = &interleaver {
            interleaver.apply(&sources.clone(), &mut sources);
        }
        Ok(Self { codes, matching, crc_mask, sources, interleaver })
    }

    /// Where a block's message lies in the payload.
    pub fn payload_range(&self, block: usize) -> Range<usize> {
        let start = block * self.codes[0].k();
        start..start + self.codes[block].k()
    }

    /// Where a block lies among the transmitted bits (6.3.1.5).
    pub fn sent_range(&self, block: usize) -> Range<usize> {
        block * self.matching.e..(block + 1) * self.matching.e
    }

    /// Picks a block's transmitted values from those of its codeword, which starts `codeword`.
    #[inline(always)]
    pub fn transmit<T: Copy>(&self, codeword: &[T], sent: &mut [T]) {
        // The mask changes no index, but spares the loop its bounds check.
        let mask = self.matching.n - 1;
        let codeword = &codeword[..=mask];
        for (value, &source) in sent.iter_mut().zip(&self.sources) {
            *value = codeword[source as usize & mask];
        }
    }

    /// The room that [`Self::spread`] and [`Self::recover`] need.
    pub fn scratch_len(&self) -> usize {
        self.matching.n + 2 * (self.matching.e + SIDE)
    }

    /// The circular buffer, and a block before and after the channel interleaver.
    #[inline(always)]
    fn split<'a, W>(&self, scratch: &'a mut [W]) -> [&'a mut [W]; 3] {
        let (circular, rest) = scratch.split_at_mut(self.matching.n);
        let (selected, interleaved) = rest.split_at_mut(self.matching.e + SIDE);
        [circular, selected, interleaved]
    }

    /// [`Self::transmit`] for LLRs, in vectors.
    #[inline(always)]
    pub fn spread<W: Tiled>(&self, codeword: &[W], scratch: &mut [W], sent: &mut [W]) {
        let [circular, selected, interleaved] = self.split(scratch);
        let Some([interleaver, _]) = &self.interleaver else {
            return self.matching.select(codeword, circular, sent);
        };
        self.matching.select(codeword, circular, &mut selected[..sent.len()]);
        interleaver.apply(selected, interleaved);
        sent.copy_from_slice(&interleaved[..sent.len()]);
    }

    /// The LLRs of a block's codeword from those `received`, as [`RateMatching::combine`] does.
    #[inline(always)]
    pub fn recover<T: Copy, W: Tiled>(
        &self,
        received: &[T],
        widen: impl Fn(T) -> W,
        unsent: W,
        scratch: &mut [W],
        codeword: &mut [W],
    ) {
        let [circular, selected, interleaved] = self.split(scratch);
        let Some([_, inverse]) = &self.interleaver else {
            return self.matching.combine(received, widen, unsent, circular, codeword);
        };
        interleaved.iter_mut().zip(received).for_each(|(wide, &llr)| *wide = widen(llr));
        inverse.apply(interleaved, selected);
        self.matching.combine(&selected[..received.len()], |llr| llr, unsent, circular, codeword);
    }
}

/// The code of one block. The bits `zeros` of its payload are known, so they are frozen.
fn block_code(transmission: Transmission, zeros: Range<usize>) -> Result<Code> {
    let (k, matching) = (transmission.k(), transmission.rate_matching());
    let positions = Positions::new(transmission);
    let carried: Vec<usize> = match transmission.channel() {
        Channel::Uci => (0..k).collect(),
        Channel::Dci | Channel::Bch => input_interleaver::pattern(k).collect(),
    };
    let (information, interleaver): (Vec<usize>, Vec<usize>) = (positions.information.iter())
        .zip(carried)
        .filter(|(_, bit)| !zeros.contains(bit))
        .map(|(&index, bit)| (index, if bit < zeros.start { bit } else { bit - zeros.len() }))
        .unzip();

    // No path pays for a shortened bit, so it must not weigh on the unvisited mass either.
    let shortened = match matching.selection {
        BitSelection::Shortening => matching.unsent().collect(),
        BitSelection::Repetition | BitSelection::Puncturing => Vec::new(),
    };
    // Zeros before the message leave its CRC as it is; zeros after it do not.
    let trailing = if zeros.start > 0 { zeros.len() } else { 0 };
    let mut builder = Code::builder(matching.n, transmission.block_payload() - zeros.len())
        .crc(transmission.crc())
        .crc_padding(trailing)
        .info(information)
        .constraints(positions.constraints())
        .shortened(shortened);
    if transmission.channel() != Channel::Uci {
        builder = builder.interleaver(interleaver);
    }
    builder.build()
}
