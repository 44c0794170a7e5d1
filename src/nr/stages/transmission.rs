//! What the caller knows about a transmission, and the sizes that TS 38.212 derives from it.

use std::ops::{Range, RangeInclusive};

use super::pbch::Scrambling;
use super::positions::PARITY_CHECKS;
use super::rate_matching::{BitSelection, RateMatching};
use super::short_block;
use crate::code::crc::Crc;
use crate::error::{Error, Result, parse_by_name};
use crate::named::named_enum;

/// The longest DCI payload: with its CRC it fills the input interleaver (5.3.1.1).
pub(crate) const MAX_DCI_BITS: usize = 140;

/// The most bits that rate matching makes of one code block (5.4.1.3).
pub(crate) const MAX_BLOCK_BITS: usize = 8192;

named_enum! {
    /// A channel of control information.
    Channel {
        /// Uplink control information, on PUCCH or PUSCH (clause 6.3). Up to 11 bits it takes the block
        /// code of clause 5.3.3.3, with no CRC, and every decoder gives the exact results.
        #[default]
        Uci = "uci",
        /// Downlink control information, on PDCCH (clause 7.3).
        Dci = "dci",
        /// The broadcast channel (clause 7.1). Without a cell, its payload is the 32 bits that enter the CRC.
        Bch = "bch",
        /// The chain of the downlink with a plain CRC-24C, at any A and E. The PSBCH (clause 8.1) is
        /// A = 32 with E = 1782, or 1386 under the extended cyclic prefix.
        Downlink = "downlink",
    }
}
parse_by_name!(Channel, "channel");

/// A payload of A bits, sent on a channel as E bits. Only what the standard allows can be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transmission {
    channel: Channel,
    a: usize,
    e: usize,
    /// `None` stands for any.
    rnti: Option<u16>,
    /// The cell's identity and L_max.
    cell: Option<(u16, u8)>,
    recovered: bool,
}

impl Transmission {
    /// Any channel. A DCI starts with RNTI 0, which masks nothing.
    pub fn new(channel: Channel, a: usize, e: usize) -> Result<Self> {
        let transmission = Self { channel, a, e, ..Self::bch() };
        let (payloads, reason) = match channel {
            Channel::Uci if a < 3 => {
                (3..=1706, "the code of 1 or 2 bits depends on the modulation")
            }
            Channel::Uci => (3..=1706, "that is the range of UCI"),
            Channel::Dci => (1..=MAX_DCI_BITS, "that is the range of DCI"),
            Channel::Downlink => (1..=MAX_DCI_BITS, "the input interleaver holds no more"),
            Channel::Bch => (32..=32, "BCH has one size, the 32 bits that enter the CRC"),
        };
        within("the payload size A", a, payloads, reason)?;
        let (lengths, reason) = transmission.allowed_lengths();
        within("the transmitted length E", e, lengths, reason)?;
        Ok(transmission)
    }

    /// Uplink control information. E counts both blocks of a segmented payload.
    pub fn uci(a: usize, e: usize) -> Result<Self> {
        Self::new(Channel::Uci, a, e)
    }

    /// Downlink control information for `rnti`.
    pub fn dci(a: usize, e: usize, rnti: u16) -> Result<Self> {
        Self::new(Channel::Dci, a, e)?.with_rnti(rnti)
    }

    /// The chain of the downlink with a plain CRC: no padding, no leading ones and no RNTI.
    pub fn downlink(a: usize, e: usize) -> Result<Self> {
        Self::new(Channel::Downlink, a, e)
    }

    /// The broadcast channel: A = 32 and E = 864.
    pub fn bch() -> Self {
        Self { channel: Channel::Bch, a: 32, e: 864, rnti: Some(0), cell: None, recovered: false }
    }

    /// The broadcast channel of a cell, with the interleaving and scrambling of clauses 7.1.1 and
    /// 7.1.2. Its message is the 24 bits of the transport block, then the 8 timing bits. `lmax`, the
    /// most candidate SS blocks in a half frame, is 4, 8 or 64, or 10 or 20 in shared spectrum.
    pub fn pbch(cell_id: u16, lmax: u8) -> Result<Self> {
        within("the cell identity", cell_id.into(), 0..=1007, "")?;
        if ![4, 8, 10, 20, 64].contains(&lmax) {
            return Err(Error::InvalidCode(format!(
                "L_max must be 4, 8, 10, 20 or 64, not {lmax}"
            )));
        }
        Ok(Self { cell: Some((cell_id, lmax)), ..Self::bch() })
    }

    /// The same DCI for another RNTI. The other channels have none in their CRC, and refuse it.
    pub fn with_rnti(self, rnti: u16) -> Result<Self> {
        self.addressed(Some(rnti))
    }

    /// The same DCI for whatever RNTI its CRC shows, which leaves 8 bits of that to check it. Such a
    /// transmission can only be decoded. The [`rntis`](crate::Outputs::rntis) output tells the RNTI.
    pub fn with_any_rnti(self) -> Result<Self> {
        self.addressed(None)
    }

    /// The same without rate matching: a frame holds the N bits of each block's codeword. E still
    /// chooses the code, and shortened bits are certain whatever their LLRs.
    pub fn recovered(self) -> Self {
        Self { recovered: true, ..self }
    }

