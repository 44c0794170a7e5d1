//! Syndromes: the N - K bits that tell in which coset of a code a word lies.

use std::ops::Range;

use softpolar_kernels::vectorised;

use super::crc::{Crc, remainder};
use super::encoder::{check_bits, transform};
use super::packed::{pack, unpack};
use super::polar::Code;
use crate::error::{Error, Result, whole_frames};

/// The syndromes of some frames, as the engines take them.
#[derive(Default)]
pub(crate) struct Cosets {
    /// For each frame, a bit for each frozen position.
    pub frozen_values: Vec<u8>,
    /// For each frame, what its other bits leave over when they are divided by the CRC's generator.
    pub remainders: Vec<u32>,
}

impl Code {
    /// The bits in a syndrome: N - K.
    pub fn syndrome_len(&self) -> usize {
        self.n() - self.k()
    }

    /// Writes N - K bits to `syndromes` for each N bits in `words`, which need not be codewords: the
    /// frozen bits of the word's transform in ascending order, then the CRC of its other bits.
    /// [`Decoder::decode_with_syndromes`](crate::Decoder::decode_with_syndromes) finds the word again
    /// from that and a noisy copy. An error leaves `syndromes` untouched.
    ///
    /// A dynamic frozen bit is given less its sources. The other bits are those of v in a PAC code,
    /// those of the word itself in a systematic one, and the message and its CRC as a generator
    /// matrix reads them. Rate matching leaves out the frozen bits with the indices that are not
    /// sent. The code's own frozen values do not count.
    ///
    /// ```
    /// use softpolar::{Code, Crc, Decoder, DecoderOptions, Outputs};
    ///
    /// let code = Code::builder(256, 150).crc(Crc::CRC16).build()?;
    /// let key: Vec<u8> = (0..256u32).map(|i| (i * i / 7 % 2) as u8).collect();
    /// let mut syndrome = vec![0; code.syndrome_len()];
    /// code.syndromes(&key, &mut syndrome)?;
    ///
    /// let mut llrs: Vec<f32> = key.iter().map(|&bit| 4.0 - 8.0 * f32::from(bit)).collect();
    /// llrs[17] *= -1.0;
    /// let (mut found, mut ok) = (vec![0; 256], [false]);
    /// let outputs = Outputs::new().codewords(&mut found).crc_ok(&mut ok);
    /// Decoder::new(&code, &DecoderOptions::new())?.decode_with_syndromes(&llrs, &syndrome, outputs)?;
    /// assert!(ok[0] && found == key);
    /// # Ok::<(), softpolar::Error>(())
    /// ```
    pub fn syndromes(&self, words: &[u8], syndromes: &mut [u8]) -> Result<()> {
        let (n, len, full) = (self.n(), self.syndrome_len(), self.frozen().len());
        self.check_syndromes(syndromes.len(), whole_frames(words.len(), n)?)?;
        check_bits(words, n)?;
        let mut mother = vec![0; if self.layout().is_some() { full } else { 0 }];
        let (mut u, mut packed) = (vec![0; full], vec![0; full.div_ceil(64)]);
        let mut values = Vec::with_capacity(self.frozen_len());
        for (mut word, syndrome) in words.chunks(n).zip(syndromes.chunks_mut(len.max(1))) {
            if self.layout().is_some() {
                word.iter().zip(self.sources()).for_each(|(&bit, source)| mother[source] = bit);
                word = &mother;
            }
            self.unwind(word, &mut packed, &mut u);
            let others = if self.is_systematic() { word } else { &u };
            let (mut left_over, mut columns) = (0, self.crc_columns());
            values.clear();
            for node in self.plan().nodes() {
                let (middle, end) = (node.start + node.frozen_len(), node.start + node.len);
                values.extend(&u[node.start..middle]);
                let own = columns.split_off(..end - middle).unwrap_or_default();
                left_over ^= vectorised!(remainder(own, &others[middle..end]));
            }
            if let Some(generator) = self.generator() {
                // Its payload does not sit at the bits that are not frozen.
                let payload = &mut u[..self.crc_columns().len()];
                pack(word, &mut packed);
                generator.reading.products(&packed, payload);
                left_over = remainder(self.crc_columns(), payload);
            }
            let (frozen, check) = syndrome.split_at_mut(self.told().len());
            frozen.copy_from_slice(&values[self.told()]);
            let crc = self.crc().unwrap_or(Crc::NONE).of_remainder(left_over);
            check.iter_mut().rev().enumerate().for_each(|(at, bit)| *bit = (crc >> at) as u8 & 1);
        }
        Ok(())
    }

    /// Fills `u` with the transform of a `word` of the mother code, less what the constraints or the
    /// convolution add. That leaves the frozen values at the frozen positions.
    fn unwind(&self, word: &[u8], packed: &mut [u64], u: &mut [u8]) {
        let bits = &mut *u;
        vectorised!({
            pack(word, packed);
            transform(packed);
            unpack(packed, bits);
        });
        // Punctured bits change these alone, so they can be taken as those that make them 0.
        u[..self.told().start].fill(0);
        if let Some(taps) = self.taps() {
            let mut past = 0u64;
            for bit in u {
                *bit ^= (past << 1 & taps).count_ones() as u8 % 2;
                past = past << 1 | u64::from(*bit);
            }
            return;
        }
        for (target, sources) in self.constraints().iter().rev() {
            u[*target] = sources.iter().fold(u[*target], |sum, &source| sum ^ u[source]);
        }
    }

    /// Those of the frozen values that a syndrome holds. The others are 0, under rate matching.
    fn told(&self) -> Range<usize> {
        let unsent = self.frozen().len() - self.n();
        self.rate_matching().unwrap_or_default().unsent(unsent).usable(self.frozen_len())
    }

    fn check_syndromes(&self, len: usize, frames: usize) -> Result<()> {
        match frames * self.syndrome_len() {
            expected if expected == len => Ok(()),
            expected => Err(Error::BufferLength { buffer: "syndromes", len, expected }),
        }
    }
}

impl Cosets {
    /// Takes the `syndromes` of so many `frames`.
    pub fn fill(&mut self, code: &Code, syndromes: &[u8], frames: usize) -> Result<()> {
        code.check_syndromes(syndromes.len(), frames)?;
        check_bits(syndromes, code.syndrome_len())?;
        let (len, told, crc) = (code.frozen_len(), code.told(), code.crc().unwrap_or(Crc::NONE));
        self.frozen_values.resize(frames * len, 0);
        self.remainders.clear();
        for (frame, syndrome) in syndromes.chunks(code.syndrome_len().max(1)).enumerate() {
            let (frozen, check) = syndrome.split_at(told.len());
            self.frozen_values[frame * len..][told.clone()].copy_from_slice(frozen);
            let check = check.iter().fold(0, |sum, &bit| sum << 1 | u32::from(bit));
            self.remainders.push(crc.remainder_of(check));
        }
        Ok(())
    }
}
