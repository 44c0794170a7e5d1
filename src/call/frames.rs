//! The frames of a call, and all else that the engine is told about them.

use std::f64::consts::LN_2;
use std::ops::Range;

use super::llr::Llrs;

#[derive(Clone, Copy, Debug)]
pub struct Frames<'a> {
    pub llrs: Llrs<'a>,
    /// Those of each frame, in place of the code's own.
    pub frozen_values: Option<&'a [u8]>,
    pub passing: Passing<'a>,
    /// What each frame adds to the mask of `passing`. It may be empty.
    pub masks: &'a [u16],
    /// The same for words that need not satisfy the CRC: what each leaves over. It may be empty.
    pub remainders: &'a [u32],
    pub round: Option<Round<'a>>,
}

/// Under a budget, lists do not grow by themselves. A round decodes with one size, and tells what a
/// larger one promises.
#[derive(Clone, Copy, Debug)]
pub struct Round<'a> {
    pub list: usize,
    /// The frames to decode, in ascending order, if not all.
    pub chosen: Option<&'a [usize]>,
}

impl<'a> Frames<'a> {
    /// Frames of a code with a plain CRC, or none.
    pub fn new(llrs: Llrs<'a>) -> Self {
        Self {
            llrs,
            frozen_values: None,
            passing: Passing::default(),
            masks: &[],
            remainders: &[],
            round: None,
        }
    }

    /// Those in a `range`, where each has `len` LLRs and so many `frozen` values.
    pub fn part(&self, range: Range<usize>, len: usize, frozen: usize) -> Self {
        Self {
            llrs: self.llrs.slice(range.start * len..range.end * len),
            frozen_values: self.frozen_values.map(|values| &values[range.start * frozen..]),
            remainders: self.remainders.get(range.clone()).unwrap_or_default(),
            masks: self.masks.get(range).unwrap_or_default(),
            ..*self
        }
    }

    /// The test for the paths of one `frame`.
    #[inline]
    pub fn passing(&self, frame: usize) -> Passing<'a> {
        let own = self.masks.get(frame).map_or(0, |&mask| mask.into());
        let own = self.remainders.get(frame).copied().unwrap_or(own);
        Passing { mask: self.passing.mask ^ own, ..self.passing }
    }
}

/// Which paths pass the CRC. A path's syndrome is its CRC bits XOR the CRC of its message.
#[derive(Clone, Copy, Debug, Default)]
pub struct Passing<'a> {
    /// What the sender is known to add to the CRC.
    pub mask: u32,
    pub sought: Sought<'a>,
}

impl Passing<'_> {
    #[inline]
    pub fn passes(self, syndrome: u32) -> bool {
        self.sought.contains(syndrome ^ self.mask)
    }

    /// The largest ln(mass outside the list/P(chosen)) at which a growing list is done.
    pub fn ln_tolerated(self, tolerance: f64, crc_bits: usize) -> f64 {
        (tolerance / self.sought.count() as f64).ln() + crc_bits as f64 * LN_2
    }
}

/// What else the sender may have added to the CRC, such as one of several RNTIs.
#[derive(Clone, Copy, Debug, Default)]
pub enum Sought<'a> {
    #[default]
    Nothing,
    /// One of these, which are in ascending order.
    Only(&'a [u16]),
    /// Any 16 bits.
    Any,
}

impl Sought<'_> {
    #[inline]
    pub fn contains(self, mask: u32) -> bool {
        match self {
            Self::Nothing => mask == 0,
            Self::Only(masks) => {
                u16::try_from(mask).is_ok_and(|mask| masks.binary_search(&mask).is_ok())
            }
            Self::Any => mask <= u16::MAX.into(),
        }
    }

    pub fn count(self) -> usize {
        match self {
            Self::Nothing => 1,
            Self::Only(masks) => masks.len(),
            Self::Any => 1 << 16,
        }
    }
}
