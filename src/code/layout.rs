//! How a frame differs from the codeword of the polar code within: which bits it holds, in which
//! order, and which of them the frozen values invert.

use bytemuck::{Pod, fill_zeroes};
use softpolar_kernels::reverse_order;
pub use softpolar_kernels::reversed;

use super::definition::Definition;
use super::evolution::Unsent;
use crate::error::parse_by_name;
use crate::named::named_enum;

named_enum! {
    /// How a code gets a length that is no power of two, from the next longer one.
    RateMatching {
        /// The last bits of the codeword are always 0, and are not sent. It suits rates from about 0.4 up.
        #[default]
        Shorten = "shorten",
        /// The first bits of the codeword are not sent. It suits lower rates.
        Puncture = "puncture",
    }
}
parse_by_name!(RateMatching, "rate matching");

impl RateMatching {
    pub(crate) fn unsent(self, count: usize) -> Unsent {
        match self {
            Self::Shorten => Unsent::Last(count),
            Self::Puncture => Unsent::First(count),
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Layout {
    pub rate_matching: Option<RateMatching>,
    pub bit_reversed: bool,
    /// Whether the `sources` are in any order but the ascending one.
    pub is_reordered: bool,
    /// One for each frozen bit, or none if all are 0.
    pub frozen_values: Vec<u8>,
    /// For each place in a frame, its index in the codeword.
    pub sources: Vec<u32>,
    /// What the frozen values add to every codeword.
    pub offset: Vec<u8>,
}

impl Layout {
    /// Picks a `frame` from the values of the `mother` code.
    pub fn to_frame<T: Pod>(&self, mother: &[T], frame: &mut [T]) {
        if !self.is_reordered {
            frame.copy_from_slice(&mother[self.sources[0] as usize..][..frame.len()]);
        } else if self.bit_reversed && frame.len() == mother.len() {
            reverse_order(mother, frame);
        } else {
            frame
                .iter_mut()
                .zip(&self.sources)
                .for_each(|(value, &at)| *value = mother[at as usize]);
        }
    }

    /// The way back. A bit that is not sent gets 0.
    pub fn to_mother<T: Pod>(&self, frame: &[T], mother: &mut [T]) {
        if !self.is_reordered {
            let (before, rest) = mother.split_at_mut(self.sources[0] as usize);
            let (sent, after) = rest.split_at_mut(frame.len());
            sent.copy_from_slice(frame);
            [before, after].into_iter().for_each(fill_zeroes);
        } else if self.bit_reversed && frame.len() == mother.len() {
            reverse_order(frame, mother);
        } else {
            fill_zeroes(mother);
            frame.iter().zip(&self.sources).for_each(|(&value, &at)| mother[at as usize] = value);
        }
    }
}

/// Multiplies bytes of 0 or 1 by G^⊗n in place.
pub fn transform(bits: &mut [u8]) {
    let done = match bits.len() {
        ..8 => 0,
        // Each half of a long word is finished while it is in the cache.
        len @ 0x8000.. => {
            bits.chunks_exact_mut(len / 2).for_each(transform);
            len.ilog2() - 1
        }
        _ => {
            for octet in bits.as_chunks_mut().0 {
                let mut word = u64::from_le_bytes(*octet);
                word ^= word >> 8 & 0x00ff_00ff_00ff_00ff;
                word ^= word >> 16 & 0x0000_ffff_0000_ffff;
                *octet = (word ^ word >> 32).to_le_bytes();
            }
            3
        }
    };
    for distance in (done..bits.len().ilog2()).map(|level| 1 << level) {
        for (low, high) in
            bits.chunks_exact_mut(2 * distance).map(|pair| pair.split_at_mut(distance))
        {
            low.iter_mut().zip(high).for_each(|(low, high)| *low ^= *high);
        }
    }
}

/// Writes the word whose payload is 0 and whose frozen bits have these `values`. A dynamic frozen
/// bit adds its value to its sources, and in a PAC code the values are those of v.
pub fn write_offset(code: &Definition, values: &[u8], word: &mut [u8]) {
    let mut values = values.iter().copied();
    for (bit, &frozen) in word.iter_mut().zip(&code.frozen) {
        *bit = if frozen { values.next().unwrap_or(0) } else { 0 };
    }
    if let Some(taps) = code.taps {
        let mut past = 0u64;
        for bit in word.iter_mut() {
            past = past << 1 | u64::from(*bit);
            *bit = (past & taps).count_ones() as u8 % 2;
        }
    } else {
        for (target, sources) in &code.constraints {
            word[*target] = sources.iter().fold(word[*target], |sum, &source| sum ^ word[source]);
        }
    }
    transform(word);
}
