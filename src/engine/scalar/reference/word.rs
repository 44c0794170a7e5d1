//! A decided word, and what the caller reads from it.

use crate::call::frames::Passing;
use crate::call::outputs::Outputs;
use crate::code::matrix::ones;
use crate::code::polar::Code;

/// One position of a word, before the polar transform and after it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bit {
    pub u: u8,
    pub c: u8,
}

/// Sets c = u·G^⊗n.
pub fn derive_c(word: &mut [Bit]) {
    word.iter_mut().for_each(|bit| bit.c = bit.u);
    butterflies(word, |left, right| left.c ^= right.c);
}

/// Sets u = c·G^⊗n, as the transform is its own inverse.
pub fn derive_u(word: &mut [Bit]) {
    word.iter_mut().for_each(|bit| bit.u = bit.c);
    butterflies(word, |left, right| left.u ^= right.u);
}

fn butterflies(word: &mut [Bit], butterfly: impl Fn(&mut Bit, &Bit)) {
    for level in 0..word.len().ilog2() {
        for block in word.chunks_exact_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            left.iter_mut().zip(&*right).for_each(|(left, right)| butterfly(left, right));
        }
    }
}

/// Makes a codeword of the information bits of u, whatever the other bits hold.
pub fn encode(code: &Code, word: &mut [Bit]) {
    word.iter_mut().zip(code.frozen()).for_each(|(bit, &frozen)| bit.u &= u8::from(!frozen));
    for (target, sources) in code.constraints() {
        word[*target].u = sources.iter().fold(0, |sum, &source| sum ^ word[source].u);
    }
    derive_c(word);
}

/// The bits of message‖CRC.
pub fn payload(code: &Code, word: &[Bit]) -> impl Iterator<Item = u8> {
    // A PAC code has its payload in v, and in ascending order. The lowest bit is the latest of v.
    let (mut past, mut next) = (0u64, 0);
    code.payload_positions().iter().map(move |&position| {
        let (bit, end) = (word[position as usize], position as usize + 1);
        let Some(taps) = code.taps() else {
            return if code.is_systematic() { bit.c } else { bit.u };
        };
        for bit in &word[std::mem::replace(&mut next, end)..end] {
            past = past << 1 | (u64::from(bit.u) ^ u64::from((past << 1 & taps).count_ones() % 2));
        }
        past as u8 & 1
    })
}

/// The same, except where the payload only stands in for that of a generator matrix.
pub fn message(code: &Code, word: &[Bit]) -> impl Iterator<Item = u8> {
    let mut reading = code.generator().map(|generator| generator.reading.rows());
    payload(code, word).map(move |bit| {
        let sum = |row| ones(row).fold(0, |sum, index| sum ^ word[index].c);
        reading.as_mut().and_then(Iterator::next).map_or(bit, sum)
    })
}

/// The word's CRC bits XOR the CRC of its message; 0 without a CRC.
pub fn syndrome(code: &Code, word: &[Bit]) -> u32 {
    let terms = code.crc_columns().iter().zip(payload(code, word));
    terms.fold(0, |sum, (column, bit)| sum ^ (column * u32::from(bit)))
}

pub fn write_message(code: &Code, word: &[Bit], message: &mut [u8]) {
    message.iter_mut().zip(payload(code, word)).for_each(|(out, bit)| *out = bit);
}

pub fn write_codeword(word: &[Bit], codeword: &mut [u8]) {
    codeword.iter_mut().zip(word).for_each(|(out, bit)| *out = bit.c);
}

/// Writes one frame's hard outputs.
pub fn write_chosen(code: &Code, word: &[Bit], passing: Passing<'_>, outputs: &mut Outputs<'_>) {
    if let Some(message) = &mut outputs.messages {
        write_message(code, word, message);
    }
    if let Some(codeword) = &mut outputs.codewords {
        write_codeword(word, codeword);
    }
    if let Some(crc_ok) = &mut outputs.crc_ok {
        crc_ok[0] = passing.passes(syndrome(code, word));
    }
}
