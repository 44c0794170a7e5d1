//! From payloads to transmitted bits.

use std::sync::OnceLock;

use bytemuck::{cast_slice, cast_slice_mut};
use softpolar_kernels::vectorised;

use super::stages::block::BlockCode;
use super::stages::block_encoder::BlockEncoder;
use super::stages::channel_interleaver::Triangle;
use super::stages::pbch::Scrambling;
use super::stages::rate_matching::MAX_N;
use super::stages::rnti::crc_mask;
use super::stages::short_block;
use super::stages::transmission::Transmission;
use crate::code::definition::Definition;
use crate::code::encoder::check_frames;
use crate::code::packed::through_bytes;
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// The encoder of one transmission.
///
/// Building it costs about as much as encoding one frame, and neither allocates. So a transmitter
/// in real time makes a new one for each DCI of a slot.
#[derive(Clone, Debug)]
pub struct Encoder {
    transmission: Transmission,
    blocks: [Option<BlockEncoder>; 2],
    scrambling: Option<Scrambling>,
    codes: OnceLock<Vec<Code>>,
}

fn block_codes(transmission: Transmission) -> impl Iterator<Item = BlockCode> {
    let blocks = if transmission.is_short() { 0 } else { transmission.blocks() };
    (0..blocks).map(move |block| BlockCode::new(transmission, block))
}

impl Encoder {
    /// Finds the information positions.
    pub fn new(transmission: Transmission) -> Result<Self> {
        if transmission.is_for_any() {
            return Err(Error::InvalidCode("a DCI is encoded for one RNTI, not for any".into()));
        }
        let mut blocks = block_codes(transmission).map(BlockEncoder::new);
        let (blocks, scrambling) = ([blocks.next(), blocks.next()], transmission.scrambling());
        Ok(Self { transmission, blocks, scrambling, codes: OnceLock::new() })
    }

    /// Encodes any number of payloads of A bits into E bits each, as they are before scrambling.
    /// Bits are bytes of 0 or 1. After an error, `sent` is untouched.
    pub fn encode(&self, payloads: &[u8], sent: &mut [u8]) -> Result<()> {
        let transmission = self.transmission;
        let (a, e) = (transmission.a(), transmission.frame_len());
        check_frames(payloads, sent.len(), (a, e))?;
        if transmission.is_short() {
            let frames = payloads.chunks_exact(a).zip(sent.chunks_exact_mut(e));
            frames.for_each(|(payload, sent)| short_block::encode(payload, sent));
            return Ok(());
        }
        let crc_mask = crc_mask(transmission) ^ u32::from(transmission.rnti().unwrap_or(0));
        let (matching, triangle) =
            (transmission.rate_matching(), transmission.interleaved().map(Triangle::new));
        let (triangle, n, len) = (triangle.as_ref(), matching.n, e / transmission.blocks());
        let (codeword, circular) = (&mut [0; MAX_N][..n], &mut [0i8; MAX_N]);
        vectorised!(
            for (payload, sent) in payloads.chunks_exact(a).zip(sent.chunks_exact_mut(e)) {
                let scrambled = self.scrambling.map(|scrambling| scrambling.scramble(payload));
                let payload = scrambled.as_ref().map_or(payload, |bits| bits);
                // Two blocks leave the last bit of an odd E over (6.3.1.5).
                sent[e - 1] = 0;
                for (index, (block, sent)) in
                    self.blocks.iter().flatten().zip(sent.chunks_mut(len)).enumerate()
                {
                    block.encode(&payload[transmission.payload_range(index)], crc_mask, codeword);
                    if transmission.is_recovered() {
                        sent.copy_from_slice(codeword);
                    } else if let Some(triangle) = triangle {
                        let first = matching.fill(cast_slice(codeword), &mut circular[..n]).start;
                        // The second mask only spares a test of the bounds.
                        let place = |selected| (first + selected) & (n - 1) & (MAX_N - 1);
                        triangle.read(|selected| circular[place(selected)] as u8, sent);
                    } else {
                        matching.select(
                            cast_slice(codeword),
                            &mut circular[..n],
                            cast_slice_mut(sent),
                        );
                    }
                }
            }
        );
        Ok(())
    }

    /// The same with eight bits to a byte, the first bit highest. Each frame starts a byte. Spare
    /// bits do not count in `payloads`, and are 0 in `sent`.
    pub fn encode_packed(&self, payloads: &[u8], sent: &mut [u8]) -> Result<()> {
        let sizes = (self.transmission.a(), self.transmission.frame_len());
        through_bytes((payloads, sent), sizes, |payloads, sent| self.encode(payloads, sent))
    }

    /// The transmission.
    pub fn transmission(&self) -> Transmission {
        self.transmission
    }

    /// The polar code of each block, to inspect. Filler and padding bits are frozen in it, and it
    /// lacks what a DCI adds to its CRC: the leading ones and the RNTI. The first call builds them.
    /// A UCI of up to 11 bits has none.
    pub fn codes(&self) -> &[Code] {
        let build = |code: BlockCode| {
            let mut definition = Definition::with_room(0, 0);
            code.write(&mut definition, &mut Vec::new());
            Code::unchecked(definition)
        };
        self.codes.get_or_init(|| block_codes(self.transmission).map(build).collect())
    }
}
