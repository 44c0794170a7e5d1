//! What a DCI adds to its CRC (7.3.2).

use std::sync::LazyLock;

use super::transmission::{Channel, MAX_DCI_BITS, Transmission};
use crate::code::crc::Crc;

/// The syndrome of a valid block whose RNTI, if any, is 0. By linearity, the 24 ones before a DCI
/// add the CRC of those ones followed by as many zeros as the payload has bits.
pub fn crc_mask(transmission: Transmission) -> u32 {
    static BY_PAYLOAD: LazyLock<[u32; MAX_DCI_BITS + 1]> = LazyLock::new(|| {
        std::array::from_fn(|a| {
            Crc::CRC24C.powers().skip(a + 24).take(24).fold(0, |sum, power| sum ^ power)
        })
    });
    if transmission.channel() == Channel::Dci {
        BY_PAYLOAD[transmission.block_payload()]
    } else {
        0
    }
}
