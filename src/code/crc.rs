//! Cyclic redundancy checks.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// A CRC of 1 to 32 bits. It starts at zero, takes the first bit as the highest power, and is
/// neither reflected nor inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Crc {
    polynomial: u64,
}

const NAMED: [(&str, Crc); 7] = [
    ("crc6", Crc::CRC6),
    ("crc11", Crc::CRC11),
    ("crc16", Crc::CRC16),
    ("crc24a", Crc::CRC24A),
    ("crc24b", Crc::CRC24B),
    ("crc24c", Crc::CRC24C),
    ("crc32", Crc::CRC32),
];

impl Crc {
    /// That of a 5G block without one. It has no bits.
    pub(crate) const NONE: Self = Self { polynomial: 1 };
    /// The CRC-6 of 5G, 0x61.
    pub const CRC6: Self = Self { polynomial: 0x61 };
    /// The CRC-11 of 5G, 0xE21.
    pub const CRC11: Self = Self { polynomial: 0xE21 };
    /// The CRC-16 of 5G, 0x11021.
    pub const CRC16: Self = Self { polynomial: 0x1_1021 };
    /// The CRC-24A of 5G, 0x1864CFB.
    pub const CRC24A: Self = Self { polynomial: 0x186_4CFB };
    /// The CRC-24B of 5G, 0x1800063.
    pub const CRC24B: Self = Self { polynomial: 0x180_0063 };
    /// The CRC-24C of 5G, 0x1B2B117.
    pub const CRC24C: Self = Self { polynomial: 0x1B2_B117 };
    /// The polynomial of Ethernet, 0x104C11DB7.
    pub const CRC32: Self = Self { polynomial: 0x1_04C1_1DB7 };

    /// The CRC of a generator written with its top bit and its constant term: x³ + x + 1 is 0xB.
    pub fn from_polynomial(polynomial: u64) -> Result<Self> {
        let fault = if !(2..1 << 33).contains(&polynomial) {
            "must have a degree from 1 to 32"
        } else if polynomial & 1 == 0 {
            "lacks the constant term; write both the top bit and the lowest, as in 0x11021"
        } else {
            return Ok(Self { polynomial });
        };
        Err(Error::InvalidCode(format!("the CRC polynomial {polynomial:#X} {fault}")))
    }

    /// The number of check bits, r.
    pub fn bits(self) -> usize {
        self.polynomial.ilog2() as usize
    }

    /// The generator, with its top bit.
    pub const fn polynomial(self) -> u64 {
        self.polynomial
    }

    /// The named CRC that this would be with one more bit on top, which many tables leave out.
    #[doc(hidden)]
    pub fn longer(self) -> Option<Self> {
        NAMED
            .iter()
            .map(|(_, crc)| *crc)
            .find(|crc| crc.polynomial ^ 1 << crc.bits() == self.polynomial)
    }

    /// What to tell a user who gave this polynomial in hex, unless it has a name.
    #[doc(hidden)]
    pub fn remark(self) -> Option<String> {
        let hint =
            self.longer().map_or(String::new(), |crc| format!("; {crc} is {:#X}", crc.polynomial));
        let remark = format!(
            "the CRC {self} has {} bits, since its top bit gives the degree{hint}",
            self.bits()
        );
        NAMED.iter().all(|(_, crc)| *crc != self).then_some(remark)
    }

    /// The CRC of bits that leave this `remainder`: that times x^r, modulo the generator.
    pub(crate) fn of_remainder(self, remainder: u32) -> u32 {
        (0..self.bits()).fold(remainder.into(), |value, _| self.times_x(value)) as u32
    }

    /// The way back, which there is since the generator has a constant term.
    pub(crate) fn remainder_of(self, crc: u32) -> u32 {
        let over_x = |value: u64, _| (value ^ ((value & 1) * self.polynomial)) >> 1;
        (0..self.bits()).fold(crc.into(), over_x) as u32
    }

    fn times_x(self, value: u64) -> u64 {
        (value << 1).min(value << 1 ^ self.polynomial)
    }

    /// What the last bit, the one before it and so on add to a remainder: 1, x, x², ... modulo the
    /// generator.
    pub(crate) fn powers(self) -> impl Iterator<Item = u32> {
        let next = move |power: &u64| Some(self.times_x(*power));
        std::iter::successors(Some(1), next).map(|power| power as u32)
    }
}

/// The XOR of the `columns` whose bit is 1: a CRC, or a syndrome if the CRC bits are included.
#[inline(always)]
pub(crate) fn remainder(columns: &[u32], bits: &[u8]) -> u32 {
    let terms = columns.iter().zip(bits);
    terms.fold(0, |sum, (column, &bit)| sum ^ (column & u32::from(bit).wrapping_neg()))
}

impl fmt::Display for Crc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMED.iter().find(|(_, crc)| crc == self) {
            Some((name, _)) => f.pad(name),
            None => f.pad(&format!("{:#X}", self.polynomial)),
        }
    }
}

impl FromStr for Crc {
    type Err = Error;

    /// Reads a name such as `crc11`, or a polynomial in hex with or without `0x`.
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        if let Some((_, crc)) = NAMED.iter().find(|(name, _)| *name == lower.replace('-', "")) {
            return Ok(*crc);
        }
        let polynomial = u64::from_str_radix(lower.strip_prefix("0x").unwrap_or(&lower), 16);
        Self::from_polynomial(polynomial.map_err(|_| {
            let known = NAMED.map(|(name, _)| name).join(", ");
            Error::InvalidCode(format!(
                "unknown CRC {text:?}; choose from {known}, or give a polynomial in hex"
            ))
        })?)
    }
}
