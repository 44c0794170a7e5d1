//! Bits in three forms: bytes of 0 or 1; words of 64, the first bit lowest; and the caller's packed
//! bytes, the first bit highest.

use softpolar_kernels::vectorised;

use crate::error::{Error, Result, whole_frames};

/// A frame of 5G and its payload fit into so many bytes, so that encoding them allocates nothing.
const STACK: usize = 16385 + 1706;

#[inline(always)]
pub fn bit(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}

#[inline(always)]
pub fn flip(words: &mut [u64], index: usize) {
    words[index / 64] ^= 1 << (index % 64);
}

#[inline(always)]
pub fn xor(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
}

/// Packs bytes of 0 or 1 into as many words as they need, whatever those held.
#[inline(always)]
pub fn pack(bits: &[u8], words: &mut [u64]) {
    #[inline(always)]
    fn word_of(bits: &[u8]) -> u64 {
        let (chunks, tail) = bits.as_chunks::<16>();
        let tail = tail.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit));
        chunks.iter().rev().fold(tail, |word, &chunk| {
            let signs = bytemuck::cast::<_, wide::u16x8>(chunk) << 7;
            word << 16 | u64::from(bytemuck::cast::<wide::u16x8, wide::i8x16>(signs).to_bitmask())
        })
    }
    let (blocks, short) = bits.as_chunks::<64>();
    for (word, block) in words.iter_mut().zip(blocks) {
        *word = word_of(block);
    }
    if let Some(last) = words.get_mut(blocks.len()).filter(|_| !short.is_empty()) {
        *last = word_of(short);
    }
}

/// The reverse of [`pack`].
#[inline(always)]
pub fn unpack(words: &[u64], bits: &mut [u8]) {
    static OCTETS: [[u8; 8]; 256] = {
        let mut table = [[0; 8]; 256];
        let mut index = 0;
        while index < 8 * 256 {
            table[index / 8][index % 8] = (index / 8) as u8 >> (index % 8) & 1;
            index += 1;
        }
        table
    };
    let (blocks, short) = bits.as_chunks_mut::<64>();
    for (block, word) in blocks.iter_mut().zip(words) {
        for (octet, byte) in block.as_chunks_mut().0.iter_mut().zip(word.to_le_bytes()) {
            *octet = OCTETS[usize::from(byte)];
        }
    }
    for (index, value) in short.iter_mut().enumerate() {
        *value = (words[blocks.len()] >> index & 1) as u8;
    }
}

/// Reverses the order of the bits within each byte.
#[inline(always)]
fn mirrored(word: u64) -> u64 {
    word.swap_bytes().reverse_bits()
}

/// Fills as many `words` as the first `len` bits of `packed` take.
#[inline(always)]
pub fn read(packed: &[u8], len: usize, words: &mut [u64]) {
    let (whole, rest) = packed.as_chunks();
    words
        .iter_mut()
        .zip(whole)
        .for_each(|(word, &bytes)| *word = mirrored(u64::from_le_bytes(bytes)));
    if !rest.is_empty() {
        words[whole.len()] =
            mirrored(rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    }
    words[(len - 1) / 64] &= u64::MAX >> (len.wrapping_neg() % 64);
}

/// The reverse of [`read`].
#[inline(always)]
pub fn write(words: &[u64], packed: &mut [u8]) {
    let (whole, rest) = packed.as_chunks_mut();
    whole.iter_mut().zip(words).for_each(|(bytes, &word)| *bytes = mirrored(word).to_le_bytes());
    for (index, byte) in rest.iter_mut().enumerate() {
        *byte = mirrored(words[whole.len()]).to_le_bytes()[index];
    }
}

/// Checks that packed `messages` are frames of `k` bits, and that as many frames of `n` make `len` bytes.
pub fn check_packed(messages: &[u8], len: usize, (k, n): (usize, usize)) -> Result<()> {
    let expected = whole_frames(messages.len(), k.div_ceil(8))? * n.div_ceil(8);
    if len != expected {
        return Err(Error::BufferLength { buffer: "codewords", len, expected });
    }
    Ok(())
}

/// Encodes packed frames of `k` bits into `n` by a function that takes bytes of 0 or 1.
pub fn through_bytes(
    (messages, sent): (&[u8], &mut [u8]),
    (k, n): (usize, usize),
    encode: impl Fn(&[u8], &mut [u8]) -> Result<()>,
) -> Result<()> {
    check_packed(messages, sent.len(), (k, n))?;
    let (mut stack, mut heap) = ([0; STACK], vec![0; if k + n > STACK { k + n } else { 0 }]);
    let (room, most) =
        if heap.is_empty() { (&mut stack[..], STACK / (k + n)) } else { (&mut heap[..], 1) };
    let (given, made) = (k.div_ceil(8), n.div_ceil(8));
    for (messages, sent) in messages.chunks(most * given).zip(sent.chunks_mut(most * made)) {
        let frames = messages.len() / given;
        let (input, output) = room[..frames * (k + n)].split_at_mut(frames * k);
        for (packed, bits) in messages.chunks(given).zip(input.chunks_mut(k)) {
            vectorised!(for (packed, bits) in packed.chunks(128).zip(bits.chunks_mut(1024)) {
                let words = &mut [0; 16];
                read(packed, bits.len(), words);
                unpack(words, bits);
            });
        }
        encode(input, output)?;
        for (packed, bits) in sent.chunks_mut(made).zip(output.chunks(n)) {
            vectorised!(for (packed, bits) in packed.chunks_mut(128).zip(bits.chunks(1024)) {
                let words = &mut [0; 16];
                pack(bits, words);
                write(words, packed);
            });
        }
    }
    Ok(())
}