    fn addressed(self, rnti: Option<u16>) -> Result<Self> {
        match self.channel {
            Channel::Dci => Ok(Self { rnti, ..self }),
            other => Err(Error::InvalidCode(format!("an RNTI masks the CRC of dci, not {other}"))),
        }
    }

    /// The channel.
    pub fn channel(self) -> Channel {
        self.channel
    }

    /// The number of payload bits A.
    pub fn a(self) -> usize {
        self.a
    }

    /// The number of transmitted bits E.
    pub fn e(self) -> usize {
        self.e
    }

    /// The values in a frame: E, or N for each block if it is [`recovered`](Self::recovered).
    pub fn frame_len(self) -> usize {
        if self.recovered { self.blocks() * self.n() } else { self.e }
    }

    /// Whether it is [`recovered`](Self::recovered).
    pub fn is_recovered(self) -> bool {
        self.recovered
    }

    /// The RNTI of a DCI, unless that is for any.
    pub fn rnti(self) -> Option<u16> {
        self.rnti.filter(|_| self.channel == Channel::Dci)
    }

    /// The identity and the L_max of the cell of a [`pbch`](Self::pbch).
    pub fn cell(self) -> Option<(u16, u8)> {
        self.cell
    }

    /// Whether it takes the block code, and no polar code.
    pub(crate) fn is_short(self) -> bool {
        self.channel == Channel::Uci && short_block::PAYLOADS.contains(&self.a)
    }

    pub(crate) fn is_for_any(self) -> bool {
        self.rnti.is_none()
    }

    pub(crate) fn scrambling(self) -> Option<Scrambling> {
        self.cell.map(|(cell_id, lmax)| Scrambling::new(cell_id, lmax))
    }

    /// The bits of a block, if they go through the channel interleaver.
    pub(crate) fn interleaved(self) -> Option<usize> {
        (self.channel == Channel::Uci && !self.recovered).then(|| self.e / self.blocks())
    }

    /// Where a block's message lies in the payload.
    pub(crate) fn payload_range(self, block: usize) -> Range<usize> {
        let end =
            |blocks: usize| if blocks == self.blocks() { self.a } else { blocks * (self.a / 2) };
        end(block)..end(block + 1)
    }

    /// The number of code blocks: 2 for a segmented UCI, or else 1 (6.3.1.2.1).
    pub fn blocks(self) -> usize {
        if self.a >= 1013 || (self.a >= 360 && self.e >= 1088) { 2 } else { 1 }
    }

    /// The CRC of each block (6.3.1.2.1, 7.1.3, 7.3.2). That of a UCI of up to 11 bits has no bits.
    pub fn crc(self) -> Crc {
        match self.channel {
            Channel::Uci if self.is_short() => Crc::NONE,
            Channel::Uci if self.a <= 19 => Crc::CRC6,
            Channel::Uci => Crc::CRC11,
            Channel::Dci | Channel::Bch | Channel::Downlink => Crc::CRC24C,
        }
    }

    /// The length N of each block's code.
    pub fn n(self) -> usize {
        self.rate_matching().n
    }

    /// How the N bits of a block become its share of E.
    pub fn bit_selection(self) -> BitSelection {
        self.rate_matching().selection
    }

    /// The bits that enter a block's CRC, with the filler of an odd segmented payload (5.2.1) or
    /// the padding of a short DCI (7.3.1).
    pub(crate) fn block_payload(self) -> usize {
        if self.channel == Channel::Dci { self.a.max(12) } else { self.a.div_ceil(self.blocks()) }
    }

    /// The specification's K: a block's payload and CRC.
    pub(crate) fn k(self) -> usize {
        self.block_payload() + self.crc().bits()
    }

    /// The number of parity-check bits, n_PC (6.3.1.3.1).
    pub(crate) fn parity_checks(self) -> usize {
        if self.channel == Channel::Uci && (18..=25).contains(&self.k()) {
            PARITY_CHECKS
        } else {
            0
        }
    }

    /// A block has ⌊E/C⌋ bits (6.3.1.4.1), and n_max is 10 or 9 (6.3.1.3.1, 7.1.4, 7.3.3).
    pub(crate) fn rate_matching(self) -> RateMatching {
        if self.is_short() {
            let (n, e) = (short_block::LEN, self.e);
            let selection = if e < n { BitSelection::Puncturing } else { BitSelection::Repetition };
            return RateMatching { n, e, selection };
        }
        let longest = if self.channel == Channel::Uci { 1024 } else { 512 };
        RateMatching::new(self.k(), self.e / self.blocks(), longest)
    }

    /// The values of E that suit this A. A block needs K + n_PC bits (5.3.1).
    fn allowed_lengths(self) -> (RangeInclusive<usize>, &'static str) {
        if self.channel == Channel::Bch {
            return (864..=864, "BCH has one size");
        }
        let (shortest, longest) = (Self { e: 0, ..self }, Self { e: usize::MAX, ..self });
        let min = shortest.blocks() * (shortest.k() + shortest.parity_checks());
        // An odd E adds a zero that belongs to neither block (6.3.1.5).
        let max = longest.blocks() * (MAX_BLOCK_BITS + 1) - 1;
        (min..=max, "a code block holds its payload and check bits, and at most 8192 bits")
    }
}

fn within(
    what: &'static str,
    value: usize,
    range: RangeInclusive<usize>,
    reason: &'static str,
) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::OutOfRange { what, value, min: *range.start(), max: *range.end(), reason })
}
