//! From payloads to transmitted bits.

use super::stages::block::BlockCode;
use super::stages::chain::{Chain, SCRATCH_LEN};
use super::stages::channel_interleaver::Interleaver;
use super::stages::rate_matching::MAX_N;
use super::stages::rnti::crc_mask;
use super::stages::transmission::Transmission;
use crate::code::definition::Definition;
use crate::code::encoder::check_frames;
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// The encoder of one transmission.
#[derive(Clone, Debug)]
pub struct Encoder {
    transmission: Transmission,
    codes: Vec<Code>,
    /// For each bit of a block in a frame, its index in the codeword.
    sources: Vec<i16>,
}

impl Encoder {
    /// Builds the codes and the tables.
    pub fn new(transmission: Transmission) -> Result<Self> {
        if transmission.is_for_any() {
            return Err(Error::InvalidCode("a DCI is encoded for one RNTI, not for any".into()));
        }
        let code = |block| {
            let mut definition = Definition::with_room(0, 0);
            BlockCode::new(transmission, block).write(&mut definition, &mut Vec::new());
            Code::unchecked(definition)
        };
        let mut interleaver = Interleaver::default();
        transmission.interleaved().inspect(|&e| interleaver.fill(e));
        let chain = Chain::new(transmission, transmission.interleaved().map(|_| &interleaver));
        let (indices, mut sources): (Vec<_>, _) =
            ((0..transmission.n() as i16).collect(), vec![0; chain.sent_range(0).len()]);
        chain.spread(&indices, &mut vec![0; SCRATCH_LEN], &mut sources);
        Ok(Self { transmission, codes: (0..transmission.blocks()).map(code).collect(), sources })
    }

    /// Encodes any number of payloads of A bits into E bits each, as they are before scrambling.
    /// Bits are bytes of 0 or 1. After an error, `sent` is untouched.
    pub fn encode(&self, payloads: &[u8], sent: &mut [u8]) -> Result<()> {
        let (a, e) = (self.transmission.a(), self.transmission.frame_len());
        check_frames(payloads, sent.len(), (a, e))?;
        let transmission = self.transmission;
        let crc_mask = crc_mask(transmission) ^ u32::from(transmission.rnti().unwrap_or(0));
        let (mut codeword, scrambling) = ([0; MAX_N], transmission.scrambling());
        for (payload, sent) in payloads.chunks_exact(a).zip(sent.chunks_exact_mut(e)) {
            let scrambled = scrambling.map(|scrambling| scrambling.scramble(payload));
            let payload = scrambled.as_ref().map_or(payload, |bits| bits);
            // Two blocks leave the last bit of an odd E over (6.3.1.5).
            sent[e - 1] = 0;
            for (block, (code, sent)) in
                self.codes.iter().zip(sent.chunks_mut(self.sources.len())).enumerate()
            {
                let message = &payload[transmission.payload_range(block)];
                code.encode_masked(message, crc_mask, &mut codeword[..code.n()])?;
                for (bit, &source) in sent.iter_mut().zip(&self.sources) {
                    *bit = codeword[source as usize % MAX_N];
                }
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
        &self.codes
    }
}
