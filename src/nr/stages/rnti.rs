//! What a DCI adds to its CRC, besides the RNTI itself (7.3.2).

use crate::code::crc::Crc;

/// What the 24 ones before a payload of `a` bits add to its CRC, by linearity: the CRC of those
/// ones followed by `a` zeros.
pub(crate) fn leading_ones(a: usize) -> u32 {
    Crc::CRC24C.columns(24 + a + 24)[..24].iter().fold(0, |sum, column| sum ^ column)
}
