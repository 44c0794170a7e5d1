//! From payloads to transmitted bits.

use super::stages::chain::Chain;
use super::stages::rate_matching::MAX_N;
use super::stages::transmission::Transmission;
use crate::code::polar::Code;
use crate::error::{Error, Result, whole_frames};

/// The encoder of one transmission.
#[derive(Clone, Debug)]
pub struct Encoder {
    transmission: Transmission,
    chain: Chain,
}

impl Encoder {
    /// Builds the codes and the tables.
    pub fn new(transmission: Transmission) -> Result<Self> {
        Ok(Self { transmission, chain: Chain::new(transmission)? })
    }

    /// Encodes any number of payloads of A bits into E bits each, as they are before scrambling.
    /// Bits are bytes of 0 or 1. After an error, `sent` is untouched.
    pub fn encode(&self, payloads: &[u8], sent: &mut [u8]) -> Result<()> {
        let (a, e) = (self.transmission.a(), self.transmission.e());
        let expected = whole_frames(payloads.len(), a)? * e;
        if sent.len() != expected {
            return Err(Error::BufferLength { buffer: "codewords", len: sent.len(), expected });
        }
        if let Some(index) = payloads.iter().position(|&bit| bit > 1) {
            let value = payloads[index];
            return Err(Error::NotABit { frame: index / a, position: index % a, value });
        }
        let chain = &self.chain;
        let crc_mask = chain.crc_mask ^ u32::from(self.transmission.rnti().unwrap_or(0));
        let codeword = &mut [0; MAX_N][..chain.matching.n];
        for (payload, sent) in payloads.chunks_exact(a).zip(sent.chunks_exact_mut(e)) {
            // Two blocks leave the last bit of an odd E over (6.3.1.5).
            sent[e - 1] = 0;
            for (block, code) in chain.codes.iter().enumerate() {
                code.encode_masked(&payload[chain.payload_range(block)], crc_mask, codeword)?;
                chain.transmit(codeword, &mut sent[chain.sent_range(block)]);
            }
        }
        Ok(())
    }

    /// The transmission.
    pub fn transmission(&self) -> Transmission {
        self.transmission
    }

    /// The polar code of each block, to inspect. Filler and padding bits are frozen in it, and it
    /// lacks what a DCI adds to its CRC: the leading ones and the RNTI.
    pub fn codes(&self) -> &[Code] {
        &self.chain.codes
    }
}
