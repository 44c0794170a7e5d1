//! From a block's payload to its codeword, with no table that would have to be built for a size.

use super::block::BlockCode;
use super::input_interleaver;
use super::positions::Positions;
use super::rate_matching::MAX_N;
use crate::code::crc::{Crc, remainder};
use crate::code::encoder::transform;
use crate::code::packed::{pack, unpack};

#[derive(Clone, Debug)]
pub struct BlockEncoder {
    code: BlockCode,
    positions: Positions,
}

/// What each of `len` bits adds to their `crc`.
fn crc_columns(crc: Crc, len: usize) -> &'static [u32] {
    const fn longest(crc: Crc) -> [u32; MAX_N] {
        let (top, mut columns, mut index) = (1 << crc.polynomial().ilog2(), [0; MAX_N], MAX_N);
        let mut power = top;
        while index > 0 {
            index -= 1;
            power ^= if power & top == 0 { 0 } else { crc.polynomial() };
            (columns[index], power) = (power as u32, power << 1);
        }
        columns
    }
    let columns = match crc {
        Crc::CRC6 => &const { longest(Crc::CRC6) },
        Crc::CRC11 => &const { longest(Crc::CRC11) },
        _ => &const { longest(Crc::CRC24C) },
    };
    &columns[MAX_N - len..]
}

impl BlockEncoder {
    pub fn new(code: BlockCode) -> Self {
        Self { code, positions: code.positions() }
    }

    /// Writes the N bits of the `codeword`. The `crc_mask` is XORed onto the CRC.
    #[inline(always)]
    pub fn encode(&self, message: &[u8], crc_mask: u32, codeword: &mut [u8]) {
        let BlockCode { payload, filler, crc, .. } = self.code;
        let columns = &crc_columns(crc, payload)[filler..];
        let check = remainder(columns, message) ^ crc_mask;

        // The K bits of payload and CRC are fewer than N, so they borrow its buffer.
        let bits = &mut codeword[..payload + crc.bits()];
        bits.fill(0);
        bits[filler..][..message.len()].copy_from_slice(message);
        for (power, bit) in bits[payload..].iter_mut().rev().enumerate() {
            *bit = (check >> power & 1) as u8;
        }
        if self.code.is_interleaved() {
            input_interleaver::apply(bits);
        }
        let mut packed = [0; MAX_N / 64 + 1];
        pack(bits, &mut packed);

        let mut u = self.positions.place(&packed);
        let u = &mut u[..codeword.len().div_ceil(64)];
        transform(u);
        unpack(u, codeword);
    }
}
