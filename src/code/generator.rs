//! Encoding by a generator matrix, and reading the message back from a codeword.

use softpolar_kernels::vectorised;

use super::crc::remainder;
use super::matrix::{Matrix, dot, ones};
use super::packed::{pack, unpack, xor};
use super::parity_check::MAX_N;
use crate::error::{Error, Result};

/// Room for a packed codeword.
pub type Word = [u64; MAX_N / 64];

/// The two ways between a codeword and its payload, which is the message and then its CRC.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    /// The codeword of each bit of the payload.
    pub rows: Matrix,
    /// For each bit of the payload, the code bits whose XOR it is.
    pub reading: Matrix,
}

impl Generator {
    /// From a caller's `rows`, which must be independent. A bit that they copy into the codeword is
    /// read from there.
    pub fn new(rows: Matrix) -> Result<Self> {
        let (k, n) = (rows.len(), rows.columns());
        let mut copies = vec![None; k];
        for (column, bits) in rows.transposed().rows().enumerate().rev() {
            if let [row] = ones(bits).take(2).collect::<Vec<_>>()[..] {
                copies[row] = Some([column]);
            }
        }
        if let Some(copies) = copies.into_iter().collect::<Option<Vec<_>>>() {
            return Ok(Self { reading: Matrix::of(n, copies), rows });
        }
        // Each row carries its number along, so that the elimination shows which rows it has added.
        let numbered = rows.rows().enumerate();
        let numbered = numbered.map(|(index, row)| ones(row).map(|bit| k + bit).chain([index]));
        let mut reading = vec![Vec::new(); k];
        for (pivot, row) in Matrix::of(k + n, numbered).echelon().rows() {
            let Some(column) = pivot.checked_sub(k) else {
                return Err(Error::InvalidCode(format!(
                    "row {} of the generator matrix, counted from 1, is 0 or a sum of earlier rows, so two messages would have one codeword",
                    pivot + 1
                )));
            };
            ones(row).take_while(|&bit| bit < k).for_each(|bit| reading[bit].push(column));
        }
        Ok(Self { reading: Matrix::of(n, reading), rows })
    }

    /// The one that copies the payload to the earliest bits that determine a word under these `checks`.
    pub fn systematic(checks: &Matrix) -> Self {
        let echelon = checks.echelon();
        let reading = Matrix::of(checks.columns(), echelon.free().into_iter().map(|bit| [bit]));
        Self { rows: echelon.dual(), reading }
    }

    /// Where each bit of the payload appears in the codeword, if all do.
    pub fn positions(&self) -> Option<Vec<usize>> {
        self.reading.single_ones()
    }

    /// The same with bit j of the codeword as bit `sources[j]` of one of the next power of two. If the
    /// first bit of that is left over, it makes the parity even.
    pub fn placed(&self, sources: &[u32]) -> Self {
        let (n, is_extended) = (sources.len().next_power_of_two(), !sources.contains(&0));
        let place = |column: usize| sources[column] as usize;
        let rows = self.rows.rows().map(|row| {
            ones(row).map(place).chain((is_extended && dot(row, row) == 1).then_some(0))
        });
        Self { rows: Matrix::of(n, rows), reading: self.reading.moved(n, |bit| Some(place(bit))) }
    }

    /// Encodes checked `messages` of `k` bits. Their CRC has these `columns`, and gets the `mask`.
    pub fn encode(
        &self,
        messages: &[u8],
        (k, columns, mask): (usize, &[u32], u32),
        codewords: &mut [u8],
    ) {
        let (n, payload) = (self.rows.columns(), self.rows.len());
        vectorised!({
            for (message, codeword) in messages.chunks_exact(k).zip(codewords.chunks_exact_mut(n)) {
                let (crc, mut word) = (remainder(columns, message) ^ mask, [0; MAX_N / 64]);
                let crc = (0..payload - k).rev().map(|shift| (crc >> shift) as u8 & 1);
                for (row, bit) in self.rows.rows().zip(message.iter().copied().chain(crc)) {
                    let keep = u64::from(bit).wrapping_neg();
                    word.iter_mut().zip(row).for_each(|(word, row)| *word ^= row & keep);
                }
                unpack(&word, codeword);
            }
        });
    }

    /// Adds the codeword to `bits` that makes their payload 0.
    pub fn clear_payload(&self, bits: &mut [u8]) {
        let mut word: Word = [0; _];
        pack(bits, &mut word);
        for (row, reading) in self.rows.rows().zip(self.reading.rows()) {
            if dot(reading, &word) == 1 {
                xor(&mut word, row);
            }
        }
        unpack(&word, bits);
    }
}
