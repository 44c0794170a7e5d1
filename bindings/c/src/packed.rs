//! Encoding from and to bits with eight to a byte, the first bit highest.

use crate::status::{Failure, Result, SOFTPOLAR_ERROR_LENGTH};

/// A frame of 5G and its payload fit, so that nothing allocates.
const STACK: usize = 16385 + 1706;

/// Gives each frame of `k` bits to `encode`, and packs the `n` bits that it makes. A frame starts a
/// byte, and spare bits are 0 in `sent` and do not count in `messages`.
pub fn encode_packed(
    (messages, sent): (&[u8], &mut [u8]),
    (k, n): (usize, usize),
    encode: impl Fn(&[u8], &mut [u8]) -> softpolar::Result<()>,
) -> Result<()> {
    let (given, made) = (k.div_ceil(8), n.div_ceil(8));
    if !messages.len().is_multiple_of(given) || sent.len() != messages.len() / given * made {
        let (input, output) = (messages.len(), sent.len());
        let cause = format!(
            "a frame has {given} bytes in and {made} out, which {input} and {output} do not fit"
        );
        return Err(Failure(SOFTPOLAR_ERROR_LENGTH, cause));
    }
    let (mut stack, mut heap) = ([0; STACK], vec![0; if k + n > STACK { k + n } else { 0 }]);
    let (message, bits) = stack.get_mut(..k + n).unwrap_or(&mut heap).split_at_mut(k);
    for (packed, sent) in messages.chunks(given).zip(sent.chunks_mut(made)) {
        message
            .iter_mut()
            .enumerate()
            .for_each(|(at, bit)| *bit = packed[at / 8] >> (7 - at % 8) & 1);
        encode(message, bits)?;
        for (byte, bits) in sent.iter_mut().zip(bits.chunks(8)) {
            *byte = bits.iter().fold(0, |byte, bit| byte << 1 | bit) << (8 - bits.len());
        }
    }
    Ok(())
}
