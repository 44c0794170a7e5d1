//! Telling which of several sizes a DCI has.
//!
//! The codes of all sizes are nested, so a DCI also decodes cleanly as a longer one, and 8 bits of CRC
//! then pass once in 256 times.

use std::f64::consts::LN_2;

use super::recovery::clamped;
use crate::call::llr::{Convention, Llr};
use crate::code::crc::remainder;
use crate::code::layout::transform;
use crate::code::polar::Code;
use crate::nr::stages::rate_matching::{MAX_N, RateMatching};

/// Writes the `codeword` of a DCI whose CRC has this `mask`. Unlike an encoder, it needs no memory.
fn encode_dci(code: &Code, payload: &[u8], mask: u32, codeword: &mut [u8]) {
    let crc = remainder(code.crc_columns(), payload) ^ mask;
    let bits = payload.iter().copied().chain((0..24).rev().map(|bit| (crc >> bit & 1) as u8));
    codeword.fill(0);
    code.payload_positions().iter().zip(bits).for_each(|(&at, bit)| codeword[at as usize] = bit);
    transform(codeword);
}

/// ln P(this DCI was sent), up to a constant that all sizes on the same `llrs` have in common.
pub fn evidence<T: Llr>(
    (code, payload, mask): (&Code, &[u8], u32),
    matching: RateMatching,
    llrs: &[T],
    convention: Convention,
) -> f64 {
    let (mut codeword, nats) = ([0; MAX_N], clamped::<T>(convention));
    encode_dci(code, payload, mask, &mut codeword[..code.n()]);
    let terms = matching.selected().zip(llrs).map(|(index, &llr)| {
        let is_one = (codeword[index] == 1) != convention.positive_is_one;
        f64::from(if is_one { nats(llr) } else { -nats(llr) }).max(0.0)
    });
    -terms.sum::<f64>() - payload.len() as f64 * LN_2
}
