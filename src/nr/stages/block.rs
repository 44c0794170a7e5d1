//! The polar code of one block. Many sizes have the same.

use super::input_interleaver;
use super::positions::{PARITY_CHECKS, Parity, Positions};
use super::rate_matching::{BitSelection, MAX_N, RateMatching};
use super::transmission::{Channel, Transmission};
use crate::code::crc::Crc;
use crate::code::definition::Definition;

/// All that a block's code depends on.
#[derive(Clone, Copy, Debug)]
pub struct BlockCode {
    /// The bits that enter the CRC.
    pub payload: usize,
    /// The known zeros among them, which are frozen: a filler at the start (5.2.1), or padding at
    /// the end (7.3.1).
    pub filler: usize,
    padding: usize,
    pub crc: Crc,
    parity: Parity,
    /// Without the repetitions.
    matching: RateMatching,
}

/// The memory of constraints that the last code did not need.
pub type Spare = Vec<Vec<usize>>;

impl BlockCode {
    pub fn new(transmission: Transmission, block: usize) -> Self {
        let (payload, matching) = (transmission.block_payload(), transmission.rate_matching());
        let (zeros, blocks) =
            (transmission.blocks() * payload - transmission.a(), transmission.blocks());
        let parity = match transmission.parity_checks() {
            0 => Parity::None,
            _ if matching.e - transmission.k() + 3 > 192 => Parity::OneByWeight,
            _ => Parity::LeastReliable,
        };
        Self {
            payload,
            filler: if blocks == 2 && block == 0 { zeros } else { 0 },
            padding: if transmission.channel() == Channel::Dci { zeros } else { 0 },
            crc: transmission.crc(),
            parity,
            matching: RateMatching { e: matching.e.min(matching.n), ..matching },
        }
    }

    /// The same number for the same code, and a larger one for a longer code.
    pub fn key(self) -> u64 {
        let Self { payload, filler, padding, crc, parity, matching: RateMatching { n, e, .. } } =
            self;
        let small = [filler, padding, crc.bits(), parity as usize].into_iter();
        let key = [n, e, payload].into_iter().fold(0, |key, field| key << 12 | field as u64);
        small.fold(key, |key, field| key << 5 | field as u64)
    }

    pub fn spare() -> Spare {
        (0..PARITY_CHECKS).map(|_| Vec::with_capacity(32)).collect()
    }

    pub fn positions(self) -> Positions {
        Positions::new(self.payload + self.crc.bits(), self.matching, self.parity)
    }

    /// Whether payload and CRC go through the input interleaver. Only the downlink's do, and only it
    /// has CRC-24C.
    pub fn is_interleaved(self) -> bool {
        self.crc == Crc::CRC24C
    }

    /// Turns `code` into this one. Its message is the block's part of the payload.
    pub fn write(self, code: &mut Definition, spare: &mut Spare) {
        let Self { payload, filler, padding, crc, matching, .. } = self;
        let (n, k, message) = (matching.n, payload + crc.bits(), payload - filler - padding);
        let positions = self.positions();
        let mut pattern = self.is_interleaved().then(|| input_interleaver::pattern(k));
        (code.k, code.crc) = (message, Some(crc));
        code.payload_positions.clear();
        code.payload_positions.resize(message + crc.bits(), 0);
        code.frozen.clear();
        code.frozen.extend((0..n).map(|index| !positions.carries(index)));
        let carriers = code.frozen.iter_mut().enumerate().filter(|(_, frozen)| !**frozen);
        for (rank, (index, frozen)) in carriers.enumerate() {
            match pattern.as_mut().and_then(Iterator::next).unwrap_or(rank) {
                bit if bit >= payload => {
                    code.payload_positions[bit - filler - padding] = index as u32
                }
                bit if (filler..payload - padding).contains(&bit) => {
                    code.payload_positions[bit - filler] = index as u32
                }
                _ => *frozen = true,
            }
        }

        spare.extend(code.constraints.drain(..).map(|(_, sources)| sources));
        for target in positions.parity.into_iter().flatten() {
            if positions.sources(target).next().is_some() {
                let mut sources = spare.pop().unwrap_or_default();
                sources.clear();
                sources.extend(positions.sources(target));
                code.constraints.push((target, sources));
            }
        }

        // Zeros before the message leave its CRC as it is; zeros after it do not.
        let mut powers = crc.powers();
        code.crc_columns.clear();
        code.crc_columns.extend(powers.by_ref().take(crc.bits()));
        code.crc_columns.extend(powers.skip(padding).take(message));
        code.crc_columns.reverse();

        let mut unsent = [false; MAX_N];
        if matching.selection == BitSelection::Shortening {
            matching.unsent().for_each(|index| unsent[index] = true);
        }
        code.complete(&unsent[..n]);
    }
}
