//! The block code for UCI of 3 to 11 bits (5.3.3.3), and its rate matching (5.4.3).

use std::ops::RangeInclusive;

/// The payload sizes that take this code.
pub const PAYLOADS: RangeInclusive<usize> = 3..=11;

/// The length of a codeword. Its bits are sent in order, over and over.
pub const LEN: usize = 32;

/// Table 5.3.3.3-1: for each code bit, the payload bits that it sums, the first one lowest.
pub const SUMS: [u16; LEN] = [
    0x403, 0x607, 0x749, 0x50D, 0x48F, 0x5D3, 0x755, 0x599, 0x69B, 0x65D, 0x6E5, 0x567, 0x7A9,
    0x6AB, 0x4B1, 0x6F3, 0x277, 0x139, 0x0FB, 0x061, 0x445, 0x60B, 0x591, 0x717, 0x3DF, 0x4E3,
    0x32D, 0x3AF, 0x175, 0x1FD, 0x7FF, 0x001,
];

/// Fills `sent`, of any length, from the `payload` whose first bit is the lowest.
pub fn spread(payload: u16, sent: &mut [u8]) {
    let codeword = SUMS.map(|sum| ((sum & payload).count_ones() % 2) as u8);
    sent.chunks_mut(LEN).for_each(|lap| lap.copy_from_slice(&codeword[..lap.len()]));
}

/// Fills `sent`, of any length, from the bits of a `payload`.
pub fn encode(payload: &[u8], sent: &mut [u8]) {
    spread(payload.iter().rev().fold(0, |all, &bit| all << 1 | u16::from(bit)), sent);
}
